"""The physical model, against calculations on paper and a small-step integration."""

import json
import math
import random
import statistics

import pytest

from simulators import Band, ChamberSpec, Fault, Lab, ScriptedFailure, Signal, UnitSpec
from tests.simulators.wire import Client, Clock, rtu

HOUR = 3600
SIGNALS = {"rail": Signal(5.0, 0.0), "flow": Signal(100.0, 60.0, drift_per_h=-0.5)}


class Rig:
    """A chamber, a supply at 220 V and a relay board, with unit A on relay 1 and B on 2."""

    def __init__(self, failures=(), start_s=0.0, **keywords):
        self.clock = Clock(start_s)
        units = [
            UnitSpec("A", ("relays", 1), ("supply", 1), 0.5, 60, SIGNALS, failures),
            UnitSpec("B", ("relays", 2), ("supply", 1), 0.25),
        ]
        self.lab = Lab(self.clock, units, **keywords)
        self.chamber = Client(self.lab.add("chamber", "espec"))
        self.supply = Client(self.lab.add("supply", "itech-it7300"))
        self.relays = Client(self.lab.add("relays", "modbus-relay"))

    def start(self, celsius=23.0):
        self.chamber.say(f"TEMP,S{celsius}")
        self.chamber.say("MODE,CONSTANT")
        self.supply.say("SYST:REM;VOLT 220;OUTP ON")
        self.switch(1, True)
        self.switch(2, True)
        return self

    def switch(self, relay, on):
        self.relays.send(rtu(f"01 05 {relay - 1:04X} {0xFF00 * on:04X}"))

    def after(self, seconds):
        self.clock.now_s += seconds
        return self.lab

    def truth(self):
        return self.lab.air_truth(), self.lab.unit_truth("A"), self.lab.unit_truth("B")


def test_a_small_step_follows_a_first_order_lag():
    rig = Rig().start(24)
    assert rig.after(90).air_truth().temperature_c == pytest.approx(24 - 1 / math.e)


@pytest.mark.parametrize(("setpoint_c", "reached_c"), [(80, 53), (-40, 18)])
def test_a_large_step_is_limited_in_rate(setpoint_c, reached_c):
    rig = Rig(chamber=ChamberSpec(3.0, 0.5)).start(setpoint_c)
    assert rig.after(600).air_truth().temperature_c == pytest.approx(reached_c)


def test_a_stopped_chamber_drifts_to_the_room():
    rig = Rig().start(-10)
    rig.after(2 * HOUR)
    rig.chamber.say("MODE,STANDBY")
    air = rig.after(1800).air_truth()
    assert (air.temperature_c, air.coldest_c) == pytest.approx((23 - 33 / math.e, -10))


def test_humidity_is_controlled_only_when_asked():
    rig = Rig().start()
    assert rig.after(HOUR).air_truth().humidity_pct == 45
    rig.chamber.say("HUMI,S90")
    assert rig.after(300).air_truth().humidity_pct == pytest.approx(70)
    assert rig.after(HOUR).air_truth().humidity_pct == pytest.approx(90)


@pytest.mark.parametrize("seed", range(3))
def test_the_air_and_the_time_in_band_agree_with_small_steps(seed):
    dice, rig = random.Random(seed), Rig(band=Band()).start()
    celsius, setpoint_c, last_set_s, in_band_s, now_s = 23.0, 23.0, {23.0: 0.0}, 0.0, 0.0
    for _ in range(12):
        setpoint_c = round(setpoint_c + dice.uniform(-15, 15), 1)
        rig.chamber.say(f"TEMP,S{setpoint_c}")
        seconds = dice.choice([60, 400, 1500])
        for _ in range(2 * seconds):
            celsius += 0.5 * max(-0.02, min(0.02, (setpoint_c - celsius) / 90))
            last_set_s[setpoint_c] = now_s = now_s + 0.5
            recent = (each for each, set_s in last_set_s.items() if now_s - set_s <= 900)
            in_band_s += 0.5 * any(abs(celsius - each) <= 2 for each in recent)
        assert rig.after(seconds).air_truth().temperature_c == pytest.approx(celsius, abs=0.01)
    assert 0.2 * now_s < in_band_s < 0.9 * now_s
    assert rig.lab.unit_truth("A").in_band_s == pytest.approx(in_band_s, abs=5)


def test_time_unpowered_or_at_the_wrong_voltage_is_not_in_band():
    faults = [Fault("supply", "runaway", 100, 30), Fault("supply", "power-cut", 1000)]
    rig = Rig(band=Band(), faults=faults).start()
    rig.after(500)
    rig.switch(2, False)
    rig.after(HOUR)
    tallies = [(unit.powered_s, unit.in_band_s) for unit in rig.truth()[1:]]
    assert tallies == [(1000, 970), (500, 470)]


def test_polling_changes_nothing():
    polled, left = (Rig(mtbf_s=HOUR, band=Band()).start(60) for _ in range(2))
    for _ in range(500):
        polled.after(20)
        polled.chamber.say("MON?")
    left.after(10_000)
    assert polled.truth() == left.truth()
    assert polled.supply.say("MEAS:VOLT?") == left.supply.say("MEAS:VOLT?")


def test_the_supply_carries_the_units_that_are_switched_on():
    rig = Rig([ScriptedFailure(HOUR)]).start()
    assert float(rig.supply.say("MEAS:CURR?")) == 0.75
    rig.switch(2, False)
    assert float(rig.supply.say("MEAS:CURR?")) == 0.5
    rig.after(HOUR)
    assert float(rig.supply.say("MEAS:CURR?")) == 0.05
    rig.supply.say("CONF:PROT:CURR:RMS 0.2")
    rig.switch(2, True)
    assert not rig.lab.unit_truth("A").powered


def test_safe_means_relays_open_output_off_and_chamber_stopped():
    steps = [
        lambda rig: rig.relays.send(rtu("01 05 00FF 0000")),
        lambda rig: rig.supply.say("OUTP OFF"),
        lambda rig: rig.chamber.say("MODE,STANDBY"),
    ]
    for left_out in steps:
        rig = Rig().start()
        for step in steps:
            if step is not left_out:
                step(rig)
        assert not rig.lab.is_safe()
        left_out(rig)
        assert rig.lab.is_safe()


def test_a_unit_boots_and_its_signal_drifts():
    rig = Rig().start()
    assert rig.after(59).signal("A", "flow") is None
    assert rig.after(10 * HOUR - 59).signal("A", "flow") == pytest.approx(95, rel=2e-4)


def test_a_scripted_failure_comes_after_powered_time():
    rig = Rig([ScriptedFailure(2 * HOUR, "flow")]).start()
    rig.after(HOUR)
    rig.switch(1, False)
    rig.after(5 * HOUR)
    rig.switch(1, True)
    assert not rig.after(HOUR - 1).is_broken("A")
    (failure,) = rig.after(100).unit_truth("A").failures
    assert (failure.at_s, failure.powered_s) == (7 * HOUR, 2 * HOUR)
    readings = [rig.lab.signal("A", name) for name in SIGNALS]
    assert readings == pytest.approx([5, 60], rel=2e-4)


@pytest.mark.parametrize("recovers", [False, True])
def test_a_power_cycle_cures_only_a_failure_that_recovers(recovers):
    rig = Rig([ScriptedFailure(100, recovers=recovers)]).start()
    assert rig.after(200).is_broken("A")
    rig.switch(1, False)
    rig.switch(1, True)
    assert rig.lab.is_broken("A") != recovers
    rig.lab.repair("A")
    assert not rig.lab.is_broken("A")


def test_a_replacement_is_new():
    rig = Rig([ScriptedFailure(100)]).start()
    rig.after(200).replace("A", "C")
    lab = rig.after(500)
    assert (lab.unit_truth("A").powered_s, lab.unit_truth("C").powered_s) == (200, 500)
    assert (lab.is_broken("A"), lab.is_broken("C")) == (True, False)


def lives_s(seed, units=50, repairs=1):
    clock = Clock()
    serials = [f"U{number}" for number in range(units)]
    lab = Lab(clock, [UnitSpec(serial) for serial in serials], seed=seed, mtbf_s=1000)
    for _ in range(repairs):
        clock.now_s += 50_000
        for serial in serials:
            lab.repair(serial)
    return [each.at_s % 50_000 for serial in serials for each in lab.unit_truth(serial).failures]


def test_random_lives_are_exponential_with_the_given_mean():
    lives = sorted(life for seed in range(100) for life in lives_s(seed, units=5, repairs=6))
    count = len(lives)
    assert count == len(set(lives)) == 3000
    assert statistics.fmean(lives) == pytest.approx(1000, abs=3 * 1000 / math.sqrt(count))
    distance = max(abs(1 - math.exp(-life / 1000) - i / count) for i, life in enumerate(lives))
    assert distance < 1.63 / math.sqrt(count)  # Kolmogorov's 1 % point


def test_a_seed_repeats_its_history():
    assert lives_s(7, 3) == lives_s(7, 3) != lives_s(8, 3)


def test_a_passing_failure_does_not_hide_a_random_one():
    rig = Rig([ScriptedFailure(0, recovers=True)], mtbf_s=100).start()
    rig.after(HOUR)
    rig.switch(1, False)
    assert rig.lab.is_broken("A")


@pytest.mark.parametrize("downtime_s", [0, 2 * HOUR])
def test_a_restored_lab_goes_on_as_the_first_would_have(downtime_s):
    def build(start_s):
        faults = [Fault("chamber", "stuck", 500, 900), Fault("supply", "runaway", 3000, 100)]
        failures = [ScriptedFailure(300, "flow"), ScriptedFailure(HOUR, "rail")]
        return Rig(failures, start_s, faults=faults, mtbf_s=3 * HOUR, seed=4, band=Band())

    first, second = build(0).start(60), build(12345)
    first.after(400).replace("B", "C")
    first.after(400)
    second.lab.restore(json.loads(json.dumps(first.lab.snapshot(), allow_nan=False)), downtime_s)
    first.after(downtime_s)
    for _ in range(3):
        for rig in (first, second):
            rig.lab.repair("A")
            rig.after(9 * HOUR)
        assert second.truth() == first.truth()
        assert second.lab.unit_truth("C") == first.lab.unit_truth("C")
        assert second.chamber.say("MON?") == first.chamber.say("MON?")
    assert len(first.lab.unit_truth("A").failures) > 2


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: Lab(Clock(), mtbf_s=0), "MTBF must be above zero"),
        (lambda: ChamberSpec(0), "must be above zero"),
        (lambda: Lab(Clock(), [UnitSpec("A"), UnitSpec("A")]), "same serial number"),
        (lambda: Rig([ScriptedFailure(1, "noise")]), "no signal 'noise'"),
        (lambda: Lab(Clock()).add("oven", "acme"), "These drivers have one: espec"),
        (lambda: Lab(Clock()).restore(Rig().lab.snapshot()), "other instruments"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(ValueError, match=message):
        misuse()
