import pytest

from engine.model.technology import technology_of
from tests.support import make, unit

STORE = {"capacity_mwh": 50, "initial_mwh": 10}


@pytest.mark.parametrize(
    ("name", "more", "expected"),
    [
        ("Harbour 1", {"fuel": "Heavy oil"}, "Oil"),
        ("Coal Creek", {"fuel": "natural_gas"}, "Gas"),
        ("A", {"fuel": "Landfill gas"}, "Biomass"),
        ("A", {"fuel": "Gas oil"}, "Oil"),
        ("A", {"fuel": "Braunkohle"}, "Coal"),
        ("A", {"fuel": "water"}, "Hydro"),
        ("A", {"fuel": "hydrogen"}, None),
        ("121_NUCLEAR_1", {}, "Nuclear"),
        ("NorthCCGT2", {}, "Gas"),
        ("Solar", {}, "Solar"),
        ("Import from the north", {}, "Import"),
        ("River 1", {"max_energy_mwh": 50}, "Hydro"),
        ("Solar farm", {"storage": STORE, "p_min_mw": -10}, "Storage"),
        ("Lake", {"storage": STORE | {"inflow_mw": 5}}, "Hydro"),
        ("Oil Creek Hydro", {}, "Hydro"),
        ("Wood River CT", {}, "Gas"),
        ("Sun Valley", {}, None),
        ("Windsor", {}, None),
        ("Boiler, Las Vegas", {}, None),
    ],
)
def test_the_fuel_decides_then_the_figures_and_then_a_plain_word(name, more, expected):
    found = technology_of(make([5, 5], unit(name, **more), unit("G")).units[0])
    assert (found and found.value) == expected
