"""An instrument with a task of its own, so that a silent one holds up no other."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from drivers import Instrument, InstrumentError, Limits, LinkError
from rig.control import alarms
from rig.control.recorder import Recorder
from rig.log.events import InstrumentSeen

FRESH_MS = 5000  # an older reading is never logged or judged
_BACK_OFF_S = (0.2, 1.0, 2.0, 5.0, 10.0, 20.0)
_SAFE_STATE_S = 10.0

D = TypeVar("D", bound=Instrument)
R = TypeVar("R")
T = TypeVar("T")
SafeSteps = dict[str, Callable[[], Awaitable[None]]]


class _WrongInstrumentError(InstrumentError):
    pass


class Station(ABC, Generic[D, R]):
    """Keeps an instrument connected and in the state asked of it, and reads it when polled."""

    def __init__(self, name: str, driver: D, limits: Limits, recorder: Recorder) -> None:
        self.name, self.driver, self.limits, self.recorder = name, driver, limits, recorder
        self.problem: str | None = "it is not connected yet"
        self.read_at_ms = 0  # when the last reading was asked for
        self._reading: R | None = None
        self._identified = False
        self._failures = 0
        self._wake = asyncio.Event()
        self._turn = asyncio.Lock()  # no check may use a connection that is being renewed
        self._polled: Callable[[], None] | None = None
        self._fault: InstrumentError | None = None

    def reading(self, now_ms: int) -> R | None:
        fresh = self.problem is None and now_ms - self.read_at_ms <= FRESH_MS
        return self._reading if fresh else None

    def poll(self, done: Callable[[], None]) -> None:
        """Ask for a reading. `done` is called once it is in, or cannot be had."""
        if self._failures:
            done()
        else:
            self._polled = done
        self._wake.set()

    def reconnect(self, cause: InstrumentError) -> None:
        self._fault = cause
        self._wake.set()

    async def run(self) -> None:
        while True:
            try:
                async with self._turn:
                    await self._attach()
                await self._serve()
            except InstrumentError as error:
                self._note_failure(error)
                await self.driver.close()
                wait_s = _BACK_OFF_S[min(self._failures, len(_BACK_OFF_S)) - 1]
                await asyncio.sleep(
                    min(wait_s, 2 * self.recorder.ledger.campaign.logging.every / 1000)
                )

    async def make_safe(self) -> list[str]:
        """With `run` ended, try every step of the safe state. Return those that failed."""
        left = self._safe_steps()
        try:
            async with asyncio.timeout(_SAFE_STATE_S):
                for label, step in list(left.items()):
                    if await self._tried_twice(step):
                        del left[label]
        except TimeoutError:
            pass
        finally:
            await self.driver.close()
        return list(left)

    async def _use(self, request: Callable[[], Awaitable[T]]) -> T:
        """Make a request for a check. A lost instrument is refused at once."""
        self._require_sound()
        async with self._turn:
            self._require_sound()
            try:
                return await request()
            except InstrumentError as error:
                self.reconnect(error)
                raise

    def _require_sound(self) -> None:
        if cause := self.problem or self._fault:
            raise LinkError(f"{self.name}: {cause}")

    async def _tried_twice(self, step: Callable[[], Awaitable[None]]) -> bool:
        for _ in range(2):
            try:
                if not self._identified:
                    await self._identify()
                await step()
            except Exception:  # even a driver's bug must not skip the next step
                self._identified = False
            else:
                return True
        return False

    async def _identify(self) -> str:
        self._identified = False
        found = await self.driver.connect()
        if self.recorder.ledger.identities.get(self.name, found) != found:
            raise _WrongInstrumentError(found)
        self._identified = True
        return found

    async def _attach(self) -> None:
        self._fault = None
        identity = await self._identify()
        if self.name not in self.recorder.ledger.identities:
            self.recorder.record(InstrumentSeen(instrument=self.name, identity=identity))
        self.recorder.clear_alarm(alarms.WRONG_INSTRUMENT, self.name)
        await self._switch_off_unwanted()
        await self.driver.prepare(self.limits)
        # Read before any other write, so that limits are watched even where writes are refused.
        await self._read()

    async def _serve(self) -> None:
        while True:
            self._wake.clear()
            if self._fault:
                raise self._fault
            polled = self._polled
            await self._apply()
            if polled or self.problem:
                asked_ms = self.recorder.elapsed_ms()
                self._reading, self.read_at_ms = await self._read(), asked_ms
            if self.problem:
                self.problem, self._failures = None, 0
                self.recorder.clear_alarm(alarms.LOST, self.name)
            if polled:
                self._polled = None if self._polled is polled else self._polled
                polled()
            await self._wake.wait()

    def _note_failure(self, error: InstrumentError) -> None:
        self.problem, self._identified = str(error), False
        self._failures += 1
        if self._polled:
            self._polled()
            self._polled = None
        if isinstance(error, _WrongInstrumentError):
            self.problem = f"another instrument answers: {error}"
            known = self.recorder.ledger.identities.get(self.name, "")
            self.recorder.raise_alarm(
                alarms.WRONG_INSTRUMENT, self.name, found=str(error), known=known
            )
        elif self._failures > 1:  # one bad reply, put right by a retry, is no news
            self.recorder.raise_alarm(alarms.LOST, self.name, cause=self.problem)

    def _past_temperature_limit(self, celsius: float | None) -> float | None:
        """Return the limit that a temperature is past, if any."""
        lowest_c, highest_c = self.limits.lowest_c, self.limits.highest_c
        if celsius is None or lowest_c is None or highest_c is None:
            return None
        return highest_c if celsius > highest_c else lowest_c if celsius < lowest_c else None

    def _guard_temperature(self, celsius: float | None) -> None:
        if celsius is not None and (limit := self._past_temperature_limit(celsius)) is not None:
            self.recorder.raise_alarm(
                alarms.TEMPERATURE_LIMIT, self.name, value=celsius, limit=limit
            )

    @abstractmethod
    async def _read(self) -> R:
        """Read, and raise the alarm for whatever is past a limit when read twice."""

    @abstractmethod
    async def _apply(self) -> None:
        """Bring the instrument to the state asked of it."""

    @abstractmethod
    async def _switch_off_unwanted(self) -> None:
        """Just connected: nothing is known of the state, and `prepare` may yet be refused."""

    @abstractmethod
    def _safe_steps(self) -> SafeSteps: ...
