"""The page that a run of more than a week opens on."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine import Settings, case_to_dict, check, save_case
from gui.document.review import draft_of
from gui.files.paper import Paper
from gui.files.printing import report_pdf
from gui.plots.long_steps import LongSteps
from gui.plots.run_so_far import run_so_far
from tests.gui.driving import LEFT, charts, open_example, shown_column, solve, texts_in, view
from tests.support import make, unit

DAYS = 20
DEMANDS_MW = [10.0 + hour for hour in range(24)] * DAYS


def twenty_days():
    coal = unit("Coal", 0, 50, (0, 10, 0), fuel="Coal")
    return make(DEMANDS_MW, coal, start_time="2027-03-01T00:00")


def dispatched(case):
    return check(case, [[one] for one in DEMANDS_MW])


@pytest.fixture
def day(window, tmp_path):
    save_case(twenty_days(), tmp_path / "march.json")
    window.files.open(tmp_path / "march.json")
    window.solving.show_result(dispatched(window.document.case))
    return view(window, "Day")


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_a_long_run_opens_on_its_totals_and_a_day_does_not(window, day):
    assert day.current == "Whole run"
    totals = day.open_page("Whole run").totals
    assert shown_column(totals.view, 1) == ["103,200"] + ["5,160"] * DAYS  # 516 MWh a day.
    choose(totals.grain, "By week")
    QTest.mouseClick(totals.copy, LEFT)
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert lines[0][:-1] == ["Week", "Cost ($)", "Peak demand (MW)", "Demand (MWh)", "Coal (MWh)"]
    assert lines[0][-1] == "Peak at"
    assert (lines[3][0], float(lines[3][1])) == ("Week of 15 Mar (part)", 6 * 5160)
    window.document.mark_saved()
    open_example(window, "day_5")
    assert day.current == "Sheet"
    assert "Whole run" not in day.offered


def test_the_totals_and_capacity_factors_are_exported(user, day, tmp_path):
    page = day.open_page("Whole run")
    page.details.tabs.show_page("Capacity factors")
    last_rows = {page.totals: "Total,103200", page.details: "Coal,Coal,43"}  # 21.5 MW of 50.
    for number, (panel, last_row) in enumerate(last_rows.items()):
        path = tmp_path / f"{number}.csv"
        user.will(path)
        QTest.mouseClick(panel.export, LEFT)
        assert path.read_text().splitlines()[-1].startswith(last_row)


def test_a_click_on_the_map_opens_that_days_sheet(window, day):
    details = day.open_page("Whole run").details
    choose(details.figure, "Unit: Coal")
    QApplication.processEvents()
    plot = details.map
    point = QPointF(4.5, 18.5)
    assert plot.reading_at(plot.series, point).startswith("5 Mar 18:00: 28.0 MW")
    at = plot.mapFromScene(plot.plot.vb.mapViewToScene(point))
    QTest.mouseClick(plot.viewport(), LEFT, pos=at)
    assert (day.current, window.document.period) == ("Sheet", 4 * 24 + 18)


def test_the_stack_is_averaged_until_it_is_zoomed_into(window, day):
    plot = charts(window).schedule.stack_plot
    demand = [item for item in plot.items if isinstance(item, LongSteps)][-1]
    assert demand.getData()[1][:4].tolist() == [10.5, 10.5, 12.5, 12.5]
    plot.setXRange(24.5, 48.5, padding=0)
    assert demand.getData()[1][::2].tolist() == DEMANDS_MW[:24]


@pytest.mark.slow
def test_the_map_fills_while_the_run_rolls(qtbot, window, day):
    details = day.open_page("Whole run").details
    choose(details.figure, "Fuel: Coal")
    window.solving.settings = replace(window.solving.settings, rolling_hours=(24, 24))
    seen = []
    window.solving.moved.connect(lambda: seen.append(run_so_far(window.solving)))
    solve(qtbot, window)
    first = next(run for run in seen if run)
    assert 0 < len(first.outputs_mw) < first.case.periods
    np.testing.assert_allclose(details.map.series.values, DEMANDS_MW)


def test_the_report_opens_with_the_totals_and_has_one_sheet(application, monkeypatch):
    written = []
    write = Paper.write

    def note(paper, box, text, *more, **options):
        written.append(text)
        write(paper, box, text, *more, **options)

    monkeypatch.setattr(Paper, "write", note)
    pdf = report_pdf(dispatched(twenty_days()), 0)
    assert written.index("103,200") < written.index("Coal")
    assert 1 < pdf.count(b"/Type /Page\n") < 7


@pytest.mark.slow
def test_the_map_opens_on_the_demand_until_there_are_prices(qtbot, window, day, monkeypatch):
    with monkeypatch.context() as patch:
        blank = np.full(len(DEMANDS_MW), np.nan)
        patch.setattr("gui.plots.run_so_far.energy_prices", lambda result: blank)
        window.solving.show_result(dispatched(window.document.case))
        details = day.open_page("Whole run").details
        QApplication.processEvents()
        np.testing.assert_allclose(details.map.series.values, DEMANDS_MW)
    solve(qtbot, window)
    qtbot.waitUntil(lambda: details.figure.currentText() == "Price")


def test_the_summary_names_the_hour_of_its_price_and_reserve(window, day):
    window.document.select_period(30)
    texts = texts_in(window.dispatch.summary)
    assert {"Price at 2 Mar 06:00", "Reserve at 2 Mar 06:00"} <= set(texts)


def test_twelve_months_and_their_total_are_in_sight_and_only_fuels_are_called_so(window):
    coal = unit("Coal", 0, 50, (0, 10), fuel="Coal")
    lake = unit("Lake", 0, 50, (0,), storage={"capacity_mwh": 100, "initial_mwh": 50})
    case = make([10] * 365, coal, lake, start_time="2027-01-01T00:00", period_hours=24)
    window.document.start(draft_of(case_to_dict(case)))
    window.solving.show_result(check(window.document.case, [[10, 0]] * 365))
    page = view(window, "Day").open_page("Whole run")
    totals = page.totals.view
    totals.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # As with many fuels.
    assert {"Total", "Jan 2027", "Dec 2027"} <= set(texts_in(totals))
    assert totals.verticalScrollBar().maximum() == 0
    box = page.details.figure
    assert [box.itemText(n) for n in (2, 3, 4)] == ["Fuel: Coal", "Reservoirs", "Unit: Coal"]


def test_a_double_click_on_a_row_of_totals_opens_its_first_day_even_when_sorted(window, day):
    totals = day.open_page("Whole run").totals
    choose(totals.grain, "By week")
    totals.view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert shown_column(totals.view, 0)[0] == "Week of 15 Mar (part)"
    at = totals.view.visualRect(totals.view.model().index(0, 1)).center()
    QTest.mouseClick(totals.view.viewport(), LEFT, pos=at)
    QTest.mouseDClick(totals.view.viewport(), LEFT, pos=at)
    assert (day.current, window.document.period) == ("Sheet", 14 * 24)


def test_the_totals_of_fuel_curtailment_shortage_and_shed_load(qtbot, window):
    """Each day has 12 h with 30 MW of sun for a load of 20, and 12 h with 50 MW of gas for 60."""
    gas = unit("Turbine", 0, 50, (0, 1), fuel="Gas", fuel_use=[0, 8])
    sun = unit("Solar", 0, 30, (0,), fuel="Solar", available_mw=[30, 0] * 8)
    case = make(
        [20, 60] * 8,
        *(gas, sun),
        start_time="2027-03-01T00:00",
        period_hours=12,
        fuels={"Gas": {"measure": "GJ", "price": 3}},
        reserve_mw=5,
        reserve_shortage_price=100,
        shed_price=1000,
    )
    window.solving.settings = Settings(solver="exact")
    window.document.start(draft_of(case_to_dict(case)))
    solve(qtbot, window)
    totals = view(window, "Day").open_page("Whole run").totals.view
    a_day = {
        "Cost\n$": 600 + 14_400 + 60 * 100 + 120 * 1000,
        "Fuel cost\n$": 14_400,
        "Gas\nMWh": 600,
        "Gas burnt\nGJ": 4800,
        "Curtailed\nMWh": 120,
        "Reserve short\nMWh": 60,
        "Load shed\nMWh": 120,
    }
    headers = [column.header for column in totals.figures.columns]
    for header, amount in a_day.items():
        column = shown_column(totals, headers.index(header))
        assert column == [f"{8 * amount:,}"] + [f"{amount:,}"] * 8, header
