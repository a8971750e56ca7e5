import datetime as dt

import numpy as np
import pytest

from engine import InputError, check, save_report
from engine.files.meters.reader import read_meters
from engine.files.reading import Reading
from engine.files.reports.operating_sheet import save_operating_sheet
from tests.support import make, unit, workbook

CASE = make(
    [50, 60, 70],
    unit("Turbine 1", 10, 100),
    unit("Harbour 2", 5, 30, can_stop=True),
    start_time="2027-07-04T00:00",
)
OUTPUTS_MW = [[50.5, 0], [48, 12], [55, 15]]
SHEETS = {
    "across, with totals": "Hour,Turbine 1,Harbour 2,Total\n1,50.5,0,50.5\n2,48,12,60\n"
    "3,55,15,70\nTotal,153.5,27,180.5\nAverage,51,9,60",
    "loose names": "Meters\n\nTime;TURBINE_01 (MW);Harbor 2\n00:00;50,5;\n01:00;48;12\n02:00;55;15",
    "down": "Unit\tFuel\t00:00\t01:00\t02:00\tMWh\nDemand\t\t50\t60\t70\t180\n"
    "T1\tGas\t50.5\t48\t55\t153\nHarbour 2\tOil\t·\t▲12\t15▼\t27\nPrice, $/MWh\t\t9\t9\t9",
    "down, with no year": "Unit,4 Jul 00:00,4 Jul 01:00,4 Jul 02:00\n"
    "Turbine 1,50.5,48,55\nHarbour 2,off,12,15",
    "down, under a date": ",2027-07-04\nHour,1,2,3\nTurbine 1,50.5,48,55\nHarbour 2,0,12,15",
    "longer, month first": "Time,Turbine 1,Harbour 2\n"
    "07/03/2027 23:00,9,9\n07/04/2027 00:00,50.5,0\n"
    "07/04/2027 01:00,48,12\n07/04/2027 02:00,55,15\n07/04/2027 03:00,9,9",
    "day numbers": "Time,Turbine 1,Harbour 2\n46572,50.5,0\n46572.041667,48,12\n46572.0833,55,15",
    "day numbers across": "Unit,46572,46572.041667,46572.0833\nT1,50.5,48,55\nH2,0,12,15",
    "hour ending": "Date,HE,Turbine 1,Harbour 2\n04/07/2027,1,50.5,0\n,2,48,12\n,3,55,15",
    "stamped at the ends": "Time,Turbine 1,Harbour 2\n01:00,50.5,0\n02:00,48,12\n03:00,55,15",
    "half hours in kWh": "Time,Turbine 1,Harbour 2\n,kWh,kWh\n0:00,25000,0\n0:30,25500,0\n"
    "1:00,24000,5000\n1:30,24000,7000\n2:00,27500,7500\n2:30,27500,7500",
    "listed": "Unit,Time,Output kW\nTurbine 1,00:00,50500\nTurbine 1,01:00,48000\n"
    "Turbine 1,02:00,55000\nHarbour 2,01:00,12000\nHarbour 2,02:00,15000",
}


def read(content, case=CASE):
    reading = Reading()
    content = content.encode() if isinstance(content, str) else content
    return read_meters(content, case, reading), " ".join(reading.notices)


@pytest.mark.parametrize("name", SHEETS)
def test_each_layout_gives_the_same_outputs(name):
    assert read(SHEETS[name])[0].outputs_mw == pytest.approx(np.array(OUTPUTS_MW))


def test_a_workbook_and_our_own_report_are_read(tmp_path):
    rows = [[dt.datetime(2027, 7, 4, hour), *row] for hour, row in enumerate(OUTPUTS_MW)]
    book = workbook(Notes=[["Read on Monday"]], Log=[["Time", "Turbine 1", "Harbour 2"], *rows])
    meters, notices = read(book)
    assert (meters.outputs_mw.tolist(), meters.rounding_mw) == (OUTPUTS_MW, 0.05)
    assert 'sheet "Log"' in notices
    save_report(check(CASE, OUTPUTS_MW), tmp_path / "report.csv")
    assert read((tmp_path / "report.csv").read_bytes())[0].outputs_mw.tolist() == OUTPUTS_MW


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_the_operating_sheet_is_read_with_nothing_to_warn_of(tmp_path, name):
    battery = unit("=1+1", -9, 9, storage={"capacity_mwh": 20, "initial_mwh": 9})
    case = make([50, 60], unit("G", can_stop=True), battery, reserve_mw=5, shed_price=900)
    save_operating_sheet(check(case, [[52.25, -2.25], [58, 2]]), tmp_path / name)
    meters = read_meters((tmp_path / name).read_bytes(), case, reading := Reading())
    assert (meters.outputs_mw.tolist(), reading.warnings) == ([[52.25, -2.25], [58, 2]], [])


def test_what_is_guessed_filled_in_or_left_out_is_told():
    meters, notices = read("Hour,Turb 1,Harbour 2,Tie,Total\n1,50,0,9,59\n2,,12,9,73\n3,54,15,9,78")
    assert meters.outputs_mw[:, 0].tolist() == [50, 52, 54]
    assert '"Turb 1" is taken for Turbine 1.' in notices
    assert "filled in from their neighbours: Turbine 1 01:00–02:00." in notices
    assert 'The case has no unit "Tie"' in notices
    assert '"Total" is 59 MW at 00:00, but the units add up to 50 MW.' in notices


WITH_STORE = make([5, 5], unit("G"), unit("Battery", -9, 9, storage={"capacity_mwh": 9}))


@pytest.mark.parametrize(
    "titles",
    [
        "Battery charge,Battery discharge",
        "Battery import,Battery export",
        "Import Battery (MW),Export Battery (MW)",
        "Battery in MW,Battery out MW",
        "Battery import in MW,Battery export in MW",
        "BATTERY_RECEIVED,BATTERY_DELIVERED",
        "Battery input,Battery output",
    ],
)
def test_a_store_may_have_a_meter_each_way(titles):
    meters, notices = read(f"G,{titles},Battery level\n9,4,0,8\n2,0,3,5", WITH_STORE)
    assert meters.outputs_mw.tolist() == [[9, -4], [2, 3]]
    assert "is read as what Battery takes" in notices


@pytest.mark.parametrize(
    "text",
    [
        "G in MW,Battery in MW\n9,-4\n2,3",
        "G,Battery export\n9,-4\n2,3",
        "G,Battery import,Battery export\n9,-4,0\n2,0,3",
        "G export,G import,Battery\n10,1,-4\n2,0,3",
        "G import,G export,Battery\n90,0,-4\n2,0,3",
    ],
)
def test_words_of_direction_never_turn_a_sign_wrongly(text):
    first_mw = 90 if "90" in text else 9
    assert read(text, WITH_STORE)[0].outputs_mw.tolist() == [[first_mw, -4], [2, 3]]


def test_two_meters_of_one_unit_are_refused_with_what_to_do():
    with pytest.raises(InputError, match=r'meters of one unit, Battery.*"export" and "import"'):
        read("G,Battery north,Battery south\n9,4,0\n2,0,3", WITH_STORE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("Hour,X,Y\n1,2,3", "names none of the case's units, such as Turbine 1"),
        ("Hour,Turbine 1,Diesel\n1,50,1\n2,50,1\n3,50,1", 'Harbour 2, and .* no unit "Diesel"'),
        ("Hour,Turbine 1,Harbour 2\n1,50,0\n2,ERR,0\n3,50,0", 'Line 3: "ERR", for "Turbine 1"'),
        ("Hour,Turbine 1,Harbour 2\n1,50,0\n2,50,0", "2 readings for each unit, but .* needs 3"),
        ("Hour,Turbine 1,Harbour 2\n1,50,0\n2,,\n3,50,0", "no readings 01:00–02:00"),
        ("Hour,Turbine 1,Harbour 2\n1,50,0\n2,50,0\n2,5,0\n3,50,0", "Line 4: period 2 comes twice"),
        ("Hour,Turbine 1,Harbour 2\n1,50500,0\n2,50,0\n3,50,0", "50,500 MW at 00:00.*in kW"),
        ("Hour,Turbine 1,turbine_1\n1,5,5\n2,5,5\n3,5,5", "mean Turbine 1. Keep one"),
        ("Time,Turbine 1,Harbour 2\n0:00,50,0\n2:00,50,0", "every 120 minutes"),
        (SHEETS["hour ending"].replace("04/07", "14/07"), "from 2027-07-14 00:00 .* not cover"),
    ],
)
def test_a_sheet_that_cannot_be_trusted_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
