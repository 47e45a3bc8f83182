"""Worksheets that the product writes empty, and checks and ranks once they are filled in."""

from rig.worksheets.kinds import read_worksheet, write_template
from rig.worksheets.sheet import Worksheet

__all__ = ["Worksheet", "read_worksheet", "write_template"]
