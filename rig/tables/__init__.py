"""The one reader and the one writer of users' tables."""

from rig.tables.columns import COUNT, DATE, FRACTION, HOURS, NUMBER, TEXT, YES_NO, Column, choice
from rig.tables.reader import ReadOptions, read_table
from rig.tables.sheets import is_log
from rig.tables.table import Table
from rig.tables.writer import write_table

__all__ = [
    "COUNT",
    "DATE",
    "FRACTION",
    "HOURS",
    "NUMBER",
    "TEXT",
    "YES_NO",
    "Column",
    "ReadOptions",
    "Table",
    "choice",
    "is_log",
    "read_table",
    "write_table",
]
