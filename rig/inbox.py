"""Gets an operator's action into the log, whether or not the rig is running.

Only the holder of the lock may write. So an action is left as a file beside the log, and either
the running rig takes it in, or the sender finds the lock free and takes it in itself.
"""

import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from rig.errors import InputError, RigError
from rig.journal import Journal, open_journal
from rig.log.connection import sibling
from rig.log.events import AnyAction
from rig.log.lock import LogInUseError, writing_lock
from rig.log.reader import LogReader
from rig.log.records import Stamp

_PATIENCE_S = 30.0
_POLL_S = 0.05


class Inbox:
    def __init__(self, log: Path) -> None:
        self.folder = sibling(log, ".inbox")

    def deliver(self, act: Callable[[AnyAction], None]) -> None:
        """Pass each waiting action to `act`, and leave its answer: empty, or why it was refused."""
        for letter in sorted(self.folder.glob("*.action")):
            try:
                act(msgspec.json.decode(letter.read_bytes(), type=AnyAction))
                answer = ""
            except (InputError, msgspec.DecodeError) as refusal:
                answer = str(refusal)
            except OSError:
                continue  # taken back by its sender
            with suppress(OSError):
                _write_whole(letter.with_suffix(".answer"), answer.encode())
                letter.unlink()


def submit(log: Path, action: AnyAction) -> None:
    """Return once the action is on disk in the log. Raise InputError if it is refused."""
    LogReader(log).close()
    inbox, request = Inbox(log), uuid.uuid4().hex
    letter = inbox.folder / f"{time.time_ns()}-{request}.action"
    answer = letter.with_suffix(".answer")
    try:
        inbox.folder.mkdir(exist_ok=True)
        _write_whole(letter, msgspec.json.encode(replace(action, request=request)))
        deadline_s = time.monotonic() + _PATIENCE_S
        while not answer.exists():
            with suppress(LogInUseError), writing_lock(log, 0), open_journal(log) as journal:
                inbox.deliver(lambda action: journal.act(_stamp_while_idle(journal), action))
                continue
            if time.monotonic() > deadline_s:
                raise RigError(f"{log}: the running rig did not answer. See `durarig status`.")
            time.sleep(_POLL_S)
        if refusal := answer.read_text(encoding="utf-8"):
            raise InputError(f"{log}: {refusal}")
    except UnicodeEncodeError:
        raise InputError(f"{log}: the text holds bytes that are no characters") from None
    except OSError as error:
        raise RigError(f"{inbox.folder}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            letter.unlink(missing_ok=True)
            answer.unlink(missing_ok=True)


def _stamp_while_idle(journal: Journal) -> Stamp:
    last = journal.ledger.now
    if journal.ledger.origin == "simulated":
        return last  # a rehearsal's clocks stand while it does not run
    utc_ms = time.time_ns() // 1_000_000
    return last._replace(utc_ms=utc_ms, elapsed_ms=last.elapsed_ms + max(0, utc_ms - last.utc_ms))


def _write_whole(path: Path, data: bytes) -> None:
    draft = path.with_suffix(".draft")
    draft.write_bytes(data)
    draft.replace(path)
