from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QLineF, QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine import case_to_dict, check
from gui.document.review import draft_of
from gui.files.paper import Paper
from gui.plots.network.routes import legs_of
from gui.widgets.theme import theme
from scripts.touring.ink import ink_of
from tests.gui.driving import (
    LEFT,
    click_header,
    open_example,
    settle,
    shown_column,
    solve,
    table,
    texts_in,
    type_into,
    view,
)
from tests.support import OUTSIDE, needs_outside, unit


@pytest.fixture
def network(qtbot, window):
    open_example(window, "five_buses")
    solve(qtbot, window)
    return view(window, "Network")


def click_row(table_view, position):
    cell = table_view.visualRect(table_view.model().index(position, 0))
    QTest.mouseClick(table_view.viewport(), LEFT, pos=cell.center())


def test_the_diagram_and_the_tables_share_one_selection(window, network):
    diagram, tables = network.diagram, network.tables
    assert {
        "L6: 240 MW, 466.5 without L3",
        "full",
        "with units",
        "LMP 10.00 to 39.94 $/MWh",
    } <= set(texts_in(diagram))
    QTest.mouseClick(diagram, LEFT, pos=diagram.drawing.points[4].toPoint())
    assert (tables.tabs.current, tables.buses.current_row) == ("Buses", 4)
    assert "32.89 for energy, -22.89 for congestion" in tables.text.toPlainText()
    assert shown_column(tables.buses, 0) == ["4", "3", "2", "1", "5"]
    click_header(tables.buses, 3)
    assert shown_column(tables.buses, 3) == ["0.0", "0.0", "300.0", "300.0", "400.0"]
    QTest.mouseClick(diagram, LEFT, pos=diagram.drawing.segments[0].pointAt(0.3).toPoint())
    assert (tables.tabs.current, table(window, "lines").view.current_row) == ("Lines", 0)
    click_row(tables.lines, 0)
    assert diagram.selection == ("lines", "L6")


def test_an_outage_is_tied_to_the_diagram_and_forgotten_with_its_result(qtbot, window, network):
    tables = network.tables
    tables.tabs.buttons["Contingencies"].click()
    qtbot.waitUntil(lambda: bool(tables.contingencies.figures.rows))
    click_row(tables.contingencies, 0)
    assert network.diagram.selection == ("lines", "L3")
    assert "Without L3, L6 would carry 466.5 MW" in tables.text.toPlainText()
    type_into(table(window, "periods"), 0, 0, "5000")
    settle(qtbot, window)
    assert texts_in(tables.contingencies) == ["No dispatch exists."]


def test_a_line_that_is_switched_out_is_drawn_so_even_if_the_case_has_a_problem(
    qtbot, window, network
):
    for name in ("L3", "L6"):
        window.document.select("lines", name)
        network.picture.switch.trigger()
        settle(qtbot, window)
    type_into(table(window, "lines"), 0, 4, "lots")
    assert "must be a number" in window.document.marks[0].message
    assert [line.name for line in network.diagram.scene.lines if line.flow_mw is None] == [
        "L3",
        "L6",
    ]
    assert "switched out" in texts_in(network.diagram)


def test_one_tick_makes_it_secure_and_an_outage_shows_the_flows_after_it(qtbot, window, network):
    tables, diagram = network.tables, network.diagram
    network.picture.secure.click()
    assert solve(qtbot, window).cost == pytest.approx(22_869.596)
    tables.tabs.buttons["Contingencies"].click()
    qtbot.waitUntil(lambda: bool(tables.contingencies.figures.rows))
    click_row(tables.contingencies, 0)
    lost, full = (shown_column(tables.contingencies, column)[0] for column in (0, 1))
    assert f"The outage of {lost} would take {full} just to its limit" in tables.text.toPlainText()
    after = {line.name: line for line in diagram.scene.lines}
    assert (after[lost].flow_mw, after[full].loading_percent) == (None, pytest.approx(100))
    assert f"After the outage of {lost}:" in texts_in(diagram)
    tables.tabs.buttons["Lines"].click()
    assert all(line.flow_mw is not None for line in diagram.scene.lines)


def test_a_guarded_line_stays_guarded_when_it_is_renamed(window, network):
    window.document.select("lines", "L3")
    network.picture.guard.trigger()
    assert network.picture.secure.text() == "N-1 secure for 1 line"
    type_into(table(window, "lines"), 2, 0, "North")
    assert window.document.case.secure_against == ("North",)
    table(window, "lines").go_to(2, 0)
    table(window, "lines").buttons["Delete"].click()
    assert window.document.case.secure_against == ()


def test_a_split_is_solved_in_two_parts_and_a_typed_link_joins_them(qtbot, window, network):
    for name in ("L1", "L4"):
        window.document.select("lines", name)
        network.picture.switch.trigger()
    assert "cut off by the loss of L1 and L4" in solve(qtbot, window).reasons[0]
    for column, text in {0: "Cable", 2: "1", 3: "2", 5: "400", 6: "96%"}.items():
        type_into(table(window, "links"), 0, column, text)
    solve(qtbot, window)
    diagram = view(window, "Network").diagram
    QTest.mouseClick(diagram, LEFT, pos=diagram.drawing.segments[6].pointAt(0.3).toPoint())
    assert network.tables.tabs.current == "Links"
    assert "takes 312.5 MW from bus 1 to bus 2, where 300" in network.tables.text.toPlainText()


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(window, network):
    diagram = network.diagram
    at, other = diagram.drawing.points[0], diagram.drawing.points[1]
    buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    phase = Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        diagram, QWheelEvent(at, at, QPoint(), QPoint(0, 480), buttons, keys, phase, False)
    )
    assert (diagram.drawing.points[0] - at).manhattanLength() < 1
    assert (diagram.drawing.points[1] - at).manhattanLength() > 2 * (other - at).manhattanLength()
    middle = diagram.rect().center()
    QTest.mousePress(diagram, LEFT, pos=middle)
    QTest.mouseMove(diagram, middle + QPoint(20, 15))
    QTest.mouseRelease(diagram, LEFT, pos=middle + QPoint(20, 15))
    assert (diagram.drawing.points[0] - at - QPointF(20, 15)).manhattanLength() < 1
    assert window.document.selection == ("", "")


def test_parallel_circuits_do_not_look_full(qtbot, window):
    lines = [
        {"name": n, "from": "<b>A", "to": "B", "reactance_pu": 0.1, "limit_mw": 90} for n in "XY"
    ]
    buses = [{"name": "<b>A"}, {"name": "B", "load_mw": 1}]
    data = {"demand_mw": 50, "units": [unit("G", bus="<b>A")], "buses": buses, "lines": lines}
    window.document.start(draft_of(data))
    solve(qtbot, window)
    diagram = view(window, "Network").diagram
    image, (first, second) = diagram.grab().toImage(), diagram.drawing.segments.values()
    between = ((first.pointAt(0.3) + second.pointAt(0.3)) / 2).toPoint()
    assert image.pixelColor(between).name() == theme.colours.surface
    assert {"X: 25 MW", "Y: 25 MW"} <= set(texts_in(diagram))
    assert any(text.startswith("<b>A") for text in texts_in(diagram))


def ring_of(size):
    """With chords, so that its middle is crowded."""
    pairs = [(n, (n + 1) % size) for n in range(size)] + [
        (n, 7 * n % size) for n in range(1, size, 3)
    ]
    return {
        "demand_mw": 50,
        "units": [unit("G", bus="0")],
        "buses": [{"name": str(n), "load_mw": 1} for n in range(size)],
        "lines": [
            {"name": f"L{n}", "from": str(a), "to": str(b), "reactance_pu": 0.1}
            for n, (a, b) in enumerate(pairs)
            if a != b
        ],
    }


def test_118_buses_do_not_overlap_and_stay_large_enough_to_click(window):
    window.document.start(draft_of(ring_of(118)))
    drawing = view(window, "Network").diagram.drawing
    gaps = (a - b for a, b in combinations(drawing.points.values(), 2))
    assert min(max(abs(gap.x()), abs(gap.y())) for gap in gaps) > 2 * drawing.radius > 16


def test_a_line_goes_round_a_bus_that_it_does_not_join():
    buses = np.array([(0, 0), (50, 1), (100, 0), (50, 20)])
    first, second = legs_of(QLineF(0, 0, 100, 0), buses, 10)
    assert (first.p1(), first.p2(), second.p2()) == (QPointF(0, 0), second.p1(), QPointF(100, 0))
    assert first.y2() <= -9
    assert len(legs_of(QLineF(0, 0, 50, 1), buses, 10)) == 1


def test_a_large_network_shows_the_part_around_what_is_selected(window):
    window.document.start(draft_of(ring_of(1000)))
    diagram = view(window, "Network").diagram
    far = next(n for n in range(1000) if n not in diagram.drawing.points)
    window.document.select("buses", str(far))
    assert (far in diagram.drawing.points, len(diagram.drawing.points)) == (True, 120)


@needs_outside
def test_the_dearest_bus_of_a_public_case_comes_first_with_the_line_to_blame(qtbot, window, user):
    user.will(lambda dialog: dialog.accept_button.click())
    window.files.open(OUTSIDE / "pglib_opf_case118_ieee__api.m")
    result = solve(qtbot, window)
    buses = view(window, "Network").tables.buses
    name, price, line = (shown_column(buses, column)[0] for column in range(3))
    index = [one.name for one in result.case.lines].index(line)
    window.document.undo_stack.setClean()
    window.document.start(draft_of(case_to_dict(result.case.with_line(index, limit_mw=None))))
    relieved = solve(qtbot, window).prices[0].buses[int(name) - 1]
    assert relieved < float(price) / 2 == pytest.approx(max(result.prices[0].buses) / 2, abs=0.01)


def test_the_pdf_has_the_convergence_the_diagram_and_both_tables(
    window, network, user, tmp_path, monkeypatch
):
    written = []
    for name in ("write", "paragraph"):
        real = getattr(Paper, name)

        def spy(paper, *arguments, real=real, **options):
            written.extend(one for one in arguments if isinstance(one, str))
            real(paper, *arguments, **options)

        monkeypatch.setattr(Paper, name, spy)
    user.will(tmp_path / "report.pdf")
    window.menus.pdf.trigger()
    assert b"/Subtype /Image" in (tmp_path / "report.pdf").read_bytes()
    headings = {
        "Convergence",
        "Network",
        "Lines, the fullest first",
        "Buses, the highest LMP first",
    }
    assert headings | {"-240.0", "39.94", "held down by line L6"} <= set(written)


def test_a_lines_label_is_nearer_to_it_than_to_any_other(window):
    open_example(window, "zones_on_24_buses")
    diagram = view(window, "Network").diagram
    diagram.setFixedSize(360, 420)
    names = [line.name for line in diagram.scene.lines]
    along = [
        (leg.pointAt(share) + diagram.mapTo(window, QPointF()), names[index])
        for index, legs in diagram.drawing.legs.items()
        for leg in legs
        for share in np.linspace(0, 1, 40)
    ]
    labels = [one for one in ink_of(window) if one.widget is diagram and one.text in names]
    assert len(labels) >= 3
    for label in labels:
        _, nearest = min((QLineF(label.box.center(), at).length(), name) for at, name in along)
        assert nearest == label.text


def test_solving_does_not_turn_the_diagram(window):
    open_example(window, "zones_on_24_buses")
    diagram = view(window, "Network").diagram

    def across_at_each_height():
        found = []
        for height in range(320, 440, 15):
            diagram.setFixedSize(360, height)
            found.append([point.x() for point in diagram.drawing.points.values()])
        return found

    unsolved = across_at_each_height()
    window.solving.show_result(check(window.document.case, [100] * 33))
    assert diagram.scene.has_flows
    assert across_at_each_height() == unsolved
