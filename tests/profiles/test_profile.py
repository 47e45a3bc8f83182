import tomllib

import pytest

from profiles import PROFILE_NAMES, Profile, Step, builtin_profile_text, vibration_grms

MIN, H = 60_000, 3_600_000


def profile(*steps, **keys):
    return Profile(steps=steps, **{"checks_every_ms": 4 * H} | keys)


COLD_HOT = profile(Step(temperature_c=5, lasts_ms=2 * H), Step(temperature_c=40, lasts_ms=H))


@pytest.mark.parametrize(
    ("minute", "celsius"),
    [(0, 23), (10, 13), (18, 5), (119, 5), (130, 15), (155, 40), (180, 40), (190, 30), (215, 5)],
)
def test_a_ramp_opens_its_step_from_the_room_or_the_step_before(minute, celsius):
    assert COLD_HOT.conditions(minute * MIN).temperature_c == celsius


def test_the_voltage_order_moves_on_a_block_each_cycle():
    levels = [COLD_HOT.conditions(block * 45 * MIN).voltage[0] for block in range(16)]
    assert "".join(levels) == "nhnl" + "hnln" + "nlnh" + "lnhn"
    assert [COLD_HOT.next_voltage_ms(at * MIN) // MIN for at in (0, 44, 45, 179)] == [
        45,
        45,
        90,
        180,
    ]


def test_boundaries_are_exact_after_ten_years():
    start_ms = 29_200 * 3 * H
    assert COLD_HOT.conditions(start_ms - 1).step.temperature_c == 40
    assert COLD_HOT.conditions(start_ms).step_start_ms == start_ms


def test_rounds_keep_their_interval_across_cycles_unless_placed():
    assert [COLD_HOT.next_round_ms(at) // H for at in (-1, 0, 4 * H, 7 * H)] == [4, 4, 8, 8]
    placed = profile(*COLD_HOT.steps, first_check_ms=H, checks_at_ms=(150 * MIN,))
    assert [placed.next_round_ms(at * MIN) // MIN for at in (0, 60, 150)] == [60, 150, 240]


def test_opening_steps_run_once_at_nominal_voltage():
    opened = profile(
        Step(temperature_c=70, lasts_ms=7 * H, once=True), *COLD_HOT.steps, power_cycles_ms=(H,)
    )
    assert (opened.conditions(6 * H).voltage, opened.conditions(6 * H).cycle) == ("nominal", 0)
    assert [opened.conditions(h * H).step.temperature_c for h in (7, 9, 10)] == [5, 40, 5]
    assert opened.next_power_cycle_ms(0) == 8 * H


def test_a_profile_that_cannot_repeat_is_refused():
    with pytest.raises(ValueError, match="must repeat"):
        profile(Step(temperature_c=5, lasts_ms=H, once=True))
    with pytest.raises(ValueError, match="must come first"):
        profile(*COLD_HOT.steps, Step(temperature_c=5, lasts_ms=H, once=True))


@pytest.mark.parametrize(("density", "grms"), [(0.02, 4.29), (0.04, 6.06)])
def test_the_vibration_levels_of_table_2(density, grms):
    assert vibration_grms(density) == pytest.approx(grms, abs=0.005)


@pytest.mark.parametrize("name", PROFILE_NAMES)
def test_built_in_profiles_are_files_in_the_users_format(name):
    assert tomllib.loads(builtin_profile_text(name))["steps"]
