"""Pages of a PDF, filled from the top down."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPageLayout, QPageSize, QPainter, QPdfWriter

from engine.model.case import Case
from gui.tables.figures import Column
from gui.tables.rows import LEFT, RIGHT, Value
from gui.widgets.direction import left_to_right
from gui.widgets.theme import LIGHT, theme

DOTS_PER_INCH = 300
TABLE_PIXELS = 28
TABLE_ROW = 42
CELL_PADDING = 16
FOOTER_PIXELS = 26
MOST_ROWS_KEPT_TOGETHER = 12


def font_of(pixels: float, *, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(round(pixels))
    font.setBold(bold)
    return font


class Paper:
    """The page in hand. `pages` is how many there will be, or None while they are counted."""

    def __init__(self, writer: QPdfWriter, painter: QPainter, pages: int | None = 1) -> None:
        self._writer = writer
        self.painter = painter
        self.page = 1
        self._pages = pages
        self._y = 0.0

    @property
    def is_counting(self) -> bool:
        """If so, what is drawn is thrown away, and only the room that it takes matters."""
        return self._pages is None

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
        self.page += 1
        self._y = 0.0
        self.write_footer()

    def write_footer(self) -> None:
        """In the bottom margin, so that a loose page can be put back."""
        if self.is_counting:
            return
        box = QRectF(0, self.height + 20, self.width, 1.5 * FOOTER_PIXELS)
        title = box.adjusted(0, 0, -0.2 * self.width, 0)
        self.write(title, self._writer.title(), FOOTER_PIXELS)
        self.write(box, f"Page {self.page} of {self._pages}", FOOTER_PIXELS, RIGHT)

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
        if self.is_counting:
            return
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

    def figures(self, labelled: Sequence[tuple[str, str]]) -> None:
        """Each is a label, with its figure in bold beneath. They run on like words."""
        left = float(self.width)
        top = 0.0
        for label, text in labelled:
            width = max(self.width_of([label], TABLE_PIXELS), self.width_of([text], 40, bold=True))
            if left + width > self.width:
                left = 0.0
                top = self.take(3 * TABLE_ROW).top()
            self.write(QRectF(left, top, width, TABLE_ROW), label, TABLE_PIXELS)
            self.write(QRectF(left, top + TABLE_ROW, width, 56), text, 40, bold=True)
            left += width + 5 * CELL_PADDING

    def table(
        self, title: str, columns: Sequence[Column], rows: Sequence[Sequence[Value]], case: Case
    ) -> None:
        """A short one is never split. A long one has its title and header again on each page."""
        kept_rows = len(rows) if len(rows) <= MOST_ROWS_KEPT_TOGETHER else 4
        if title:
            self.heading(title, TABLE_ROW * (kept_rows + 1))
        else:
            self.keep_together(TABLE_ROW * (kept_rows + 2))
            self.take(TABLE_ROW / 2)
        headers = [case.in_currency(_on_one_line(one)) for one in columns]
        table = [
            [one.text(cell, case.money_scale) for one, cell in zip(columns, cells, strict=True)]
            for cells in rows
        ]
        widths = self._column_widths(headers, table)
        spare = (self.width - sum(widths)) / len(widths)
        edges = [0.0, *accumulate(width + spare for width in widths)]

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
                if position and column.decimals is None:  # Words stand off from the figures before.
                    cell.setLeft(left + min(spare, 3 * CELL_PADDING))
                self.write(
                    cell, text, TABLE_PIXELS, LEFT if column.decimals is None else RIGHT, bold=bold
                )

        for number, texts in enumerate(table):
            is_page_full = self.room < TABLE_ROW
            if is_page_full:
                self.heading(f"{title}, continued" if title else "Continued")
            if is_page_full or not number:
                write_row(headers, bold=True)
            write_row(texts, is_striped=number % 2 == 0)

    def _column_widths(self, headers: Sequence[str], table: Sequence[Sequence[str]]) -> list[float]:
        """What each needs. If room is short, the widest give way."""
        widths = [
            self.width_of(sorted(texts, key=len)[-5:], TABLE_PIXELS, bold=True) + 2.0 * CELL_PADDING
            for texts in zip(headers, *table, strict=True)
        ]
        room = float(self.width)
        for done, position in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
            widths[position] = min(widths[position], room / (len(widths) - done))
            room -= widths[position]
        return widths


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


def pdf_of(title: str, fill: Callable[[Paper], None], *, is_landscape: bool = False) -> bytes:
    """`fill` is called twice: first only to count the pages, since each says how many there are."""
    _, pages = _printed(title, fill, None, is_landscape=is_landscape)
    content, _ = _printed(title, fill, pages, is_landscape=is_landscape)
    return content


def _printed(
    title: str, fill: Callable[[Paper], None], pages: int | None, *, is_landscape: bool
) -> tuple[bytes, int]:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DOTS_PER_INCH)
    writer.setTitle(title)
    writer.setCreator("Dispatch Desk")
    _lay_out(writer, is_landscape=is_landscape)
    with theme.on_paper(), QPainter(writer) as painter:
        paper = Paper(writer, painter, pages)
        paper.write_footer()
        fill(paper)
    return bytes(buffer.data().data()), paper.page
