"""A case goes to a search only if that supports every rule that the case uses."""

from dataclasses import dataclass, fields, replace
from types import ModuleType
from typing import Annotated

import numpy as np
import pytest

from engine import Case, Settings, case_from_dict, check, prove, solve
from engine.model.rules_used import LABELS, MOVING_FUEL_PRICES, NETWORK_LIMITS, PINS_OVER_TIME
from engine.model.unit import Unit
from engine.results.diagnosis import diagnose
from engine.results.readout import unit_lines
from engine.results.states import States
from engine.rules import audit
from engine.rules.facts import Violation
from engine.schema.fields import Number
from engine.schema.network import Line
from engine.schema.rows import Nested, fields_of
from engine.solvers import choosing
from engine.solvers.exact import model, refinement
from engine.solvers.exact.price_bound import is_worth_bounding_by_prices

ALONE = Settings(acceleration=False)


@dataclass(frozen=True)
class PermittedUnit(Unit):
    permit_mw: Annotated[float | None, Number("Permit", "MW", "The most that it may give.")] = None


@dataclass(frozen=True)
class CrewedUnit(Unit):
    most_hours: Annotated[float | None, Number("Most hours", "h", limits_run_total=True)] = None


@dataclass(frozen=True)
class WarmLine(Line):
    heat: Annotated[float, Number("Heat")] = 0.0


@dataclass(frozen=True)
class LedCase(Case):
    lead_mw: Annotated[float | None, Number("Lead", "MW", "The second unit over the first.")] = None


def extended(row, kind, **more):
    return kind(**{one.name: getattr(row, one.name) for one in fields(row)}, **more)


def two_units(first=(), **more):
    units = [
        {"name": "A", "p_min_mw": 0, "p_max_mw": 100, "cost": [0, 10], **dict(first)},
        {"name": "B", "p_min_mw": 0, "p_max_mw": 100, "cost": [0, 20]},
    ]
    return case_from_dict({"format": 3, "demand_mw": 120, "units": units, **more})


def with_permit(case, permit_mw):
    first = extended(case.units[0], PermittedUnit, permit_mw=permit_mw)
    return replace(case, units=(first, *case.units[1:]))


def add_rule(monkeypatch, weights, most_mw):
    """Σ weight × output ≤ most_mw(case), as a check in the audit and as rows in the formulation."""
    with_states_free = model.with_states_free

    def breaches(facts):
        return facts.system_breaches("new", facts.outputs_mw @ weights - most_mw(facts.case))

    def with_rows(case, *others):
        posed = with_states_free(case, *others)
        terms = zip(posed.outputs.T, weights, strict=True)
        posed.program.rows(case.periods, *terms, high=most_mw(case))
        return posed

    rule = ModuleType("new")
    rule.check = breaches
    monkeypatch.setitem(audit.RULES, "new", rule)
    monkeypatch.setattr(model, "with_states_free", with_rows)


@pytest.fixture
def permits(monkeypatch):
    add_rule(monkeypatch, [1.0, 0.0], lambda case: case.units[0].permit_mw or np.inf)


def test_the_exact_solver_takes_a_rule_that_no_search_supports_and_says_so(permits):
    result = solve(with_permit(two_units(), 70.0))
    assert (result.solver, result.seed, result.status) == ("exact", None, "optimal")
    assert result.outputs_mw == pytest.approx([70, 50])
    assert result.notes == (
        "IIA-MU does not support “Permit”, so the exact solver took this case.",
    )
    assert solve(result.case, Settings(solver="exact")).notes == ()


def test_a_new_rule_is_named_as_the_cause_of_infeasibility(permits):
    result = solve(with_permit(two_units(), 10.0))
    assert result.status == "infeasible"
    assert result.reasons[0].endswith("It could be served without “Permit”.")


def test_a_new_rule_with_no_mw_is_not_said_to_be_broken_by_0_mw(monkeypatch):
    rule = ModuleType("crew_rota")
    rule.check = lambda facts: [Violation("crew_rota", "A", 0, None)]
    monkeypatch.setitem(audit.RULES, "crew_rota", rule)
    assert unit_lines(check(two_units(), [60, 60]).audit)[0].held_by == "breaks its crew rota"


def test_a_unit_under_a_new_rule_gets_no_reason_that_weighs_money():
    """A is the cheaper, so nothing that is known says why it is off, or later starts."""
    case = two_units({"can_stop": True, "prev_hours": -1}, demand_mw=[50, 60, 150])
    result = check(with_permit(case, 70.0), [[0, 50], [60, 0], [70, 80]])
    states = States(result, result.audit)
    neutral = "the dispatch as a whole has it so, and “Permit” may play a part."
    assert states.sentence(0, 0) == f"A is off in period 1: {neutral}"
    assert states.sentence(1, 0) == f"A is on in period 2: {neutral}"
    assert states.sentence(2, 0).startswith("A is on in period 3: the load needs it.")

    result = check(with_permit(case.cut(0, 2), 70.0), [[0, 50], [60, 0]])
    assert f"{States(result, result.audit).starts()[0].why}." == neutral


def test_a_new_rule_clouds_the_reasons_of_its_own_unit_or_of_all_if_it_is_the_cases():
    case = two_units(demand_mw=50).with_all_units(can_stop=True)
    for ruled, words in (
        (with_permit(case, 70.0), "at full output it costs 20.00 $/MWh"),
        (extended(case, LedCase, lead_mw=-50.0), "“Lead” may play a part"),
    ):
        result = check(ruled, [50, 0])
        assert words in States(result, result.audit).sentence(0, 1)


def test_a_new_limit_on_a_total_ties_the_periods_and_does_not_bind_one_alone():
    case = two_units(demand_mw=[120, 130])
    case = replace(case, units=tuple(extended(u, CrewedUnit, most_hours=1.0) for u in case.units))
    assert case.has_run_limits
    for freed in (case.first_period(), case.without_run_limits()):
        assert [one.most_hours for one in freed.units] == [None, None]


def test_equal_units_are_not_ordered_under_a_new_rule(monkeypatch):
    add_rule(monkeypatch, [1.0, -1.0], lambda case: -case.lead_mw)
    twins = two_units().with_all_units(cost=(0.0, 10.0, 0.1))
    result = solve(extended(twins, LedCase, lead_mw=40.0))
    assert result.status == "optimal"
    assert result.outputs_mw == pytest.approx([40, 80], abs=0.01)


def test_the_shortcuts_stand_aside_for_a_new_rule(monkeypatch):
    short = two_units(demand_mw=300)
    assert diagnose(short)
    assert not diagnose(with_permit(short, 70.0))

    large = two_units({"can_stop": True}, demand_mw=[120] * 50)
    large = replace(large, units=large.units * 50)
    assert is_worth_bounding_by_prices(large)
    assert not is_worth_bounding_by_prices(with_permit(large, 70.0))

    pruned = []
    monkeypatch.setattr(refinement, "pruned", lambda case, kept, *_: pruned.append(case) or kept)
    rippled = two_units({"valve": [50, 0.1], "cost": [0, 19, 0.01]})
    for case in (rippled, with_permit(rippled, 100.0)):
        prove(check(case, [60, 60]))
    assert set(pruned) == {rippled}


def test_a_new_field_is_no_rule_until_a_unit_on_line_uses_it():
    assert choosing.has_search(with_permit(two_units(), None))
    assert choosing.has_search(with_permit(two_units({"online": False}), 70.0))
    assert not choosing.has_search(with_permit(two_units(), 0.0))


BUSES = [{"name": "1"}, {"name": "2", "load_mw": 1}]
LINE = {"name": "L", "from": "1", "to": "2", "reactance_pu": 0.1}


def on_buses(**line):
    case = two_units()
    data = {"format": 3, "demand_mw": 120, "buses": BUSES, "lines": [LINE | line]}
    units = [{"name": u.name, "p_min_mw": 0, "p_max_mw": 100, "cost": [0, 9]} for u in case.units]
    return case_from_dict(data | {"units": [units[0] | {"bus": "1"}, units[1] | {"bus": "2"}]})


def test_a_new_field_of_a_line_counts_though_no_line_has_a_limit():
    case = on_buses()
    assert not choosing.has_search(replace(case, lines=(extended(*case.lines, WarmLine, heat=1),)))


EMITTING = {"emissions": {"CO2": {"rate": [0, 1]}}}


@pytest.mark.parametrize(
    ("case", "is_annealed"),
    [
        (two_units({"fuel": "Gas", "min_up_hours": 3, "pinned_mw": [50]}, currency="€"), False),
        (two_units({"can_stop": True, "online": False}), False),
        (two_units({"can_stop": True}), True),
        (two_units({"pinned_mw": [50, None]}, demand_mw=[120, 130]), True),
        (two_units(EMITTING, pollutants={"CO2": {}}), False),
        (two_units(EMITTING, pollutants={"CO2": {"price": 2}}), True),
        (on_buses(), False),
        (on_buses(limit_mw=80), True),
        (on_buses(online=False), True),
    ],
)
def test_the_papers_search_gets_only_the_papers_problem(case, is_annealed):
    assert choosing.has_search(case)
    assert choosing.is_annealed(case, ALONE) == is_annealed


def rules_of(kind, prefix=""):
    for key, field in fields_of(kind).items():
        yield prefix + key, field
        if isinstance(field, Nested):
            yield from rules_of(field.kind, f"{prefix}{key}.")


def test_every_rule_that_is_declared_as_supported_is_in_the_schema():
    named = choosing.COMMITMENT_SEARCH | choosing.SHORTCUTS | LABELS
    assert named - dict(rules_of(Case)).keys() == {
        MOVING_FUEL_PRICES,
        NETWORK_LIMITS,
        PINS_OVER_TIME,
    }


def test_no_later_rule_joins_the_set_that_the_search_and_the_shortcuts_share():
    """If one did, naming it for the search would switch the proof's shortcuts on too."""
    later = tuple(f"{rule}." for rule, field in rules_of(Case) if field.since > 3)
    released = {rule for rule, _ in rules_of(Case) if not f"{rule}.".startswith(later)} - LABELS
    assert released | {NETWORK_LIMITS, PINS_OVER_TIME} == choosing.UP_TO_FORMAT_3


def test_the_commitment_search_takes_all_that_the_papers_does():
    assert choosing.PAPERS_SEARCH <= choosing.COMMITMENT_SEARCH
