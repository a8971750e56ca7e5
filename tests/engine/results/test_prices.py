"""Prices, against solving again with a little more, or less, and with the states held."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, case_from_dict, case_to_dict, check, load_case, prove, solve
from engine.results.accounts import accounts
from engine.results.overview import overview_of
from engine.results.readout import unit_lines
from engine.solvers.programs import sensitivity
from tests.engine.results.overview_lines import overview_lines
from tests.plain_model import random_run
from tests.support import DATA, example, make, random_networked_day, unit

EXACT = Settings(solver="exact")
STEP_MW = 0.01


def with_states_held(result):
    case = result.case
    for index, running in enumerate(result.audit.running.T.tolist()):
        case = case.with_unit(index, pinned_on=tuple(running))
    return case


def nudged(values, period, change_mw):
    return tuple(mw + change_mw * (at == period) for at, mw in enumerate(values))


def slope(result, changed, change_mw):
    cost = solve(changed, EXACT).cost
    return None if cost is None else pytest.approx((cost - result.cost) / change_mw, abs=1e-3)


@pytest.fixture(scope="module", params=range(8))
def result(request):
    return solve(random_networked_day(request.param, zones=False), EXACT)


def test_energy_and_reserve_prices_are_the_slopes_of_the_least_cost(result):
    case = with_states_held(result)
    for period, prices in enumerate(result.prices):
        for price, key, change_mw in (
            (prices.energy_up, "demand_mw", STEP_MW),
            (prices.energy_down, "demand_mw", -STEP_MW),
            (prices.reserve, "reserve_mw", STEP_MW),
        ):
            changed = replace(case, **{key: nudged(getattr(case, key), period, change_mw)})
            assert price == slope(result, changed, change_mw), (period, key, change_mw)


def test_a_buss_price_lies_between_the_slopes_down_and_up(result):
    case, loads_mw = with_states_held(result), result.case.network.loads_mw
    period = int(np.argmax([len(prices.lines) for prices in result.prices]))

    def slope_at(bus, change_mw):
        buses = tuple(
            replace(one, load_mw=nudged(loads_mw[:, n].tolist(), period, change_mw * (n == bus)))
            for n, one in enumerate(case.buses)
        )
        changed = replace(case, buses=buses, demand_mw=nudged(case.demand_mw, period, change_mw))
        cost = solve(changed, EXACT).cost
        return ((np.inf if cost is None else cost) - result.cost) / change_mw

    for bus, price in enumerate(result.prices[period].buses):
        assert slope_at(bus, -STEP_MW) - 1e-3 <= price <= slope_at(bus, STEP_MW) + 1e-3


def test_those_cases_have_starts_full_lines_and_a_reserve_that_binds():
    results = [solve(random_networked_day(seed, zones=False), EXACT) for seed in range(8)]
    assert sum(one.audit.start_cost > 0 for one in results) >= 4
    assert sum(any(prices.lines for prices in one.prices) for one in results) >= 4
    assert sum(any(prices.reserve for prices in one.prices) for one in results) >= 2


def fault(name, solver="iia-mu"):
    return solve(load_case(DATA / "faults" / f"{name}.json"), Settings(solver=solver))


def test_water_is_worth_the_peak_that_it_saves_however_far_off_that_is():
    assert fault("five_minute_day_water_value").prices[0].stored == (120,)
    first = fault("price_past_168_store").prices[0]
    assert (first.energy_up, first.stored) == (60, (60,))


def test_a_full_and_idle_store_is_worth_the_shedding_that_it_would_save():
    assert fault("idle_store_price", "exact").prices[2].stored == (pytest.approx(55 * 0.8),)


@pytest.fixture(params=["as a small program", "as a large one"])
def either_size(request, monkeypatch):
    if request.param == "as a large one":
        monkeypatch.setattr(sensitivity, "MOST_ENTRIES_OF_SMALL_GROUP", 0)


def test_an_idle_store_cannot_lower_a_price_by_charging_and_discharging_at_once(either_size):
    storage = {"capacity_mwh": 10, "initial_mwh": 10, "charge_efficiency": 0.8}
    case = make([20], unit("A", 20, 50, [0, 30]), unit("Full", -5, 5, [0], storage=storage))
    (prices,) = solve(case, EXACT).prices
    assert (prices.energy_up, prices.energy_down) == (30, None)


def test_more_load_costs_the_price_of_shedding_where_all_of_it_is_shed():
    (prices,) = solve(make(50, unit("Dear", 0, 100, [0, 90]), shed_price=70)).prices
    assert (prices.energy_up, prices.energy_down) == (70, 70)


def test_a_case_in_rupiah_has_prices():
    assert fault("rupiah_no_prices").prices[0].energy_up == pytest.approx(4_926_857_448, abs=1)


def money_times(data, factor, key=""):
    """By the case file's keys, so that it shares nothing with the engine's own scaling."""
    if isinstance(data, dict):
        return {name: money_times(one, factor, name) for name, one in data.items()}
    if key == "valve":
        return [data[0] * factor, data[1]]
    if isinstance(data, list):
        if key == "start_cost":
            return [[hours, cost * factor] for hours, cost in data]
        return [money_times(one, factor, key) for one in data]
    is_money = key.endswith(("cost", "price"))
    return float(f"{data * factor:.15g}") if is_money else data


@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize(
    "case",
    [example("valve_13"), example("five_buses"), example("emission_6"), random_run(3, 8)],
    ids=["valve points", "lines", "a cap", "stores"],
)
def test_other_money_scales_every_cost_and_price_and_changes_nothing_else(case, factor):
    other = case_from_dict(money_times(case_to_dict(case), factor))
    ours, theirs = (prove(solve(one)) for one in (case, other))
    assert (theirs.status, theirs.notes) == ("optimal", ())
    assert theirs.outputs_mw.tolist() == ours.outputs_mw.tolist()
    assert figures(theirs) == pytest.approx(factor * figures(ours), rel=1e-7, nan_ok=True)
    assert held_by(theirs) == held_by(ours)


def figures(result):
    found = [result.cost, result.lower_bound, result.frames[-1].cost]
    for one in result.prices:
        found += [one.energy_up, one.energy_down, one.reserve, *one.buses, *one.stored]
        found += [*one.budgets, *dict(one.lines).values()]
    return np.array(found, float)


def held_by(result):
    return [line.held_by for line in unit_lines(result.audit, 0, result.prices[0])]


def test_a_price_that_cannot_be_found_is_explained():
    fixed = make([50, 60], unit("A", pinned_mw=[50, None], reserve_max_mw=5), reserve_mw=5)
    said = overview_of(solve(fixed)).notes
    assert said[0].startswith("Energy has no price in 1 period, from period 1, as no unit can move")
    assert said[1].startswith("Reserve has no price in 2 periods, from period 1, as the running")


def test_an_idle_store_can_bring_spare_wind_from_one_period_to_the_next(either_size):
    storage = {"capacity_mwh": 10, "initial_mwh": 0}
    storage |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    wind = unit("Wind", cost=[0], available_mw=[100, 60])
    case = make([20, 60], unit("G", cost=[0, 50]), wind, unit("S", -9, 9, [0], storage=storage))
    assert check(case, [[0, 20, 0], [0, 60, 0]]).prices[1].energy_up == 0


def test_shedding_that_is_not_used_sets_no_price_where_every_unit_is_pinned():
    case = make([50, 60], unit("A", cost=[0, 10], pinned_mw=[50, None]), shed_price=1000)
    assert [prices.energy_up for prices in solve(case).prices] == [None, 10]


@pytest.mark.parametrize("shed_price", [None, 2e6])
def test_dear_units_that_are_not_used_do_not_loosen_a_proof(shed_price):
    dear = [unit(f"E{n}", cost=[0, price]) for n, price in enumerate((2e3, 5e3, 1e4, 1e7))]
    cheap = [unit(f"G{n}", 0, 60, [20 + 15 * n], can_stop=True) for n in range(2)]
    case = make(50, *cheap, *dear, shed_price=shed_price)
    assert (case.money_scale, solve(case, EXACT).cost) == (1, 20)


def test_a_full_store_waits_idle_where_energy_is_worth_less_than_nothing(either_size):
    storage = {"capacity_mwh": 10, "initial_mwh": 10, "final_mwh": 10, "charge_efficiency": 0.8}
    case = make([20], unit("Paid", cost=[0, -30]), unit("Full", -5, 5, [0], storage=storage))
    (prices,) = solve(case, EXACT).prices
    assert (prices.energy_up, prices.energy_down) == (-30, -30)
    assert prices.stored == (-30,)  # One more MWh must go out, in place of one that is paid for.


@pytest.mark.parametrize("has_buses", [False, True])
def test_a_period_with_no_price_is_not_unpaid(has_buses):
    """The price of 10 $/MWh in the second hour leaves only that hour's no-load cost."""
    pinned = unit("A", 10, 100, cost=(70, 10), can_stop=True, pinned_mw=[50, None])
    network = {}
    if has_buses:
        pinned["bus"] = "N"
        network = {
            "buses": [{"name": "N", "load_mw": 0}, {"name": "S", "load_mw": 1}],
            "lines": [{"name": "L", "from": "N", "to": "S", "reactance_pu": 0.1, "limit_mw": 90}],
        }
    result = solve(make([50, 60], pinned, **network), EXACT)
    assert accounts(result)[0].cost == pytest.approx(570 + 670)
    assert accounts(result)[0].shortfall == pytest.approx(70)
    assert "Make-whole pay, if in a market: 70.00 $." in overview_lines(result)
