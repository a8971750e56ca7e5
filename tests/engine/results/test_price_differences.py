"""Every kind of price against a finite difference, in a model that shares no code with ours."""

import numpy as np
import pytest

from engine import Settings, solve
from engine.solvers.programs import sensitivity
from tests.plain_model import PlainModel, random_run
from tests.support import sampled

STEP = 0.001
CLOSE = 2e-3


def near(slope):
    return None if slope is None else pytest.approx(slope, abs=CLOSE)


def is_between(price, down, up):
    return (down is None or down - CLOSE <= price) and (up is None or price <= up + CLOSE)


def check_period(model, prices, period):
    case = model.case

    def per_mwh(shares, step):
        slope = model.slope(shares, step)
        return None if slope is None else slope / case.period_hours

    shares = model.load_shares.items()
    load = {(kind, bus, period): share for bus, share in shares for kind in ("load", "may shed")}
    assert prices.energy_up == near(per_mwh(load, STEP))
    assert prices.energy_down == near(per_mwh(load, -STEP))
    assert prices.reserve == near(per_mwh({("reserve", period): 1}, STEP))
    for index, worth in zip(case.stores, prices.stored, strict=True):
        stored = {("stored", case.units[index].name, period): 1}
        slopes = (model.slope(stored, step) for step in (STEP, -STEP))
        assert worth == near(next((-slope for slope in slopes if slope is not None), None))
    for bus, price in zip(case.buses, prices.buses, strict=True):
        down, up = (per_mwh({("load", bus.name, period): 1}, step) for step in (-STEP, STEP))
        assert is_between(price, down, up)
    for index, line in enumerate(case.lines):
        down, up = (per_mwh({("line", line.name, period): 1}, step) for step in (-STEP, STEP))
        assert is_between(-dict(prices.lines).get(index, 0.0), down, up)


def check_run(seed, periods, samples):
    result = solve(random_run(seed, periods), Settings(solver="exact"))
    case, model = result.case, PlainModel(result.case, result.audit.outputs_mw)
    assert (result.cost, result.notes) == (pytest.approx(model.cost, abs=0.01), ())
    for period in np.random.default_rng(seed).choice(periods, samples, replace=False).tolist():
        check_period(model, result.prices[period], period)
    limits = [("budget", case.units[index].name) for index in case.budgeted_units]
    limits += [("cap", pollutant.name) for pollutant in case.caps]
    slopes = [model.slope({name: -1}, STEP) for name in limits]
    assert list(result.prices[0].budgets) == [near(slope) for slope in slopes]
    return result


@pytest.mark.parametrize("seed", sampled(range(8), always=range(4)))
def test_each_price_of_a_short_run_is_a_slope_of_its_least_cost(seed):
    check_run(seed, 8, 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", sampled(range(4), always=(0, 1, 3)))
def test_so_is_each_price_of_a_run_of_more_than_a_week(seed):
    check_run(seed, 200, 2)


@pytest.mark.parametrize("seed", range(8))
def test_the_method_for_large_networks_finds_the_slopes_too(seed, monkeypatch):
    monkeypatch.setattr(sensitivity, "MOST_ENTRIES_OF_SMALL_GROUP", 0)
    check_run(seed, 8, 3)
