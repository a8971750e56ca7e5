"""Fuels, heat rates, outages and daily limits, as a small utility's planner keeps them."""

from datetime import date, datetime

import pytest

from engine import InputError, case_to_dict, load_case, save_case
from engine.files.reading import Question
from tests.support import DATA, make, read, unit, workbook

UNITS = [
    [
        *(
            "Unit",
            "Fuel",
            "Min (MW)",
            "Max (MW)",
            "Incremental heat rate (Btu/kWh)",
            "No-load fuel (MMBtu/h)",
        ),
        *("Start fuel (MMBtu)", "VOM ($/MWh)", "Daily energy (MWh)", "Rough zone (MW)"),
    ],
    ["GT 1", "Gas", 8, 24, 9000, 40, 20, 4],
    ["Peaker", "diesel", 2, 7, 10000, 5, 6, 14],
    ["Falls", "Hydro", 0, 12, None, None, None, 2, 110, "4-6"],
]
FUELS = [["Fuel", "Price ($/MMBtu)"], ["Gas", 11.5], ["Diesel", 22], ["Coal", 3]]
LOAD = [["Time", "Load (MW)"], *([datetime(2027, 7, 14, 22 + n), 30] for n in (0, 1))]
LOAD += [[datetime(2027, 7, 15, n), 30] for n in (0, 1)]


def opened(answers=None, **sheets):
    sheets = {"Units": UNITS, "Fuels": FUELS, "Load": LOAD} | sheets
    case, notices = read(workbook(**{k: v for k, v in sheets.items() if v}), **(answers or {}))
    return case_to_dict(case), " ".join(notices)


def test_heat_rates_and_prices_are_kept_apart():
    data, _ = opened()
    turbine, peaker, falls = data["units"]
    assert data["fuels"] == {
        "Gas": {"measure": "MMBtu", "price": 11.5},
        "diesel": {"measure": "MMBtu", "price": 22},
    }
    assert (turbine["fuel_use"], turbine["start_fuel"], turbine["cost"]) == ([40, 9], 20, [0, 4])
    assert (peaker["fuel"], "fuel_use" in falls, "left_out" in data) == ("diesel", False, False)
    assert (falls["max_energy_mwh"], falls["energy_per"]) == (110, "day")
    assert falls["zones_mw"] == [[4, 6]]


def test_fuel_is_counted_in_the_measure_that_it_is_bought_in():
    fuels = [
        ["Fuel", "Price", "Unit", "Heat content (MMBtu/bbl)", "Cap"],
        ["Gas", 1.15, "$/therm", None, 9000],
        ["Diesel", 125, "bbl", 5],
    ]
    data, _ = opened(Fuels=fuels)
    assert list(data["fuels"].values()) == [
        {"measure": "therm", "price": 1.15, "cap": 9000},
        {"measure": "bbl", "price": 125},
    ]
    assert [one["fuel_use"] for one in data["units"][:2]] == [[400, 90], [1, 2]]
    with pytest.raises(InputError, match='row 2: "drum" is not a measure of fuel'):
        opened(Fuels=[["Fuel", "Price", "Unit"], ["Gas", 3, "drum"]])


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (("Gas", "Gas", "gas"), ["Gas (A)", "Gas", "Gas"]),
        (("", "", ""), ["Fuel (A)", "Fuel (B)", "Fuel (B)"]),
    ],
)
def test_one_fuel_at_two_prices_becomes_two(labels, names):
    rows = map("{},{},100,10,{}".format, "ABC", labels, (5, 4, 4))
    case, _ = read("\n".join(["Name,Fuel,Pmax,Heat rate (GJ/MWh),Fuel price ($/GJ)", *rows]))
    assert [one.fuel for one in case.units] == names
    assert [one.curve[0].cost for one in case.units] == [(0, 50), (0, 40), (0, 40)]


def test_incremental_heat_rates_become_pieces_of_fuel_and_colder_starts_stay_money():
    table = (
        "Name,Fuel,Pmin,Pmax,MW1,MW2,MW3,Heat rate (MMBtu/MWh),IHR2,IHR3,Fuel price ($/MMBtu),VOM,"
        "Hot start fuel,Cold start fuel,Cold after (h)\n"
        "A,Oil,10,30,10,20,30,12,8,9,2,1,50,80,6"
    )
    (steam,) = case_to_dict(read(table)[0])["units"]
    assert [(one["fuel_use"], one["cost"]) for one in steam["cost_pieces"]] == [
        ([40, 8], [0, 1]),
        ([20, 9], [0, 1]),
    ]
    assert (steam["fuel"], steam["start_fuel"]) == ("Oil", 50)
    assert steam["start_cost"] == [[0, 0], [6, 60]]


def test_a_fuels_price_moves_by_the_period_or_by_the_day():
    by_period = zip(LOAD, ["Gas price ($/therm)", 1, 1, 1.2, 1.3], strict=True)
    data, _ = opened(Load=[[*row, price] for row, price in by_period])
    assert data["fuels"]["Gas"] == {"measure": "MMBtu", "price": [10, 10, 12, 13]}
    by_day = [["Date", "Gas ($/MMBtu)", "Diesel ($/MMBtu)"]]
    by_day += [[date(2027, 7, day), day - 3, 20] for day in (13, 14, 15)]
    data, _ = opened(Fuels=None, Prices=by_day)
    assert [fuel["price"] for fuel in data["fuels"].values()] == [[11, 11, 12, 12], 20]
    with pytest.raises(InputError, match="does not cover the load"):
        opened(Prices=by_day[:3])


@pytest.mark.parametrize(
    ("header", "limits"),
    [
        ("Daily energy", {"max_energy_mwh": 2, "energy_per": "day"}),
        ("Weekly energy (GWh)", {"max_energy_mwh": 2000, "energy_per": "week"}),
        ("Energy limit (MWh/month)", {"max_energy_mwh": 2, "energy_per": "month"}),
        ("Min energy per day (MWh)", {"min_energy_mwh": 2, "energy_per": "day"}),
        ("Max energy (MWh)", {"max_energy_mwh": 2}),
    ],
)
def test_a_limit_on_energy_keeps_its_span(header, limits):
    (falls,) = case_to_dict(read(f"Name,Pmax,c1,{header}\nFalls,12,2,2")[0])["units"]
    assert {key: value for key, value in falls.items() if "energy" in key} == limits


@pytest.mark.parametrize(
    ("rows", "outage"),
    [
        (
            [["Unit", "From", "To"], ["gt 1", date(2027, 7, 14), date(2027, 7, 14)]],
            ("14T00:00", "15T00:00", None),
        ),
        (
            [["Unit", "Out", "Back on", "Reason"], ["GT 1", "14/07/2027", "16/07/2027", "Wash"]],
            ("14T00:00", "16T00:00", None),
        ),
        (
            [
                ["Date", "Unit", "Start", "End", "MW lost"],
                ["14 Jul 2027", "GT 1", "22:00", "6:00", 4],
            ],
            ("14T22:00", "15T06:00", 20),
        ),
        (
            [
                ["Generator", "Start date", "Start time", "End date", "End time", "Available (%)"],
                ["GT 1", date(2027, 7, 14), "8:00", date(2027, 7, 15), "4 pm", 50],
            ],
            ("14T08:00", "15T16:00", 12),
        ),
        (
            [["Unit", "Outage start", "Duration (days)"], ["GT 1", "2027-07-14 08:00", 1.5]],
            ("14T08:00", "15T20:00", None),
        ),
    ],
)
def test_outages_are_read_as_people_keep_them(rows, outage):
    data, _ = opened(Sheet4=[["Planned work, July"], [], *rows])
    (found,) = data["units"][0]["outages"]
    assert (found["from"][8:], found["to"][8:], found.get("available_mw")) == outage
    assert "left_out" not in data


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("Derate (MW)", ["GT 1", "2027-07-14", "2027-07-15", 5], r'what does "Derate \(MW\)" hold'),
        ("Note", ["GT 1", "03/07/2027", "04/07/2027"], "Which day"),
        ("Note", ["GT 1", datetime(2027, 7, 14, 8), date(2027, 7, 16)], "out on that day"),
        ("Type", ["GT 1", "2027-07-14", "2027-07-15", "Derate"], "row 2 is a derate"),
        ("Note", ["GT 9", "2027-07-14", "2027-07-15"], 'row 2: no unit is called "GT 9"'),
        ("Note", ["GT 1", 46582, 46583], 'row 2: "46582" is not a date'),
        ("Note", ["GT 1", "2027-07-14", "soon"], 'row 2: "soon" is not a date'),
        ("Note", ["GT 1", "2027-07-14", "2027-07-11"], "before it begins"),
    ],
)
def test_an_outage_in_doubt_is_asked_about_or_refused(header, row, words):
    sheet = [["Unit", "From", "To", header], row]
    with pytest.raises(InputError, match=words) as caught:
        opened(Outages=sheet)
    if isinstance(caught.value, Question):
        value = next(iter(caught.value.choices))
        answer = {"column": (value,)} if caught.value.answer == "column" else {"date_order": value}
        assert opened(answer, Outages=sheet)[0]["units"][0]["outages"]


def test_zones_under_the_same_headers_are_still_zones():
    data, _ = opened(Zones=[["Unit", "From", "To"], ["GT 1", 12, 15]])
    assert data["units"][0]["zones_mw"] == [[12, 15]]


def test_fuels_and_outages_come_back_from_a_workbook_under_any_name(tmp_path):
    outages = [{"from": "2027-07-14"}, {"from": "2027-07-14T08:00+02:00", "available_mw": 5}]
    awkward = make(
        [10, 20],
        unit("Total", fuel="=1+1", fuel_use=[0, 9500], start_fuel=3, outages=outages),
        unit("Unit", fuel="a long fuel name", fuel_use=[1], max_energy_mwh=0, energy_per="week"),
        start_time="2027-07-14T00:00+02:00",
        fuels={"=1+1": {"measure": "drums", "price": [1, 2]}, "a long fuel name": {}, "7": {}},
    )
    for case in (awkward, load_case(DATA / "formats" / "case_4_fuels.json")):
        save_case(case, tmp_path / "case.xlsx")
        assert load_case(tmp_path / "case.xlsx") == case
