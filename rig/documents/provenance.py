"""What a document says of the log that it rests on, above all when that is not to be relied on."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from rig.documents.details import Details, read_details
from rig.documents.draft import Draft, Field, software
from rig.documents.model import Document
from rig.documents.saving import save_document
from rig.errors import RigError
from rig.evaluation.sources import ledger_in
from rig.ledger import Ledger
from rig.log.integrity import Verification, verify_log
from rig.tables import is_log


class DataFile:
    """The table or log that an evaluation was made of."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.verification = verify_log(path) if is_log(path) else None
        self._ledger = ledger_in(path) if self.verification else None

    def details(self, file: Path | None) -> Details:
        return read_details(file, self._ledger.campaign if self._ledger else None)

    def stamp(self, draft: Draft) -> None:
        if self._ledger and self.verification:
            stamp_log(draft, self._ledger, self.verification)

    def describe(self, draft: Draft, notes: Iterable[str], *more: Field) -> list[str]:
        """Add the notes on how the file was read, and return those that are on the result."""
        _, path = draft.translate, str(self.path)
        if self.verification:
            describe_log(draft, self.path, self.verification, *more)
        else:
            draft.fields(
                [
                    *more,
                    (_("Data file"), self.path.name),
                    ("SHA-256", hashlib.sha256(self.path.read_bytes()).hexdigest()),
                    (_("Document written with"), software()),
                ]
            )
        others = []
        for note in notes:
            if note.startswith(path):
                draft.note(note.replace(path, self.path.name))
            else:
                others.append(note)
        return others

    def save(self, document: Document, out: Path) -> None:
        save_document(document, out)
        if self.verification:
            refuse_unverified(self.path, self.verification, out)


def stamp_log(draft: Draft, ledger: Ledger, verification: Verification) -> None:
    """Put each warning on every page, and explain it here."""
    _ = draft.translate
    if ledger.origin == "simulated":
        draft.stamps.append(_("SIMULATED"))
        draft.warn(
            _("This is a rehearsal on simulated instruments. It shows nothing about a product.")
        )
    if ledger.verdict == "undecided":
        draft.stamps.append(_("UNFINISHED"))
        draft.warn(_("The test has reached no verdict, so every figure here may change."))
    if verification.problem:
        draft.stamps.append(_("LOG FAILS VERIFICATION"))
        text = _(
            "The log is damaged or has been altered. Only its first {count} records are sound."
        )
        draft.warn(text.format(count=verification.records))
    if ledger.origin == "imported":
        draft.note(
            _(
                "This test was recorded by hand, and its forms were imported. The log vouches for "
                "the import, and the signed forms for the test."
            )
        )


def describe_log(draft: Draft, log: Path, verification: Verification, *more: Field) -> None:
    _ = draft.translate
    draft.fields(
        [
            *more,
            (_("Log file"), log.name),
            (_("Document written with"), software()),
            (_("Hash chain"), _("LOG FAILS VERIFICATION") if verification.problem else _("Intact")),
            (_("Records verified"), str(verification.records)),
            (_("Head hash (SHA-256)"), verification.head),
        ]
    )


def log_source(draft: Draft, verification: Verification) -> str:
    _ = draft.translate
    return "" if verification.problem else _("log {hash}").format(hash=verification.head[:16])


def refuse_unverified(log: Path, verification: Verification, out: Path) -> None:
    if verification.problem:
        raise RigError(
            f"{log}: {verification.problem}. {out} was written, and says so on every page."
        )
