"""The lock that lets one process at a time write to a log."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from rig.errors import InputError, RigError
from rig.log.connection import sibling


class LogInUseError(RigError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path}: another durarig is already running this log. "
            "Watch it with `durarig status`, or end it with `durarig stop`."
        )


@contextmanager
def writing_lock(path: Path, wait_s: float) -> Iterator[None]:
    """Hold the lock. The system lets go of it when the process dies, however it dies."""
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    lock = FileLock(sibling(path, ".lock"), timeout=wait_s)
    try:
        lock.acquire()
    except Timeout:
        raise LogInUseError(path) from None
    except OSError as error:
        raise InputError(f"{path}: cannot write beside it: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def is_being_written(path: Path) -> bool:
    if not sibling(path, ".lock").exists():
        return False
    try:
        with writing_lock(path, wait_s=0):
            return False
    except LogInUseError:
        return True
    except InputError:
        return False
