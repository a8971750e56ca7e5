"""The table of the operating sheet: it fits a day across, and takes pins from the keyboard."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QLocale, QObject, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from engine.errors import InputError
from engine.files.reports.operating_sheet import sheet_table
from engine.files.tables.writing import delimited
from engine.model.case import Case
from engine.results.operating.pages import Span
from engine.results.operating.sheet import Mark, SheetRow
from engine.rules.audit import Audit
from gui.dispatch.views.sheet.model import SheetModel
from gui.dispatch.views.sheet.widths import spread, squeezed
from gui.tables.pasting import grid_of
from gui.tables.rows import Index, Role
from gui.tables.view import ENTER_KEYS, TableView
from gui.widgets.blocks import action, named
from gui.widgets.theme import theme

Typed = dict[tuple[int, int], str]
"""Text for each unit's position and period."""

FONT_SCALES = (1.0, 0.92, 0.84, 0.78)
NEARLY_FITS = 1.2
CELL_PADDING = 5
NAME_PADDING = 10
WIDEST_NAME_LETTERS = 22
NARROWEST_NAME_LETTERS = 11
WIDEST_PERIOD_LETTERS = 9
MOST_ROWS_MEASURED = 200


class SheetTable(TableView):
    """A page of the sheet. It changes nothing itself, but tells what is typed into it."""

    typed = Signal(object)
    """`Typed`, in which empty text clears a pin."""
    refused = Signal(str)

    def __init__(self) -> None:
        self.sheet = SheetModel()
        self._longest: list[list[str]] = []
        super().__init__("Operating sheet", self.sheet)
        self.can_sort = False
        self.is_placing = False
        """Whether the cursor is being moved, but not by the user."""
        self.setAlternatingRowColors(False)
        self.setMinimumHeight(3 * self.fontMetrics().height())
        self.setItemDelegate(_CellDelegate(self))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setMinimumSectionSize(1)
        header.setStyleSheet("QHeaderView::section { padding: 2px 0; }")
        self.addAction(action(self, "Copy the whole page", self.copy_page))
        for text, pin in (("Pin on", "on"), ("Pin off", "off"), ("Clear the pins\tDelete", "")):
            self.addAction(action(self, text, partial(self.fill_selection, pin)))
        self.sheet.modelReset.connect(self._measure)

    def show_page(
        self, case: Case | None, span: Span, rows: Sequence[SheetRow], audit: Audit | None
    ) -> None:
        """The cursor stays on its unit and hour, and so does whatever is half typed there: a
        solve that ends must not cost the next pin.
        """
        current = self.currentIndex()
        title = self.sheet.rows[self.current_row].title if current.isValid() else None
        editor = self.indexWidget(current)
        half_typed = None
        if isinstance(editor, QLineEdit) and editor.isModified() and span == self.sheet.page:
            half_typed = editor.text()
            editor.setModified(False)
        had_focus = self.hasFocus() or (editor is not None and editor.hasFocus())
        scrolled = [
            (bar, bar.value()) for bar in (self.horizontalScrollBar(), self.verticalScrollBar())
        ]
        self.is_placing = True
        self.sheet.show_rows(case, span, rows, audit)
        row = next((n for n, one in enumerate(rows) if one.title == title), -1)
        self.follow_row(row, current.column())
        self.updateGeometries()
        for bar, value in scrolled:
            bar.setValue(value)
        if had_focus:
            self.setFocus()
        if half_typed is not None and row >= 0:
            self.edit(self.currentIndex())
            if isinstance(editor := self.indexWidget(self.currentIndex()), QLineEdit):
                editor.clear()
                editor.insert(half_typed)
        self.is_placing = False

    def show_period(self, period: int) -> None:
        """Shade its column, and bring that into view."""
        if period == self.sheet.selected_period:
            return
        self.sheet.selected_period = period
        column = self.sheet.column_of(period)
        if self.currentIndex().isValid() and self.currentIndex().column() != column:
            self.is_placing = True
            self.follow_row(self.current_row, column)
            self.is_placing = False
        self.scrollTo(self.sheet.index(max(self.rowAt(0), 0), column))
        self.viewport().update()

    def _measure(self) -> None:
        """Of a large fleet, the system's rows, the faulty units and the largest will do."""
        sheet = self.sheet

        def rank(position: int) -> tuple[bool, bool, float]:
            row = sheet.rows[position]
            is_faulty = (row.marks & Mark.BREAKS_RULE).any()
            return row.unit is not None, not is_faulty, -abs(row.values).max()

        rows = sorted(range(sheet.size()), key=rank)[:MOST_ROWS_MEASURED]
        columns = range(sheet.columnCount())
        self._longest = [sheet.longest(column, rows if column else None) for column in columns]
        self.horizontalHeader().setVisible(bool(self._longest))
        self._fit()

    def _fit(self) -> None:
        if not self._longest or len(self._longest) != self.sheet.columnCount():
            return
        room = self.viewport().width()
        font = self._font_for(room)
        widths = self._least_widths(QFontMetrics(font))
        if font != self.font():
            self.setFont(font)
            self._freeze()
        digit = QFontMetrics(font).horizontalAdvance("0")
        widths = squeezed(widths, room, NARROWEST_NAME_LETTERS * digit)
        periods = len(self.sheet.page.periods)
        widths = spread(widths, room, periods, WIDEST_PERIOD_LETTERS * digit)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)

    def _font_for(self, room: int) -> QFont:
        """The largest in which the page fits across. One far too wide for any keeps the usual."""
        for scale in FONT_SCALES:
            font = QFont(QApplication.font())
            font.setPointSizeF(font.pointSizeF() * scale)
            needed = sum(self._least_widths(QFontMetrics(font)))
            if needed <= room:
                break
        return font if needed <= NEARLY_FITS * room else QApplication.font()

    def _freeze(self) -> None:
        super()._freeze()
        if self._frozen is not None and self._frozen.font() != self.font():
            self._frozen.setFont(self.font())

    def _least_widths(self, metrics: QFontMetrics) -> list[int]:
        header = self.horizontalHeader().fontMetrics()  # It keeps its size.
        names, *figures = (
            max(
                header.horizontalAdvance(self.sheet.headerData(column, Qt.Orientation.Horizontal)),
                *map(metrics.horizontalAdvance, texts),
            )
            for column, texts in enumerate(self._longest)
        )
        widest = WIDEST_NAME_LETTERS * metrics.horizontalAdvance("0")
        return [min(names, widest) + NAME_PADDING, *(width + CELL_PADDING for width in figures)]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def copy(self) -> None:
        """With everything selected, the times go too."""
        positions, columns = self.selected_cells()
        if (len(positions), len(columns)) == (self.sheet.rowCount(), self.sheet.columnCount()):
            self.copy_page()
        else:
            super().copy()

    def copy_page(self) -> None:
        """The rows on show under their times, as plain figures."""
        sheet = self.sheet
        if sheet.case is not None:
            table = sheet_table(sheet.case, sheet.page, [sheet.rows[n] for n in sheet.order])
            QApplication.clipboard().setText(delimited(table, "\t", QLocale().decimalPoint()))

    def cell_at(self, index: Index) -> tuple[int, int] | None:
        """The unit's position and the period, if the cell is of a unit's output."""
        if not index.isValid():
            return None
        unit = self.sheet.rows[self.sheet.order[index.row()]].unit
        period = self.sheet.period_at(index.column())
        return None if unit is None or period is None else (unit, period)

    def fill_selection(self, text: str) -> None:
        """As if it were typed into each selected cell of a unit."""
        cells = map(self.cell_at, [*self.selectedIndexes(), self.currentIndex()])
        if typed := {cell: text for cell in cells if cell is not None}:
            self.typed.emit(typed)

    def paste(self) -> None:
        """One figure fills the selection. A block starts at its corner."""
        try:
            grid = grid_of(QApplication.clipboard().text())
        except InputError as error:
            self.refused.emit(str(error))
            return
        positions, columns = self.selected_cells()
        if not grid or not positions:
            return
        if [len(texts) for texts in grid] == [1]:
            self.fill_selection(grid[0][0])
            return
        typed = {
            self.cell_at(self.sheet.index(position, column)): text
            for position, texts in enumerate(grid, start=positions[0])
            for column, text in enumerate(texts, start=columns[0])
        }
        if None in typed:
            self.refused.emit("What is pasted must fall on the units' outputs alone.")
        else:
            self.typed.emit(typed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.fill_selection("")
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)


class _CellDelegate(QStyledItemDelegate):
    """Draws figures closer than Qt would, so that 24 fit across, and boxes the pins."""

    def __init__(self, table: SheetTable) -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if index.column() == 0:
            super().paint(painter, option, index)
            return
        colours = theme.colours
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(colours.selected))
        elif background := index.data(Role.BackgroundRole):
            painter.fillRect(option.rect, background)
        painter.setFont(option.font)
        painter.setPen(index.data(Role.ForegroundRole))
        align = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(option.rect.adjusted(0, 0, -2, 0), align, index.data())
        if Mark.PINNED in self._table.sheet.mark_at(index):
            painter.setPen(QColor(colours.text))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.fillRect(
                option.rect.adjusted(0, option.rect.height() - 2, 0, 0), colours.accent
            )
        painter.restore()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return named(QLineEdit(parent), "Pin")

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        extra = max(editor.fontMetrics().horizontalAdvance("0000.000") - option.rect.width(), 0)
        editor.setGeometry(option.rect.adjusted(0, 0, extra, 0))

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        cast(QLineEdit, editor).setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """A cell that was only opened and left is not pinned. Enter pins it as it stands."""
        line = cast(QLineEdit, editor)
        if line.isModified() and (cell := self._table.cell_at(index)) is not None:
            line.setModified(False)
            self._table.typed.emit({cell: line.text()})

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt's own handling of Enter is queued, which would lose a quick typist's next key."""
        if event.type() == QEvent.Type.KeyPress and cast(QKeyEvent, event).key() in ENTER_KEYS:
            line = cast(QLineEdit, watched)
            text = line.text()
            line.setModified(False)
            self.closeEditor.emit(line)
            self._table.fill_selection(text)
            return True
        return super().eventFilter(watched, event)
