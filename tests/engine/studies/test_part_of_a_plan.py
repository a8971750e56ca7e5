"""A part that is taken from a plan has the plan's ends, and so costs what it did in the plan."""

import pytest

from engine import Settings, check, solve
from engine.studies.next_day import part_of
from engine.studies.tripping import TripRecord
from tests.support import make, unit

GAS = unit("Gas", 0, 100, (0, 30))
OUTPUTS_MW = [[40, 10], [20, 30], [50, 0], [30, 20]]


def part(other, first, outputs_mw=OUTPUTS_MW, **more):
    case = make([50] * 4, GAS, other, **more)
    return part_of(case, first, 1, check(case, outputs_mw), TripRecord()).case


@pytest.mark.parametrize("first", range(4))
@pytest.mark.parametrize("initial_mwh", [40, None])
def test_a_reservoir_ends_at_the_plans_level(first, initial_mwh):
    storage = {"capacity_mwh": 45, "initial_mwh": initial_mwh, "inflow_mw": [15] * 4}
    taken = part(unit("Lake", 0, 50, (0,), storage=storage), first)
    assert solve(taken, Settings(solver="exact")).cost == pytest.approx(30 * OUTPUTS_MW[first][0])


def test_a_budget_is_what_the_plan_uses_and_a_share_of_what_it_spares():
    hydro = part(unit("Hydro", 0, 50, (0,), min_energy_mwh=40, max_energy_mwh=68), 1).units[1]
    assert (hydro.min_energy_mwh, hydro.max_energy_mwh) == (30 - 20 / 4, 30 + 8 / 4)
    assert hydro.energy_before_mwh == 0


def test_caps_are_shared_likewise():
    emissions = {"CO2": {"rate": [0, 3]}}
    coal = unit("Coal", 0, 50, (0,), fuel="Coal", fuel_use=[0, 2], emissions=emissions)
    fuels = {"Coal": {"price": 1, "cap": 120}}
    taken = part(coal, 1, fuels=fuels, pollutants={"CO2": {"cap": 200}})
    assert (taken.fuels[0].cap, taken.pollutants[0].cap) == (60, 90 + 20 / 4)
