"""Finds room for the diagram's labels, where none can be taken for another line's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from gui.widgets.direction import left_to_right
from gui.widgets.theme import Colours, tint

CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
NEARER_PIXELS = 5
"""How much nearer a label is to its own line than to any other. Parallel circuits just pass."""


class Labels:
    """Each goes to the first of its spots that is free, or is left out."""

    def __init__(
        self, painter: QPainter, area: QRectF, colours: Colours, legs: Mapping[int, list[QLineF]]
    ) -> None:
        self._painter = painter
        self._area = area
        self._colours = colours
        self._metrics = QFontMetricsF(painter.font())
        self._is_taken = np.zeros((int(area.width()) + 2, max(int(area.height()), 0) + 2), bool)
        strokes = [leg for of_line in legs.values() for leg in of_line]
        self._owners = np.array([line for line, of_line in legs.items() for _ in of_line])
        self._starts = np.array([_complex(leg.p1()) for leg in strokes])
        self._ways = np.array([_complex(leg.p2() - leg.p1()) or 1e-9 for leg in strokes])

    def _pixels(self, box: QRectF) -> tuple[slice, slice]:
        box = box.intersected(self._area).translated(-self._area.topLeft())
        ends = (box.left(), box.right() + 1, box.top(), box.bottom() + 1)
        left, right, top, bottom = (max(int(end), 0) for end in ends)
        return slice(left, right), slice(top, bottom)

    def take(self, box: QRectF) -> None:
        self._is_taken[self._pixels(box)] = True

    def keep_clear(self, segment: QLineF) -> None:
        for share in np.linspace(0, 1, min(int(segment.length() / 3), 400) + 2):
            at = segment.pointAt(share)
            self.take(QRectF(at, at).adjusted(-1, -1, 1, 1))

    def place(
        self, text: str, spots: Sequence[tuple[QPointF, QPointF]], ink: str, line: int | None = None
    ) -> bool:
        """A spot is a point, and the way from it in which the label lies. It may name a `line`."""
        box = QRectF(0, 0, self._metrics.horizontalAdvance(text) + 2, 0.85 * self._metrics.height())
        for at, way in spots if text else ():
            reach = (abs(way.x()) * box.width() + abs(way.y()) * box.height()) / 2
            box.moveCenter(at + way * (reach + 1))
            is_free = self._area.contains(box) and not self._is_taken[self._pixels(box)].any()
            if is_free and (line is None or self._is_plainly_of(line, box)):
                self.take(box)
                self._painter.fillRect(box, tint(self._colours.surface, 200))
                self._painter.setPen(QColor(ink))
                self._painter.drawText(box, CENTRED, left_to_right(text))
                return True
        return False

    def _is_plainly_of(self, line: int, box: QRectF) -> bool:
        """Both the label's middle and its nearest letter must be nearest to that line."""
        half_count = int(box.width() / box.height()) + 1
        reach = max(box.width() - box.height(), 0) / 2
        across = np.linspace(-reach, reach, 2 * half_count + 1)
        letters = _complex(box.center()) + across
        offsets = letters[:, None] - self._starts
        shares = np.clip((offsets / self._ways).real, 0, 1)
        distances = np.abs(offsets - shares * self._ways)
        is_own = self._owners == line
        return all(
            to_legs[is_own].min() + NEARER_PIXELS <= to_legs[~is_own].min(initial=np.inf)
            for to_legs in (distances[half_count], distances.min(axis=0))
        )


def _complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())
