import re

import pytest

from engine import solve
from engine.results.network.congestion import bus_text, network_text
from engine.results.network.tables import bus_prices, line_flows
from engine.results.readout import FREE, unit_lines
from tests.support import example, make, unit


def test_the_full_line_of_five_buses_is_blamed_for_the_published_prices():
    result = solve(example("five_buses"))
    view = result.audit, 0, result.prices[0]
    buses = bus_prices(*view)
    assert [bus.price for bus in buses] == pytest.approx([16.9774, 26.3845, 30, 39.9427, 10], 1e-5)
    assert [bus.price - bus.congestion for bus in buses] == pytest.approx([32.8924] * 5, 1e-5)
    assert {bus.mostly_from for bus in buses} == {"L6"}
    assert bus_text(*view, 3).endswith("+7.05 for congestion. Of that, +7.05 from L6.")
    assert [round(line.loading_percent) for line in line_flows(*view)] == [62, 44, 53, 12, 6, 100]


@pytest.mark.parametrize("name", ["five_buses", "zones_on_24_buses"])
def test_a_unit_that_a_line_holds_is_never_said_to_be_free(name):
    result = solve(example(name))
    held_by = {line.name: line.held_by for line in unit_lines(result.audit, 0, result.prices[0])}
    effects = " ".join(text.partition(" It ")[2] for text in network_text(result, 0))
    named = set(re.findall(r"\w+", effects)) & held_by.keys()
    assert named
    assert FREE not in {held_by[unit] for unit in named}
    if name == "five_buses":
        assert held_by["G5"] == "held down by line L6"


def test_the_saving_of_a_full_circuit_names_the_twin_that_must_rise_with_it():
    def cost_with(limit_mw):
        ends = {"from": "a", "to": "b", "reactance_pu": 0.1, "limit_mw": limit_mw}
        return solve(
            make(
                100,
                unit("A", cost=[0, 10], bus="a"),
                unit("B", cost=[0, 30], bus="b"),
                buses=[{"name": "a"}, {"name": "b", "load_mw": 100}],
                lines=[{"name": "L1"} | ends, {"name": "L2"} | ends],
            )
        )

    saving = cost_with(20).cost - cost_with(21).cost
    said = network_text(cost_with(20), 0)[0]
    assert re.search(
        rf"both on it and on L\d, which is full beside it, would save {saving:.2f}", said
    )
