import pytest

from engine import Settings, check, solve
from engine.results.accounts import accounts, bands_mw
from engine.results.states import States, Why
from tests.support import make, unit

BASE = unit("Base", 50, 100, [0, 10])
PEAKER = unit(
    "Peaker", 20, 60, [100, 30], can_stop=True, p_prev_mw=0, start_cost=500, min_up_hours=2
)


@pytest.mark.parametrize(
    ("demand_mw", "units", "words"),
    [
        (
            [60, 90],
            [BASE | {"available_mw": [100, 70]}],
            "Period 2: Demand of 90 MW is 20 MW above the 70 MW",
        ),
        (
            [90, 60],
            [BASE | {"required_mw": [0, 75]}],
            "Period 2: Demand of 60 MW is 15 MW below the 75 MW that must run",
        ),
        (
            [90, 60],
            [BASE | {"available_mw": [100, 60], "p_prev_mw": 100, "ramp_down_mw": 15}],
            "Period 2: Base can ramp down only to 70 MW, which is 10 MW above",
        ),
        (
            [60, 60],
            [BASE, PEAKER | {"p_prev_mw": 20, "prev_hours": 1}],
            "20 MW is kept on by minimum up times (Peaker)",
        ),
        (
            [130],
            [BASE, PEAKER | {"prev_hours": -1, "min_down_hours": 3}],
            "60 MW is kept off by minimum down times",
        ),
        ([130, 60], [BASE, PEAKER], "without the minimum up times"),
    ],
)
def test_an_impossible_day_names_its_period_and_its_cause(demand_mw, units, words):
    result = solve(make(demand_mw, *units), Settings(solver="exact"))
    assert (result.status, words in result.reasons[0]) == ("infeasible", True), result.reasons


def test_states_are_explained_and_shortfalls_and_curtailment_counted():
    wind = unit("Wind", 0, 50, [0], available_mw=[50, 0, 0, 0])
    result = solve(
        make(
            [70, 140, 90, 90],
            BASE,
            PEAKER | {"start_mw": 60},
            wind | {"required_mw": [15, 0, 0, 0]},
        )
    )
    states = States(result, result.audit)
    assert states.why[:, 1].tolist() == [Why.NO_ROOM, Why.LOAD, Why.MIN_UP, Why.TOO_DEAR]
    assert "1 h of its minimum up time of 2 h" in states.sentence(2, 1)
    assert [one.energy_up for one in result.prices] == [0, 30, 10, 10]
    _, peaker, wind = accounts(result)
    assert (peaker.revenue, peaker.cost, peaker.shortfall, wind.spilled_mwh) == (
        1400,
        2500,
        1100,
        30,
    )


@pytest.mark.parametrize(
    ("outputs_mw", "changes", "broken"),
    [
        ([30, 0, 0], {}, ("min_up", 1, None, 1)),
        ([0, 30, 30], {"prev_hours": -1, "min_down_hours": 4}, ("min_down", 1, None, 2)),
        ([30, 30, 0], {"start_mw": 25}, ("start", 0, 5, None)),
        ([30, 30, 0], {"stop_mw": 22}, ("stop", 1, 8, None)),
        ([30, 0, 0], {"available_mw": [60, 0, 60], "stop_mw": 20}, None),
    ],
)
def test_the_audit_of_starts_and_stops(outputs_mw, changes, broken):
    audit = check(
        make([90] * 3, BASE, PEAKER | changes), [[90 - mw, mw] for mw in outputs_mw]
    ).audit
    assert [(v.kind, v.period, v.mw, v.hours) for v in audit.violations] == [broken] * bool(broken)
    assert audit.start_cost == 500


def test_prices_under_reserve_within_the_ramp_match_finite_differences():
    units = (
        unit("Slow", 0, 200, [0, 20], ramp_up_mw=30, p_prev_mw=50),
        unit("Cheap", 0, 100, [0, 10]),
    )

    def solved(demand_mw=140, reserve_mw=25):
        return solve(
            make([100, demand_mw], *units, reserve_mw=[0, reserve_mw], reserve_within_ramp=True),
            Settings(solver="exact"),
        )

    base, prices = solved().cost, solved().prices[1]
    assert (prices.energy_up, prices.reserve) == pytest.approx(
        (solved(141).cost - base, solved(140, 26).cost - base)
    )
    assert prices.reserve == 10


def test_a_unit_that_the_peak_needs_is_not_said_to_be_on_for_its_minimum_time():
    result = solve(make([60, 110, 90, 150, 90, 60], BASE, PEAKER | {"min_up_hours": 4}))
    states = States(result, result.audit)
    assert states.why[1:5, 1].tolist() == [Why.LOAD, Why.COMING_PEAK, Why.LOAD, Why.MIN_UP]
    (start,) = states.starts()
    assert (start.name, start.period, start.hours, start.cost) == ("Peaker", 1, 4, 500)
    assert start.why == (
        "in period 4, the load needs it. The other running units could take only 0 MW of its 50 MW"
    )


def test_a_start_that_no_load_needs_is_explained_by_what_it_earns():
    cheap = unit("Cheap", 0, 30, [0, 4], can_stop=True, p_prev_mw=0, start_cost=100)
    result = solve(make([90, 90], BASE, cheap))
    (start,) = States(result, result.audit).starts()
    assert start.why == "the run earns 260.00 $ more than its fuel and start cost"  # 60 × 6 − 100


@pytest.mark.parametrize("fuelled", [0, 10])
def test_a_large_fleet_without_fuels_is_stacked_by_merit_order(fuelled):
    units = [
        unit(f"G{n}", 0, 10, [0, n + 1], fuel="Coal" if n < fuelled else "") for n in range(70)
    ]
    audit = check(make(600, *units[::-1]), [0] * 10 + [10] * 60).audit
    bands = bands_mw(audit.facts.case, audit.outputs_mw, 12)
    assert sum(given_mw[0] for given_mw, _ in bands.values()) == 600
    if fuelled:
        assert list(bands)[:2] == ["Coal", "11 to 18 $/MWh"]
    else:
        assert list(bands) == [f"{n + 1} to {n + 10} $/MWh" for n in range(0, 60, 10)]


def test_a_moving_fuel_price_is_counted_once_in_what_a_unit_earns():
    turbine = unit("Turbine", 10, 20, [0], can_stop=True, fuel="Oil", fuel_use=[0, 1])
    dear = unit("Dear", 0, 100, [0, 30])
    case = make([50, 50], turbine, dear, fuels={"Oil": {"price": [10, 25]}})
    result = solve(case, Settings(solver="exact"))
    # Its 20 MW are paid 30 $/MWh, and burn 25 $/MWh.
    assert "it earns 100.00 $/h more" in States(result, result.audit).sentence(1, 0)
