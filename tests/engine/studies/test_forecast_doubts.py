import numpy as np
import pytest

from engine import load_case
from engine.locations import EXAMPLES
from engine.planning.doubts import doubts_of
from engine.planning.forecast import DEMAND
from tests.support import make, unit


def test_a_load_far_from_both_its_neighbours_is_doubted():
    case = make([80] * 6, unit("A", 0, 100), start_time="2027-07-16T15:00")
    (doubt,) = doubts_of(case, {DEMAND: np.array([80, 87.1, 39.2, 91.4, 85])}, 1)
    assert doubt.periods == [3]
    assert doubt.text == (
        "Demand is 39.2 MW at 16 Jul 18:00, between 87.1 MW and 91.4 MW. Is that right?"
    )


@pytest.mark.parametrize("loads_mw", [[40], [40, 90], [40, 40, 90, 90], [80, np.nan, 40, 80]])
def test_a_step_a_gap_or_an_end_is_no_spike(loads_mw):
    case = make([80] * len(loads_mw), unit("A", 0, 100))
    assert doubts_of(case, {DEMAND: np.array(loads_mw, float)}, 0) == []


@pytest.mark.parametrize("name", ["utility_day", "kazarlis_10", "rts_july", "battery_day"])
def test_an_examples_own_load_is_not_doubted(name):
    case = load_case(EXAMPLES / f"{name}.json")
    assert doubts_of(case, {DEMAND: case.demands_mw}, 0) == []
