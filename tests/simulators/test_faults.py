"""Each fault, on every simulator that can play it. The dialects' tests have those of one make."""

import asyncio

import pytest

from rig.virtual_time import run_virtual
from simulators import Fault, Lab, fault_kinds, simulator_names
from tests.simulators.wire import DIALECTS, Client, Clock, Wire, each_driver, rtu

SWITCHERS = ("chamber", "supply", "switch")


def healthy_reply(driver, at_s=0.0):
    twin = Wire(driver)
    twin.wait(at_s)
    return twin.poll()


def test_every_simulator_has_a_row():
    assert set(DIALECTS) == set(simulator_names())


@each_driver()
def test_silent(driver):
    wire = Wire(driver)
    wire.lab.inject(Fault("it", "silent", 10, 5))
    for moment_s, answers in ((9.99, True), (10, False), (14.99, False), (15, True)):
        wire.clock.now_s = moment_s
        assert bool(wire.poll()) == answers


def test_faults_of_one_kind_may_overlap():
    wire = Wire("espec")
    wire.inject("silent", 10)
    wire.inject("silent", 20)
    wire.wait(15)
    assert not wire.poll()
    wire.wait(5)
    assert wire.poll()


@each_driver()
def test_late_and_split_replies(driver):
    async def play():
        late, split = Wire(driver), Wire(driver)
        late.inject("late-reply")
        split.inject("split-reply")
        assert late.poll() == split.poll() == b""
        await asyncio.sleep(7.9)
        assert late.pieces == []
        await asyncio.sleep(0.2)
        assert late.pieces == [healthy_reply(driver)]
        assert split.pieces == [bytes([byte]) for byte in healthy_reply(driver)]

    run_virtual(play())


@pytest.mark.parametrize("serial", [False, True])
def test_only_on_a_serial_line_does_a_late_reply_outlive_reopening(serial):
    async def play():
        wire = Wire("espec", serial=serial)
        wire.inject("late-reply")
        wire.poll()
        wire.session.close()
        wire.reconnect()
        await asyncio.sleep(10)
        assert bool(wire.pieces) == serial

    run_virtual(play())


@each_driver()
def test_garbage(driver):
    wire = Wire(driver)
    wire.inject("garbage", 5)
    assert len(wire.poll()) == len(healthy_reply(driver))
    assert not any(chr(byte) in "0123456789" for byte in wire.poll())
    wire.wait(5)
    assert wire.poll() == healthy_reply(driver, 5)


@each_driver()
def test_a_stray_byte_comes_once(driver):
    wire = Wire(driver)
    wire.inject("stray-byte")
    assert wire.poll()[1:] == wire.poll() == healthy_reply(driver)


@each_driver(*SWITCHERS)
@pytest.mark.parametrize(("kind", "forgets"), [("disconnect", False), ("power-cut", True)])
def test_unreachable(driver, kind, forgets):
    wire = Wire(driver)
    wire.start()
    wire.inject(kind, 60)
    assert (wire.poll(), wire.hung_up) == (b"", True)
    with pytest.raises(ConnectionRefusedError):
        wire.reconnect()
    wire.wait(60)
    wire.reconnect()
    assert wire.poll()
    assert wire.lab.is_safe() == forgets


@each_driver()
def test_restart(driver):
    wire = Wire(driver)
    wire.inject("restart")
    assert (wire.poll(), wire.hung_up) == (b"", True)
    wire.reconnect()
    assert wire.poll()


@each_driver()
def test_a_mute_connection_stays_mute(driver):
    wire = Wire(driver)
    wire.inject("mute-connection", 5)
    wire.reconnect()
    wire.wait(60)
    assert (wire.poll(), wire.hung_up) == (b"", False)
    wire.reconnect()
    assert wire.poll()


@each_driver()
def test_single_client(driver):
    wire = Wire(driver)
    wire.inject("single-client")
    with pytest.raises(ConnectionRefusedError):
        Client(wire.instrument)
    wire.session.close()
    wire.reconnect()
    assert wire.poll()


@each_driver(fault="bad-checksum")
def test_bad_checksum(driver):
    wire = Wire(driver, serial=True)
    request = {
        "cts": bytes.fromhex("02 81 C1 B0 F0 03"),
        "watlow-f4t": rtu("01 03 6BC2 0002"),
        "modbus-chamber": rtu("01 03 0000 0001"),
    }.get(driver, wire.dialect.poll)
    good = wire.send(request)
    wire.inject("bad-checksum")
    bad = wire.send(request)
    assert (len(bad), bad[:-4]) == (len(good), good[:-4])
    assert bad != good


@each_driver(fault="ignored-write")
def test_ignored_write(driver):
    wire = Wire(driver)
    before = wire.state()
    wire.inject("ignored-write")
    assert wire.start() == Wire(driver).start()
    assert wire.state() == before
    assert wire.lab.is_safe()


@each_driver(fault="dropped-write")
def test_dropped_write(driver):
    wire = Wire(driver)
    wire.inject("dropped-write")
    assert wire.start() == b""
    assert wire.poll()
    assert wire.lab.is_safe()


@each_driver(fault="stale-readback")
def test_stale_readback(driver):
    wire = Wire(driver)
    before = wire.state()
    wire.inject("stale-readback")
    wire.start()
    wire.wait(0.99)
    assert (wire.state(), wire.lab.is_safe()) == (before, False)
    wire.wait(0.01)
    assert wire.state() != before


@pytest.mark.parametrize("driver", [name for name in DIALECTS if DIALECTS[name].identify])
def test_an_impostor_has_another_identity_and_switches_nothing(driver):
    wire = Wire(driver)
    own = wire.send(wire.dialect.identify)
    wire.inject("impostor", 60)
    wire.reconnect()
    assert wire.send(wire.dialect.identify) not in (own, b"")
    wire.start()
    assert wire.lab.is_safe()
    assert bool(wire.instrument.impostor_writes) == bool(wire.dialect.start)
    wire.wait(60)
    wire.reconnect()
    assert wire.send(wire.dialect.identify) == own


@each_driver(fault="glitch")
def test_a_glitch_is_one_wild_reading(driver):
    wire = Wire(driver)
    wire.inject("glitch")
    assert wire.poll() not in (healthy_reply(driver), b"")
    assert wire.poll() == healthy_reply(driver)


@each_driver("supply", "meter")
def test_overload(driver):
    wire = Wire(driver)
    wire.inject("overload")
    assert wire.poll() == b"+9.90000000E+37\n"
    assert int(wire.say("SYST:ERR?").split(",")[0]) == 0


@each_driver("chamber")
@pytest.mark.parametrize(("kind", "reaches_c"), [("stuck", 23), ("runaway", 150)])
def test_a_chamber_that_does_not_follow(driver, kind, reaches_c):
    wire = Wire(driver)
    wire.start()
    wire.inject(kind, 10_000)
    wire.wait(10_000)
    assert wire.air_c == pytest.approx(reaches_c)
    wire.wait(10_000)
    assert wire.air_c == pytest.approx(40)


def test_stopping_a_chamber_ends_a_runaway():
    wire = Wire("espec")
    wire.start()
    wire.inject("runaway")
    wire.wait(600)
    wire.say("MODE,STANDBY")
    wire.wait(86400)
    assert (wire.air_c, wire.lab.air_truth().hottest_c) == pytest.approx((23, 35))


@each_driver("chamber", fault="trip")
def test_a_tripped_chamber_stops_working(driver):
    wire = Wire(driver)
    wire.start()
    wire.wait(7200)
    wire.inject("trip")
    wire.wait(86400)
    assert wire.air_c == pytest.approx(23)


def test_espec_alarm():
    wire = Wire("espec")
    wire.inject("trip")
    assert (wire.say("MON?")[-2:], wire.say("ALARM?")) == (",1", "1,7")


def test_espec_panel_lock():
    wire = Wire("espec")
    wire.inject("panel-lock")
    assert (wire.say("MODE,CONSTANT"), wire.say("MODE?")) == ("NA:PROTECT ON", "STANDBY")


def test_espec_narrow_limits_can_be_widened_in_either_order():
    wire = Wire("espec")
    wire.start()
    wire.inject("narrow-limits")
    assert wire.say("TEMP,S5.0") == wire.say("TEMP,S50.0") == "NA:DATA OUT OF RANGE"
    for write in ("TEMP,L-20.0", "TEMP,H60.0", "TEMP,S50.0"):
        assert wire.say(write) == f"OK:{write}"


@each_driver("supply")
def test_a_supply_that_does_not_follow(driver):
    wire = Wire(driver)
    wire.start()
    wire.inject("runaway", 10)
    assert float(wire.poll()) == pytest.approx(31.2, rel=1e-3)
    wire.wait(10)
    wire.inject("stuck", 10)
    wire.send(wire.dialect.start.replace(b"24", b"12"))
    assert float(wire.poll()) == pytest.approx(24, rel=1e-3)
    wire.wait(10)
    assert float(wire.poll()) == pytest.approx(12, rel=1e-3)


@each_driver("supply")
def test_a_tripped_supply_stays_dead_while_the_cause_lasts(driver):
    wire = Wire(driver)
    wire.start()
    wire.inject("trip", 60)
    wire.start()
    assert (float(wire.poll()), wire.powered) == (0, False)
    wire.wait(60)
    wire.start()
    assert wire.powered


@pytest.mark.parametrize(("kind", "powered"), [("trip", False), ("trip-restores-output", True)])
@pytest.mark.parametrize(
    ("driver", "clear"),
    [
        ("itech-it7300", "PROT:CLE"),
        ("chroma-61600", "OUTP:PROT:CLE"),
        ("gwinstek-asr", ":OUTP:PROT:CLE"),
        ("rigol-dp800", ":OUTP:OCP:CLEAR CH1"),
    ],
)
def test_clearing_a_trip(driver, clear, kind, powered):
    wire = Wire(driver)
    wire.start()
    status = ":OUTP:OCP:QUES? CH1" if driver == "rigol-dp800" else "STAT:QUES:COND?"
    wire.inject(kind)
    assert wire.say(status) not in ("0", "NO", "")
    wire.say(clear)
    assert wire.say(status) in ("0", "NO")
    assert wire.powered == powered


@each_driver("meter")
def test_a_stuck_meter_repeats_its_last_reading(driver):
    wire = Wire(driver)
    last = wire.poll()
    wire.inject("stuck", 10)
    wire.wait(9)
    assert wire.poll() == last
    wire.wait(1)
    assert wire.poll() != last


def test_a_stuck_relay_echoes_and_stays():
    wire = Wire("modbus-relay")
    wire.start()
    wire.inject("stuck")
    assert wire.send(rtu("01 05 0000 0000")) == rtu("01 05 0000 0000")
    assert (wire.powered, wire.state()) == (True, rtu("01 01 01 01"))


def test_a_fault_that_makes_no_sense_is_refused_with_those_that_do():
    assert "runaway" not in fault_kinds("modbus-relay")
    with pytest.raises(ValueError, match=r"cannot play the fault 'runaway'.*silent"):
        Lab(Clock(), faults=[Fault("relays", "runaway", 0)]).add("relays", "modbus-relay")
