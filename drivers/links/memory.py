"""A link to an instrument that lives in this process."""

from collections.abc import Callable
from typing import Protocol

from drivers.links.link import Link, Trace


class Session(Protocol):
    def receive(self, data: bytes, /) -> None: ...

    def close(self) -> None: ...


class MemoryLink(Link):
    """`connect(send, hang_up)` returns the far end, or raises ConnectionRefusedError."""

    _buffers_elsewhere = False

    def __init__(
        self,
        connect: Callable[[Callable[[bytes], None], Callable[[], None]], Session],
        serial: bool,
        timeout_s: float | None = None,
        trace: Trace | None = None,
    ) -> None:
        super().__init__("the simulated instrument", serial, timeout_s, trace)
        self._open_session = connect
        self._session: Session | None = None

    async def _connect(self, receive: Callable[[bytes], None], hang_up: Callable[[], None]) -> None:
        self._session = self._open_session(receive, hang_up)

    def _write(self, data: bytes) -> None:
        if self._session is not None:
            self._session.receive(data)

    def _disconnect(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            session.close()
