"""No bytes make a simulator raise, hoard memory or stop answering."""

import json
import random

import pytest

from simulators import fault_kinds
from simulators.session import MAX_REQUEST_BYTES
from tests.simulators.wire import DIALECTS, Wire, each_driver, mbap, pc_link, rtu

PIECES = [
    *(b"nan", b"inf", b"-", b"1e99", b"9" * 30, b"0", b"-1", b"\xb2", b"\xff\xff", b"\x7f\x80"),
    *(b";", b":", b",", b"?", b" ", b"(@", b"(@1:999)", b"CH9", b"\xb6", b"\x02", b"\r", b"\n"),
]


def mutated(dice, data):
    data = bytearray(data)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(data) + 1)
        new = dice.choice([dice.choice(PIECES), dice.randbytes(1), b""])
        data[at : at + dice.choice([0, len(new), 2])] = new
    return bytes(data)


def well_framed(dice, driver):
    """Noise under a good checksum, which gets past the framing to the registers."""
    dialect = DIALECTS[driver]
    if driver == "samwon-temi":
        text = dice.choice([dialect.poll, dialect.start])[1:-4]
        return pc_link(mutated(dice, text).decode("ascii", "ignore"))
    address = dice.choice([0, 1, 2, 100, 255, 300, 512, 2782, 2942, 6850, 16594, 65535])
    count = dice.choice([0, 1, 2, 3, 125, 0xFF00])
    function = dice.choice([1, 2, 3, 4, 5, 6, 8, 15, 16, 99])
    body = f"01 {function:02X} {address:04X} {count:04X}"
    if function in (15, 16):
        size = dice.choice([0, 1, 2, 4])
        body += f"{size:02X}{dice.randbytes(size).hex()}"
    return mbap(body) if dialect.poll[:1] == b"\0" else rtu(body)


@each_driver()
def test_fuzz(driver):
    dice, wire = random.Random(driver), Wire(driver)
    requests = [each for each in wire.dialect[1:] if each]
    framed = wire.dialect.poll[0] <= 2
    for _ in range(1500):
        if framed and dice.random() < 0.5:
            wire.send(well_framed(dice, driver))
        elif dice.random() < 0.2:
            wire.send(dice.randbytes(dice.choice([1, 8, 100])))
        else:
            wire.send(mutated(dice, dice.choice(requests)))
        wire.wait(dice.choice([0, 1]))
    wire.send(b"\r\n")
    wire.wait(1)
    assert wire.poll()
    json.dumps(wire.lab.snapshot(), allow_nan=False)


@each_driver()
def test_fuzz_under_every_fault_of_the_instrument_itself(driver):
    dice, wire = random.Random(driver), Wire(driver, serial=True)
    requests = [each for each in wire.dialect[1:] if each]
    for kind in sorted(fault_kinds(driver) - {"late-reply", "split-reply"}):
        wire.inject(kind, 5)
        for request in requests * 3:
            wire.send(request)
            wire.send(mutated(dice, request))
            wire.wait(1)
        wire.session.close()
        wire.reconnect()
    assert wire.instrument.faults <= {"glitch"}


@each_driver()
def test_an_endless_request_is_not_kept(driver):
    wire = Wire(driver)
    for _ in range(5):
        wire.send(b"9" * 3000)
        assert len(wire.session._buffer) <= MAX_REQUEST_BYTES


@each_driver()
@pytest.mark.parametrize("size", [1, 3, 10_000])
def test_requests_may_come_in_any_pieces(driver, size):
    wire, twin = Wire(driver), Wire(driver)
    data = wire.dialect.start + wire.dialect.poll * 2
    replies = [wire.send(data[at : at + size]) for at in range(0, len(data), size)]
    assert b"".join(replies) == twin.start() + twin.poll() + twin.poll() != b""
