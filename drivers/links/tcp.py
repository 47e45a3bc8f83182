"""A link over a TCP connection."""

import asyncio
import ipaddress
import socket
from collections.abc import Callable

from drivers.links.link import Link, Trace
from drivers.links.worker import Worker


class _Receiver(asyncio.Protocol):
    def __init__(self, receive: Callable[[bytes], None], hang_up: Callable[[], None]) -> None:
        self._receive = receive
        self._hang_up = hang_up

    def data_received(self, data: bytes) -> None:
        self._receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._hang_up()


class TcpLink(Link):
    def __init__(
        self, name: str, host: str, port: int, timeout_s: float | None, trace: Trace | None
    ) -> None:
        super().__init__(name, False, timeout_s, trace)
        self._host = host
        self._port = port
        self._transport: asyncio.Transport | None = None

    async def _connect(self, receive: Callable[[bytes], None], hang_up: Callable[[], None]) -> None:
        async with asyncio.timeout(self._timeout_s):
            hosts = await self._resolve()
            for host in hosts:
                try:
                    self._transport, _ = await self._loop.create_connection(
                        lambda: _Receiver(receive, hang_up), host, self._port
                    )
                    return
                except OSError:
                    if host == hosts[-1]:
                        raise

    async def _resolve(self) -> list[str]:
        try:
            return [str(ipaddress.ip_address(self._host))]
        except ValueError:
            pass
        # asyncio would use the default executor, where a hung look-up holds up the exit.
        worker = Worker(f"resolve {self._host}")
        try:
            found = await worker.call(
                lambda: socket.getaddrinfo(self._host, self._port, type=socket.SOCK_STREAM),
                self._timeout_s,
            )
        finally:
            worker.finish()
        # IPv4 first: few instruments listen on anything else.
        return sorted({str(entry[4][0]) for entry in found}, key=lambda host: (":" in host, host))

    def _write(self, data: bytes) -> None:
        if self._transport:
            self._transport.write(data)

    def _disconnect(self) -> None:
        transport, self._transport = self._transport, None
        if transport:
            transport.abort()
