"""A triangle of equal lines, with all the load at bus 3 and the cheap unit at bus 1.

Two thirds of what bus 1 sends goes by A. Without A, all of it goes by B and then C.
"""

from itertools import product

import pytest
from PySide6.QtCore import QEvent, QLineF
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from engine import Settings, check, save_case, solve
from engine.results.network.contingencies import worst_contingencies
from engine.results.result import NO_PRICES
from gui.widgets.theme import theme
from tests.gui.driving import texts_in, view
from tests.support import make, unit


def triangle(**more):
    def line(name, start, end, limit_mw, **keys):
        ends = {"from": start, "to": end}
        return {"name": name, "reactance_pu": 0.1, "limit_mw": limit_mw} | ends | keys

    return make(
        90,
        unit("Cheap", cost=(0, 10), bus="1"),
        unit("Dear", cost=(0, 30), bus="3"),
        buses=[{"name": "1"}, {"name": "2"}, {"name": "3", "load_mw": 90}],
        lines=[
            line("A", "1", "3", 100),
            line("B", "1", "2", 50, emergency_limit_mw=70),
            line("C", "2", "3", 100),
        ],
        **more,
    )


def shown(window, tmp_path, case):
    save_case(case, tmp_path / "triangle.json")
    window.files.open(tmp_path / "triangle.json")
    window.solving.show_result(solve(window.document.case, Settings(solver="exact")))
    return view(window, "Network").diagram


def tip_on_mark(diagram):
    (at,) = (mark.toPoint() for mark in diagram.drawing.marks.values())
    QApplication.sendEvent(diagram, QHelpEvent(QEvent.Type.ToolTip, at, diagram.mapToGlobal(at)))
    return QToolTip.text()


@pytest.mark.parametrize("with_unguarded", [True, False])
def test_the_flow_after_an_outage_is_that_worked_by_hand(with_unguarded):
    audit = check(triangle(secure_against=["A"]), [90, 0]).audit
    (worst,) = worst_contingencies(audit, 0, NO_PRICES, with_unguarded=with_unguarded)
    assert (worst.line, worst.lost, worst.is_guarded) == ("B", "A", True)
    assert (worst.flow_mw, worst.over_mw) == pytest.approx((90, 20))


def test_a_line_that_would_overload_is_marked_and_explained(window, tmp_path):
    diagram = shown(window, tmp_path, triangle())
    assert {"overloads after an outage", "B: 30 MW, 90.0 without A"} <= set(texts_in(diagram))
    assert "outage of A it would carry 90 MW: 20 MW over" in tip_on_mark(diagram)


def test_a_mark_is_red_only_if_the_case_asks_for_security(window, tmp_path):
    def mark_of(case):
        diagram = shown(window, tmp_path, case)
        window.solving.show_result(check(window.document.case, [90, 0]))
        image = diagram.grab().toImage()
        (at,) = (mark.toPoint() for mark in diagram.drawing.marks.values())
        around = product(range(at.x() - 4, at.x() + 5), range(at.y(), at.y() + 5))
        inks = {image.pixelColor(x, y).name() for x, y in around}
        return diagram.drawing.mark_size, inks & {theme.colours.bad, theme.colours.zone}

    quiet_size, quiet_inks = mark_of(triangle())
    size, inks = mark_of(triangle(secure_against=["A"]))
    assert (quiet_inks, inks) == ({theme.colours.zone}, {theme.colours.bad})
    assert quiet_size < size


def test_a_line_that_binds_only_after_an_outage_has_another_mark(window, tmp_path):
    diagram = shown(window, tmp_path, triangle(secure_against=["A"]))
    texts = texts_in(diagram)
    assert "full after an outage" in texts
    assert "overloads after an outage" not in texts
    assert "B: 23.3 MW of 50 MW. After the outage of A it would carry 70 MW" in tip_on_mark(diagram)


def test_a_network_too_large_to_screen_says_so(window, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.results.network.contingencies.MOST_LINES_SCREENED", 2)
    assert "only guarded outages are marked" in texts_in(shown(window, tmp_path, triangle()))


def test_a_mark_on_a_short_line_leaves_its_arrow_in_sight(window, tmp_path):
    diagram = shown(window, tmp_path, triangle())
    diagram.setFixedSize(115, 200)
    drawing = diagram.drawing
    ((line, mark),) = drawing.marks.items()
    assert drawing.segments[line].length() < 60
    assert QLineF(mark, drawing.segments[line].center()).length() > drawing.mark_size + 4
