"""Simulated instruments served in real time, on a loopback port or a pseudo-terminal."""

import asyncio
import contextlib
import os
import sys
from pathlib import Path
from typing import cast

from simulators.instrument import Instrument
from simulators.session import Session

_RETRY_S = 0.1


class _Connection(asyncio.Protocol):
    def __init__(self, instrument: Instrument, connections: set["_Connection"]) -> None:
        self._instrument = instrument
        self._connections = connections
        self._session: Session | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._connections.add(self)
        try:
            self._session = self._instrument.connect(self._send, self.transport.abort)
        except ConnectionRefusedError:
            self.transport.abort()

    def _send(self, data: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(data)

    def data_received(self, data: bytes) -> None:
        if self._session:
            self._session.receive(data)

    def pause_writing(self) -> None:
        """A client that asks without reading must not fill our memory."""
        self.transport.pause_reading()

    def resume_writing(self) -> None:
        self.transport.resume_reading()

    def eof_received(self) -> None:
        if self._session:
            self._session.close()

    def connection_lost(self, exc: Exception | None) -> None:
        self.eof_received()
        self._connections.discard(self)


class TcpServer:
    def __init__(self, server: asyncio.Server, connections: set[_Connection]) -> None:
        self._server = server
        self._connections = connections
        self.port: int = server.sockets[0].getsockname()[1]

    async def close(self) -> None:
        # A connection that has only just been accepted takes two turns of the loop to show up.
        for _ in range(3):
            await asyncio.sleep(0)
        self._server.close()
        while self._connections:
            for connection in list(self._connections):
                connection.transport.abort()
            await asyncio.sleep(0)


async def serve_tcp(instrument: Instrument, port: int = 0) -> TcpServer:
    """Listen on 127.0.0.1. Port 0 takes a free one. Raises OSError if the port is taken."""
    connections: set[_Connection] = set()
    server = await asyncio.get_running_loop().create_server(
        lambda: _Connection(instrument, connections), "127.0.0.1", port
    )
    return TcpServer(server, connections)


class PtyServer:
    """With a link, the port vanishes while the instrument is disconnected; without, it is mute."""

    def __init__(self, instrument: Instrument, link: Path | None) -> None:
        self._instrument = instrument
        self._link = link
        self._loop = asyncio.get_running_loop()
        self._ends: tuple[int, int] | None = None
        self._session: Session | None = None
        self._retry: asyncio.TimerHandle | None = None
        self._plug_in()
        self._connect()

    def _plug_in(self) -> None:
        if sys.platform == "win32":
            raise OSError("Windows has no pseudo-terminals. Serve on a TCP port instead.")
        import tty

        # Holding the client's end open too lets clients come and go.
        self._ends = ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self._loop.add_reader(ours, self._read, ours)
        self._device = os.ttyname(theirs)
        if self._link:
            try:
                if self._link.is_symlink() and not self._link.exists():
                    self._link.unlink()  # left by a server that was killed
                if not self._owns_link():
                    self._link.symlink_to(self._device)
            except OSError:
                self._unplug()
                raise
        self.path = str(self._link or self._device)

    def _owns_link(self) -> bool:
        link = self._link
        return link is not None and link.is_symlink() and str(link.readlink()) == self._device

    def _unplug(self) -> None:
        if self._ends is None:
            return
        if self._link and self._owns_link():
            self._link.unlink()
        self._loop.remove_reader(self._ends[0])
        for end in self._ends:
            os.close(end)
        self._ends = None

    def _connect(self) -> None:
        try:
            self._session = self._instrument.connect(self._write, self._hang_up)
        except ConnectionRefusedError:
            self._hang_up()
        else:
            if self._ends is None:
                self._plug_in()

    def _hang_up(self) -> None:
        self._session = None
        if self._link:
            self._unplug()
        self._retry = self._loop.call_later(_RETRY_S, self._connect)

    def _read(self, end: int) -> None:
        with contextlib.suppress(BlockingIOError):
            data = os.read(end, 4096)
            if self._session:
                self._session.receive(data)

    def _write(self, data: bytes) -> None:
        # As on a real line, what nobody reads is lost.
        with contextlib.suppress(BlockingIOError):
            if self._ends:
                os.write(self._ends[0], data)

    async def close(self) -> None:
        if self._retry:
            self._retry.cancel()
        if self._session:
            self._session.close()
        self._unplug()


async def serve_pty(instrument: Instrument, link: str | Path | None = None) -> PtyServer:
    """Serve on a pseudo-terminal, optionally behind a symbolic link. Raises OSError on Windows."""
    return PtyServer(instrument, None if link is None else Path(link))
