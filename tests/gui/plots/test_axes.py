from itertools import combinations

import pytest
from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from engine import Settings, check, save_case, solve
from engine.model.clock import Clock
from gui.plots.canvas import Canvas
from gui.plots.ticks import log_ticks
from tests.gui.driving import charts, study, view
from tests.support import make, unit


def labels_of(axis):
    """Each one's text, and its box on the canvas."""
    image = QImage(1, 1, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        *_, texts = axis.generateDrawSpecs(painter)
    return [(text, axis.mapRectToScene(box)) for box, _, text in texts]


def assert_readable(canvas, least=2):
    canvas.picture(1)
    boxes = []
    for plot in (plot for plot in canvas.labels if plot in canvas.ci.items and plot.isVisible()):
        for axis in map(plot.getAxis, ("left", "bottom")):
            if axis.isVisible() and axis.style["showValues"] and not axis.is_of_rows:
                labels = labels_of(axis)
                place = canvas.accessibleName(), axis.orientation, axis.range, axis.size()
                assert len({text for text, _ in labels}) >= least, place
                boxes += [box.adjusted(0.1, 0.1, -0.1, -0.1) for _, box in labels]
    assert all(QRectF(canvas.rect()).contains(box) for box in boxes), canvas.accessibleName()
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2)), boxes


@pytest.fixture
def canvas(application):
    made = Canvas("Trial", lambda: None)
    made.plot = made.add_plot(0, 0, "", "MW")
    made.show()
    yield made
    made.hide()
    made.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.parametrize(("size", "least"), [((230, 90), 2), ((500, 160), 3)])
def test_any_range_has_a_scale(canvas, size, least):
    canvas.resize(*size)
    for span in [(32, 100), (0, 1), (-133, 1350), (36.81, 36.86), (17_451, 17_549), (-0.04, 0.07)]:
        canvas.plot.setRange(xRange=span, yRange=span, padding=0)
        assert_readable(canvas, least)


@pytest.mark.parametrize("start", [None, "2027-06-15T00:00", "2027-06-15T17:30"])
def test_any_clock_has_a_scale(canvas, start):
    canvas.resize(240, 90)
    for hours, periods in [(1, 2), (1, 24), (1, 8760), (0.25, 96), (1 / 12, 3), (24, 9), (168, 4)]:
        canvas.plot.getAxis("bottom").clock = Clock(start, hours)
        canvas.plot.setXRange(0.5, periods + 0.5, padding=0)
        assert_readable(canvas)


def test_a_logarithmic_axis_has_a_scale_within_a_decade_and_across_many(canvas):
    canvas.resize(300, 90)
    canvas.plot.getAxis("bottom").choices = lambda *span: log_ticks(*span, "{:g} s".format)
    for span in [(-1.85, -1.55), (0.28, 0.31), (-0.5, 0.55), (-3, 3)]:
        canvas.plot.setXRange(*span, padding=0)
        assert_readable(canvas)


@pytest.mark.slow
def test_every_axis_of_a_day_has_a_scale_in_the_smallest_window(qtbot, window, tmp_path):
    battery = unit("Battery", -10, 10, (0, 0), storage={"capacity_mwh": 50, "initial_mwh": 10})
    fleet = [unit(f"Turbine {n}", 2, 12, (0, 10 + n), can_stop=True) for n in range(10)]
    save_case(make([40, 80, 60], battery, *fleet), tmp_path / "day.json")
    window.files.open(tmp_path / "day.json")
    window.solving.show_result(solve(window.document.case, Settings(solver="exact")))
    window.document.select("units", "Battery")
    window.resize(1, 1)
    for show in (charts, lambda _: view(window, "Units")):
        show(window)
        qtbot.wait(30)
        shown = [one for one in window.findChildren(Canvas) if one.isVisible()]
        assert shown
        for one in shown:
            assert_readable(one)


def test_a_narrow_day_is_marked_at_round_hours(canvas):
    canvas.resize(260, 90)
    axis = canvas.plot.getAxis("bottom")
    axis.clock = Clock("2027-06-15T00:00", 1)
    canvas.plot.setXRange(0.501, 24.499, padding=0)  # As a linked plot may be.
    canvas.picture(1)
    assert [text for text, _ in labels_of(axis)] == ["15 Jun", "12:00", "16 Jun"]


def test_a_picture_leaves_out_the_button_that_the_pointer_brings_up(canvas):
    canvas.plot.setXRange(0, 5)
    plain = canvas.picture(1)
    canvas.plot.mouseHovering = True
    canvas.plot.updateButtons()
    assert canvas.picture(1) == plain
    assert canvas.plot.autoBtn.isVisible()


def test_the_trials_costs_are_marked_from_zero_in_a_small_window(qtbot, window):
    case = make(100, unit("A", cost=(0, 10)), unit("B", cost=(0, 12)))
    window.resize(1024, 600)
    trials = study(window, "Trials")
    trials.trials = {"IIA-MU, no migration": [check(case, [100, 0]), check(case, [0, 100])]}
    trials.canvas.refresh()
    trials.canvas.picture(1)
    texts = [text for text, _ in labels_of(trials.cost_plot.getAxis("bottom"))]
    assert texts[0] == "0"
    assert len(texts) >= 3
