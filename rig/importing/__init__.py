"""Turns the forms of a test that was kept by hand into a log, marked as imported for good."""

from rig.importing.transcript import import_forms

__all__ = ["import_forms"]
