"""The audit of stores, budgets, pollutants and shedding, on figures worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import linprog

from engine import InputError, check
from tests.support import make, unit

GAS = unit("Gas", 0, 100, (0, 10))


def with_store(demands, hours=1, reserve=0, **storage):
    store = unit("S", -20, 20, [0], storage={"capacity_mwh": 30} | storage)
    return make(demands, GAS, store, period_hours=hours, reserve_mw=reserve)


def audited(case, store_mw, **more):
    outputs_mw = np.c_[case.demands_mw - store_mw, store_mw]
    return check(case, outputs_mw, **more).audit


def sentences(audit):
    return [audit.describe(one) for one in audit.violations]


def test_a_level_follows_the_leak_the_inflow_and_both_efficiencies():
    shares = {"charge_efficiency": 0.8, "discharge_efficiency": 0.5, "loss_per_hour": 0.5}
    case = with_store([50, 50], 2, initial_mwh=16, final_mwh=0, inflow_mw=[1, 2], **shares)
    audit = audited(case, [-10, 2])
    assert audit.stored_mwh[:, 1] == pytest.approx([4 + 2 * (1 + 8), 5.5 + 2 * (2 - 4)])
    assert np.isnan(audit.stored_mwh[:, 0]).all()
    assert audit.violations == ()


@pytest.mark.parametrize(
    ("store_mw", "says"),
    [
        ([15, -15], "Period 1: S holds -5 MWh, which is 5 MWh under the 0 MWh that it must keep."),
        ([-20, -5], "Period 2: S holds 35 MWh, which is 5 MWh over its capacity of 30 MWh."),
        ([4, 0], "Period 2: S holds 6 MWh, which is 4 MWh under the 10 MWh that it must end with."),
    ],
)
def test_a_level_out_of_its_limits_is_named(store_mw, says):
    audit = audited(with_store([50, 50], initial_mwh=10), store_mw)
    assert (sentences(audit), audit.violations[0].kind) == ([says], "storage")


def test_a_store_with_no_initial_level_must_end_where_it_began():
    case = with_store([50, 50])
    assert audited(case, [10, -10]).stored_mwh[:, 1].tolist() == [20, 30]
    assert sentences(audited(case, [10, -6])) == [
        "Period 1: S ends the run 4 MWh under where it began."
    ]
    assert "over where it began" in sentences(audited(case, [6, -10]))[0]


def test_levels_that_a_dispatch_states_must_follow_from_its_outputs():
    case = with_store([50, 50], initial_mwh=10, inflow_mw=3)
    assert not audited(case, [0, 0], stored_mwh=[[None, 10], [None, 13]]).violations
    (said,) = sentences(audited(case, [0, 0], stored_mwh=[[None, 13], [None, 20]]))
    assert said == "Period 2: S holds 20 MWh, which is 4 MWh more than its output leaves it."
    with pytest.raises(InputError, match="stored_mwh"):
        audited(case, [0, 0], stored_mwh=[1, 2, 3])


def has_levels_by_linear_program(storage, store_mw):
    periods, kept = len(store_mw), 1 - storage.loss_per_hour
    steps = np.eye(periods) - kept * np.eye(periods, k=-1)
    gains_mwh = -np.where(store_mw > 0, store_mw, store_mw * storage.charge_efficiency)
    if storage.initial_mwh is None:
        steps[0, -1] -= kept
    else:
        gains_mwh[0] += kept * storage.initial_mwh
    bounds = [(floor, storage.capacity_mwh) for floor in storage.floors_mwh(periods)]
    sides = np.r_[gains_mwh + storage.inflows_mw(periods), -gains_mwh]
    return linprog(np.zeros(periods), np.r_[steps, -steps], sides, bounds=bounds).success


def test_levels_are_worked_out_whenever_any_would_keep_the_rules():
    random, kept = np.random.default_rng(1), []
    for _ in range(300):
        case = with_store(
            [50] * 4,
            initial_mwh=random.choice([None, 5, 25]),
            final_mwh=random.choice([None, 8]),
            inflow_mw=(random.integers(0, 12, 4) * (random.random(4) < 0.5)).tolist(),
            loss_per_hour=random.choice([0, 0.1]),
            charge_efficiency=0.8,
        )
        store_mw = random.integers(-14, 14, 4).astype(float)
        kept.append(not audited(case, store_mw, tolerance_mw=1e-7).violations)
        assert kept[-1] == has_levels_by_linear_program(case.stores[1], store_mw)
    assert 50 < sum(kept) < 250


def test_a_stores_reserve_is_what_its_level_could_give_for_an_hour():
    case = with_store([50, 50], initial_mwh=12, min_mwh=2, final_mwh=0, discharge_efficiency=0.5)
    assert audited(case, [0, 4]).unit_reserves_mw[:, 1].tolist() == [5, 1]


def test_the_cost_adds_moving_prices_stops_emissions_and_shedding():
    emits = {"CO2": {"rate": [1, 0.5], "exp": [2, 0], "per_start": 7}}
    keys = {"can_stop": True, "prev_hours": -1, "stop_cost": 30, "extra_price": [-4, 9]}
    case = make(
        [10, 6],
        unit("A", 5, 20, (3, 10), emissions=emits, **keys),
        period_hours=2,
        pollutants={"CO2": {"price": 2, "cap": 20, "measure": "t"}},
        shed_price=100,
    )
    audit = check(case, [[10], [0]], shed_mw=[0, 6]).audit
    assert audit.emissions == {"CO2": 2 * (1 + 5 + 2) + 7}
    assert audit.cost == 2 * (3 + 100 - 40) + 30 + 2 * 23 + 2 * 600
    assert sentences(audit) == ["CO2 is 3 t over its cap of 20 t."]


def test_an_outage_is_no_stop():
    keys = {"can_stop": True, "prev_hours": 1, "stop_cost": 30, "available_mw": [20, 0]}
    assert check(make([10, 0], unit("A", 5, 20, (0, 1), **keys)), [[10], [0]]).cost == 10


@pytest.mark.parametrize(
    ("budget", "says"),
    [
        ({"max_energy_mwh": 25}, "5 MWh over its most"),
        ({"min_energy_mwh": 32}, "2 MWh under its least"),
    ],
)
def test_a_budget_counts_energy_over_the_run(budget, says):
    audit = check(make([20, 40], GAS | budget, period_hours=0.5), [[20], [40]]).audit
    assert (audit.violations[0].kind, says in sentences(audit)[0]) == ("energy", True)


def test_only_load_that_is_there_and_has_a_price_can_be_shed():
    assert "lets no load be shed" in sentences(check(make(50, GAS), [40], shed_mw=10).audit)[0]
    case = make(
        50,
        GAS | {"bus": "a"},
        buses=[{"name": "a", "load_mw": 10}, {"name": "b", "load_mw": 40}],
        lines=[{"name": "L", "from": "a", "to": "b", "reactance_pu": 0.1, "limit_mw": 25}],
        shed_price=100,
    )
    assert check(case, [35], shed_mw=[0, 15]).audit.facts.flows_mw.tolist() == [[25]]
    assert "than the load that is there" in sentences(check(case, [35], shed_mw=[15, 0]).audit)[0]


@pytest.mark.parametrize(
    ("shed_price", "output_mw", "shed_mw"), [(9, 50, -30), (9, 0, 500), (None, 50, 30)]
)
def test_shedding_that_cannot_be_is_a_fault_though_the_rest_balances(
    shed_price, output_mw, shed_mw
):
    audit = check(make(50, GAS, shed_price=shed_price), [output_mw], shed_mw=shed_mw).audit
    assert [one.kind for one in audit.violations] == ["balance"]
    assert "Output is" not in sentences(audit)[0]


def test_levels_with_a_gap_are_refused():
    with pytest.raises(InputError, match="S has no level in period 2"):
        audited(with_store([50, 50]), [0, 0], stored_mwh=[[None, 9999], [None, None]])


@pytest.mark.parametrize("idle_units", [1, 3])
def test_a_steep_curve_on_an_idle_unit_does_not_loosen_a_cap(idle_units):
    steep = {"emissions": {"CO2": {"exp": [0.001, 0.35]}}}
    idle = [unit(f"Idle {n}", 0, 100, (0, 50), **steep) for n in range(idle_units)]
    coal = GAS | {"emissions": {"CO2": {"rate": [0, 1]}}}
    case = make(11, coal, *idle, pollutants={"CO2": {"cap": 10}})
    assert [one.kind for one in check(case, [11] + [0] * idle_units).audit.violations] == [
        "emission"
    ]
