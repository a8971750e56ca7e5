from dataclasses import astuple, replace

import pytest

from engine import check
from engine.results.run_totals import run_totals
from engine.results.solving import vouched_for
from engine.studies.comparison import Comparison, case_differences, comparison_rows
from engine.studies.cost_difference import cost_difference_text
from engine.studies.tripping import TripRecord, with_trip
from tests.support import make, unit

NAMES = ("A", "B")


def day(start="06:00", gas_price=(2, 3, 4), measure="MMBtu"):
    """Three periods of 2 h. The turbine starts in the second, and 5 MW is shed in the third."""
    turbine = unit("GT", 10, 50, [0], can_stop=True, p_prev_mw=0, start_cost=100)
    turbine |= {"fuel": "Gas", "fuel_use": [0, 10], "start_fuel": 30}
    turbine |= {"emissions": {"CO2": {"rate": [0, 0.5]}}}
    case = make(
        [20, 50, 55],
        turbine,
        unit("Wind", 0, 50, [0], available_mw=[35, 30, 0]),
        fuels={"Gas": {"measure": measure, "price": list(gas_price)}},
        period_hours=2,
        shed_price=1000,
        start_time=f"2026-06-15T{start}",
    )
    return check(case, [[0, 20], [20, 30], [50, 0]], shed_mw=[0, 0, 5])


def rows(first, second):
    pairs = Comparison(first, second).of_whole_runs()
    return {pair.what: (pair.first, pair.second, pair.change) for pair in pairs}


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ((), (15_390, {"Gas": 1430}, {"Gas": 5290}, 1, {"CO2": 70}, 30, 10, 0, 0, 10_000)),
        ((0, 1), (0, {"Gas": 0}, {"Gas": 0}, 0, {"CO2": 0}, 30, 0, 0, 0, 0)),
        ((1, 2), (1390, {"Gas": 430}, {"Gas": 1290}, 1, {"CO2": 20}, 0, 0, 0, 0, 0)),
        ((2, 2.5), (7000, {"Gas": 500}, {"Gas": 2000}, 0, {"CO2": 25}, 0, 5, 0, 0, 5000)),
    ],
)
def test_any_span_of_a_run_is_totalled(span, expected):
    assert astuple(run_totals(day().audit, *span)) == expected


def test_sunrise_is_no_start():
    case = make([5, 5], unit("G"), unit("Sun", cost=[0], available_mw=[0, 5]))
    assert run_totals(check(case, [[5, 0], [0, 5]]).audit).starts == 0


def test_an_outage_is_named_among_the_differences():
    outage = {"from": "2026-06-15T07:00", "to": "2026-06-15T09:00", "available_mw": 40}
    before = make([5, 5], unit("G"), start_time="2026-06-15T06:00")
    after = make([5, 5], unit("G", outages=[outage]), start_time="2026-06-15T06:00")
    assert case_differences(before, after, NAMES) == [
        "G, Outages: none → derated to 40 MW from 15 Jun 2026 07:00 to 15 Jun 2026 09:00"
    ]


def test_the_totals_of_two_results_stand_side_by_side():
    assert rows(day(), day(gas_price=(2, 3, 5))) == {
        "Cost, $": (15_390, 16_390, 1000),
        "Of which money spent, $": (5390, 6390, 1000),
        "Of which load shed, $": (10_000, 10_000, 0),
        "Gas burnt, MMBtu": (1430, 1430, 0),
        "Gas cost, $": (5290, 6290, 1000),
        "Starts": (1, 1, 0),
        "CO2, in all": (70, 70, 0),
        "Curtailed, MWh in all": (30, 30, 0),
        "Load shed, MWh in all": (10, 10, 0),
    }


def test_fuel_in_two_measures_has_no_change():
    assert rows(day(), day(measure="GJ"))["Gas burnt, MMBtu and GJ"] == (1430, 1430, None)


def test_runs_of_different_hours_differ_only_over_the_time_that_they_share():
    found = rows(day(), day("10:00"))
    assert found["Starts"] == (1, 1, None)
    assert found["Starts in the shared time"] == (0, 0, 0)
    assert found["Gas burnt in the shared time, MMBtu"] == (1000, 0, -1000)
    assert "only the totals of the shared time" in cost_difference_text(day(), day("10:00"), NAMES)


def bounded(cost, gap):
    result = check(make([cost], unit("G", 0, 1000, [0, 1])), [[cost]])
    return vouched_for(result, "exact", None, None if gap is None else cost - gap)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ((500, 30), (520, 25), "20.00 $, is smaller than the two results' gaps together, 55.00 $"),
        ((500, 30), (520, 25), "5.00 $ to 50.00 $"),
        ((500, 3), (480, 0), "20.00 $, is larger than"),
        ((500, 0), (520, 0), "Both are proven optimal"),
        ((500, 0), (520, None), "not proven: “B” has no bound."),
        ((500, None), (520, None), "not proven: “A” and “B” have no bound."),
    ],
)
def test_a_difference_in_cost_is_set_against_the_gaps(first, second, words):
    exported = comparison_rows(NAMES, bounded(*first), bounded(*second))
    assert any(words in row[0] for row in exported)


def test_a_dispatch_that_breaks_the_rules_proves_nothing():
    sound = bounded(500, 0)
    broken = replace(check(sound.case, [[400]]), lower_bound=400)
    assert cost_difference_text(sound, broken, NAMES).endswith("“B” breaks the rules.")


def test_a_trip_leads_the_differences_and_its_held_past_takes_one_line():
    units = [unit(name, can_stop=True) for name in "ABC"]
    plan = check(make([5] * 3, *units, start_time="2026-06-15T06:00"), [[0, 2, 3]] * 3)
    tripped = with_trip(plan.case, 2, 2, plan.audit, TripRecord()).case
    assert case_differences(plan.case, tripped, NAMES) == [
        "C, Outages: none → out from 15 Jun 2026 08:00, with no end",
        "Pins differ for A, B and C, in 2 periods from 15 Jun 06:00.",
    ]
