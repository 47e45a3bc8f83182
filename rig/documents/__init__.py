"""Outlines, plans and reports, in Chinese or English, as HTML or DOCX."""

from rig.documents.report import write_report

__all__ = ["write_report"]
