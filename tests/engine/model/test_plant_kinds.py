import pytest

from engine.model.plant_kinds import SUN, WATER, WIND, follows_weather, kind_of
from tests.support import make, unit

LIMITED = {"available_mw": [10]}


@pytest.mark.parametrize(
    ("data", "kind", "is_weather"),
    [
        (unit("Sun Valley CT"), None, False),
        (unit("Sun Valley CT", 5, **LIMITED), None, False),
        (unit("Windsor", **LIMITED), None, False),
        (unit("River Road"), None, False),
        (unit("River", cost=(0,), max_energy_mwh=5, **LIMITED), WATER, False),
        (unit("NorthWind2", **LIMITED), WIND, True),
        (unit("Hill", fuel="SolarPV"), SUN, True),
        (unit("Farm North", cost=(0,), **LIMITED), None, True),
        (unit("Import", cost=(0,), extra_price=40, **LIMITED), None, False),
        (unit("Solar store", -5, storage={"capacity_mwh": 5}, **LIMITED), None, False),
    ],
)
def test_a_name_counts_only_where_the_figures_bear_it_out(data, kind, is_weather):
    (found,) = make([5], data).units
    assert (kind_of(found), follows_weather(found)) == (kind, is_weather)
