"""Turns every request to end the process into a call on the event loop."""

import asyncio
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


class Signals:
    """One that comes before anybody listens is kept, and a second cuts nothing short."""

    def __init__(self) -> None:
        self._caught: str | None = None
        self._listener: tuple[asyncio.AbstractEventLoop, Callable[[str], None]] | None = None

    def listen(self, end: Callable[[str], None]) -> None:
        """Have the running loop call `end` with the signal's name."""
        self._listener = asyncio.get_running_loop(), end
        if self._caught:
            end(self._caught)

    def handle(self, number: int, _: object) -> None:
        self._caught = signal.Signals(number).name
        if self._listener:
            loop, end = self._listener
            with suppress(RuntimeError):  # the loop has ended already
                loop.call_soon_threadsafe(end, self._caught)


@contextmanager
def catching_signals() -> Iterator[Signals]:
    signals = Signals()
    with ExitStack() as stack:
        for name in _NAMES if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            # Under nohup, a hang-up is meant to be ignored.
            ignored = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not ignored:
                # Not the loop's own handlers, which Windows lacks.
                stack.callback(signal.signal, number, signal.signal(number, signals.handle))
        yield signals
