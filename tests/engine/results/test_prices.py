"""Prices, against solving again with a little more, or less, and with the states held."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, solve
from tests.support import random_networked_day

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
