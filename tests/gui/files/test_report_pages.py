"""What stands where in the PDF."""

import pytest
from PySide6.QtGui import QPainter

from engine import check
from gui.files.printing import report_pdf
from tests.support import make, unit

STORE = {"capacity_mwh": 50, "initial_mwh": 10}


@pytest.fixture
def printed(application, monkeypatch):
    """A day's PDF, each text's last box, and the points of the first line."""
    boxes = {}
    lines = []
    draw_text = QPainter.drawText

    def note(painter, box, flags, text):
        boxes[text] = box
        draw_text(painter, box, flags, text)

    monkeypatch.setattr(QPainter, "drawText", note)
    monkeypatch.setattr(QPainter, "drawPolyline", lambda _, points: lines.append(points))
    case = make([40, 80], unit("Coal"), unit("Battery", -10, 10, (0, 0), storage=STORE))
    return report_pdf(check(case, [[43.5, -3.5], [76.5, 3.5]]), 0), boxes, lines[0]


def test_every_page_has_its_number_and_the_count(printed):
    pdf, boxes, _ = printed
    assert pdf.count(b"/Type /Page\n") == 2
    assert [text for text in boxes if text.startswith("Page ")] == ["Page 1 of 2", "Page 2 of 2"]


def test_the_header_of_the_outputs_stands_over_them_beside_a_stores_note(printed):
    _, boxes, _ = printed
    assert boxes["Output, MW"].right() == boxes["43.5"].right()


def test_the_stack_has_the_demand_as_a_line_against_its_axis(printed):
    _, boxes, demand = printed
    assert "demand" in boxes
    heights = [boxes[figure].center().y() for figure in ("40", "40", "80", "80")]
    assert [point.y() for point in demand] == pytest.approx(heights)


def test_the_totals_are_figures_under_their_labels(printed):
    _, boxes, _ = printed
    assert boxes["80 MW"].topLeft() == boxes["Peak demand"].bottomLeft()
