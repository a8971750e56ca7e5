import pytest

from engine import InputError, Settings, case_from_dict, case_to_dict, check, solve
from engine.planning.commitment import with_commitment

BASE = {"name": "Base", "p_min_mw": 0, "p_max_mw": 100, "cost": [0, 10]}
PEAK = {"name": "Peak", "p_min_mw": 10, "p_max_mw": 50, "cost": [0, 30], "can_stop": True}


def day(demand_mw, start="2027-03-01T00:00", units=(BASE, PEAK), **more):
    return case_from_dict(
        {"units": list(units), "demand_mw": demand_mw, "start_time": start, **more}
    )


PLAN = check(day([80, 120, 120, 80]), [[80, 0], [100, 20], [100, 20], [80, 0]])


def test_a_unit_runs_as_planned_though_it_is_no_longer_needed():
    result = solve(with_commitment(day([80] * 4), PLAN), Settings(solver="exact"))
    assert result.outputs_mw[:, 1] == pytest.approx([0, 10, 10, 0])
    assert result.cost == pytest.approx(300 * 10 + 20 * 30)


def test_states_are_matched_by_clock_and_by_name():
    later = day([80] * 5, "2027-03-01T02:00", (PEAK, BASE), period_hours=0.5)
    pinned = with_commitment(later, PLAN)
    assert [unit.pinned_on for unit in pinned.units] == [(True, True, False, False, None), None]


def test_an_outage_and_a_required_output_stand_and_the_case_stays_sound():
    peak = PEAK | {"available_mw": [50, 0, 50, 50], "required_mw": [0, 0, 0, 15]}
    pinned = with_commitment(day([80] * 4, units=(BASE, peak)), PLAN)
    assert case_from_dict(case_to_dict(pinned)).units[1].pinned_on == (False, None, True, None)


def test_a_plan_of_another_day_is_refused_with_both_times():
    with pytest.raises(InputError, match=r"to 1 Mar 2027 04:00.*starts at 2 Mar 2027 00:00"):
        with_commitment(day([80], "2027-03-02T00:00"), PLAN)
