"""An emitted "ton" may be short or metric, so it is never converted."""

import pytest

from engine import InputError
from tests.support import read


def case_with(rate, price="", other=""):
    units = f"Name,Pmax,Cost ($/MWh),{rate},{other}\nKiln,100,10,2,{other and 3}"
    load = f"Hour,Load,{price}\n1,40,{price and 50}\n2,60,{price and 50}"
    return read(units, load)[0]


@pytest.mark.parametrize(
    ("rate", "price", "measure", "per_measure"),
    [
        ("CO2 (tons/MWh)", "Carbon price ($/ton)", "ton", 50),
        ("CO2 (lb/MWh)", "Carbon price ($/short ton)", "lb", 50 / 2000),
        ("CO2 (lb/MWh)", "Carbon price ($/US ton)", "lb", 50 / 2000),
        ("CO2 (lb/MWh)", "Carbon price ($/long ton)", "lb", 50 / 2240),
        ("CO2 (short tons/MWh)", "Carbon price ($/t)", "short ton", 50 * 0.90718474),
        ("CO2_short_tons_per_MWh", "Carbon price ($/t)", "short ton", 50 * 0.90718474),
        ("CO2 (metric tons/MWh)", "Carbon price ($/tonne)", "t", 50),
        ("CO2 (kg/MWh)", "Carbon price ($/metric ton)", "kg", 0.05),
    ],
)
def test_a_ton_is_converted_only_if_its_kind_is_stated(rate, price, measure, per_measure):
    case = case_with(rate, price)
    (pollutant,) = case.pollutants
    assert (pollutant.measure, pollutant.price) == (measure, pytest.approx(per_measure))
    assert case.left_out == ()


@pytest.mark.parametrize(
    "headers",
    [
        ("CO2 (lb/MWh)", "Carbon price ($/ton)"),
        ("CO2 (tons/MWh)", "Carbon price ($/t)"),
        ("CO2 (tons/MWh)", "", "CO2 (kg/h)"),
    ],
)
def test_a_plain_ton_beside_another_mass_is_refused(headers):
    with pytest.raises(InputError, match=r'CO2.* Write "short ton" or "tonne"'):
        case_with(*headers)


@pytest.mark.parametrize(
    ("mass", "cap", "said"),
    [("short tons", 900, "short tons"), ("long tons", 900, "long tons"), ("kg", 9e5, "tonnes")],
)
def test_a_bare_cap_is_in_the_pollutants_own_kind_of_ton(mass, cap, said):
    case, notices = read(f"Name,Pmax,Cost ($/MWh),CO2 ({mass}/MWh)\nKiln,500,10,2\nCO2 cap,900")
    assert case.pollutants[0].cap == cap
    assert f"The cap of CO2 has no measure, and is taken as for {said}." in notices
