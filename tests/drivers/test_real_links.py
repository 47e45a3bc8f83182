"""Links over real sockets, pseudo-terminals and pyvisa, in real time."""

import asyncio
import contextlib
import socket
import subprocess
import sys
import threading

import pytest

from drivers import LinkError, line_frame, open_link
from drivers.links.threaded import ThreadedLink
from simulators import Lab, serve_pty, serve_tcp
from tests.drivers.bench import LIMITS, Row

LINE = line_frame(b"\n")
PATIENT_S = 30.0
needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
KINDS = [
    "tcp",
    "tcp-by-name",
    "visa-socket",
    pytest.param("pty", marks=needs_pty),
    pytest.param("visa-pty", marks=needs_pty),
]


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive()


class Echo:
    """Echoes lines, in order. It holds back the reply to "slow", and all after it, until told."""

    def __init__(self):
        self.held = b""
        self.heard = asyncio.Event()

    def connect(self, send, hang_up):
        self.send, self.hang_up = send, hang_up
        return self

    def receive(self, data):
        self.heard.set()
        if self.held or data == b"slow\n":
            self.held += data
        else:
            self.send(data)

    def release(self):
        held, self.held = self.held, b""
        self.send(held)

    def close(self):
        pass


@contextlib.asynccontextmanager
async def served(kind, instrument, info=None):
    if kind.endswith("pty"):
        server = await serve_pty(instrument)
        address = f"serial://{server.path}" if kind == "pty" else f"ASRL{server.path}::INSTR"
    else:
        server = await serve_tcp(instrument)
        address = {
            "tcp": f"tcp://127.0.0.1:{server.port}",
            "tcp-by-name": f"tcp://localhost:{server.port}",
            "visa-socket": f"TCPIP::127.0.0.1::{server.port}::SOCKET",
        }[kind]
    link = open_link(address, info)
    try:
        yield link
    finally:
        await link.close()
        await server.close()


def simulator(name, driver, serial=False):
    return Lab(asyncio.get_running_loop().time).add(name, driver, serial=serial)


@pytest.mark.parametrize("kind", KINDS)
async def test_text_and_binary_drivers_work(kind):
    row = Row("itech-it7300")
    async with served(kind, simulator("it", row.driver), row.info) as link:
        supply = row.create(link)
        assert "IT73" in await supply.connect()
        await supply.prepare(LIMITS)
        await supply.set_voltage(1, 24, 50)
        await supply.set_output(1, True)
        assert (await supply.read(1)).voltage_v == pytest.approx(24, abs=0.1)
    row = Row("modbus-relay")
    async with served(kind, simulator("it", row.driver), row.info) as link:
        relays = row.create(link)
        await relays.connect()
        await relays.set_relay(11, True)  # coil 0x0A, a line feed
        assert await relays.closed([10, 11]) == [11]


@pytest.mark.parametrize("kind", ["tcp", *KINDS[2:]])
async def test_no_late_reply_or_stray_byte_lands_on_another_query(kind):
    echo = Echo()
    async with served(kind, echo) as link:
        await link.open(PATIENT_S)
        assert await link.query(b"1\n", LINE) == b"1\n"

        echo.send(b"7")
        await asyncio.sleep(0.05)
        assert await link.query(b"2\n", LINE) == b"2\n"

        echo.heard.clear()
        cancelled = asyncio.create_task(link.query(b"slow\n", LINE))
        await echo.heard.wait()
        cancelled.cancel()
        following = asyncio.create_task(link.query(b"3\n", LINE))
        await asyncio.sleep(0.02)
        echo.release()
        assert await following == b"3\n"

    echo = Echo()
    async with served(kind, echo) as link:
        await link.open(PATIENT_S)
        link._timeout_s = 0.05  # only now, since a busy machine may be slow to connect
        with pytest.raises(LinkError, match="no reply"):
            await link.query(b"slow\n", LINE)
        await echo.heard.wait()
        await link.open(PATIENT_S)
        echo.heard.clear()
        following = asyncio.create_task(link.query(b"4\n", LINE))
        await echo.heard.wait()
        echo.release()  # into the new connection, as a serial line or a serial server would
        assert await following == b"4\n"
        assert await link.query(b"5\n", LINE) == b"5\n"


@pytest.mark.parametrize("kind", ["tcp", "visa-socket"])
async def test_a_closed_socket_is_an_error_and_can_be_reopened(kind):
    echo = Echo()
    async with served(kind, echo) as link:
        await link.open(PATIENT_S)
        await link.query(b"1\n", LINE)
        echo.hang_up()
        await asyncio.sleep(0.01)
        link._timeout_s = 0.1  # pyvisa-py sees a closed socket only as silence
        with pytest.raises(LinkError):
            await link.query(b"2\n", LINE)
        await link.open(PATIENT_S)
        assert await link.query(b"3\n", LINE) == b"3\n"


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "TCPIP::127.0.0.1::{}::SOCKET"])
async def test_a_refused_connection_is_a_link_error(form):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        link = open_link(form.format(ours.getsockname()[1]))
        with pytest.raises(LinkError):
            await link.open()
            await link.query(b"1\n", LINE)  # pyvisa-py notices only now
        await link.close()


@pytest.mark.skipif(sys.platform != "linux", reason="relies on how Linux treats a full backlog")
async def test_connecting_has_a_deadline():
    with (
        socket.create_server(("127.0.0.1", 0), backlog=0) as ours,
        socket.create_connection(ours.getsockname()),
    ):
        link = open_link(f"tcp://127.0.0.1:{ours.getsockname()[1]}", timeout_s=0.1)
        with pytest.raises(LinkError, match=r"no answer in 0\.1 s"):
            await link.open()


@needs_pty
async def test_a_serial_port_vanishes_and_returns_with_another_instrument(tmp_path):
    path, row = tmp_path / "ttyUSB0", Row("itech-it7300")
    supply = row.create(open_link(f"serial://{path}", row.info))
    identities = []
    for name in ("ours", "ours", "another"):
        server = await serve_pty(simulator(name, row.driver, serial=True), path)
        identities.append(await supply.connect())
        await server.close()
        with pytest.raises(LinkError, match="has gone"):
            await supply.read(1)
        with pytest.raises(LinkError, match="no such port"):
            await supply.connect()
    await supply.close()
    assert identities[0] == identities[1] != identities[2]


@needs_pty
async def test_a_serial_port_has_one_owner_and_the_settings_asked_for():
    import termios

    server = await serve_pty(Echo())
    first, second = (open_link(f"serial://{server.path}?baud=19200&stop=2") for _ in range(2))
    await first.open()
    with pytest.raises(LinkError, match="another program"):
        await second.open()
    with open(server.path, "rb", buffering=0) as port:  # noqa: PTH123
        _, _, flags, _, speed, *_ = termios.tcgetattr(port)
    assert speed == termios.B19200 and flags & termios.CSTOPB
    await first.close()
    await second.close()
    await server.close()


async def test_a_command_stuck_behind_a_hung_call_is_never_sent(monkeypatch):
    monkeypatch.setattr("drivers.links.threaded._GRACE_S", 0.3)
    freed, written = threading.Event(), []

    class Port:
        def write(self, data):
            written.append(data)
            freed.wait()

        def read(self, wait_s, asked):
            return b""

        def close(self):
            written.append("closed")

    link = ThreadedLink("port", lambda *_: Port(), True, 0.2, None)
    await link.open()
    with pytest.raises(LinkError, match="hangs"):
        await link.query(b"first\n", LINE)
    with pytest.raises(LinkError):
        await link.send(b"OUTP ON\n")
    await link.close()
    freed.set()
    while "closed" not in written:
        await asyncio.sleep(0.01)
    assert written == [b"first\n", "closed"]


def test_importing_is_light_and_a_hung_thread_does_not_hold_up_the_exit():
    program = """
import asyncio, socket, sys, threading
import drivers
assert not {"serial", "pyvisa", "pydantic"} & sys.modules.keys()
socket.getaddrinfo = lambda *_, **__: threading.Event().wait()
try:
    asyncio.run(drivers.open_link("tcp://localhost:1", timeout_s=0.05).open())
except drivers.LinkError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert b"no answer" in done.stdout and not done.stderr
