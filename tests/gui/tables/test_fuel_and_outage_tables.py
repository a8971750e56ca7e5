"""Fuels, heat rates, outages and daily limits are typed in tables of their own."""

import json

import pytest

from engine import load_case
from gui.document.review import draft_of, review
from gui.document.tables import TABLES, UNITS_TABLE
from gui.files.recovery_record import Origin, restored, stored
from tests.gui.driving import CONTROL, Key, click_cell, press, table, type_into, type_keys
from tests.support import DATA, unit

SAMPLE = DATA / "formats" / "case_4_fuels.json"
DAY = {
    "start_time": "2027-07-14T00:00",
    "demand_mw": [50, 60],
    "units": [unit("GT", 0, 100, [0, 4]), unit("Falls", 0, 12, [0])],
}


def shown_tabs(window):
    buttons = window.dispatch.case_panel.tabs.buttons
    return {tab for tab in ("Fuels", "Fuel use", "Outages") if buttons[tab].isVisible()}


def test_a_heat_rate_is_typed_and_a_new_price_is_one_edit(window):
    window.document.start(draft_of(DAY))
    assert shown_tabs(window) == set()
    assert table(window, "pieces").view.isColumnHidden(TABLES["pieces"].keys.index("f1"))
    click_cell(table(window, "fuel_use"), 0, 0)
    type_keys("⇥Gas⇥40⇥9⏎")
    assert "this fuel has no price" in window.document.marks[0].message
    assert shown_tabs(window) == {"Fuels", "Fuel use"}
    click_cell(fuels := table(window, "fuels"), 0, 1)
    type_keys("MMBtu⇥10⏎")
    assert window.document.case.units[0].curve[0].cost == (400, 94)
    type_into(fuels, 0, 2, "12")
    type_into(fuels, 0, 0, "LNG")
    turbine = window.document.case.units[0]
    assert (turbine.fuel, turbine.curve[0].cost) == ("LNG", (480, 112))
    for _ in range(2):
        press(window, Key.Key_Z, CONTROL)
    assert window.document.case.fuels[0].price == 10


def test_outages_are_typed_and_keep_their_unit_and_their_dates(window):
    window.document.start(draft_of(DAY))
    click_cell(outages := table(window, "outages"), 0, 0)
    type_keys("GT⇥1:00⇥2:00⇥55⏎GT⇥20 July 2027⇥21/07/2027⏎")
    assert outages.model.shown(1, 2) == "2027-07-22 00:00"
    type_into(table(window, "units"), 0, 0, "Turbine")
    assert window.document.case.period_limits.high_mw[:, 0].tolist() == [100, 55]
    window.document.edit("moving", window.document.draft.with_settings(start_time="2027-07-15"))
    assert window.document.case.period_limits.high_mw[:, 0].tolist() == [100, 100]
    type_into(outages := table(window, "outages"), 1, 2, "2027-07-18")
    (mark,) = window.document.marks
    assert (mark.table, mark.row, mark.column) == ("outages", 1, 2)
    assert mark.message.startswith("Turbine, outage 2: it ends at 2027-07-19 00:00, before")


@pytest.mark.parametrize(
    ("begins", "ends", "expected"),
    [
        ("2027-08-01 22:00", "6 am", "2027-08-02T06:00"),
        ("2027-08-01 08:00", "24:00", "2027-08-02T00:00"),
        ("2027-08-01", "2027-08-03 00:00", "2027-08-03T00:00"),
        ("2027-08-01", "03/08/2027", "03/08/2027"),
        ("soon", "later", "later"),
    ],
)
def test_an_end_leans_on_its_beginning_and_what_is_in_doubt_stays_as_typed(begins, ends, expected):
    texts = {(0, 0): "GT", (0, 1): begins, (0, 2): ends}
    assert TABLES["outages"].with_texts(draft_of(DAY), texts).table("outages")[0][2] == expected


def test_empty_cells_say_what_they_mean(window):
    window.files.open(SAMPLE)
    assert table(window, "units").model.shown(2, UNITS_TABLE.keys.index("c1")) == "fuel only"
    assert table(window, "outages").model.shown(1, 2) == "no end"


def test_every_new_field_survives_the_tables_and_a_recovery_file():
    draft = draft_of(json.loads(SAMPLE.read_text("utf-8")))
    again, _ = restored(json.loads(json.dumps(stored(draft, Origin(None, "")))))
    assert review(again)[0] == load_case(SAMPLE)
    renamed = review(TABLES["fuels"].with_texts(draft, {(1, 0): "HFO"}))[0]
    assert (renamed.units[1].cost_pieces[1].fuel, renamed.units[2].fuel) == ("HFO", "HFO")
    shorter = review(TABLES["periods"].without_rows(draft, [0]))[0]
    assert (shorter.fuels[0].price, shorter.pollutants[0].price) == ((11.5, 12.25), (20, 25))
    assert len(review(UNITS_TABLE.with_copies(draft, [0]))[0].units[1].outages) == 2
