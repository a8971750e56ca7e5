from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest

from engine import check
from gui.document.review import draft_of
from gui.plots.map_painter import MapPainter, power_text, spread_out
from gui.plots.map_rows import MapRow, Scene
from gui.widgets.theme import theme
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    drag,
    open_example,
    press,
    settle,
    solve,
    texts_in,
    type_keys,
    view,
)
from tests.support import make, unit


def names(panel):
    return [row.unit.name for row in panel.map.scene.rows]


@pytest.mark.parametrize("size", [(1366, 730), (1024, 600)])
def test_every_zone_edge_of_the_opening_example_has_its_figure(qtbot, window, size):
    window.resize(*size)
    case, panel = solve(qtbot, window).case, window.dispatch.map_panel
    panel.shows.setCurrentText("Units with zones")
    drawn = " ".join(texts_in(panel.map))
    assert names(panel) == ["G2", "G5", "G6", "G12"]
    for one in case.units:
        assert " ".join(f"{edge:g}" for zone in one.zones_mw for edge in zone) in drawn


def test_a_large_fleet_fills_the_window_whole_and_the_rest_comes_back(window):
    open_example(window, "rts_july")
    view(window, "Overview")
    panel, desk = window.dispatch.map_panel, window.dispatch
    panel.map.setFocus()
    press(window, Key.Key_F11)
    assert {one.name for one in window.document.case.units} <= set(texts_in(panel.map))
    assert (desk.case_panel.isVisible(), desk.convergence.isVisible()) == (False, False)
    view(window, "Units")
    assert desk.case_panel.isVisible()
    view(window, "Overview")
    assert desk.convergence.isVisible()


def test_folded_tables_are_remembered_and_come_back_for_a_new_case(window, open_window):
    QTest.mouseClick(window.dispatch.fold, LEFT)
    window.close()
    again = open_window()
    assert not again.dispatch.case_panel.isVisible()
    press(again, Key.Key_N, CONTROL)
    type_keys("Coal⇥1⇥9⇥⇥5⏎Unfinished⇥3⏎")
    assert names(again.dispatch.map_panel) == ["Coal"]


def test_off_and_not_available_look_different_and_can_be_left_out(window):
    units = [
        unit("Big", 0, 90),
        unit("Resting", 10, 50, can_stop=True),
        unit("Sun", available_mw=[0]),
        unit("Small", 0.4, 1.7),
    ]
    window.document.start(draft_of({"demand_mw": 21.7, "units": units}))
    window.solving.show_result(check(window.document.case, [20, 0, 0, 1.7]))
    panel = window.dispatch.map_panel
    drawn, image = texts_in(panel.map), panel.map.grab().toImage()
    assert (drawn.count("off"), drawn.count("not available"), drawn.count("1.7")) == (2, 2, 2)
    bars = panel.map.bar(1), panel.map.bar(2)
    off, out = (image.pixelColor(int(bar.x(30)), int(bar.y) + 3) for bar in bars)
    assert off.lightness() > out.lightness() + 15
    panel.shows.setCurrentText("Running units")
    assert names(panel) == ["Big", "Small"]


def test_a_sorted_map_holds_still_under_a_drag(qtbot, window):
    solve(qtbot, window)
    panel = window.dispatch.map_panel
    panel.order.setCurrentText("By output")
    assert names(panel)[:2] == ["G7", "G6"]
    drag(panel.map, 0, 465, 300, 200, release=False)
    assert settle(qtbot, window).outputs_mw[6] == pytest.approx(200, abs=1)
    assert names(panel)[0] == "G7"
    QTest.mouseRelease(panel.map, LEFT)
    assert names(panel)[0] != "G7"


@given(st.lists(st.floats(-2, 2) | st.floats(-1e4, 1e4), min_size=2, max_size=2))
def test_rounding_never_puts_an_output_past_its_limit(pair):
    low, high = (float(power_text(value).replace(",", "")) for value in sorted(pair))
    assert low <= high


@given(st.lists(st.floats(0, 300), min_size=1, max_size=12))
def test_figures_are_spread_so_that_none_overlap(wanted):
    lefts = spread_out(sorted(wanted), [20] * len(wanted), 0, 300)
    assert len(lefts) == len(wanted)
    ends = [-20, *lefts, 300]
    assert all(after - before > 19.999 for before, after in pairwise(ends))


def test_the_saved_map_has_its_axis_but_no_hint_or_selection(qtbot, window):
    solve(qtbot, window)
    zone_map = window.dispatch.map_panel.map
    assert "drag a marker to ask “what if”" in texts_in(zone_map)
    picture = zone_map.picture()
    zone_map.select("G3")
    zone_map.show_scene(replace(zone_map.scene, hint=""))
    assert zone_map.picture() == picture
    line = 2 * zone_map.fontMetrics().height()
    foot = picture.copy(0, picture.height() - line, picture.width() // 2, line)
    inks = {foot.pixelColor(x, y).name() for x in range(foot.width()) for y in range(line)}
    assert theme.colours.muted in inks
    assert theme.colours.allowed not in inks


@pytest.mark.parametrize("common_mw", [None, (0, 400)])
@pytest.mark.parametrize(("output_mw", "limit"), [(164.9, "170"), (360, "355")])
def test_a_cross_beyond_a_limit_leaves_its_figure_clear(application, common_mw, output_mw, limit):
    class Recorder(QPainter):
        def drawText(self, box, flags, text):  # noqa: N802
            boxes[text] = self.boundingRect(box, flags, text)

    boxes = {}
    row = MapRow(make(200, unit("A", 170, 355)).units[0], (170, 355), output_mw, is_faulty=True)
    drawing = MapPainter(Scene([row], common_mw=common_mw), application.font(), theme.colours)
    box = QRectF(0, 0, 600, drawing.line)
    image = QImage(600, 40, QImage.Format.Format_RGB32)
    with Recorder(image) as painter:
        drawing.paint_row(painter, row, box)
    bar = drawing.bar(row, box)
    cross = QRectF(bar.x(output_mw) - 1.25 * bar.half, 0, 2.5 * bar.half, box.height())
    assert not boxes[limit].intersects(cross)
