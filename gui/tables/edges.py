"""Figures at the edge of a table that scrolls, where 130 could read as 1 or as 30."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex, QRect
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem, QTableView

from gui.tables.rows import LEFT, RIGHT, Role
from gui.widgets.theme import theme, tint

MORE_TO_THE_LEFT = "◂"
MORE_TO_THE_RIGHT = "▸"
SPARE_PIXELS = 2
"""So much of a cell can be out of sight without touching its figure."""
TEXT_MARGIN = 3


def cut_figures(view: QTableView, area: QRect) -> list[QModelIndex]:
    """The filled cells of figures that lie across either side of the `area`."""
    edges = (view.columnAt(area.left()), view.columnAt(area.right()))
    columns = [column for column in edges if _is_cut(view, column, area)]
    first = max(view.rowAt(0), 0)
    last = view.rowAt(area.bottom())
    rows = range(first, last + 1 if last >= 0 else view.model().rowCount())
    cells = (view.model().index(row, column) for column in columns for row in rows)
    return [cell for cell in cells if cell.data()]


def _is_cut(view: QTableView, column: int, area: QRect) -> bool:
    if column < 0 or view.columnWidth(column) > area.width():
        return False  # No scrolling would show it whole.
    left = view.columnViewportPosition(column)
    right = left + view.columnWidth(column) - 1
    is_of_figures = view.model().index(0, column).data(Role.TextAlignmentRole) == RIGHT
    is_across = left < area.left() - SPARE_PIXELS or right > area.right() + SPARE_PIXELS
    return is_of_figures and is_across


def paint_cut_figure(painter: QPainter, view: QTableView, cell: QModelIndex, area: QRect) -> None:
    """The whole figure, if the part in sight can hold it. If not, an arrow points to the rest."""
    whole = view.visualRect(cell)
    seen = QRect(whole)
    seen.setLeft(max(whole.left(), area.left()))
    seen.setRight(min(whole.right(), area.right()))
    colours = theme.colours
    is_striped = view.alternatingRowColors() and cell.row() % 2
    painter.fillRect(seen.adjusted(0, 0, 1, 1), QColor(colours.window))  # The grid lines.
    painter.fillRect(seen, QColor(colours.stripe if is_striped else colours.surface))
    option = QStyleOptionViewItem()
    view.initViewItemOption(option)
    option.rect = seen
    is_selected = view.selectionModel().isSelected(cell)
    if is_selected:
        option.state |= QStyle.StateFlag.State_Selected
    if view.hasFocus() and cell == view.currentIndex():
        option.state |= QStyle.StateFlag.State_HasFocus
    font = cell.data(Role.FontRole)
    metrics = QFontMetrics(font.resolve(view.font()) if font else view.font())
    if metrics.horizontalAdvance(cell.data()) + 2 * TEXT_MARGIN < seen.width():
        view.itemDelegateForIndex(cell).paint(painter, option, cell)
        return
    if background := QColor(colours.selected) if is_selected else cell.data(Role.BackgroundRole):
        painter.fillRect(seen, background)
    is_at_left = whole.left() < area.left()
    arrow = MORE_TO_THE_LEFT if is_at_left else MORE_TO_THE_RIGHT
    room = seen.adjusted(TEXT_MARGIN, 0, -TEXT_MARGIN, 0)
    if metrics.horizontalAdvance(arrow) <= room.width():
        painter.setFont(view.font())
        painter.setPen(tint(colours.muted, 140))
        painter.drawText(room, LEFT if is_at_left else RIGHT, arrow)
