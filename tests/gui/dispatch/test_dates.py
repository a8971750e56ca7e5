"""Anything that has a date is kept by its date, and never by its row."""

import csv
import math

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from engine import Settings, case_to_dict
from gui.document.edits import has_pins
from gui.document.review import draft_of
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    charts,
    click_cell,
    paste,
    press,
    settle,
    shown_column,
    solve,
    study,
    table,
    view,
)
from tests.support import make, unit

NOON = "2026-06-15T12:00"
CHEAP, DEAR = unit("Cheap", cost=(0, 10)), unit("Dear", high=200, cost=(0, 30))


def start(window, demand, *units, **more):
    window.solving.settings = Settings(solver="exact")
    window.document.start(draft_of(case_to_dict(make(demand, *units, **more))))


@pytest.fixture
def load(window):
    """Four hours from noon, with wind and a bus's load that vary."""
    start(
        window,
        [10, 20, 30, 40],
        unit("Wind", available_mw=[1, 2, 3, 4], bus="A"),
        DEAR | {"bus": "A"},
        buses=[{"name": "A", "load_mw": [5, 6, 7, 8]}],
        start_time=f"{NOON}+02:00",
    )
    return table(window, "periods")


def press_on_rows(editor, text, first, last):
    click_cell(editor, first, 0)
    for _ in range(first, last):
        QTest.keyClick(editor.view, Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    QTest.mouseClick(editor.buttons[text], LEFT)


def by_hour(window, name):
    model = table(window, name).model
    hours = (model.headerData(n, Qt.Orientation.Vertical) for n in range(model.size()))
    return {hour[-5:]: model.index(n, 0).data() for n, hour in enumerate(hours)}


def test_deleting_the_first_rows_leaves_every_figure_at_its_hour(window, load):
    whole = window.document.case
    press_on_rows(load, "Delete", 0, 1)
    assert by_hour(window, "periods") == {"14:00": "30", "15:00": "40"}
    assert by_hour(window, "available_mw") == {"14:00": "3", "15:00": "4"}
    assert window.document.case.start_time == "2026-06-15T14:00+02:00"
    assert window.statusBar().currentMessage() == "The run now starts at 15 Jun 14:00."
    press_on_rows(table(window, "periods"), "Delete", 0, 0)
    assert window.document.case.buses[0].load_mw == 8
    for _ in range(2):
        press(window, Key.Key_Z, CONTROL)
    assert window.document.case == whole


def test_undo_takes_back_what_was_said_of_the_edit(window, load):
    press_on_rows(load, "Delete", 0, 1)
    assert "now starts" in window.statusBar().currentMessage()
    press(window, Key.Key_Z, CONTROL)
    assert window.statusBar().currentMessage() == ""


def test_copies_of_the_first_rows_go_before_them(window, load):
    press_on_rows(load, "Duplicate", 0, 0)
    hours = {"11:00": "1", "12:00": "1", "13:00": "2", "14:00": "3", "15:00": "4"}
    assert by_hour(window, "available_mw") == hours


@pytest.mark.parametrize(
    ("button", "way", "at_two"), [("Delete", "earlier", "40"), ("Duplicate", "later", "20")]
)
def test_a_change_in_the_middle_moves_figures_only_if_the_user_says_so(
    window, load, user, button, way, at_two
):
    user.will("Cancel", f"Move them {way}")
    press_on_rows(load, button, 1, 1)
    assert "every figure from 15 Jun 14:00 on" in user.seen[0]
    assert not window.document.is_modified
    press_on_rows(load, button, 1, 1)
    assert by_hour(window, "periods")["14:00"] == at_two


def test_a_later_load_profile_leaves_the_wind_at_its_hours(window, user):
    start(window, [10, 20, 30], unit("Wind", available_mw=[1, 2, 3]), DEAR, start_time=NOON)
    user.will("Keep them at their hours")
    rows = "".join(f"\n2026-06-15 {hour}:00\t50" for hour in (13, 14, 15))
    paste(table(window, "periods"), f"Time\tLoad (MW){rows}")
    assert by_hour(window, "available_mw") == {"13:00": "2", "14:00": "3", "15:00": ""}


@pytest.mark.parametrize(("first", "loads"), [(13, (6, 7, 8, 8)), (11, (5, 5, 6, 7))])
def test_a_load_profile_for_other_hours_leaves_bus_loads_at_theirs(
    window, load, user, first, loads
):
    user.will("Keep them at their hours")
    rows = "".join(f"\n2026-06-15T{first + n}:00+02:00\t50" for n in range(4))
    paste(load, f"Time\tLoad (MW){rows}")
    assert window.document.case.buses[0].load_mw == loads
    assert "nearest old one" in user.seen[-1]


@pytest.mark.parametrize(
    ("own", "more"), [({"max_energy_mwh": 50}, {}), ({}, {"pollutants": {"CO2": {"cap": 9}}})]
)
def test_deleting_periods_is_followed_by_a_reminder_of_caps_and_budgets(window, own, more):
    start(window, [10, 20, 30], CHEAP | own, DEAR, start_time=NOON, **more)
    press_on_rows(table(window, "periods"), "Delete", 0, 0)
    assert "caps and energy budgets now cover a shorter run" in window.statusBar().currentMessage()


def test_results_are_compared_by_clock_on_screen_on_the_map_and_in_the_export(
    qtbot, window, user, tmp_path
):
    start(window, [10, 20, 30, 40], CHEAP, DEAR, start_time=NOON)
    solve(qtbot, window)
    page = study(window, "Compare")
    page.name.setText("Before")
    page.keep.click()
    start(window, [30, 45, 50], CHEAP, DEAR, start_time="2026-06-15T14:00")
    solve(qtbot, window)
    study(window, "Compare")
    rows = {what: figures for what, *figures in page.table.figures.rows}
    assert rows["Cheap, MW"] == pytest.approx([30, 30, 0])
    assert rows["Cost, $"] == pytest.approx([1000, 1250, None])
    assert rows["Cost of the shared time, $"] == pytest.approx([700, 750, 50])
    assert page.caption.text() == "Prices and outputs are for 15 Jun 14:00 to 15 Jun 15:00."
    assert page.differences.toPlainText().splitlines()[:3] == [
        "Only “Before” covers 15 Jun 12:00 to 15 Jun 14:00.",
        "Only “On show” covers 15 Jun 16:00 to 15 Jun 17:00.",
        "Demand (MW): 40 → 45 at 15 Jun 15:00",
    ]
    window.document.select_period(2)
    assert "“Before” does not cover that time." in page.caption.text()
    assert shown_column(page.table, 1)[-1] == "–"

    user.will(tmp_path / "compared.csv")
    page.export.click()
    exported = csv.DictReader((tmp_path / "compared.csv").read_text("utf-8-sig").splitlines())
    changes = {row["time"][-5:]: row["change"] for row in exported if row["what"] == "Cheap, MW"}
    assert {hour: float(text) for hour, text in changes.items() if text} == {"14:00": 0, "15:00": 5}
    page.ghost.click()
    window.document.select_period(1)
    view(window, "Overview")
    assert window.dispatch.map_panel.map.scene.rows[0].best_mw == pytest.approx(40)


def choose(qtbot, window, position, period, text):
    window.document.select_period(period)
    view(window, "Overview")
    actions = window.dispatch.map_panel.map.menu_for(position).actions()
    next(one for one in actions if one.text() == f"{text}\tT").trigger()
    return settle(qtbot, window).audit


def stack_colours(window):
    """Of each band, as it is drawn at the end of the run."""
    plots = charts(window).schedule
    image, colours = plots.grab().toImage(), {}
    for name, tops_mw, _ in plots._bands:
        at = plots.stack_plot.vb.mapViewToScene(QPointF(3.8, tops_mw[-1] - 4))
        colours[name] = image.pixelColor(plots.mapFromScene(at)).name()
    return colours


def test_a_trip_takes_the_unit_out_from_then_on_and_holds_what_came_before(qtbot, window):
    storage = {"capacity_mwh": 50, "initial_mwh": 0, "charge_efficiency": 0.9}
    battery = unit("Battery", -50, 50, (0,), storage=storage)
    peaker = unit("Peaker", 10, 200, (5, 30), can_stop=True)
    start(window, [40, 40, 60, 60], CHEAP, peaker, battery, start_time=NOON)
    solve(qtbot, window)
    audit = choose(qtbot, window, 0, 2, "Trip Cheap from 15 Jun 14:00")
    # With foresight, the battery would have been filled before two o'clock.
    assert audit.outputs_mw.T.round(6).tolist() == [[40, 40, 0, 0], [0, 0, 60, 60], [0] * 4]
    assert audit.running[:, 1].tolist() == [False, False, True, True]
    assert [row[1:3] for row in window.document.draft.table("outages")] == [
        ("2026-06-15T14:00", None)
    ]
    drawn_prices = charts(window).schedule.price_plot.listDataItems()[0].yData[::2]
    assert drawn_prices == pytest.approx([math.nan, math.nan, 30, 30], nan_ok=True)
    audit = choose(qtbot, window, 0, 3, "Bring Cheap back from 15 Jun 15:00")
    assert audit.outputs_mw[:, 0] == pytest.approx([40, 40, 0, 60])
    audit = choose(qtbot, window, 0, 1, "Trip Cheap from 15 Jun 13:00")
    assert audit.outputs_mw[:, 1] == pytest.approx([0, 40, 60, 60])
    for _ in range(3):
        press(window, Key.Key_Z, CONTROL)
    assert (window.document.is_modified, has_pins(window.document.draft)) == (False, False)


def test_a_tripped_store_keeps_its_level_and_neither_gives_nor_takes(qtbot, window):
    battery = unit("Battery", -20, 20, (0,), storage={"capacity_mwh": 40})
    start(window, [150, 150, 50, 50], CHEAP, DEAR, battery)
    assert solve(qtbot, window).audit.stored_mwh[:, 2] == pytest.approx([20, 0, 20, 40])
    audit = choose(qtbot, window, 2, 1, "Trip Battery from period 2")
    assert audit.outputs_mw[:, 2] == pytest.approx([20, 0, 0, 0])
    assert audit.stored_mwh[:, 2] == pytest.approx([20] * 4)


def test_trips_free_only_the_pins_that_trips_made_even_after_undo(qtbot, window):
    own = (None, None, 7, None)
    start(window, [50] * 4, CHEAP, DEAR, unit("Own", cost=(0, 50), pinned_mw=own), unit("Spare"))
    solve(qtbot, window)
    choose(qtbot, window, 0, 3, "Trip Cheap from period 4")
    for period, text in ((1, "Trip Spare from period 2"), (0, "Trip Spare")):
        units = choose(qtbot, window, 3, period, text).facts.case.units
        assert units[2].pinned_mw[period:] == own[period:]
        assert not any((units[0].pinned_mw or ())[period:])
        assert window.statusBar().currentMessage() == "The pins on Own stay, until you clear them."
        press(window, Key.Key_Z, CONTROL)
        settle(qtbot, window)


def test_a_period_that_the_user_pinned_whole_is_not_taken_for_a_trips(qtbot, window):
    pinned = (one | {"pinned_mw": [25, None, 25]} for one in (CHEAP, DEAR))
    start(window, [50] * 3, *pinned)
    choose(qtbot, window, 0, 0, "Trip Cheap")
    assert [one.pinned_mw for one in window.document.case.units] == [(25, None, 25)] * 2
    press(window, Key.Key_Z, CONTROL)
    choose(qtbot, window, 0, 1, "Trip Cheap from period 2")
    assert window.statusBar().currentMessage().startswith("Cheap loses its pin in period 3.")


def test_a_least_energy_is_loosened_only_while_and_as_far_as_it_is_out_of_reach(qtbot, window):
    owing = unit("Owing", 10, 100, (0, 50), min_energy_mwh=150, pinned_mw=[20, None, None, None])
    start(window, [80] * 4, CHEAP, owing)
    assert solve(qtbot, window).cost == pytest.approx(150 * 50 + 170 * 10)
    choose(qtbot, window, 1, 1, "Trip Owing from period 2")
    assert "its least energy goes from 150 MWh to 20 MWh" in window.statusBar().currentMessage()
    audit = choose(qtbot, window, 1, 3, "Bring Owing back from period 4")
    assert audit.facts.case.units[1].min_energy_mwh == 20 + 80
    audit = choose(qtbot, window, 1, 1, "Bring Owing back from period 2")
    assert audit.cost == pytest.approx(150 * 50 + 170 * 10)


def test_a_tripped_store_may_leak_under_its_floor_and_gets_its_levels_back(qtbot, window):
    storage = {"capacity_mwh": 100, "min_mwh": 20, "initial_mwh": 20, "loss_per_hour": 0.01}
    start(window, [50] * 4, CHEAP, unit("Battery", -50, 50, (0,), storage=storage))
    asked = solve(qtbot, window).case.units[1].storage
    audit = choose(qtbot, window, 1, 2, "Trip Battery from period 3")
    assert audit.stored_mwh[:, 1] == pytest.approx([20, 20, 19.8, 19.602])
    assert "least level goes from 20 MWh to 19.602 MWh" in window.statusBar().currentMessage()
    audit = choose(qtbot, window, 1, 2, "Bring Battery back from period 3")
    assert audit.facts.case.units[1].storage == asked


def test_units_keep_their_colours_when_another_is_taken_out(qtbot, window):
    start(window, [230] * 4, CHEAP, unit("Middling", cost=(0, 20)), DEAR)
    solve(qtbot, window)
    before = stack_colours(window)
    choose(qtbot, window, 0, 0, "Trip Cheap")
    assert len(set(before.values())) == 3
    assert stack_colours(window) == {name: before[name] for name in ("Middling", "Dear")}


def test_the_preview_of_a_longer_load_is_of_the_case_that_will_result(window, load, user, tmp_path):
    rows = "".join(f"\n2026-06-{15 + n // 24} {n % 24:02}:00,50" for n in range(360))
    (path := tmp_path / "long.csv").write_text(f"Time,Load (MW){rows}")
    seen = []

    def look(dialog):
        seen.extend([dialog.heading.text(), *dialog._preview.reading.tables])
        dialog.accept_button.click()

    user.will(path, look, "Keep them at their hours")
    window.additions.attach("profile")
    assert "problem" not in seen[0]
    assert seen[1:] == ["long.csv"]
    assert window.document.case.units[0].available_mw[12:16] == (1, 2, 3, 4)


def test_prices_and_rules_names_periods_by_the_clock(qtbot, window):
    only = unit("A", pinned_mw=[50, None])
    start(window, [50, 60], only, start_time=NOON)
    solve(qtbot, window)
    text = study(window, "Prices and rules").text.toPlainText()
    assert "Marginal price of energy at 15 Jun 12:00" in text
    assert "in 1 period, from 15 Jun 12:00" in text


def test_a_pasted_profile_brings_its_gas_price(window):
    burner = unit("GT", fuel="Gas", fuel_use=[0, 8])
    start(window, [10, 20], burner, start_time=NOON, fuels={"Gas": {"price": 2}})
    rows = "\n2026-06-15 12:00\t50\t3\n2026-06-15 13:00\t60\t4"
    paste(table(window, "periods"), f"Time\tLoad (MW)\tGas price ($/MMBtu){rows}")
    assert window.document.case.fuel("Gas").price == (3, 4)
