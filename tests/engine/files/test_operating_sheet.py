import csv

import openpyxl
import pytest

from engine import InputError, Result, check, save_case
from engine.files.reports.operating_sheet import save_operating_sheet
from engine.results.operating.pages import pages_of, period_heading
from engine.results.operating.sheet import legend_of, sheet_rows
from tests.support import command, make, unit

OUTPUTS = [[40, 0, -10], [45, 5.25, 0], [50, 20, 10], [30, 0, 0]]


@pytest.fixture
def result():
    """Its units are named like a formula, and like one of the sheet's own rows."""
    case = make(
        [30, 50.25, 84, 30],
        unit("=1+1", 10, 50, pinned_mw=[None, 45, None, None]),
        unit("Demand", 5, 20, can_stop=True, p_prev_mw=0, available_mw=[0, 20, 20, 20]),
        unit("Battery", -10, 10, [0], storage={"capacity_mwh": 30, "initial_mwh": 5}),
        reserves=[{"name": "Spin", "mw": 4, "units": ["=1+1"], "shortage_price": 50}],
        shed_price=1000,
        start_time="2027-07-14T22:00",
    )
    return check(case, OUTPUTS, shed_mw=[0, 0, 4, 0])


def test_the_sheet_marks_starts_stops_and_outages_beside_the_systems_rows(result):
    (page,) = pages_of(result.case)
    assert page.title == "Wed 14 Jul to Thu 15 Jul 2027"
    rows = sheet_rows(result, page)
    assert [[row.short_title, *map(row.text, range(4)), *row.total_texts()] for row in rows] == [
        ["Demand", "30", "50", "84", "30", "194", ""],
        ["Load shed", "0", "0", "4", "0", "4", ""],
        ["=1+1", "40", "45", "50", "30", "165", ""],
        ["Demand", "out", "▲5", "20▼", "·", "25", "1"],
        ["Battery", "-10", "0", "10", "0", "0", ""],
        ["Battery SoC, MWh", "15", "15", "5", "5", "", ""],
        ["Spin spare", "6", "1", "-4", "16", "", ""],
        ["Price, $/MWh", "11", "11", "1000", "11", "", ""],  # 10 + 0.02 × output, or shedding.
    ]


def test_a_longer_run_has_a_page_for_each_day_of_the_calendar():
    case = make([10] * 60, unit("G"), start_time="2027-12-31T18:00", period_hours=0.5)
    assert pages_of(case) == [(0, 12, "Fri 31 Dec 2027"), (12, 60, "Sat 1 Jan 2028")]
    assert period_heading(case, 13) == "00:30"
    assert pages_of(make([10] * 25, unit("G"))) == [
        (0, 24, "Periods 1 to 24"),
        (24, 25, "Period 25"),
    ]


def test_the_csv_has_a_row_of_plain_figures_for_each_unit(result, tmp_path):
    save_operating_sheet(result, tmp_path / "sheet.csv")
    header, *rows = csv.reader((tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines())
    assert header[:2] + header[-2:] == ["Unit", "2027-07-14 22:00", "MWh", "Starts"]
    assert rows[0][0] == "Demand, MW"
    assert rows[2:4] == [
        ["'=1+1", "40", "45", "50", "30", "165", "0"],
        ["Demand", "0", "5.25", "20", "0", "25.25", "1"],
    ]


def test_the_workbook_keeps_numbers_and_carries_its_marks_in_their_format(result, tmp_path):
    save_operating_sheet(result, tmp_path / "sheet.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    sheet = book["Operating sheet"]
    assert (sheet["A4"].value, sheet["A4"].data_type) == ("=1+1", "s")
    assert [cell.value for cell in sheet[5]] == ["Demand", 0, 5.25, 20, 0, 25.25, 1]
    formats = [cell.number_format for cell in sheet[5][1:4]]
    assert all(sign in one for sign, one in zip(("out", "▲", "▼"), formats, strict=True))
    assert [bool(cell.border.left and cell.border.left.style) for cell in sheet[4][1:3]] == [0, 1]
    assert ("2027-07-14 23:00", "Demand", "Start Demand, to 5.3 MW") in book["Orders"].values


def test_the_workbook_shades_past_hours_and_says_which_orders_are_past(result, tmp_path):
    save_operating_sheet(result, tmp_path / "sheet.xlsx", held=2)
    book = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    sheet = book["Operating sheet"]
    cells = sheet[4][1:5]
    assert [cell.value for cell in cells] == [40, 45, 50, 30]
    assert [cell.fill.fill_type for cell in cells] == ["solid", "solid", None, None]
    assert not cells[1].border.left.style  # A pin in the past is no longer an order.
    orders = [(time, text) for time, name, text in book["Orders"].values if name == "Demand"]
    assert ("2027-07-14 23:00", "Past: Start Demand, to 5.3 MW") in orders
    assert orders[-1][0] == "2027-07-15 01:00"
    assert not orders[-1][1].startswith("Past")
    assert (sheet.freeze_panes, sheet.page_setup.orientation) == ("B2", "landscape")


@pytest.mark.parametrize(
    ("name", "semicolons"), [("s.csv", False), ("s.csv", True), ("s.xlsx", False)]
)
def test_an_exported_sheet_is_audited_to_the_same_cost(result, tmp_path, name, semicolons):
    save_case(result.case, tmp_path / "case.json")
    save_operating_sheet(result, tmp_path / name, semicolons)
    ran = command("check", tmp_path / "case.json", tmp_path / name, "--json")
    assert (ran.code, ran.json["outputs_mw"]) == (0, OUTPUTS)
    assert ran.json["cost"] == pytest.approx(result.cost)


def test_no_sheet_is_written_without_a_dispatch(result, tmp_path):
    with pytest.raises(InputError, match="no dispatch"):
        save_operating_sheet(
            Result(case=result.case, status="not_found", solver="exact"), tmp_path / "s.csv"
        )
    assert not list(tmp_path.iterdir())


def test_the_workbook_has_fuel_by_day_and_unit_at_each_periods_price(tmp_path):
    case = make(
        [10, 25],
        unit("A", fuel="Gas", fuel_use=[2, 8]),
        unit("B", 5, fuel="Gas", fuel_use=[0, 10], start_fuel=7, can_stop=True, p_prev_mw=0),
        fuels={"Gas": {"measure": "GJ", "price": [3, 4]}},
        start_time="2027-07-14T23:00",
    )
    save_operating_sheet(check(case, [[10, 0], [20, 5]]), tmp_path / "sheet.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    assert list(book["Fuel by unit"].values)[1:] == [
        ("Gas", "Wed 14 Jul 2027", "A", 2 + 80, "GJ", 3 * 82),
        ("Gas", "Thu 15 Jul 2027", "A", 2 + 160, "GJ", 4 * 162),
        ("Gas", "Thu 15 Jul 2027", "B", 7 + 50, "GJ", 4 * 57),
    ]
    assert [row[3] for row in book["Fuel by day"].values][1:] == [82, 219]
    assert list(book["Fuel"].values)[1:] == [("Gas", "Whole run", "All units", 301, "GJ", 1122)]


def test_a_cell_that_breaks_a_rule_is_marked_for_paper_and_in_the_workbook(tmp_path):
    case = make([50, 22, 50], unit("Base", 10, 60, zones_mw=[[20, 30]]))
    result = check(case, [[50], [22], [45]])
    demand, base, *_ = rows = sheet_rows(result, pages_of(case)[0])
    assert [*map(demand.text, range(3))] == ["50", "22", "✕50"]
    assert [*map(base.text, range(3))] == ["50", "✕22", "45"]
    assert "✕ breaks a rule" in legend_of(rows)
    save_operating_sheet(result, tmp_path / "sheet.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Operating sheet"][3][1:4]
    assert [cell.value for cell in cells] == [50, 22, 45]
    assert ["✕" in cell.number_format for cell in cells] == [False, True, False]


def test_an_output_that_breaks_a_rule_is_not_rounded_to_look_lawful():
    case = make([4.85, 5.15], unit("Base", 5, 60))
    _, base, *_ = sheet_rows(check(case, [[4.85], [5.15]]), pages_of(case)[0])
    assert [*map(base.text, range(2))] == ["✕4.85", "5"]
