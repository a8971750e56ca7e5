"""The operating sheet on paper: a day to a landscape page, in black and grey, with its orders."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPen

from engine.model.clock import day_text
from engine.results.operating.orders import Order, orders_of
from engine.results.operating.pages import (
    Span,
    period_heading,
    replanned_text,
    time_on_page,
    title_with_hours,
)
from engine.results.operating.sheet import (
    BOLD_MARKS,
    SHADED_MARKS,
    TOTALS,
    Mark,
    SheetRow,
    in_tenths,
    legend_of,
    sheet_rows,
)
from engine.results.readout import verdict
from engine.results.reserve.unbacked import unbacked_texts
from engine.results.result import Result
from engine.wording import money
from gui.files.paper import Paper
from gui.tables.rows import LEFT, RIGHT

MOST_PERIODS_ACROSS = 25
LARGEST_PIXELS = 36
SMALLEST_PIXELS = 25
"""Six points, at the paper's dots per inch."""
ROW_SPACING = 1.5
TITLE_HEIGHT = 190
USUAL_ORDER_COLUMNS = 2
WIDEST_NAME = 520
WIDEST_PERIOD = 220
PADDING = 12
_SYSTEM_GREY = QColor(238, 238, 238)
_OUT_GREY = QColor(208, 208, 208)
_RULE_GREY = QColor(170, 170, 170)


def print_sheets(paper: Paper, result: Result, pages: Sequence[Span], held: int = 0) -> None:
    """The paper is in landscape, and its present page is empty. `held` periods are past."""
    orders = [order for order in orders_of(result, held) if order.period >= held]
    for number, span in enumerate(pages):
        if number:
            paper.new_page()
        own = [order for order in orders if order.period in span.periods]
        _Day(paper, result, span, own, held).print()


class _Day:
    """One day's sheet. What does not fit on a page goes on to the next, under the same title."""

    def __init__(
        self, paper: Paper, result: Result, span: Span, orders: list[Order], held: int
    ) -> None:
        self._paper = paper
        self._result = result
        self._span = span
        self._orders = orders
        self._held = held
        plain_rows = sheet_rows(result, span, held)
        self._rows = in_tenths(result.case, plain_rows)
        periods = len(span.periods)
        across = math.ceil(periods / math.ceil(periods / MOST_PERIODS_ACROSS))
        self._bands = [range(n, min(n + across, periods)) for n in range(0, periods, across)]
        """Short periods are too many for one line, so the table stands once for each band."""
        self._warnings = unbacked_texts(result.audit, span.periods) if result.audit else ()
        lines = len(self._bands) * (len(self._rows) + 2) + len(orders) / USUAL_ORDER_COLUMNS + 4
        lines += 2 * len(self._warnings)
        fitting = (paper.height - TITLE_HEIGHT) / lines / ROW_SPACING
        self._pixels = min(max(math.floor(fitting), SMALLEST_PIXELS), LARGEST_PIXELS)
        self._height = ROW_SPACING * self._pixels
        labels = sorted((row.short_title for row in self._rows), key=len)[-10:]
        self._name_width = min(paper.width_of(labels, self._pixels) + 4 * PADDING, WIDEST_NAME)
        totals = sorted((row.total_texts()[0] for row in self._rows), key=len)[-1:]
        self._total_width = paper.width_of([*TOTALS, *totals], self._pixels) + 3 * PADDING
        room = paper.width - self._name_width - len(TOTALS) * self._total_width
        self._period_width = min(room / across, WIDEST_PERIOD)
        if not self._are_figures_legible():
            self._rows = plain_rows

    def _are_figures_legible(self) -> bool:
        """Whether the longest fits its column in the smallest type."""
        texts = (
            f"{extreme_mw:.{row.decimals}f}"
            for row in self._rows
            if row.measure == "MW"
            for extreme_mw in (row.values.min(), row.values.max())
        )
        return self._paper.width_of(texts, SMALLEST_PIXELS) + PADDING <= self._period_width

    def print(self) -> None:
        self._title()
        for band in self._bands:
            if band.start:
                self._paper.take(min(self._height, self._paper.room))
                self._make_room(min(len(self._rows) + 1, 30))
            self._header(band)
            for row in self._rows:
                if self._make_room(1):
                    self._header(band)
                self._row(row, band)
        for warning in self._warnings:
            self._make_room(3)
            self._paper.take(self._height / 3)
            self._paper.paragraph(f"Warning: {warning}", self._pixels, bold=True)
        self._print_orders()

    def _make_room(self, lines: float) -> bool:
        """Whether that took a new page."""
        if self._paper.room >= lines * self._height:
            return False
        self._paper.new_page()
        self._title(", continued")
        return True

    def _title(self, suffix: str = "") -> None:
        paper = self._paper
        result = self._result
        case = result.case
        box = paper.take(80)
        parts = title_with_hours(case, self._span), replanned_text(case, self._span, self._held)
        title = f"Operating sheet: {', '.join(filter(None, parts))}{suffix}"
        paper.write(box, title, 52, bold=True)
        right = box.adjusted(paper.width_of([title], 52, bold=True) + 6 * PADDING, 0, 0, 0)
        paper.write(right, case.name, 40, RIGHT, bold=True)
        box = paper.take(45)
        now = datetime.now().astimezone()
        paper.write(box, f"Printed {day_text(now)} {now:%Y %H:%M}", 28)
        whole = "The whole run costs " if len(self._span.periods) < case.periods else ""
        standing = f"{whole}{money(result.cost or 0.0, case.cost_unit)}: {verdict(result)}"
        paper.write(box.adjusted(0.2 * box.width(), 0, 0, 0), standing, 28, RIGHT)
        paper.write(
            paper.take(TITLE_HEIGHT - 125).adjusted(0, 0, 0, -16), legend_of(self._rows), 28
        )

    def _boxes(self, band: range) -> list[QRectF]:
        """Take a line, and cut it into the name, the periods and the totals."""
        top = self._paper.take(self._height).top()
        widths = [self._name_width, *[self._period_width] * len(band)]
        if band is self._bands[-1]:
            widths += [self._total_width] * len(TOTALS)
        boxes = []
        left = 0.0
        for width in widths:
            boxes.append(QRectF(left, top, width, self._height))
            left += width
        return boxes

    def _header(self, band: range) -> None:
        case = self._result.case
        headings = [period_heading(case, self._span.first + column) for column in band]
        boxes = self._boxes(band)
        self._name(boxes[0], "Hour" if case.start_time else "Period", bold=True)
        for box, text in zip(boxes[1:], [*headings, *TOTALS], strict=False):
            self._figure(box, text, bold=True)
        self._rule(boxes, QPen(Qt.GlobalColor.black, 4))

    def _row(self, row: SheetRow, band: range) -> None:
        painter = self._paper.painter
        boxes = self._boxes(band)
        if row.unit is None:
            painter.fillRect(boxes[0].united(boxes[-1]).adjusted(0, 2, 0, 0), _SYSTEM_GREY)
        self._name(boxes[0], row.short_title)
        for column, box in zip(band, boxes[1:], strict=False):
            mark = row.mark(column)
            if mark & SHADED_MARKS:
                painter.fillRect(box, _OUT_GREY)
            self._figure(box, row.text(column), bold=bool(mark & BOLD_MARKS))
            if Mark.PINNED in mark:
                painter.setPen(QPen(Qt.GlobalColor.black, 3))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(box.adjusted(2, 3, -2, -3))
        for box, text in zip(boxes[1 + len(band) :], row.total_texts(), strict=False):
            self._figure(box, text)
        self._rule(boxes, QPen(_RULE_GREY, 1))

    def _rule(self, boxes: list[QRectF], pen: QPen) -> None:
        """Under a line, and after every sixth period, to guide the eye."""
        painter = self._paper.painter
        painter.setPen(pen)
        painter.drawLine(boxes[0].bottomLeft(), boxes[-1].bottomRight())
        painter.setPen(QPen(_RULE_GREY, 1))
        for box in boxes[:-1:6]:
            painter.drawLine(box.topRight(), box.bottomRight())

    def _name(self, box: QRectF, text: str, *, bold: bool = False) -> None:
        self._paper.write(box.adjusted(PADDING, 0, 0, 0), text, self._pixels, LEFT, bold=bold)

    def _figure(self, box: QRectF, text: str, *, bold: bool = False) -> None:
        """A figure that is too wide is made smaller, as one cut short would be another figure."""
        room = box.adjusted(0, 0, -PADDING / 2, 0)
        pixels = self._pixels
        if len(text) * pixels > room.width():
            needed = self._paper.width_of([text], pixels, bold=bold) + PADDING / 2
            pixels = min(pixels, math.floor(pixels * room.width() / needed))
        self._paper.write(room, text, pixels, RIGHT, bold=bold)

    def _print_orders(self) -> None:
        """Down each column and then across. Long orders get fewer and wider columns."""
        paper = self._paper
        case = self._result.case
        orders = self._orders
        self._make_room(4)
        heading = "Orders"
        if self._held > self._span.first:
            heading += f" from {case.clock.name(self._held)} (earlier ones are past, and left out)"
        if not orders:
            heading += ": nothing starts or stops."
        box = paper.take(2 * self._height).adjusted(0, 0.8 * self._height, 0, 0)
        self._name(box, heading, bold=True)
        times = {order.period: time_on_page(case, order.period) for order in orders}
        time_width = paper.width_of(times.values(), self._pixels, bold=True) + 3 * PADDING
        longest = paper.width_of((order.text for order in orders), self._pixels)
        columns = min(max(int(paper.width / (time_width + longest + 3 * PADDING)), 1), 4)
        width = paper.width / columns
        while orders:
            self._make_room(1)
            lines = min(math.ceil(len(orders) / columns), int(paper.room / self._height))
            top = paper.take(min(lines * self._height, paper.room)).top()
            for number, order in enumerate(orders[: lines * columns]):
                across, down = divmod(number, lines)
                box = QRectF(across * width, top + down * self._height, width, self._height)
                if not down or order.period != orders[number - 1].period:
                    self._name(box, times[order.period], bold=True)
                self._name(box.adjusted(time_width, 0, 0, 0), order.text)
            orders = orders[lines * columns :]
