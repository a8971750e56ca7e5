"""Pages of a PDF, filled from the top down."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPageLayout, QPageSize, QPainter, QPdfWriter

from engine.model.case import Case
from gui.tables.figures import Column
from gui.tables.rows import LEFT, RIGHT, Value
from gui.widgets.direction import left_to_right
from gui.widgets.theme import LIGHT

DOTS_PER_INCH = 300
TABLE_PIXELS = 28
TABLE_ROW = 42
CELL_PADDING = 16


def font_of(pixels: float, *, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(round(pixels))
    font.setBold(bold)
    return font


class Paper:
    def __init__(self, writer: QPdfWriter, painter: QPainter) -> None:
        self._writer = writer
        self.painter = painter
        self._y = 0.0

    @property
    def width(self) -> int:
        return self._writer.width()

    @property
    def height(self) -> int:
        return self._writer.height()

    @property
    def room(self) -> float:
        """What is left of the page."""
        return self.height - self._y

    def new_page(self) -> None:
        self._writer.newPage()
        self._y = 0.0

    def turn_upright(self) -> None:
        """Go on with a new page, in portrait."""
        _lay_out(self._writer, is_landscape=False)
        self.new_page()

    def keep_together(self, height: float) -> None:
        if height > self.room and self._y:
            self.new_page()

    def take(self, height: float) -> QRectF:
        self.keep_together(height)
        self._y += height
        return QRectF(0, self._y - height, self.width, height)

    def write(
        self,
        box: QRectF,
        text: str,
        pixels: float,
        align: Qt.AlignmentFlag = LEFT,
        *,
        bold: bool = False,
    ) -> None:
        """One line, cut short if it must be."""
        self.painter.setFont(font_of(pixels, bold=bold))
        self.painter.setPen(QColor(LIGHT.text))
        metrics = self.painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        self.painter.drawText(box, align, left_to_right(text))

    def width_of(self, texts: Iterable[str], pixels: float, *, bold: bool = False) -> float:
        """The room in which `write` cuts none of them short."""
        self.painter.setFont(font_of(pixels, bold=bold))
        return max(map(self.painter.fontMetrics().horizontalAdvance, texts), default=0) + 2

    def paragraph(self, text: str, pixels: float = 36, *, bold: bool = False) -> None:
        self.painter.setFont(font_of(pixels, bold=bold))
        self.painter.setPen(QColor(LIGHT.text))
        text = left_to_right(text)
        page = QRectF(0, 0, self.width, self.height)
        flags = Qt.TextFlag.TextWordWrap
        height = self.painter.boundingRect(page, flags, text).height()
        self.painter.drawText(self.take(height + 0.3 * pixels), flags, text)

    def heading(self, text: str, followed_by: float = 200) -> None:
        self.keep_together(110 + followed_by)
        self.write(self.take(110).adjusted(0, 30, 0, 0), text, 44, bold=True)

    def table(self, columns: Sequence[Column], rows: Sequence[Sequence[Value]], case: Case) -> None:
        """Its header stands again on each page."""
        headers = [case.in_currency(_on_one_line(one)) for one in columns]
        table = [
            [one.text(cell, case.money_scale) for one, cell in zip(columns, cells, strict=True)]
            for cells in rows
        ]
        edges = [0.0, *accumulate(self._column_widths(headers, table))]

        def write_row(
            texts: Sequence[str], *, bold: bool = False, is_striped: bool = False
        ) -> None:
            box = self.take(TABLE_ROW)
            if is_striped:
                self.painter.fillRect(box, QColor(LIGHT.window))
            for position, (text, column) in enumerate(zip(texts, columns, strict=True)):
                left = edges[position] + CELL_PADDING
                width = edges[position + 1] - CELL_PADDING - left
                cell = QRectF(left, box.top(), width, box.height())
                self.write(
                    cell, text, TABLE_PIXELS, LEFT if column.decimals is None else RIGHT, bold=bold
                )

        for number, texts in enumerate(table):
            if not number or self.room < TABLE_ROW:
                self.keep_together(2 * TABLE_ROW)
                write_row(headers, bold=True)
            write_row(texts, is_striped=number % 2 == 0)

    def _column_widths(self, headers: Sequence[str], table: Sequence[Sequence[str]]) -> list[float]:
        """Each has what it needs and a share of the rest. If room is short, the widest give way."""
        widths = [
            self.width_of(sorted(texts, key=len)[-5:], TABLE_PIXELS, bold=True) + 2.0 * CELL_PADDING
            for texts in zip(headers, *table, strict=True)
        ]
        room = float(self.width)
        for done, position in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
            widths[position] = min(widths[position], room / (len(widths) - done))
            room -= widths[position]
        return [width + room / len(widths) for width in widths]


def _on_one_line(column: Column) -> str:
    """A second line is a figure's measure, unless the header has that after a comma."""
    has_measure_below = column.decimals and "," not in column.header
    return column.header.replace("\n", ", " if has_measure_below else " ")


def _lay_out(writer: QPdfWriter, *, is_landscape: bool) -> None:
    """A4, with margins that also fit Letter."""
    way = QPageLayout.Orientation.Landscape if is_landscape else QPageLayout.Orientation.Portrait
    margins = QMarginsF(12, 12, 22, 12) if is_landscape else QMarginsF(14, 14, 14, 22)
    size = QPageSize(QPageSize.PageSizeId.A4)
    writer.setPageLayout(QPageLayout(size, way, margins, QPageLayout.Unit.Millimeter))


@contextlib.contextmanager
def pdf_in(buffer: QBuffer, title: str, *, is_landscape: bool = False) -> Iterator[Paper]:
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DOTS_PER_INCH)
    writer.setTitle(title)
    writer.setCreator("Dispatch Desk")
    _lay_out(writer, is_landscape=is_landscape)
    with QPainter(writer) as painter:
        yield Paper(writer, painter)
