import pytest

from engine import Settings, solve
from engine.model.validation import validate
from tests.support import make, unit

OUT = {"from": "2027-07-12T01:00", "to": "2027-07-12T02:00"}
DAY = {"start_time": "2027-07-12T00:00", "demand_mw": [50] * 3}


def messages(*units, **more):
    case, problems = validate(DAY | {"units": list(units)} | more)
    return case is not None, [problem.message for problem in problems]


def test_a_required_output_above_a_derate_is_a_notice():
    derated = unit("G", 4, 20, required_mw=[15] * 3, outages=[OUT | {"available_mw": 10}])
    said = "G, 12 Jul 01:00: 15 MW is required, but it is derated to 10 MW. The derate holds."
    assert messages(unit("A"), derated) == (True, [said])


@pytest.mark.parametrize(
    ("pins", "words"), [({"pinned_mw": [10] * 3}, "at 10 MW"), ({"pinned_on": [True] * 3}, "on")]
)
def test_a_pin_in_an_outage_is_a_notice(pins, words):
    is_sound, (said,) = messages(unit("A"), unit("G", 4, 20, can_stop=True, outages=[OUT], **pins))
    assert is_sound
    assert said.startswith(f"G, 12 Jul 01:00: it is pinned {words}, but is out.")


def test_the_pins_that_hold_the_past_get_no_notice():
    held = unit("A", pinned_mw=[40, 40, None]), unit("G", pinned_mw=[10, 10, None], outages=[OUT])
    assert messages(*held) == (True, [])


@pytest.mark.parametrize(
    ("prices", "words"), [([3, 3], "lists 2 periods"), ([3, None, 3], "period 2:")]
)
def test_a_faulty_list_of_prices_gets_one_message_that_names_its_place(prices, words):
    burner = unit("A", fuel="Gas", fuel_use=[0, 8])
    is_sound, (said,) = messages(burner, fuels={"Gas": {"price": prices}})
    assert (is_sound, "Gas" in said, words in said) == (False, True, True)


def test_a_budget_that_is_overspent_says_so():
    case = make([50, 50], unit("A", max_energy_mwh=100, energy_before_mwh=120), unit("B"))
    assert (
        "A has already given 120 of its 100 MWh." in solve(case, Settings(solver="exact")).reasons
    )
