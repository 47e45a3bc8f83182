"""An event loop whose clock jumps to the next timer, so that weeks pass in seconds."""

import asyncio
import math
import selectors
import time
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar, TypeVarTuple

T = TypeVar("T")
Ts = TypeVarTuple("Ts")

# A paced run that falls further behind than this goes on from where it is, with no burst.
_MOST_LAG_S = 0.5


class _JumpingSelector(selectors.SelectSelector):
    """Moves the clock where a real selector would sleep."""

    def __init__(self, speed: float | None, start_s: float) -> None:
        super().__init__()
        self.now_s = start_s
        self.working_threads = 0
        self._speed = speed
        self._real_due_s = time.monotonic()

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout == 0:
            return []
        if timeout is None or self.working_threads:
            return super().select(None)
        if self._speed is not None:
            real_s = time.monotonic()
            due_s = max(self._real_due_s, real_s - _MOST_LAG_S) + timeout / self._speed
            if ready := super().select(max(0.0, due_s - real_s)):
                return ready
            self._real_due_s = due_s
        self.now_s += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """Runs flat out, or at `speed` times real time. The clock stands while an executor works."""

    def __init__(self, speed: float | None = None, start_s: float = 0.0) -> None:
        self._jumper = _JumpingSelector(speed, start_s)
        super().__init__(self._jumper)

    def time(self) -> float:
        return self._jumper.now_s

    @property
    def _clock_resolution(self) -> float:
        # Past 2**24 s a fixed nanosecond is lost in rounding, and a due timer would never fire.
        return max(1e-9, 4 * math.ulp(self._jumper.now_s))

    @_clock_resolution.setter
    def _clock_resolution(self, _: float) -> None:
        pass

    def run_in_executor(
        self, executor: Any, func: Callable[[*Ts], T], *args: *Ts
    ) -> "asyncio.Future[T]":
        future = super().run_in_executor(executor, func, *args)
        self._jumper.working_threads += 1
        future.add_done_callback(self._thread_done)
        return future

    def _thread_done(self, _: object) -> None:
        self._jumper.working_threads -= 1

    async def shutdown_default_executor(self, timeout: float | None = None) -> None:
        # The timeout would pass at once on this clock.
        await super().shutdown_default_executor()


def run_virtual(
    main: Coroutine[Any, Any, T], *, speed: float | None = None, start_s: float = 0.0
) -> T:
    """Run a coroutine in virtual time, as `asyncio.run` does in real time."""
    with asyncio.Runner(loop_factory=lambda: VirtualLoop(speed, start_s)) as runner:
        return runner.run(main)
