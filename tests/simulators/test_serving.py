"""Serving in real time, on a loopback port and on a pseudo-terminal."""

import asyncio
import contextlib
import sys
import time

import pytest
import serial

from simulators import Fault, Lab, serve_pty, serve_tcp
from tests.simulators.wire import Wire, each_driver

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@contextlib.asynccontextmanager
async def connected(server):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    try:
        yield reader, writer
    finally:
        writer.close()
        with contextlib.suppress(ConnectionError):
            await writer.wait_closed()


async def mode_of(connection):
    reader, writer = connection
    writer.write(b"MODE?\r\n")
    try:
        return await reader.readline()
    except ConnectionError:
        return b""


def over_serial(path, request, length):
    with serial.Serial(path, timeout=30) as port:
        port.write(request)
        return port.read(length)


@each_driver()
async def test_tcp_carries_the_same_bytes(driver):
    wire = Wire(driver)
    expected = wire.poll()
    server = await serve_tcp(wire.instrument)
    async with connected(server) as (reader, writer):
        writer.write(wire.dialect.poll)
        assert await reader.readexactly(len(expected)) == expected
    await server.close()


async def test_it_listens_on_loopback_and_says_when_the_port_is_taken():
    instrument = Wire("espec").instrument
    server = await serve_tcp(instrument)
    assert [each.getsockname()[0] for each in server._server.sockets] == ["127.0.0.1"]
    with pytest.raises(OSError, match=str(server.port)):
        await serve_tcp(instrument, server.port)
    await server.close()


async def test_a_second_client_is_dropped_and_closing_drops_the_first():
    lab = Lab(time.monotonic, faults=[Fault("it", "single-client", 0)])
    server = await serve_tcp(lab.add("it", "espec"))
    async with connected(server) as first:
        assert await mode_of(first) == b"STANDBY\r\n"
        async with connected(server) as second:
            assert await mode_of(second) == b""
        assert await mode_of(first) == b"STANDBY\r\n"
        await server.close()
        assert await mode_of(first) == b""


async def test_a_disconnect_drops_the_socket_until_it_is_over():
    wire = Wire("espec")
    server = await serve_tcp(wire.instrument)
    async with connected(server) as connection:
        assert await mode_of(connection)
        wire.inject("disconnect", 60)
        assert await mode_of(connection) == b""
    wire.wait(60)
    async with connected(server) as connection:
        assert await mode_of(connection)
    await server.close()


@needs_pty
@pytest.mark.parametrize("driver", ["espec", "watlow-f4", "samwon-temi", "chroma-61600"])
async def test_a_pty_carries_the_same_bytes_for_one_client_after_another(driver):
    wire = Wire(driver, serial=True)
    expected = wire.poll()
    server = await serve_pty(wire.instrument)
    for _ in range(2):
        reply = await asyncio.to_thread(over_serial, server.path, wire.dialect.poll, len(expected))
        assert reply == expected
    await server.close()


@needs_pty
async def test_a_linked_port_vanishes_and_returns(tmp_path):
    wire, link = Wire("espec", serial=True), tmp_path / "ttyChamber"
    server = await serve_pty(wire.instrument, link)
    assert link.exists()
    wire.inject("disconnect", 60)
    wire.poll()
    assert not link.is_symlink()
    wire.wait(60)
    while not link.exists():
        await asyncio.sleep(0.02)
    assert await asyncio.to_thread(over_serial, str(link), b"MODE?\r\n", 9) == b"STANDBY\r\n"
    await server.close()
    assert not link.is_symlink()


@needs_pty
async def test_a_link_never_replaces_a_file(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("keep", encoding="utf-8")
    with pytest.raises(FileExistsError):
        await serve_pty(Wire("espec").instrument, notes)
    assert notes.read_text(encoding="utf-8") == "keep"
