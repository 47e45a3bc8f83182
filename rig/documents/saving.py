"""Writes a document in the format that its file's name ends in, whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from rig.documents.model import Document
from rig.errors import InputError
from rig.tables import is_log


def check_destination(path: Path) -> None:
    """Refuse a bad name before any work is done."""
    if path.suffix.lower() not in (".html", ".htm", ".docx"):
        raise InputError(f"{path}: a document's name must end in .html or .docx")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on too long a name)
        raise InputError(f"{path}: there is no folder {path.parent}")
    if is_log(path):
        raise InputError(f"{path}: is a log, which is never overwritten: give another name")


def save_document(document: Document, path: Path) -> None:
    check_destination(path)
    if path.suffix.lower() == ".docx":
        from rig.documents.word import docx_bytes as render
    else:
        from rig.documents.html import html_bytes as render
    content = render(document)
    draft = path.with_name(f".{path.name[:40]}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        hint = ": is it open in Word?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}{hint}") from None
