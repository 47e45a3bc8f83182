"""A thread for blocking calls. It is a daemon: if one hangs, the process can still exit."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class Worker:
    """Runs calls in order. A call still runs when its caller has stopped waiting."""

    def __init__(self, name: str) -> None:
        self._loop = asyncio.get_running_loop()
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def post(self, job: Callable[[], None]) -> None:
        """Queue a job that never raises."""
        self._jobs.put(job)

    def tell_loop(self, callback: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the loop closed while a call hung
            self._loop.call_soon_threadsafe(callback)

    async def call(self, function: Callable[[], T], timeout_s: float) -> T:
        """Return what the function returns. Any failure is an OSError, TimeoutError included."""
        future: asyncio.Future[T] = self._loop.create_future()

        def settle(setter: Callable[[Any], None], outcome: object) -> None:
            if not future.done():
                setter(outcome)

        def job() -> None:
            try:
                self.tell_loop(partial(settle, future.set_result, function()))
            except OSError as error:
                self.tell_loop(partial(settle, future.set_exception, error))
            except Exception as error:  # termios.error, VisaIOError, ValueError and more
                self.tell_loop(partial(settle, future.set_exception, OSError(str(error))))

        self.post(job)
        async with asyncio.timeout(timeout_s):
            return await future

    def finish(self) -> None:
        """End the thread once the queued jobs are done."""
        self._jobs.put(None)

    def _work(self) -> None:
        while job := self._jobs.get():
            job()
