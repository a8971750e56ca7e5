import threading

import numpy as np
import pytest

from engine.studies.best_known import best_known
from engine.studies.rule_costs import rule_costs
from engine.studies.sweep import sweep
from tests.support import GAPPED, OPTIMA, example, make


def test_each_rule_is_costed_by_solving_without_it():
    costs = {one.rule: one for one in rule_costs(best_known(example("lee_breipohl_15_losses")))}
    expected = OPTIMA["lee_breipohl_15_losses"] - OPTIMA["lee_breipohl_15"]
    assert costs["Losses"].cost == pytest.approx(expected, abs=0.01)
    assert costs["Zones"].cost > 1 > abs(costs["Reserve"].cost)
    assert all(one.is_proven for one in costs.values())


def test_a_sweep_marks_the_loads_that_cannot_be_served():
    points = []
    sweep(make(20, *GAPPED), (0, 120), 13, points.append, threading.Event())
    assert [p.demand_mw for p in points if p.status == "infeasible"] == [50, 60, 120]
    assert (np.diff([p.cost_per_h for p in points if p.status == "feasible"]) > 0).all()
