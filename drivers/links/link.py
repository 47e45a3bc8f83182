"""Requests and replies over any byte channel.

Few instruments number their replies, so the link alone keeps each with its own request:

- bytes that come while nothing is asked are dropped, with whatever follows them;
- a reply with more bytes behind it may be the wrong one, and is refused;
- the reply to a cancelled request is awaited and dropped before the next request;
- any failure closes the link, and the first request after reopening is asked twice.
"""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal

from drivers.errors import InstrumentError, LinkError, ProtocolError
from drivers.links.framing import Frame
from drivers.replies import shown

Trace = Callable[[Literal["sent", "received"], bytes], None]

MAX_REPLY_BYTES = 4096
DEFAULT_TIMEOUT_S = 3.0
_QUIET_S = 0.25
_BACKLOG_QUIET_S = 20.0


class Link(ABC):
    """One request at a time, each with a deadline. Raises only InstrumentError."""

    # Whether bytes can be waiting outside the buffer, for `_collect` to fetch.
    _buffers_elsewhere = True

    def __init__(
        self, name: str, serial: bool, timeout_s: float | None, trace: Trace | None
    ) -> None:
        self.name = name
        self.serial = serial
        self._chosen_timeout_s = timeout_s
        self._timeout_s = timeout_s or DEFAULT_TIMEOUT_S
        self._trace = trace
        self._lock = asyncio.Lock()
        self._buffer = bytearray()
        self._arrival: asyncio.Future[None] | None = None
        self._connection: object = None  # callbacks of an earlier connection are ignored
        self._down: str | None = "is not connected"
        self._gap_s = 0.0
        self._ready_at = 0.0
        self._owed: tuple[Frame, float] | None = None  # a reply still to come, and its deadline
        self._resync_quiet_s = 0.0
        self._replies = 0
        self._replies_at_resync: int | None = None

    async def open(self, timeout_s: float = DEFAULT_TIMEOUT_S, gap_s: float = 0.0) -> None:
        """Connect afresh. The first query after this must be safe to repeat.

        `timeout_s` holds unless the user chose one. `gap_s` is the pause between requests.
        """
        async with self._lock:
            await self.close()
            self._loop = asyncio.get_running_loop()
            self._timeout_s = self._chosen_timeout_s or timeout_s
            self._gap_s = gap_s
            self._connection = connection = object()

            def receive(data: bytes) -> None:
                if self._connection is connection:
                    if self._trace:
                        self._trace("received", data)
                    if len(self._buffer) <= MAX_REPLY_BYTES:
                        self._buffer += data[: MAX_REPLY_BYTES + 1]
                    if self._arrival:
                        self._wake()

            def hang_up() -> None:
                if self._connection is connection:
                    self._drop("closed the connection: it restarted, or has another client")

            try:
                await self._connect(receive, hang_up)
            except OSError as error:
                self._drop("is not connected")
                raise LinkError(f"cannot open {self.name}: {self._why_not(error)}") from error
            except BaseException:
                self._drop("is not connected")
                raise
            if self._connection is not connection:
                self._disconnect()
                raise LinkError(f"{self.name} {self._down}")
            self._buffer.clear()
            self._down = None

    async def close(self) -> None:
        """Release the port. Never raises."""
        if self._down is None:
            self._drop("is not connected")
        await self._released()

    async def query(self, request: bytes, frame: Frame, gap_s: float | None = None) -> bytes:
        """Send a request and return its reply. `gap_s` replaces the usual pause after it."""
        # This is the inner loop of a rehearsal: with the reply at hand it awaits nothing.
        lock = self._lock
        await lock.acquire()
        try:
            if self._needs_clearing():
                await self._clear_line()
            if self._resync_quiet_s:
                await self._resync(request)
            self._put(request)
            buffer = self._buffer
            size = frame(buffer) if buffer else 0
            if not 0 < size <= len(buffer) <= MAX_REPLY_BYTES:
                self._owed = (frame, self._loop.time() + self._timeout_s)
                size = await self._await_reply(*self._owed)
            if len(buffer) > size and buffer[size:].strip(b"\r\n"):
                raise ProtocolError(
                    f"{self.name} sent more than one reply, {shown(buffer)}: {self._garble_cause()}"
                )
            reply = bytes(buffer if len(buffer) == size else buffer[:size])
            buffer.clear()
            self._replies += 1
            if gap_s := gap_s or self._gap_s:
                self._ready_at = self._loop.time() + gap_s
            return reply
        except InstrumentError:
            self._drop(self._down or "is not connected")
            raise
        finally:
            lock.release()

    async def send(self, request: bytes) -> None:
        """Send a request that gets no reply."""
        async with self._lock:
            try:
                if self._needs_clearing():
                    await self._clear_line()
                self._put(request)
                if self._buffers_elsewhere:
                    await self._collect()
            except InstrumentError:
                self._drop(self._down or "is not connected")
                raise
            if self._gap_s:
                self._ready_at = self._loop.time() + self._gap_s

    def _needs_clearing(self) -> bool:
        return bool(
            self._buffers_elsewhere
            or self._down
            or self._owed
            or self._buffer
            or (self._ready_at and self._loop.time() < self._ready_at)
        )

    async def _clear_line(self) -> None:
        self._require_open()
        if self._owed:
            if self._buffers_elsewhere:
                await self._collect()
            del self._buffer[: await self._await_reply(*self._owed)]
            self._ready_at = self._loop.time() + self._gap_s
        if (pause_s := self._ready_at - self._loop.time()) > 0:
            await asyncio.sleep(pause_s)
        if self._buffers_elsewhere:
            await self._collect()
        if self._buffer.strip(b"\r\n"):
            await self._drain(_QUIET_S)
        self._buffer.clear()
        self._require_open()

    async def _resync(self, request: bytes) -> None:
        """Ask once and drop all that comes: a reply from before reopening may be among it."""
        self._put(request)
        self._owed = (len, self._loop.time() + self._timeout_s)
        await self._await_reply(*self._owed)
        await self._drain(max(self._resync_quiet_s, self._gap_s))
        self._resync_quiet_s = 0.0
        self._replies_at_resync = self._replies

    async def _drain(self, quiet_s: float) -> None:
        give_up_at = self._loop.time() + quiet_s + self._timeout_s
        while self._buffer:
            if self._loop.time() > give_up_at:
                raise ProtocolError(
                    f"{self.name} keeps sending unasked, {shown(self._buffer)}: "
                    f"{self._garble_cause()}"
                )
            self._buffer.clear()
            await self._await_bytes(quiet_s, asked=False)
            self._require_open()

    async def _await_reply(self, frame: Frame, deadline: float) -> int:
        buffer = self._buffer
        expired = False
        while True:
            if len(buffer) > MAX_REPLY_BYTES:
                raise ProtocolError(
                    f"{self.name} sent over {MAX_REPLY_BYTES} bytes, {shown(buffer)}: "
                    f"{self._garble_cause()}"
                )
            size = frame(buffer) if buffer else 0
            if 0 < size <= len(buffer):
                self._owed = None
                return size
            self._require_open()
            if expired:
                raise self._overdue()
            had, left_s = len(buffer), deadline - self._loop.time()
            if left_s > 0:
                await self._await_bytes(left_s, asked=True)
            expired = left_s <= 0 or len(buffer) == had

    def _overdue(self) -> InstrumentError:
        if self._buffer:
            return ProtocolError(
                f"{self.name} sent only {shown(self._buffer)} in {self._timeout_s:g} s: "
                f"{self._garble_cause()}"
            )
        causes = "the baud rate, parity and cable" if self.serial else "that it has no other client"
        return LinkError(
            f"{self.name} gave no reply in {self._timeout_s:g} s: check that the instrument is on "
            f"and set for remote control, {causes}, the bus address, and that the driver is "
            "the one for this controller"
        )

    def _garble_cause(self) -> str:
        likely = "a wrong baud rate or parity, noise" if self.serial else "a late reply"
        return f"the likely cause is {likely}, or the wrong driver for this controller"

    def _why_not(self, error: OSError) -> str:
        if isinstance(error, TimeoutError):
            return f"no answer in {self._timeout_s:g} s; check the address, cable and power"
        if isinstance(error, ConnectionRefusedError):
            return "connection refused; check the port number, and that it has no other client"
        return str(error)

    def _put(self, request: bytes) -> None:
        if self._trace:
            self._trace("sent", request)
        try:
            self._write(request)
        except OSError as error:
            raise LinkError(f"{self.name} has gone: {error}") from error

    def _require_open(self) -> None:
        if self._down:
            raise LinkError(f"{self.name} {self._down}")

    def _drop(self, why: str) -> None:
        if self._down is None:
            self._resync_quiet_s = max(self._resync_quiet_s, self._quiet_needed_s())
            if self.serial and self._owed:
                self._ready_at = self._loop.time() + _QUIET_S
        self._down = why
        self._owed = self._connection = None
        self._disconnect()
        self._wake()

    def _quiet_needed_s(self) -> float:
        """Return the silence that shows, after this failure, that no reply is on its way."""
        if not (self.serial and self._owed):
            return _QUIET_S
        # A serial line outlives its connection. Requests there are kept over a timeout apart,
        # so that if all replies come late, no two in a row can pass as timely.
        if self._replies_at_resync != self._replies - 1:
            return self._timeout_s + _QUIET_S
        # One has passed, so two requests went out close together: their replies must be outwaited.
        return self._timeout_s + _BACKLOG_QUIET_S

    def _wake(self) -> None:
        if self._arrival and not self._arrival.done():
            self._arrival.set_result(None)

    async def _await_bytes(self, wait_s: float, asked: bool) -> None:
        """Return when more bytes have come, the link has gone down or the time is up."""
        self._arrival = self._loop.create_future()
        timer = self._loop.call_later(wait_s, self._wake)
        try:
            await self._arrival
        finally:
            timer.cancel()
            self._arrival = None

    async def _collect(self) -> None:
        """Bring into the buffer the bytes that have already reached this computer."""
        # The first turn of the loop polls the sockets; their callbacks have run by the second.
        await asyncio.sleep(0)
        await asyncio.sleep(0)

    async def _released(self) -> None:
        """Wait briefly until a disconnected port is free for the next connection."""
        if self._buffers_elsewhere:
            await asyncio.sleep(0)

    @abstractmethod
    async def _connect(self, receive: Callable[[bytes], None], hang_up: Callable[[], None]) -> None:
        """Connect within the timeout, or raise OSError."""

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _disconnect(self) -> None:
        """Let go of the connection, if there is one, without waiting."""
