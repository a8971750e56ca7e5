"""What crosses the seams of a rolling run, on small runs whose whole optimum is known by hand."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Settings, case_to_dict, check, prove, solve
from engine.commands.results import result_json
from engine.rolling import outlook
from scripts.fleets import random_commitment, with_reserve_rules, with_whole_run_rules
from tests.support import command, make, sampled, unit

SIX_HOURS = {"period_hours": 6, "start_time": "2027-01-30T00:00"}


def rolled(case, step=24, ahead=0, **more):
    result = solve(case, Settings(rolling_hours=(step, ahead), **more))
    assert (result.status, result.lower_bound, result.notes) == ("feasible", None, ())
    return result


def by_day(*figures):
    return [figure for figure in figures for _ in range(4)]


def market(*prices, **more):
    return unit("Market", 0, 100, [0], extra_price=by_day(*prices), **more)


@pytest.fixture(params=["by period", "by load blocks"])
def either_outlook(request, monkeypatch):
    if request.param == "by load blocks":
        monkeypatch.setattr(outlook, "MOST_COLUMNS", 100)


def test_minimum_times_and_start_costs_carry_over():
    slow = unit("Slow", 10, 50, [0, 10], can_stop=True, prev_hours=-99, min_up_hours=36)
    case = make(by_day(30, 30, 30), slow | {"start_cost": 700}, market(50, 5, 5), **SIX_HOURS)
    result = rolled(case)
    assert result.outputs_mw[:, 0].tolist() == pytest.approx([30] * 4 + [10] * 2 + [0] * 6)
    assert (result.windows, result.cost) == (3, pytest.approx(700 + 7200 + 1200 + 5 * 1320))


def test_a_ramp_carries_over():
    slow = unit("Slow", 0, 60, [0, 10], ramp_up_mw=5, p_prev_mw=0)
    result = rolled(make([60] * 12, slow, market(50, 50, 50), **SIX_HOURS))
    assert result.outputs_mw[:, 0].tolist() == pytest.approx(list(range(5, 65, 5)))


def test_a_battery_is_not_emptied_at_a_windows_end():
    storage = {"capacity_mwh": 60, "initial_mwh": 60, "final_mwh": 0, "charge_efficiency": 0.9}
    battery = unit("Battery", -10, 10, [0], storage=storage)
    result = rolled(make([20] * 12, market(40, 40, 90), battery, **SIX_HOURS))
    assert result.audit.stored_mwh[[3, 7, 11], 1].tolist() == pytest.approx([60, 60, 0], abs=1e-4)
    assert result.cost == pytest.approx(480 * 170 - 60 * 90)


def test_a_battery_that_chooses_its_level_ends_where_it_began():
    battery = unit("Battery", -10, 10, [0], storage={"capacity_mwh": 60})
    result = rolled(make([20] * 12, market(90, 40, 10), battery, **SIX_HOURS))
    assert result.cost == pytest.approx(480 * 140 - 60 * 80, abs=0.1)


@pytest.mark.parametrize("solver", ["iia-mu", "exact"])
def test_a_reservoir_is_spent_where_it_is_worth_most(either_outlook, solver):
    storage = {"capacity_mwh": 900, "initial_mwh": 100, "final_mwh": 100, "inflow_mw": 3}
    case = make([20] * 20, market(30, 20, 50, 80, 10), unit("Dam", 0, 10, [0], storage=storage))
    result = rolled(replace(case, period_hours=6), solver=solver)
    # By the dearest day 388 MWh have come. It takes 240, and the last day brings 72 of the 100.
    assert result.cost == pytest.approx(480 * 190 - 240 * 80 - 120 * 50, abs=0.1)
    assert result.stored_prices[9][1] == pytest.approx(50)


def test_each_months_budget_is_spent_on_its_own_dearest_day(either_outlook):
    river = unit("River", 0, 10, [0], max_energy_mwh=200, energy_per="month")
    result = rolled(make([20] * 20, market(30, 50, 20, 90, 40), river, **SIX_HOURS))
    assert result.cost == pytest.approx(480 * 230 - 200 * 50 - 200 * 90, abs=0.1)
    assert result.prices[0].budgets[1] > 40


def test_a_least_energy_is_given_where_it_costs_least(either_outlook):
    contract = unit("Contract", 0, 10, [0, 100], min_energy_mwh=300)
    result = rolled(make([20] * 16, market(30, 90, 60, 20), contract, **SIX_HOURS))
    assert result.cost == pytest.approx(480 * 200 + 240 * 10 + 60 * 40, abs=0.1)


@pytest.mark.parametrize("kind", ["pollutants", "fuels"])
def test_a_cap_is_granted_once_and_spent_where_it_is_worth_most(either_outlook, kind):
    uses = {"pollutants": {"emissions": {"X": {"rate": [0, 2]}}}, "fuels": {"fuel_use": [0, 2]}}
    coal = unit("Coal", 0, 10, [0, 10], fuel="X", **uses[kind])
    case = make([20] * 16, market(30, 50, 90, 20), coal, **{kind: {"X": {"cap": 600}}}, **SIX_HOURS)
    assert rolled(case).cost == pytest.approx(480 * 190 - 240 * 80 - 60 * 40, abs=0.1)


def test_water_is_not_saved_by_shedding_load_that_the_outlook_did_not_foresee():
    stuck = unit("Stuck", 0, 100, [0, 10], p_prev_mw=0, ramp_up_mw=10)
    dam = unit("Dam", 0, 20, [0], storage={"capacity_mwh": 500, "initial_mwh": 100, "final_mwh": 0})
    case = make(by_day(20, 20), stuck | {"extra_price": by_day(0, 30)}, dam, shed_price=5000)
    assert rolled(replace(case, period_hours=6)).shed_mw == pytest.approx([0] * 8)


def test_a_window_with_no_way_on_is_solved_again_from_a_step_earlier():
    slow = unit("Slow", 10, 100, [500, 10], can_stop=True, prev_hours=99, min_down_hours=48)
    result = rolled(make(by_day(20, 20, 150), slow, market(5, 5, 5), **SIX_HOURS))
    assert result.audit.running[:, 0].tolist() == [False] * 8 + [True] * 4
    result = rolled(make(by_day(20, 150, 20), slow, market(5, 5, 5), **SIX_HOURS))
    assert result.audit.running[:, 0].tolist() == [True] * 8 + [False] * 4


def test_a_stop_that_binds_beyond_the_window_gets_a_longer_look():
    slow = unit("Slow", 10, 100, [0, 10], can_stop=True, prev_hours=99, min_down_hours=72)
    case = make(by_day(50, 50, 50, 50), slow, market(9, 9, 200, 200), **SIX_HOURS)
    assert rolled(case, 24, 24).cost == pytest.approx(48 * (100 + 360) + 48 * 500)


def unreachable_day():
    slow = unit("Slow", 10, 100, [500, 10], can_stop=True, prev_hours=99, min_down_hours=999)
    return make(by_day(*[20] * 6, 150), slow, market(*[5] * 7), **SIX_HOURS)


def test_a_window_that_cannot_be_solved_names_its_date_and_cause_and_keeps_what_is_done():
    result = solve(unreachable_day(), Settings(rolling_hours=(24, 0)))
    assert (result.status, result.audit, result.kept.case.periods) == ("not_found", None, 24)
    assert "the window that begins at 5 Feb 00:00" in result.notes[0]
    assert "150 MW" in result.notes[0]
    assert result.kept.cost == pytest.approx(6 * 480 * 5)


def test_a_day_that_nothing_could_serve_is_proven_so_at_once():
    result = solve(
        make(by_day(20, 120), market(5, 5), **SIX_HOURS), Settings(rolling_hours=(24, 0))
    )
    assert (result.status, "31 Jan 00:00" in result.reasons[0]) == ("infeasible", True)


def test_stop_keeps_the_days_that_are_done():
    dam = unit("Dam", 0, 10, [0], storage={"capacity_mwh": 900, "initial_mwh": 300, "inflow_mw": 4})
    case = make([20] * 20, market(90, 80, 10, 10, 10), dam, **SIX_HOURS)
    stop = threading.Event()
    reached = []

    def progress(frame):
        reached.append(frame.reached.periods)
        if len(reached) == 2:
            stop.set()

    result = solve(case, Settings(rolling_hours=(24, 24)), progress, stop)
    assert (reached, result.status, result.whole_case) == ([4, 8], "feasible", case)
    assert result.cost == pytest.approx(240 * 90 + 240 * 80, abs=0.1)
    assert "only the first 8 of its 20 periods, up to 1 Feb 00:00" in result.notes[0]


def test_prices_are_the_slopes_of_the_whole_runs_cost():
    steam = unit("Steam", 0, 100, [0, 10, 0.5])
    dam = unit("Dam", 0, 50, [0], max_energy_mwh=600)
    case = make(by_day(20, 60, 40), steam, dam, **SIX_HOURS)
    # The dam levels the steam at 37.5 MW on the last two days, where a MWh then costs 47.5 $.
    result = rolled(case, 24, 24)
    assert result.marginal_price == pytest.approx(by_day(30, 47.5, 47.5), abs=0.01)


@pytest.mark.slow
def test_a_long_case_rolls_by_itself_and_claims_no_bound():
    loads_mw = np.random.default_rng(1).integers(10, 190, 2017)
    case = make(loads_mw.tolist(), unit("A", cost=[0, 10]), unit("B", cost=[0, 30]))
    result = prove(solve(case))
    assert (result.status, result.lower_bound, result.windows) == ("feasible", None, 85)
    assert result.cost == pytest.approx(10 * loads_mw.sum() + 20 * (loads_mw - 100).clip(0).sum())
    assert result.marginal_price == np.where(loads_mw < 100, 10, 30).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", sampled(range(30), always=(0, 1)))
def test_a_random_fleet_with_every_rule_passes_a_fresh_audit(seed):
    case = with_whole_run_rules(random_commitment(4, seed, periods=30), seed)
    case = with_reserve_rules(case, seed) if seed % 2 else case
    result = solve(case, Settings(rolling_hours=(8, 6)))
    if result.audit is None:
        assert solve(case, Settings(solver="exact", time_limit_s=20)).audit is None, result.notes
        return
    audited = check(
        case, result.outputs_mw, running=result.running, shed_mw=result.shed_mw,
        stored_mwh=result.audit.stored_mwh,
    )  # fmt: skip
    assert (audited.audit.violations, audited.cost) == ((), pytest.approx(result.cost))


def test_the_command_rolls_and_keeps_what_is_done(tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(case_to_dict(unreachable_day())))
    found = command("solve", path, "--rolling", "24,0", "--periods", 12, "--json").json
    assert (found["windows"], found["lower_bound"], found["status"]) == (3, None, "feasible")
    failed = command("solve", path, "--rolling", "24,0", "--json", "--csv", tmp_path / "done.csv")
    assert (failed.code, len(failed.json["kept"]["outputs_mw"])) == (4, 24)
    assert "only the first 24 periods" in failed.err
    assert [command("solve", path, "--rolling", bad).code for bad in ("24", "0,4", "a,b")] == [
        2
    ] * 3


@pytest.mark.parametrize("hours", [(0, 24), (24, -1), (24,), "24,24", (24, float("nan"))])
def test_rolling_hours_must_be_a_step_and_a_look_ahead(hours):
    with pytest.raises(InputError, match="step"):
        Settings(rolling_hours=hours)


def test_a_window_too_large_for_one_piece_is_refused():
    with pytest.raises(InputError, match="at most 2,016"):
        solve(make([5] * 3000, unit("A")), Settings(rolling_hours=(2000, 100)))


def test_a_run_that_was_cut_short_gets_no_bound():
    stop = threading.Event()
    case = make([20] * 12, market(9, 9, 9), **SIX_HOURS)
    result = prove(solve(case, Settings(rolling_hours=(24, 0)), lambda _: stop.set(), stop))
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert result_json(result)["periods_asked"] == 12


def test_a_cycle_closes_though_the_last_day_pays_to_charge():
    battery = unit("Battery", -10, 10, [0], storage={"capacity_mwh": 300})
    result = rolled(make([20] * 12, market(-20, 90, -10), battery, **SIX_HOURS), 24, 24)
    assert result.cost == pytest.approx(480 * 60 - 240 * 110, abs=1)


def test_a_cycle_begins_with_room_for_a_unit_that_must_ramp_down():
    slow = unit("Slow", 0, 60, [0, 5], p_prev_mw=30, ramp_down_mw=2)
    battery = unit("Battery", -10, 10, [0], storage={"capacity_mwh": 300})
    result = rolled(make([20] * 12, market(10, 90, 10), slow, battery, **SIX_HOURS), 24, 24)
    assert result.cost == pytest.approx(72 * 20 * 5, abs=1)


def test_a_unit_with_a_stop_cap_may_stop_at_a_seam_if_there_is_reserve_to_spare():
    capped = unit("Capped", 20, 60, [0, 50], can_stop=True, prev_hours=9, stop_mw=50)
    case = make([30] * 12, market(90, 1, 1), capped, reserve_mw=1, **SIX_HOURS)
    assert rolled(case).cost == pytest.approx(720 * 52)


def test_a_step_longer_than_the_run_is_one_window():
    case = make([20] * 4, market(9), period_hours=0.25)
    assert solve(case, Settings(rolling_hours=(1e308, 0))).windows == 1


def test_a_stop_waits_a_period_if_the_one_before_the_seam_needs_that_reserve():
    capped = unit("Capped", 20, 60, [0, 50], can_stop=True, prev_hours=9, stop_mw=30)
    other = market(90, 1, reserve_max_mw=0)
    case = make([30] * 8, other, capped, reserve_mw=by_day(25, 0), **SIX_HOURS)
    assert rolled(case).audit.running[:, 1].tolist() == [True] * 5 + [False] * 3


def test_a_battery_in_a_run_too_long_to_plan_ends_each_window_at_its_final_level(monkeypatch):
    monkeypatch.setattr(outlook, "MOST_COLUMNS", 100)
    battery = unit("Battery", -10, 10, [0], storage={"capacity_mwh": 60, "initial_mwh": 40})
    result = rolled(make([20] * 12, market(40, 50, 90), battery, **SIX_HOURS))
    assert result.audit.stored_mwh[[3, 7, 11], 1].tolist() == pytest.approx([40] * 3)


def test_the_outlook_saves_water_for_the_losses_of_a_peak():
    dam = unit("Dam", 0, 10, [0], max_energy_mwh=240)
    loss = {"B": [[0.0005, 0], [0, 0]]}
    case = make(by_day(20, 20, 99), market(90, 50, 10), dam, loss=loss, **SIX_HOURS)
    planned = outlook.outlook_of(case, None, by_period=True, stop=None)
    # The market's 100 MW lose 5, so the dam owes 4. The outlook's even loading puts it at 3.05.
    assert planned.between(planned.given_mwh[:, 1], 8, 12) == pytest.approx(24 * 3.05, abs=0.1)


def test_a_full_reservoir_is_not_spilled_while_fuel_is_burnt(monkeypatch):
    monkeypatch.setattr(outlook, "MOST_COLUMNS", 100)
    # Load blocks have no order, so the outlook does not see the flood of each day's first hours.
    storage = {"capacity_mwh": 100, "initial_mwh": 100, "inflow_mw": [8, 0, 0, 8] * 4}
    prices = {"extra_price": [20, 90, 50, 20] * 4}
    units = market(0, 0, 0, 0) | prices, unit("Dam", 0, 10, [0], storage=storage)
    result = rolled(make([20] * 16, *units, **SIX_HOURS), 24, 24)
    assert result.audit.facts.spills_mw.max() == pytest.approx(0, abs=1e-4)


def test_a_window_may_overdraw_for_a_peak_that_the_outlook_does_not_see(monkeypatch):
    monkeypatch.setattr(outlook, "MOST_COLUMNS", 1)
    monkeypatch.setattr(outlook, "FEWEST_BLOCKS", 1)
    gas = unit("Gas", 0, 30, [0, 50], extra_price=by_day(0, 0, 0, 1))
    units = gas, unit("Diesel", cost=[0, 200]), unit("Dam", 0, 10, [0], max_energy_mwh=200)
    result = rolled(make([20, 20, 35, 20] * 4, *units, **SIX_HOURS))
    assert result.outputs_mw[:, 1].max() == pytest.approx(0, abs=1e-4)
