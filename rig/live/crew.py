"""Background jobs that start again after a crash, and that cannot hold up the end of a command."""

import asyncio
import signal
import sys
import threading
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Self

POLL_S = 0.25
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 5.0
_PARTING_S = 2.5

# It works until the event is set, then flushes what it has and returns.
Job = Callable[[threading.Event], None]


class Crew:
    def __init__(self) -> None:
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        deadline_s = time.monotonic() + _PARTING_S
        for thread in self._threads:
            thread.join(max(0.0, deadline_s - time.monotonic()))

    def start(self, name: str, job: Job) -> None:
        thread = threading.Thread(target=self._keep, args=(name, job), name=name, daemon=True)
        self._threads.append(thread)
        thread.start()

    def _keep(self, name: str, job: Job) -> None:
        pause_s, complaint = _FIRST_PAUSE_S, ""
        while True:
            last_try, began_s = self._stop.is_set(), time.monotonic()
            try:
                job(self._stop)
                return
            except Exception as error:
                cause = str(error).rstrip(".") or type(error).__name__
            if time.monotonic() - began_s > 60:
                pause_s, complaint = _FIRST_PAUSE_S, ""
            if cause != complaint:  # days of the same trouble make one line
                complaint = cause
                say(f"{name}: {cause}. Trying again.")
            if last_try:
                return
            self._stop.wait(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)


def run_loop(work: Coroutine[None, None, None]) -> None:
    # Windows' default loop cannot watch the socket of an MQTT client.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(work)


def say(text: str) -> None:
    with suppress(OSError, ValueError):  # the terminal may be gone
        print(text, file=sys.stderr, flush=True)


def wait_for_interrupt() -> None:
    """Return at Ctrl+C, or when the system asks the process to end."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            say("Press Ctrl+C to end.")
            while True:
                time.sleep(60)  # on Windows, Ctrl+C ends a sleep but not a wait on a lock
    finally:
        signal.signal(signal.SIGTERM, before)
