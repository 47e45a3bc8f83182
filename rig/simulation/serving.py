"""Serves simulated instruments in real time, for a plain `durarig run` or any other client."""

import asyncio
import re
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple

from drivers import parse_address
from rig.campaign.loading import CampaignFile
from rig.errors import InputError
from rig.signals import catching_signals
from rig.simulation.lab import build_lab
from simulators import Instrument, Lab, serve_pty, serve_tcp

_LOOPBACK = ("127.0.0.1", "localhost")
_VISA_SOCKET = re.compile(r"TCPIP\d*::(.+)::(\d{1,5})::SOCKET", re.IGNORECASE)
_VISA_SERIAL = re.compile(r"ASRL(.+)::INSTR", re.IGNORECASE)


class _Place(NamedTuple):
    port: int | None = None  # None is a pseudo-terminal
    link: Path | None = None


def serve_campaign(file: CampaignFile, say: Callable[[str], None]) -> None:
    places = {}
    for name, section in file.campaign.instruments.items():
        if (place := _place_of(section.address)) is None:
            raise InputError(
                f"{file.path}: instruments.{name}.address: a simulator cannot stand at "
                f'"{section.address}". Use "tcp://127.0.0.1:PORT", or a serial address whose path '
                "is free. To rehearse the file as it is, use `durarig run --simulate`."
            )
        places[name] = place
    _, instruments = build_lab(file.campaign, time.monotonic)
    asyncio.run(_serve({name: (instruments[name], places[name]) for name in places}, say))


def serve_driver(driver: str, port: int | None, say: Callable[[str], None]) -> None:
    """With no port, serve on a pseudo-terminal."""
    try:
        instrument = Lab(time.monotonic).add(driver, driver, serial=port is None)
    except ValueError as error:
        raise InputError(f"--driver: {error}") from None
    asyncio.run(_serve({driver: (instrument, _Place(port))}, say))


def _place_of(text: str) -> _Place | None:
    address = parse_address(text)
    if socket := _VISA_SOCKET.fullmatch(address.device):
        return _Place(int(socket[2])) if socket[1] in _LOOPBACK else None
    if address.kind == "tcp":
        return _Place(address.port) if address.host in _LOOPBACK else None
    visa = _VISA_SERIAL.fullmatch(address.device)
    path = Path(visa[1] if visa else address.device)
    # A link left by a simulator that was killed may be replaced; a real port may not.
    free = not path.exists() or (path.is_symlink() and path.resolve().parent == Path("/dev/pts"))
    usable = address.serial and path.is_absolute() and path.parts[1:2] != ("dev",)
    return _Place(link=path) if usable and free else None


async def _serve(served: dict[str, tuple[Instrument, _Place]], say: Callable[[str], None]) -> None:
    ended = asyncio.Event()
    async with AsyncExitStack() as stack:
        stack.enter_context(catching_signals()).listen(lambda _: ended.set())
        lines = []
        for name, (instrument, place) in served.items():
            try:
                if place.port is None:
                    pty = await serve_pty(instrument, place.link)
                    stack.push_async_callback(pty.close)
                    lines.append(f"{name}: serial://{pty.path}")
                else:
                    server = await serve_tcp(instrument, place.port)
                    stack.push_async_callback(server.close)
                    lines.append(f"{name}: tcp://127.0.0.1:{server.port}")
            except OSError as error:
                raise InputError(f"{name}: cannot be served: {error}") from None
        say("\n".join([*lines, "Serving. Press Ctrl+C to end."]))
        await ended.wait()
