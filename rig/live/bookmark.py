"""How far a log's events have been passed on, kept beside it so that a restart loses none."""

import json
from contextlib import suppress

from rig.log.connection import sibling
from rig.log.reader import LogReader


class Bookmark:
    """It is no evidence. One that is lost, or is for another log or recipient, is `default`."""

    def __init__(self, log: LogReader, ending: str | None, recipient: str, default: int) -> None:
        self._path = sibling(log.path, ending) if ending else None
        self._key = f"{log.head(1).hash.hex()} {recipient}"
        self._saved: int | None = None
        self.seq = default
        if self._path:
            with suppress(OSError, ValueError, LookupError, TypeError):
                seq = json.loads(self._path.read_bytes())[self._key]
                if isinstance(seq, int) and 0 <= seq <= log.head().seq:
                    self.seq = self._saved = seq

    def save(self) -> None:
        if self._path is None or self.seq == self._saved:
            return
        draft = self._path.with_name(self._path.name + ".new")
        with suppress(OSError):  # on a full disk, events are merely sent twice
            draft.write_text(json.dumps({self._key: self.seq}), encoding="utf-8")
            draft.replace(self._path)
            self._saved = self.seq
