"""Where the zone map's rows go: in as few columns as show them all, or else scrolling."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF

# In lines of text.
LOWEST_ROW = 0.87
SCROLLING_ROW = 1.0
EDGE_FIGURES = 0.72
HOLDS_EDGE_FIGURES = 2.6
FOOT = 0.2
"""Room for the tails of the last name, which hang below a low row."""
FEW_UNITS = 24
"""So few stay in one column where they nearly fit, so that their bars are long enough to drag."""


class MapLayout:
    """A row with zones has a strip beneath it, for the figures of their edges."""

    def __init__(
        self,
        has_zones: Sequence[bool],
        room: QRectF,
        line: float,
        narrowest: float,
        tallest_lines: float,
    ) -> None:
        self._foot = FOOT * line
        room = room.adjusted(0, 0, 0, -self._foot)
        self._size = max(len(has_zones), 1)
        self._room = room
        most = 1 if self._size <= FEW_UNITS else max(int(room.width() / narrowest), 1)
        self._strip = EDGE_FIGURES * line
        self._is_down_first = True
        for self.columns in range(1, most + 1):
            tall = self._tall_lines(has_zones)
            self.row_height = (room.height() - sum(tall) * self._strip) / len(tall)
            if self.row_height >= LOWEST_ROW * line:
                break
        else:  # While rows scroll, neighbours in the order must stay in view together.
            self._is_down_first = False
            tall = self._tall_lines(has_zones)
            self.row_height = (LOWEST_ROW if most == 1 else SCROLLING_ROW) * line
        if (even := room.height() / len(tall)) >= HOLDS_EDGE_FIGURES * line <= tallest_lines * line:
            self.row_height = even
            self._strip = 0.0
        self.row_height = min(self.row_height, tallest_lines * line)
        heights = (self.row_height + (self._strip if is_tall else 0) for is_tall in tall)
        self._tops = list(accumulate(heights, initial=room.top()))

    @property
    def _lines(self) -> int:
        return math.ceil(self._size / self.columns)

    @property
    def height(self) -> float:
        return self._tops[-1] - self._tops[0] + self._foot

    def _tall_lines(self, has_zones: Sequence[bool]) -> list[bool]:
        tall = [False] * self._lines
        for position in (n for n, has in enumerate(has_zones) if has):
            tall[self._place(position)[0]] = True
        return tall

    def _place(self, position: int) -> tuple[int, int]:
        """Its line and its column."""
        if self._is_down_first:
            return position % self._lines, position // self._lines
        return position // self.columns, position % self.columns

    def _position(self, line: int, column: int) -> int:
        return column * self._lines + line if self._is_down_first else line * self.columns + column

    def box(self, position: int) -> QRectF:
        """With its strip."""
        line, column = self._place(position)
        return self.column_box(column, self._tops[line], self._tops[line + 1])

    def column_box(self, column: int, top: float = 0.0, bottom: float = 0.0) -> QRectF:
        width = self._room.width() / self.columns
        return QRectF(self._room.left() + column * width, top, width, bottom - top)

    def column_at(self, x: float) -> int:
        column = int((x - self._room.left()) * self.columns / self._room.width())
        return min(max(column, 0), self.columns - 1)

    def position_at(self, point: QPointF) -> int | None:
        line = bisect_right(self._tops, point.y()) - 1
        position = self._position(line, self.column_at(point.x()))
        return position if 0 <= line < self._lines and position < self._size else None

    def between(self, top: float, bottom: float) -> list[tuple[int, int]]:
        """The rows that show between two heights: each one's position, and its line."""
        first = max(bisect_right(self._tops, top) - 1, 0)
        lines = range(first, min(bisect_right(self._tops, bottom), self._lines))
        places = ((self._position(n, column), n) for n in lines for column in range(self.columns))
        return [place for place in places if place[0] < self._size]
