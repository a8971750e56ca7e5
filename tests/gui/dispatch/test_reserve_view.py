"""What the window draws of reserve rules. The figures are worked out by hand."""

import pytest
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from engine import case_to_dict, check
from gui.document.review import draft_of
from gui.widgets.theme import theme
from tests.gui.driving import LEFT, drawn_at_mw, open_example, solve, texts_in, view
from tests.support import make, unit

FLEET = unit("Big", 20, 200, (0, 10)), unit("Small", 10, 100, (0, 20))
RULES = [
    {"name": "<b>N-1", "largest_unit": True, "shortage_price": 4},
    {"name": "Down", "kind": "down", "mw": 30},
]


def rows_of(table):
    model = table.model()
    columns = [n for n in range(model.columnCount()) if not table.isColumnHidden(n)]
    return [[model.index(row, n).data() for n in columns] for row in range(model.rowCount())]


@pytest.fixture
def day(window):
    """Big gives 70 and then 150 MW. Small gives its least, 10 MW, and so holds 90."""
    case = make([80, 160], *FLEET, reserves=RULES)
    window.document.start(draft_of(case_to_dict(case)))
    window.solving.show_audited(check(case, [[70, 10], [150, 10]]))
    return window


def test_a_case_with_no_rule_shows_nothing_of_them(qtbot, window):
    open_example(window, "lee_breipohl_15")
    solve(qtbot, window)
    assert "Reserve" not in window.dispatch.views.offered
    assert {"reserve down", "largest loss"}.isdisjoint(texts_in(window.dispatch))
    assert "reserve held" in texts_in(window.dispatch.map_panel)


def test_the_map_shows_reserve_both_ways_and_the_largest_loss(day):
    view(day, "Overview")
    day.document.select_period(1)
    zone_map = day.dispatch.map_panel.map
    assert {"reserve up", "reserve down", "largest loss"} <= set(texts_in(zone_map))
    assert [row.note for row in zone_map.scene.rows] == ["largest loss", ""]
    assert min(drawn_at_mw(zone_map, 0, theme.colours.series[3])) == pytest.approx(20, abs=1)
    assert max(drawn_at_mw(zone_map, 0, theme.colours.good)) == pytest.approx(200, abs=1)


def test_each_rule_is_listed_for_the_period_and_plotted_with_its_shortages(day):
    shown = view(day, "Reserve")
    plots = shown.plots
    assert {"held", "required", "short", "<b>N-1"} <= set(texts_in(shown))

    def pixel_at(period, power_mw):
        box = plots.power_plot.vb
        return plots.mapFromScene(box.mapViewToScene(type(box.pos())(period + 0.25, power_mw)))

    image = plots.grab().toImage()
    is_reddened = [
        (colour := QColor(image.pixel(pixel_at(period, 123)))).red() > colour.green() + 30
        for period in (1, 2)
    ]
    assert is_reddened == [False, True]
    QTest.mouseClick(plots.viewport(), LEFT, pos=pixel_at(2, 123))
    assert [row[:5] + row[6:] for row in rows_of(shown.rules.view)] == [
        ["<b>N-1", "up", "150.0", "90.0", "⚠ 60.0", "Big", "⚠ 1"],
        ["Down", "down", "30.0", "130.0", "0.0", "–", "0"],
    ]
    assert rows_of(shown.holders) == [["Small", "90.0", "10.0"]]
    shown.rules.view.show_row(1)
    assert rows_of(shown.holders) == [["Big", "130.0", "150.0"]]
    assert "short" not in texts_in(plots)


def test_a_plot_that_was_empty_has_its_axes_once_it_is_drawn(day):
    result = day.solving.result
    day.document.start(day.document.draft)
    plots = view(day, "Reserve").plots
    day.solving.show_audited(result)
    assert plots.power_plot.getAxis("left").width() > 30


def test_a_rule_that_falls_short_is_priced_at_its_shortage_price(qtbot, window):
    window.document.start(draft_of(case_to_dict(make(160, *FLEET, reserves=RULES))))
    solve(qtbot, window)
    shown = view(window, "Reserve")
    assert [row[5] for row in rows_of(shown.rules.view)] == ["4.00", "0.00"]
    assert not shown.plots.isVisible()
