"""Opens a log file, and refuses one that is no log, is damaged or comes from a newer release."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.pool import NullPool

from rig.errors import InputError, RigError
from rig.log.schema import APPLICATION_ID, FORMAT_VERSION

DATABASE_ERRORS = (sqlite3.Error, sa.exc.DBAPIError)


class DamagedLogError(InputError):
    def __init__(self, path: Path, cause: object) -> None:
        self.cause = str(getattr(cause, "orig", cause))
        super().__init__(
            f"{path}: the log is damaged ({self.cause}). It has been left as it is: "
            "run `durarig verify` on it, or go back to a backup."
        )


class LogWriteError(RigError):
    """The log cannot take another record, as when the disk is full."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report whatever SQLite cannot read as damage to this log."""
    try:
        yield
    except DATABASE_ERRORS as error:
        raise DamagedLogError(path, error) from None


def connect(path: Path, parameters: str) -> sa.Connection:
    location = path.resolve().as_posix()
    uri = f"file://{quote(location if location.startswith('/') else '/' + location, safe='/:')}"

    def create() -> sqlite3.Connection:
        # Transactions are begun by hand; a reader may be handed from thread to thread.
        return sqlite3.connect(
            f"{uri}?{parameters}", uri=True, isolation_level=None, check_same_thread=False
        )

    return sa.create_engine("sqlite://", creator=create, poolclass=NullPool).connect()


def connect_read_only(path: Path) -> sa.Connection:
    if not path.is_file():
        raise InputError(f"{path}: there is no such log")
    with reading(path):
        try:
            return _checked(path, "mode=ro")
        except DATABASE_ERRORS as error:
            name = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
            if name == "SQLITE_NOTADB":
                raise _not_a_log(path) from None
            # On a read-only disk SQLite cannot make its index of the write-ahead file.
            unwritable = name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_IOERR"))
            ahead = sibling(path, "-wal")
            if not unwritable or (ahead.exists() and ahead.stat().st_size):
                raise
            return _checked(path, "mode=ro&immutable=1")


def sibling(path: Path, ending: str) -> Path:
    """Return a file that belongs to a log, whichever link the log was reached through."""
    real = path.resolve()
    return real.with_name(real.name + ending)


def _checked(path: Path, parameters: str) -> sa.Connection:
    connection = connect(path, parameters)
    try:
        if connection.exec_driver_sql("PRAGMA application_id").scalar() != APPLICATION_ID:
            raise _not_a_log(path)
        version = connection.exec_driver_sql("PRAGMA user_version").scalar_one()
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path}: this log has format {version}, and this durarig reads up to "
                f"{FORMAT_VERSION}. Install a newer durarig; the log has been left as it is."
            )
    except BaseException:
        connection.close()
        raise
    return connection


def _not_a_log(path: Path) -> InputError:
    return InputError(f"{path}: this is not a durarig log. It has been left as it is.")
