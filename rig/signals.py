"""Turns every request to end the process into a call on the event loop."""

import asyncio
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


@contextmanager
def ending_on_signals(end: Callable[[str], None]) -> Iterator[None]:
    """`end` gets the signal's name. A second signal cuts nothing short."""
    loop = asyncio.get_running_loop()

    def handle(number: int, _: object) -> None:
        loop.call_soon_threadsafe(end, signal.Signals(number).name)

    with ExitStack() as stack:
        for name in _NAMES if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            # Under nohup, a hang-up is meant to be ignored.
            ignored = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not ignored:
                # Not the loop's own handlers, which Windows lacks.
                stack.callback(signal.signal, number, signal.signal(number, handle))
        yield
