"""Records of units in service, as grading table C.1 lays them out or as users keep them."""

from rig.field_records.service import Calendar, read_field_records

__all__ = ["Calendar", "read_field_records"]
