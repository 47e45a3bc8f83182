"""Users' own programs and functions. Each runs in a process of its own, which can be killed."""

import asyncio
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO

from rig.campaign.schema import Check
from rig.checks.judging import CheckError
from rig.encoding import decode

_MOST_OUTPUT_BYTES = 2**20
_POLL_S = 0.05
_CALLER = Path(__file__).with_name("call.py")
# Not the loop's own pool: a hung program must not hold up a look-up of an instrument's host.
_WAITERS = ThreadPoolExecutor(16, "check")


async def run_program(check: Check, serial: str, port: str, folder: Path) -> str:
    """Return the last line that the check's program or function printed."""
    if check.function:
        command = [sys.executable, "-P", str(_CALLER), check.function, serial]
    else:
        command = _filled(check.program or (), serial, port, folder)
    abandoned = threading.Event()
    try:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(_WAITERS, _run, command, folder, check.timeout, abandoned)
    finally:
        abandoned.set()


def _filled(program: tuple[str, ...], serial: str, port: str, folder: Path) -> list[str]:
    command = [
        serial.join(piece.replace("{port}", port) for piece in word.split("{serial}"))
        for word in program
    ]
    if (beside := folder / command[0]).is_file():
        command[0] = str(beside.resolve())
    return command


def _run(command: list[str], folder: Path, timeout_ms: int, abandoned: threading.Event) -> str:
    # Files, since a grandchild that keeps a pipe open would hang the reader.
    try:
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                cwd=folder,
                start_new_session=True,
            )
            try:
                _wait(process, (output, errors), timeout_ms, abandoned)
            finally:
                _kill(process)
            if process.returncode:
                raise CheckError(f"it ended with status {process.returncode}: {_last_line(errors)}")
            return _last_line(output)
    except (OSError, ValueError) as error:
        raise CheckError(f"{command[0]} cannot be run: {error}") from None


def _wait(
    process: "subprocess.Popen[bytes]",
    files: tuple[IO[bytes], ...],
    timeout_ms: int,
    abandoned: threading.Event,
) -> None:
    deadline_s = time.monotonic() + timeout_ms / 1000
    while process.returncode is None:
        if time.monotonic() > deadline_s or abandoned.is_set():
            raise CheckError(f"it did not end within {timeout_ms / 1000:g} s")
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_S)
        if any(os.fstat(file.fileno()).st_size > _MOST_OUTPUT_BYTES for file in files):
            raise CheckError("it printed more than 1 MiB")


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if process.returncode is None:
        with suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _last_line(file: IO[bytes]) -> str:
    file.seek(0)
    data = file.read(_MOST_OUTPUT_BYTES)
    try:
        text = decode(data)
    except ValueError:
        text = data.decode("utf-8", "replace")
    return text.strip().rpartition("\n")[2].strip()
