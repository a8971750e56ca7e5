"""Prices can be read whether the money is large or small."""

import pytest
from PySide6.QtGui import QPainter

from engine.commands.results import print_result
from gui.files.printing import report_pdf
from tests.gui.dispatch.test_dates import start
from tests.gui.driving import charts, shown_column, solve, view
from tests.support import unit


def solve_at(qtbot, window, price, currency):
    start(window, [50, 60], unit("A", cost=(0, price)), currency=currency)
    return solve(qtbot, window)


@pytest.mark.parametrize(
    ("price", "currency", "short", "long"),
    [(0.068612, "k$", "0.06861", "0.068612"), (68.612, "$", "68.61", "68.612")],
)
def test_a_price_has_as_many_figures_in_thousands_as_in_dollars(
    qtbot, window, capsys, price, currency, short, long
):
    print_result(solve_at(qtbot, window, price, currency))
    assert capsys.readouterr().out.count(f" {long} ") == 4
    assert window.dispatch.summary.price.value.text() == f"{short} {currency}/MWh"
    units = view(window, "Units")
    assert shown_column(units.table.view, 4) == [long]
    assert f"the price is {short} {currency}/MWh" in units.unit.reason.toPlainText()


def test_the_price_axis_has_figures_in_rupiah(qtbot, window):
    solve_at(qtbot, window, 1_280_000, "Rp")
    plots = charts(window).schedule
    picture = plots.grab()
    with QPainter(picture) as painter:
        *_, texts = plots.price_plot.getAxis("left").generateDrawSpecs(painter)
    assert any(text.count(",") == 2 for *_, text in texts)


def test_the_pdf_cuts_no_figure_short_in_rupiah(qtbot, window, monkeypatch):
    result = solve_at(qtbot, window, 12_800_000, "Rp")
    drawn = []
    monkeypatch.setattr("gui.files.paper.left_to_right", lambda text: drawn.append(text) or text)
    report_pdf(result, 0)
    assert {"640,000,000.00", "12,800,000.00", "10,000,000"} <= set(drawn)
