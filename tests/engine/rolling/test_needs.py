"""Energy is saved for a day that needs it for a reason that the outlook cannot see."""

import threading
from dataclasses import replace

import pytest

from engine import Settings, solve
from engine.rolling import outlook
from tests.engine.rolling.test_seams import SIX_HOURS, by_day, market, rolled
from tests.support import make, sampled, unit

LINE = {"name": "L", "from": "A", "to": "B", "reactance_pu": 0.1, "limit_mw": 15}
NETWORK = {"buses": [{"name": "A"}, {"name": "B", "load_mw": 1}], "lines": [LINE]}
PRICES = (90, 50, 50, 50, 50, 10)  # The last day is beyond the reach of any step back.

pytestmark = pytest.mark.slow


@pytest.fixture(params=["by period", "by load blocks"], autouse=True)
def either_outlook(request, monkeypatch):
    if request.param == "by load blocks":
        monkeypatch.setattr(outlook, "MOST_COLUMNS", 100)


def dam(initial_mwh=240, **more):
    storage = {"capacity_mwh": 900, "initial_mwh": initial_mwh, "final_mwh": 0}
    return unit("Dam", 0, 10, [0], storage=storage, **more)


def behind_a_line(initial_mwh=240, **more):
    units = market(*PRICES, bus="A"), dam(initial_mwh, bus="B")
    return make(by_day(*[15] * 5, 20), *units, **NETWORK, **SIX_HOURS, **more)


@pytest.mark.parametrize("shed_price", [None, 5000])
def test_water_is_saved_for_a_day_when_a_line_is_full(shed_price):
    # The last day needs 120 MWh, and the rest goes to the dearest day.
    assert rolled(behind_a_line(shed_price=shed_price)).cost == pytest.approx(
        360 * 300 - 120 * 90, abs=1
    )


def test_a_reservoir_that_can_pump_is_saved_too():
    case = behind_a_line(shed_price=5000).with_unit(1, p_min_mw=-1.0)
    case = replace(case, demand_mw=tuple(by_day(*[14] * 5, 20)))
    # It pumps 24 MWh on each of the four days at 50 $, and so can give that much more at 90 $.
    assert rolled(case).cost == pytest.approx(336 * 290 + 3600 - 216 * 90 + 96 * 50, abs=1)


def test_a_reserve_that_is_cheap_to_miss_makes_no_false_needs():
    rule = {"name": "Spinning", "mw": 1, "shortage_price": 50, "units": ["Market"]}
    case = behind_a_line(shed_price=5000, reserves=[rule])
    assert rolled(case).cost == pytest.approx(360 * 300 - 120 * 90, abs=1)


def test_a_shortage_of_capacity_is_not_blamed_on_energy():
    case = make(by_day(20, 20, 115), market(10, 10, 10), dam(), shed_price=5000, **SIX_HOURS)
    assert rolled(case).cost == pytest.approx(10 * 24 * 140 + 120 * 5000, abs=1)


def test_water_is_saved_to_back_a_reserve():
    rule = {"name": "Spinning", "mw": by_day(*[0] * 5, 5), "units": ["Dam"]}
    case = make([20] * 24, market(*PRICES), dam(), reserves=[rule], **SIX_HOURS)
    assert rolled(case).cost == pytest.approx(480 * 300 - 235 * 90, abs=0.1)


@pytest.mark.parametrize("limit", ["budget", "pollutant", "fuel"])
@pytest.mark.parametrize("shed_price", sampled([None, 5000], always=[5000]))
def test_a_limit_is_saved_for_a_unit_that_must_run_at_its_minimum(limit, shed_price):
    of_unit, of_case = {
        "budget": ({"max_energy_mwh": 480}, {}),
        "pollutant": ({"emissions": {"X": {"rate": [0, 2]}}}, {"pollutants": {"X": {"cap": 960}}}),
        "fuel": ({"fuel": "X", "fuel_use": [0, 2]}, {"fuels": {"X": {"cap": 960}}}),
    }[limit]
    coal = unit("Coal", 10, 20, [0, 1], can_stop=True, **of_unit)
    case = make(
        by_day(*[20] * 5, 101), market(*PRICES), coal, shed_price=shed_price, **of_case, **SIX_HOURS
    )
    assert rolled(case).cost == pytest.approx(480 * 290 + 24 * 101 * 10 - 240 * (89 + 9), abs=1)


def test_in_a_true_drought_all_the_water_goes_to_the_load_and_the_rest_is_explained():
    result = solve(behind_a_line(60, shed_price=5000), Settings(rolling_hours=(24, 0)))
    assert result.cost == pytest.approx(360 * 300 + 60 * 5000, abs=1)
    assert "given up for want of energy, first at 4 Feb" in result.notes[0]


def test_stop_in_a_later_pass_keeps_the_whole_first_run():
    stop = threading.Event()
    shares = []

    def progress(frame):
        shares.append(frame.fraction_done)
        if len(shares) == 14:
            stop.set()

    result = solve(behind_a_line(shed_price=5000), Settings(rolling_hours=(24, 0)), progress, stop)
    assert (result.whole_case, shares[-1]) == (None, pytest.approx(14 / 18))
    assert result.cost == pytest.approx(360 * 300 - 240 * 90 + 120 * 5000, abs=1)
