"""The relay board, against the frames in Waveshare's wiki."""

import pytest

from tests.simulators.wire import H, Wire, mbap, rtu

READ_8 = H("01 01 00 00 00 08 3D CC")


@pytest.fixture
def wire():
    return Wire("modbus-relay")


def test_examples(wire):
    for frame, powered in (("01 05 00 00 FF 00 8C 3A", True), ("01 05 00 00 00 00 CD CA", False)):
        assert (wire.send(H(frame)), wire.powered) == (H(frame), powered)
    wire.send(rtu("01 05 0000 FF00") + rtu("01 05 0006 FF00"))
    assert wire.send(READ_8) == H("01 01 01 41 91 B8")
    all_off = H("01 05 00 FF 00 00 FD FA")
    assert wire.send(all_off) == all_off
    assert wire.send(READ_8) == rtu("01 01 01 00")
    assert wire.send(rtu("01 05 0000 1234")) == H("01 85 03 02 91")


def test_a_timed_relay_opens_by_itself(wire):
    frame = H("01 05 02 00 00 07 8D B0")
    assert wire.send(frame) == frame
    assert wire.send(READ_8) == rtu("01 01 01 01")
    wire.wait(60)
    assert wire.send(READ_8) == rtu("01 01 01 00")
    assert wire.lab.unit_truth("U").powered_s == pytest.approx(0.7)


def test_a_repeated_toggle_undoes_itself(wire):
    for powered in (True, False, True):
        wire.send(rtu("01 05 0000 5500"))
        assert wire.powered == powered


def test_another_board():
    wire = Wire("modbus-relay", {"framing": "tcp", "bus_address": 9, "relays": 4, "first_coil": 16})
    assert wire.send(mbap("01 05 0010 FF00")) == b""
    assert wire.send(mbap("09 05 0014 FF00")) == mbap("09 85 02")
    assert wire.send(mbap("09 05 0010 FF00")) == mbap("09 05 0010 FF00")
    assert wire.powered


def test_half_a_frame_is_forgotten_after_a_pause(wire):
    assert wire.send(READ_8[:5]) == b""
    wire.wait(1)
    assert wire.send(READ_8) == rtu("01 01 01 00")
