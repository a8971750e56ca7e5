"""Workbooks in the words of small utilities, opened with no answers."""

import pytest

from engine import case_to_dict
from engine.errors import InputError
from engine.files.reading import Question
from tests.support import read, workbook

UNITS = [["Unit", "Fuel", "Max (MW)", "Heat rate (Btu/kWh)"], ["GT", "Oil", 500, 12600]]
FUELS = [["Fuel", "Price ($/MMBtu)"], ["Oil", 12]]


def opened(**sheets):
    case, notices = read(workbook(**{"Units": UNITS, "Fuel prices": FUELS} | sheets))
    return case_to_dict(case), " ".join(notices)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["Delivered price", "Per", "Heat content"], [78, "$/bbl", "6.3 MMBtu/bbl"]),
        (["Contract price", "Units", "Btu content"], [78, "$/bbl", "6300000 Btu/bbl"]),
        (["Landed cost ($/bbl)", "LHV (MMBtu/bbl)"], [78, 6.3]),
        (["$/bbl", "HHV (MMBtu/bbl)"], [78, 6.3]),
    ],
)
def test_a_fuels_price_may_be_headed_in_any_words(headers, cells):
    data, _ = opened(**{"Fuel prices": [["Fuel", *headers], ["Oil", *cells]]})
    assert data["fuels"] == {"Oil": {"measure": "bbl", "price": 78}}
    assert data["units"][0]["fuel_use"] == pytest.approx([0, 2])


def test_a_fuel_is_one_however_its_accent_is_encoded():
    units = [[*UNITS[0], "Fuel price ($/GJ)"]]
    units += [["A", "Fioul léger", 500, 9000, 7], ["B", "Fioul le\u0301ger", 500, 9000, 7]]
    assert list(opened(Units=units)[0]["fuels"]) == ["Fioul léger"]


def test_two_prices_of_a_fuel_are_asked_about():
    with pytest.raises(Question, match="Which counts"):
        opened(**{"Fuel prices": [["Fuel", "Hub price", "Delivered price"], ["Oil", 11, 12]]})


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Output at midnight (MW)", 28, "p_prev_mw", 28),
        ("Load at 00:00 (kW)", 3000, "p_prev_mw", 3),
        ("Current output (MW)", 28, "p_prev_mw", 28),
        ("Hours on(+)/off(-)", -5, "prev_hours", -5),
        ("Hrs online (+) / offline (-)", 6, "prev_hours", 6),
        ("Initial hours (+on/-off)", -5, "prev_hours", -5),
        ("Cost per start ($)", 120, "start_cost", 120),
        ("Avoid range (kW)", "1200-1600", "zones_mw", [[1.2, 1.6]]),
    ],
)
def test_a_units_column_is_known(header, cell, key, value):
    data, _ = opened(Units=[[*UNITS[0], header], [*UNITS[1], cell]])
    assert data["units"][0][key] == value


@pytest.mark.parametrize("header", ["SOC at midnight (%)", "SOC at start of day (%)"])
def test_a_stores_opening_level_is_known(header):
    data, _ = opened(BESS=[["Name", "Power (MW)", "Energy (MWh)", header], ["B", 10, 30, 40]])
    assert data["units"][1]["storage"]["initial_mwh"] == 12


@pytest.mark.parametrize(
    "headers", [("Date off", "Date on"), ("Date out", "Date in"), ("Start", "Expected return")]
)
def test_outages_wait_for_a_load_with_dates(headers):
    work = [["Set", *headers, "Job"], ["GT", "15/03/2027", "17/03/2027", "12000 h service"]]
    data, notices = opened(Work=work)
    assert data["units"][0]["outages"] == [{"from": "2027-03-15T00:00", "to": "2027-03-17T00:00"}]
    assert "none applies until a load with dates is added" in notices


@pytest.mark.parametrize(
    ("charges_mw", "minima_mw"), [((15, 0), [-15, 0]), ((None, 0), [-20, 0]), ((0, 0), [0, 0])]
)
def test_a_store_with_a_charging_power_of_0_never_charges(charges_mw, minima_mw):
    stores = [
        ["Name", "Power (MW)", "Energy (MWh)", "Charge power (MW)", "Round trip efficiency (%)"],
        ["Battery", 20, 80, charges_mw[0], 88],
        ["Lake", 30, 20000, charges_mw[1], 100],
    ]
    data, _ = opened(Storage=stores)
    assert [unit.get("p_min_mw", 0) for unit in data["units"][1:]] == minima_mw


def burnt(headers, coal, oil):
    """What a MWh takes of each fuel, at 12 MMBtu of coal or 12.6 MMBtu of oil."""
    fuels = [["Fuel", "Price", "Unit", *headers], ["Coal", 60, *coal], ["Oil", 3, *oil]]
    data, _ = opened(Units=[*UNITS, ["ST", "Coal", 80, 12000]], **{"Fuel prices": fuels})
    return {data["fuels"][u["fuel"]]["measure"]: u["fuel_use"][1] for u in data["units"]}


@pytest.mark.parametrize(
    ("headers", "coal", "oil", "amounts"),
    [
        (["Heat content (MMBtu/unit)"], ["$/t", 24], ["$/gal", 0.14], {"t": 0.5, "gal": 90}),
        (
            ["Heat content (Btu per unit)"],
            ["kg", 24000],
            ["MMBtu", 1e6],
            {"kg": 500, "MMBtu": 12.6},
        ),
        (
            ["Heat content (MMBtu/t)", "Heat content (MMBtu/gal)"],
            ["$/t", 24, None],
            ["$/gal", None, 0.14],
            {"t": 0.5, "gal": 90},
        ),
    ],
)
def test_each_fuel_has_its_heat_content_in_its_own_measure(headers, coal, oil, amounts):
    assert burnt(headers, coal, oil) == pytest.approx(amounts)


def test_a_heat_content_in_an_unknown_measure_is_asked_about():
    with pytest.raises(Question, match="Heat content must be in"):
        burnt(["Heat content (MMBtu/sack)"], ["$/t", 24], ["$/gal", 0.14])


def oil_prices(dates, hours):
    prices = [["Date", "Oil price ($/MMBtu)"], *([date, 10 + n] for n, date in enumerate(dates))]
    load = [["Time", "Load (MW)"], *([hour, 100] for hour in hours)]
    return opened(Hourly=load, **{"Oil by date": prices})[0]["fuels"]["Oil"]["price"]


MONTHS = ["2028-01-01", "2028-02-01", "2028-03-01"]


@pytest.mark.parametrize(
    ("dates", "hours", "price"),
    [
        (MONTHS, ["2028-02-29 23:00", "2028-03-01 00:00"], [11, 12]),
        (MONTHS[::-1], ["2028-01-31 23:00", "2028-02-01 00:00"], [12, 11]),
        (MONTHS, ["2028-03-31 22:00", "2028-03-31 23:00"], 12),
        (
            ["2028-01-06", "2028-01-07", "2028-01-10"],
            ["2028-01-09 23:00", "2028-01-10 00:00"],
            [11, 12],
        ),
    ],
)
def test_a_fuels_price_holds_from_its_date_until_the_next(dates, hours, price):
    assert oil_prices(dates, hours) == price


@pytest.mark.parametrize(
    "hours", [["2027-12-31 23:00", "2028-01-01 00:00"], ["2028-03-31 23:00", "2028-04-01 00:00"]]
)
def test_monthly_prices_must_cover_the_load(hours):
    with pytest.raises(InputError, match="does not cover"):
        oil_prices(MONTHS, hours)


@pytest.mark.parametrize(
    ("per", "price", "amount"),
    [("unit", "ton", 0.5), ("ton", "ton", 0.5), ("short ton", "tonne", 0.45359237)],
)
def test_coal_may_be_priced_by_the_ton(per, price, amount):
    amounts = burnt([f"Heat content (MMBtu/{per})"], [f"$/{price}", 24], ["$/MMBtu", None])
    assert amounts[price] == pytest.approx(amount)


@pytest.mark.parametrize(
    ("per", "coal"), [("t", ["$/ton", 24]), ("ton", ["$/t", 24]), ("t", ["$/ton", None])]
)
def test_a_ton_is_not_taken_for_a_tonne(per, coal):
    with pytest.raises(InputError, match=r"short ton .* and a tonne .* differ"):
        burnt([f"Heat content (MMBtu/{per})"], coal, ["$/MMBtu", None])
