import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine import Settings, case_to_dict, check
from engine.results.operating.pages import pages_of
from engine.studies.replanning import Events, replanned
from gui.document.review import draft_of
from gui.files import exports
from gui.files.paper import Paper
from gui.files.printing import sheet_pdf
from tests.gui.driving import CONTROL, LEFT, Key, click_header, press, settle, texts_in, type_keys
from tests.support import make, unit

BASE = unit("Base", 10, 60, [0, 10], zones_mw=[[20, 25]])
PEAKER = unit("Peaker", 5, 40, [0, 50], can_stop=True, p_prev_mw=0)


def opened(window, demands_mw, *, solved=True):
    case = make(demands_mw, BASE, PEAKER, start_time="2027-07-14T00:00")
    window.solving.settings = Settings(solver="exact")
    window.document.start(draft_of(case_to_dict(case)))
    if solved:
        outputs_mw = [[min(one, 60), max(one - 60, 0)] for one in demands_mw]
        window.solving.show_result(check(window.document.case, outputs_mw))
    QApplication.processEvents()
    assert window.dispatch.views.current == "Day"
    day = window.dispatch.show_view("Day")
    assert day.current == "Sheet"
    return day.open_page("Sheet").sheet


def click(panel, row, period, keys=Qt.KeyboardModifier.NoModifier):
    table = panel.table
    table.setFocus()
    at = table.visualRect(table.sheet.index(row, period + 1)).center()
    QTest.mouseClick(table.viewport(), LEFT, keys, at)


def shown_row(panel, row):
    sheet = panel.table.sheet
    return [sheet.index(row, column).data() for column in range(sheet.columnCount())]


def test_a_schedule_opens_on_a_day_that_fits_and_copies_as_plain_figures(window):
    panel = opened(window, [50] * 6 + [70] * 18 + [80] * 2)
    assert panel.table.horizontalScrollBar().maximum() == 0
    assert {"Wed 14 Jul 2027", "▲10", "06:00  Start Peaker, to 10 MW"} <= set(texts_in(window))
    click_header(panel.table, 7)
    assert window.document.period == 6
    panel.later.click()
    assert window.document.period == 25
    panel.copy.click()
    assert QApplication.clipboard().text().splitlines() == [
        "Unit\t2027-07-15 00:00\t2027-07-15 01:00\tMWh\tStarts",
        '"Demand, MW"\t80\t80\t160\t',
        "Base\t60\t60\t120\t0",
        "Peaker\t20\t20\t40\t0",
        '"Price, $/MWh"\t50\t50\t\t',
    ]
    window.document.start(draft_of(case_to_dict(make(50, BASE, PEAKER))))
    assert window.dispatch.views.current == "Overview"
    assert window.dispatch.show_view("Day").offered == ["Charts"]


@pytest.mark.slow
def test_typing_pins_a_cell_and_one_that_leaves_no_dispatch_can_be_deleted(qtbot, window):
    panel = opened(window, [50, 70, 50])
    click(panel, 2, 0)
    type_keys("8⏎")
    assert settle(qtbot, window).cost == pytest.approx(10 * (42 + 60 + 50) + 50 * (8 + 10))
    assert shown_row(panel, 2) == ["Peaker", "▲8", "10▼", "·", "18", "1"]
    type_keys("→off⏎")
    assert settle(qtbot, window).status == "infeasible"
    assert shown_row(panel, 2) == ["Peaker", "8", "·", "", "", ""]
    type_keys("⌦")
    assert settle(qtbot, window).status == "optimal"
    assert window.document.case.units[1].pinned_on is None
    for _ in range(3):
        press(window, Key.Key_Z, CONTROL)
    assert not window.document.case.pinned


def test_an_impossible_pin_is_refused_with_its_cause(window):
    panel = opened(window, [50, 70, 50], solved=False)
    for typed, cause in {
        "22": "Base cannot give 22 MW at 14 Jul 01:00: that is inside its prohibited zone, 20–25",
        "61": "its limits then are 10–60 MW",
        "off": "Base cannot stop",
        "lots": '"lots" is not an output',
    }.items():
        click(panel, 1, 1)
        type_keys(typed)
        click(panel, 2, 2)
        assert cause in panel.note.said
    assert not window.document.is_modified


def test_a_selection_is_pinned_at_once_and_a_result_does_not_cost_what_is_half_typed(window):
    panel = opened(window, [50, 70, 50], solved=False)
    click(panel, 2, 0)
    click(panel, 2, 1, Qt.KeyboardModifier.ShiftModifier)
    type_keys("on⏎")
    assert window.document.case.units[1].pinned_on == (True, True, None)
    click(panel, 1, 2)
    type_keys("4")
    window.solving.show_result(check(window.document.case, [[45, 5], [60, 10], [50, 0]]))
    window.solving.result = None
    type_keys("5⏎")
    assert window.document.case.units[0].pinned_mw == (None, None, 45)
    click(panel, 2, 0)
    QApplication.clipboard().setText("6\t12\t0\n")
    press(window, Key.Key_V, CONTROL)
    peaker = window.document.case.units[1]
    assert (peaker.pinned_mw, peaker.pinned_on) == ((6, 12, None), (None, None, False))


@pytest.mark.slow
def test_the_report_opens_with_a_landscape_page_for_each_day(window, user, tmp_path):
    def are_landscape(name):
        boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", (tmp_path / name).read_bytes())
        return [float(width) > float(height) for width, height in boxes]

    panel = opened(window, [50] * 6 + [70] * 20)
    user.will(tmp_path / "report.pdf", tmp_path / "day.pdf", tmp_path / "sheet.csv")
    window.menus.pdf.trigger()
    panel.print_days.menu().actions()[0].trigger()
    panel.export.click()
    assert are_landscape("report.pdf") == [True, True, False]
    assert are_landscape("day.pdf") == [True]
    assert "Peaker,0,0,0,0,0,0,10," in (tmp_path / "sheet.csv").read_text("utf-8-sig")


def test_fuel_has_a_page_only_where_the_case_has_fuels(window):
    opened(window, [50, 50], solved=False)
    day = window.dispatch.show_view("Day")
    assert day.offered == ["Sheet", "Charts"]
    burner = unit("A", cost=[0, 1], fuel="Gas", fuel_use=[2, 8])
    case = make([10, 20], burner, fuels={"Gas": {"measure": "GJ", "price": 3}})
    window.document.start(draft_of(case_to_dict(case)))
    window.solving.show_result(check(window.document.case, [[10], [20]]))
    QTest.mouseClick(day.buttons["Fuel"], LEFT)
    texts = set(texts_in(day))
    assert {"Gas", "244.0", "GJ", "732", "Fuel costs 732.00 $, of 762.00 $ in all."} <= texts


def test_a_re_plan_marks_its_past_on_screen_and_on_paper(window, monkeypatch):
    panel = opened(window, [50, 70, 70, 50])
    document = window.document
    audit = window.solving.result.audit
    made = replanned(document.case, audit, Events(period=2), document.trip_record)
    document.edit("re-planning", draft_of(case_to_dict(made.case)), made.record)
    result = check(document.case, audit.outputs_mw)
    window.solving.show_result(result)
    QApplication.processEvents()
    shown = {"re-planned from 02:00", "01:00  Past: Start Peaker, to 10 MW", "03:00  Stop Peaker"}
    assert shown <= set(texts_in(window))
    assert "grey: past" in panel.note.said
    written = []
    monkeypatch.setattr(Paper, "write", lambda _, box, text, *a, **k: written.append(text))
    sheet_pdf(result, panel.pages, exports.periods_past(document, result))
    assert written[0] == "Operating sheet: Wed 14 Jul 2027, 00:00–04:00, re-planned from 02:00"
    assert any(text.startswith("Printed ") for text in written)
    assert {text for text in written if " Peaker" in text} == {"Stop Peaker"}
    for title in ("Bay", "Bay 2027-07-14"):
        name = exports.sheet_name(title, result.case, panel.pages, 2)
        assert name == "Bay 2027-07-14 operating sheet re-planned from 0200"


def test_a_long_name_gives_way_to_the_totals_and_orders_never_scroll_sideways(window):
    case = make([50, 70] * 12, BASE | {"name": "Base " * 5 + "1"}, PEAKER, start_time="2027-07-14")
    panel = opened(window, [50, 50])
    window.document.start(draft_of(case_to_dict(case)))
    window.solving.show_result(check(window.document.case, [[45, 5], [60, 10]] * 12))
    QApplication.processEvents()
    table = panel.table
    assert table.horizontalHeader().length() <= table.viewport().width()
    assert panel.orders.count() == 1
    assert panel.orders.horizontalScrollBar().maximum() == 0


def test_the_buttons_above_the_sheet_turn_the_days_and_export_them(window, user, tmp_path):
    panel = opened(window, [50] * 24 + [70] * 24 + [80] * 24)
    window.document.select_period(5)
    assert not panel.earlier.isEnabled()
    QTest.keyClick(panel.days, Key.Key_End)
    assert (window.document.period, panel.later.isEnabled()) == (53, False)
    QTest.mouseClick(panel.earlier, LEFT)
    assert (window.document.period, panel.days.currentText()) == (29, "Thu 15 Jul 2027")
    user.will(path := tmp_path / "sheet.csv")
    QTest.mouseClick(panel.export, LEFT)
    assert all(f"2027-07-{day} 23:00" in path.read_text() for day in (14, 15, 16))


def test_the_print_button_of_a_single_day_writes_a_pdf(window, user, tmp_path):
    panel = opened(window, [50, 70])
    assert not panel.days.isVisible()
    user.will(path := tmp_path / "sheet.pdf")
    QTest.mouseClick(panel.print_day, LEFT)
    assert path.read_bytes().startswith(b"%PDF")


def test_a_cell_that_breaks_a_rule_has_a_cross_and_says_why(window):
    panel = opened(window, [50, 22, 50])
    window.solving.show_result(check(window.document.case, [[50, 0], [22, 0], [45, 0]]))
    QApplication.processEvents()
    assert shown_row(panel, 0)[1:4] == ["50", "22", "✕50"]
    assert shown_row(panel, 1)[1:4] == ["50", "✕22", "45"]
    assert "✕ breaks a rule" in " ".join(texts_in(panel))
    sheet = panel.table.sheet
    assert "Base at 22 MW is 2 MW inside" in sheet.index(1, 2).data(Qt.ItemDataRole.ToolTipRole)
    click(panel, 1, 1)
    assert "2 MW inside" in " ".join(texts_in(panel))
    panel.copy.click()
    assert "Base\t50\t22\t45" in QApplication.clipboard().text()
    window.solving.show_result(check(window.document.case, [[50, 0], [17, 5], [50, 0]]))
    QApplication.processEvents()
    assert "✕" not in "".join(shown_row(panel, 0) + shown_row(panel, 1))


def test_a_narrow_sheet_cuts_no_column_and_keeps_its_controls_in_one_row(qtbot, window):
    panel = opened(window, [50] * 26)
    table = panel.table
    assert panel.later.isVisible()
    needed = panel.print_days.geometry().right() + panel.width() - panel.fill.x()
    for width in (needed - 20, needed - 27):
        panel.setFixedWidth(width)
        qtbot.wait(1)
        assert (panel.later.isVisible(), panel.print_days.y()) == (False, panel.days.y())
        assert table.horizontalScrollBar().maximum() > 0
        edges = map(table.columnViewportPosition, range(table.sheet.columnCount()))
        assert table.viewport().width() in edges


@pytest.mark.parametrize(
    ("most_mw", "demand_mw", "printed"), [(60, 42.6, "42.6"), (600, 42.6, "43"), (60, 9e6, "43")]
)
def test_a_small_system_is_printed_to_a_tenth_of_a_mw_where_there_is_room(
    window, monkeypatch, most_mw, demand_mw, printed
):
    case = make([demand_mw] * 24, unit("Base", 10, most_mw))
    written = []
    monkeypatch.setattr(Paper, "write", lambda _, box, text, *a, **k: written.append(text))
    sheet_pdf(check(case, [[42.6]] * 24), pages_of(case), 0)
    assert written[written.index("Base") + 1] == printed
