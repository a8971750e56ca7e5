"""The unit path's dynamic program, against auditing every path of whole outputs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from engine.rules.audit import audit_dispatch
from engine.schema.reserve import Reserve
from engine.solvers.immune.commitment.packing import new_antibody, new_workspace, pack
from engine.solvers.immune.compiled.loading import load
from tests.support import make, sampled, tiny_unit

PERIODS, PENALTY, RESERVE_PENALTY = 3, 1.5, 4.0


def lone_unit(seed, *, ramps):
    """The load is only what the Lagrangian pulls towards, so the unit need not meet it."""
    random = np.random.default_rng(seed)
    keys = tiny_unit(random, "A", PERIODS)
    if not ramps:
        keys = {key: value for key, value in keys.items() if not key.startswith("ramp")}
    case = make(
        random.integers(0, 6, PERIODS).tolist(),
        keys,
        reserve_mw=random.integers(0, 3, PERIODS).tolist(),
        reserve_within_ramp=bool(seed % 2),
    )
    return case, random.uniform(0, 25, PERIODS), random.uniform(0, 4, (1, PERIODS))


def under_reserve_rules(seed):
    """With a rule of each kind, whose multipliers start within their shortage prices."""
    case, prices, _ = lone_unit(seed, ramps=False)
    random = np.random.default_rng([seed, 1])
    rules = tuple(
        Reserve(
            kind,
            kind,
            mw=tuple(random.integers(1, 4, PERIODS).tolist()),
            output_shares=(("A", 0.4),) * int(random.integers(2)),
            shortage_price=[None, 5.0][random.integers(2)],
        )
        for kind in ("up", "down", "running")
    )
    case = replace(case, reserves=rules, zoned_units_give_reserve=True)
    return case, prices, random.uniform(0, 4, (4, PERIODS))


def lagrangian(case, prices, reserve_prices, outputs_mw, running):
    """Equation 10, from the audit. Infinite if the path breaks one of the unit's own rules."""
    audit = audit_dispatch(case, np.c_[outputs_mw], 1e-7, np.c_[running])
    if any(violation.unit for violation in audit.violations):
        return np.inf
    short_mw = -audit.surplus_mw
    value = audit.cost - audit.reserve_shortage_cost
    for holding, multipliers in zip(audit.holdings, reserve_prices, strict=True):
        price = holding.rule.shortage_price
        pull = np.maximum(multipliers - RESERVE_PENALTY * holding.spare_mw, 0)
        paid_mw = np.maximum(pull - (price or np.inf), 0) / RESERVE_PENALTY
        value += ((pull - RESERVE_PENALTY * paid_mw) ** 2).sum() / (2 * RESERVE_PENALTY)
        value += (price or 0) * paid_mw.sum()
    return value + (prices * short_mw + PENALTY * short_mw**2 / 2).sum()


def least_by_trying_all(case, *prices):
    (only,) = case.units
    steps = [(0, False)] + [(mw, True) for mw in range(int(only.p_min_mw), int(only.p_max_mw) + 1)]
    paths = (zip(*path, strict=True) for path in product(steps, repeat=PERIODS))
    return min(lagrangian(case, *prices, list(mw), list(on)) for mw, on in paths)


def value_of_best_path(case, prices, reserve_prices):
    fleet, antibody = pack(case), new_antibody(case)
    antibody.markets["price"] = prices
    antibody.reserves["price"] = reserve_prices.T
    work = new_workspace(fleet)
    for key, value in {
        "end": PERIODS,
        "penalty": PENALTY,
        "reserve_penalty": RESERVE_PENALTY,
    }.items():
        work.cooling[key] = value
    load("anneal")(fleet, antibody, work, 1)
    if not work.cooling["has_paths"][0]:
        return np.inf
    return lagrangian(
        case, prices, reserve_prices, antibody.genes["mw"][0], antibody.genes["on"][0]
    )


@pytest.mark.parametrize("seed", sampled(range(40), always=range(15)))
def test_without_ramps_no_path_is_better(seed):
    problem = lone_unit(seed, ramps=False)
    assert value_of_best_path(*problem) <= least_by_trying_all(*problem) + 1e-6


@pytest.mark.parametrize("seed", sampled(range(40), always=range(6)))
def test_under_reserve_rules_no_path_is_better(seed):
    problem = under_reserve_rules(seed)
    assert value_of_best_path(*problem) <= least_by_trying_all(*problem) + 1e-6


def test_with_ramps_the_path_keeps_every_rule_and_is_nearly_always_the_best():
    problems = [lone_unit(seed, ramps=True) for seed in range(60)]
    problems = [one for one in problems if one[0].units[0].ramp_up_mw]
    found = np.array([value_of_best_path(*one) for one in problems])
    least = np.array([least_by_trying_all(*one) for one in problems])
    assert len(problems) > 12
    assert (np.isfinite(found) == np.isfinite(least)).all()
    assert (found <= least + 1e-6).mean() >= 0.9
