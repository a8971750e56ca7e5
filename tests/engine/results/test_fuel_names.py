import numpy as np

from engine.results.accounts import bands_mw
from engine.results.long_run.series import fuel_outputs_mw
from tests.support import make, unit

OUTPUTS_MW = np.array([[1.0, 2, 4, 8, 16]])


def fleet():
    case = make([31], *map(unit, ("Wind 1", "Wind 2", "A", "Gas 2", "B")))
    return case.with_unit(2, fuel="gas")


def test_a_large_fleets_stack_groups_units_without_a_fuel_by_technology():
    bands = bands_mw(fleet(), OUTPUTS_MW, 4)
    assert (len(bands), bands["Wind"][0][0], bands["gas"][0][0]) == (3, 3, 12)


def test_other_units_are_only_those_of_no_known_technology():
    assert fuel_outputs_mw(fleet(), OUTPUTS_MW) == {"Wind": 3, "gas": 12, "Other units": 16}
