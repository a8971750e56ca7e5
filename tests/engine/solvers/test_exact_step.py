"""The search's exact step, and the search on congested days without it."""

import threading
from dataclasses import replace

import pytest

from engine import Settings, check, load_case, prove, solve
from engine.locations import EXAMPLES
from engine.solvers.exact import model
from engine.solvers.formulation.model import Schedule
from engine.solvers.immune.timetabled import recombining
from engine.solvers.immune.timetabled.settling import Settler
from engine.solvers.trace import Trace
from engine.studies.trials import variants
from scripts.fleets import small_day
from tests.support import DATA, command, make, unit

EXACT, ALONE = Settings(solver="exact"), Settings(exact_step=False)
SHORT = {"outer_iterations": 2, "inner_iterations": 1000, "antibodies": 6}


@pytest.mark.parametrize("seed", [1, 6, 14, 34])
def test_a_small_day_is_proven_at_once_and_a_seed_repeats(seed):
    case = small_day(seed)
    result, again = solve(case), solve(case)
    assert (result.status, result.solver, result.proof.solver) == ("optimal", "iia-mu", "exact")
    assert result.cost == pytest.approx(solve(case, EXACT).cost, abs=0.01)
    assert (result.outputs_mw == again.outputs_mw).all()
    assert result.frames[-1].cost == pytest.approx(result.cost)
    assert prove(result) is result
    assert result.is_proven_by_exact_step


def test_a_proof_that_is_stopped_claims_nothing():
    stop = threading.Event()
    result = solve(small_day(20), None, lambda frame: frame.cost and stop.set(), stop)
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_switched_off_it_hands_nothing_to_branch_and_bound(monkeypatch):
    for module, name in (
        (model, "solve_with_scip"),
        (model, "solve_with_highs"),
        (recombining, "solve_with_highs"),
    ):
        monkeypatch.delattr(module, name)
    ran = command("solve", EXAMPLES / "zones_on_24_buses.json", "--no-exact-step", "--json").json
    assert (ran["status"], ran["cost"]) == ("feasible", pytest.approx(149_144.005, abs=0.01))
    assert solve(small_day(1), replace(ALONE, **SHORT)).status == "feasible"


def test_recombination_takes_the_good_half_of_each_of_two_schedules():
    case = small_day(6)
    best = solve(case, EXACT)
    idlest = int(best.audit.running.sum(axis=0).argmin())

    def spoiled(hours):
        pins = tuple(True if hour in hours else None for hour in range(24))
        audit = solve(case.with_unit(idlest, pinned_on=pins), EXACT).audit
        assert audit.cost > best.cost + 100
        return Schedule(audit.outputs_mw, audit.running)

    trace, parent, donor = Trace(None, None, None), spoiled(range(2)), spoiled(range(22, 24))
    mixed = recombining.best_mixture(Settler(case, trace), parent, [donor], slice(0, 24), trace)
    checked = check(case, mixed.outputs_mw, running=mixed.running)
    assert (checked.status, checked.cost) == ("feasible", pytest.approx(best.cost))


def test_a_congested_day_is_near_its_proven_optimum_without_it():
    result = solve(load_case(DATA / "congested_118.json"), replace(ALONE, inner_iterations=1000))
    assert 0 <= result.cost / 4_161_977.18 - 1 < 2e-4


def test_compared_methods_have_no_exact_step_but_for_the_first():
    assert [one.label for one in variants(Settings(), small_day(1))] == [
        "IIA-MU",
        "IIA-MU, no exact step",
        "IIA-MU, no migration or exact step",
        "IIA-MU, no acceleration",
        "IA-MU",
    ]


def test_a_small_day_that_cannot_be_served_is_told_why():
    slow = unit("A", 50, 100, can_stop=True, min_down_hours=2, prev_hours=5)
    case = make([80, 10, 80], slow, unit("B", 0, 20))
    result = solve(case)
    assert (result.status, result.notes) == ("infeasible", ())
    assert "the minimum down times" in result.reasons[0]
    assert (solve(case, ALONE).status, solve(case, ALONE).notes) == ("not_found", ())
