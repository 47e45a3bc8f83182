"""A link over a port whose library blocks: each connection has a thread of its own."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol

from drivers.errors import LinkError
from drivers.links.link import Link, Trace
from drivers.links.worker import Worker

_GRACE_S = 1.0  # for a library to notice its own timeout, or to close
_LOADING_S = 5.0  # for importing the library on a busy PC
_MAX_HUNG_THREADS = 8


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, wait_s: float, asked: bool) -> bytes:
        """Return what has come. May return nothing before the time is up."""

    def close(self) -> None: ...


class _Connection:
    """A port and its thread. Only the thread touches the port."""

    def __init__(self, name: str, receive: Callable[[bytes], None]) -> None:
        self.worker = Worker(name)
        self._receive = receive
        self._port: Port | None = None
        self._failure: Exception | None = None
        self._abandoned = False

    def open(self, open_port: Callable[[], Port]) -> None:
        self._port = open_port()

    def write(self, data: bytes) -> None:
        # A command that waited behind a hung call must not reach the instrument minutes later.
        if self._port and not self._abandoned:
            try:
                self._port.write(data)
            except Exception as error:
                self._failure = error

    def read(self, wait_s: float, asked: bool) -> None:
        if self._failure:
            raise self._failure
        if self._port and not self._abandoned and (data := self._port.read(wait_s, asked)):
            self.worker.tell_loop(partial(self._receive, data))

    def abandon(self) -> None:
        self._abandoned = True
        self.worker.post(self._close)
        self.worker.finish()

    def _close(self) -> None:
        if self._port:
            with suppress(Exception):
                self._port.close()


class ThreadedLink(Link):
    def __init__(
        self,
        name: str,
        open_port: Callable[[float, float], Port],
        serial: bool,
        timeout_s: float | None,
        trace: Trace | None,
    ) -> None:
        super().__init__(name, serial, timeout_s, trace)
        self._open_port = open_port
        self._current: _Connection | None = None
        self._ending: list[Worker] = []

    async def _connect(self, receive: Callable[[bytes], None], hang_up: Callable[[], None]) -> None:
        self._ending = [worker for worker in self._ending if worker.alive]
        if len(self._ending) >= _MAX_HUNG_THREADS:
            raise OSError("its system driver hangs; unplug the adapter and plug it in again")
        self._current = current = _Connection(self.name, receive)
        open_port = partial(self._open_port, self._timeout_s, self._gap_s)
        await current.worker.call(partial(current.open, open_port), self._timeout_s + _LOADING_S)

    def _write(self, data: bytes) -> None:
        if self._current:
            self._current.worker.post(partial(self._current.write, data))

    async def _collect(self) -> None:
        await self._read(0.0, False, self._timeout_s + _GRACE_S)

    async def _await_bytes(self, wait_s: float, asked: bool) -> None:
        had, deadline = len(self._buffer), self._loop.time() + wait_s
        while wait_s > 0 and len(self._buffer) == had and not self._down:
            await self._read(wait_s, asked, wait_s + _GRACE_S)
            wait_s = deadline - self._loop.time()

    async def _read(self, wait_s: float, asked: bool, timeout_s: float) -> None:
        if current := self._current:
            try:
                await current.worker.call(partial(current.read, wait_s, asked), timeout_s)
            except OSError as error:
                why = str(error) or "its system driver hangs"
                raise LinkError(f"{self.name} has gone ({why}): check the cable") from error

    def _disconnect(self) -> None:
        current, self._current = self._current, None
        if current:
            current.abandon()
            self._ending.append(current.worker)

    async def _released(self) -> None:
        if self._ending:
            loop = asyncio.get_running_loop()
            deadline = loop.time() + _GRACE_S
            while self._ending[-1].alive and loop.time() < deadline:
                await asyncio.sleep(0.005)
