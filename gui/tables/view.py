"""The one table view: it sorts, filters, copies, and keeps its names in sight."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QLocale, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QRegion
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTableView

from engine.files.tables.writing import delimited
from gui.tables.edges import cut_figures, paint_cut_figure
from gui.tables.frozen import FrozenColumn
from gui.tables.rows import Index, RowsModel
from gui.widgets.blocks import action, filter_box, named, paint_notice

NARROWEST = 40
PADDING = 11
WIDEST_LETTERS = 30
ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TableView(QTableView):
    picked = Signal(int)
    """The user has gone to this row of the data."""

    def __init__(self, name: str, model: RowsModel, when_empty: str = "") -> None:
        super().__init__()
        named(self, name)
        self._frozen: FrozenColumn | None = None
        self._place = (-1, -1)
        self._is_following = False
        self.rows = model
        self.when_empty = when_empty
        self.has_names = True
        """Whether the first column names the rows, and so must stay in view."""
        self.can_sort = True
        self.selects_columns = False
        """Whether a click on a header selects its column, which leaves sorting to its menu."""
        model.setParent(self)
        self.setModel(model)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(action(self, "Copy\tCtrl+C", self.copy))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.sectionPressed.disconnect()  # That would select the column.
        header.sectionClicked.connect(self._take_header_click)
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(self._offer_sorting)
        header.sectionResized.connect(self._freeze)
        self.horizontalScrollBar().valueChanged.connect(self._freeze)
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())
        self.selectionModel().selectionChanged.connect(self._announce)
        model.modelAboutToBeReset.connect(self._note_place)
        model.modelReset.connect(self._return_to_place)

    def _take_header_click(self, column: int) -> None:
        if self.selects_columns:
            self._select_column(column)
        else:
            self.sort_by(column)

    def _select_column(self, column: int) -> None:
        """As in a spreadsheet, Ctrl adds a column and Shift a run of them. The row stays."""
        flags = QItemSelectionModel.SelectionFlag
        keys = QApplication.keyboardModifiers()
        current = self.currentIndex()
        is_run = keys & Qt.KeyboardModifier.ShiftModifier and current.isValid()
        first = current.column() if is_run else column
        cells = QItemSelection(
            self.rows.index(0, min(first, column)),
            self.rows.index(self.rows.rowCount() - 1, max(first, column)),
        )
        is_added = keys & Qt.KeyboardModifier.ControlModifier
        self.setFocus()
        selection = self.selectionModel()
        selection.setCurrentIndex(self.rows.index(max(current.row(), 0), first), flags.NoUpdate)
        selection.select(cells, flags.Select if is_added else flags.ClearAndSelect)

    def _offer_sorting(self, at: QPoint) -> None:
        header = self.horizontalHeader()
        if not self.can_sort or (column := header.logicalIndexAt(at)) < 0:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        sort = partial(self.sortByColumn, column)
        menu.addAction("Sort upwards", lambda: sort(Qt.SortOrder.AscendingOrder))
        menu.addAction("Sort downwards", lambda: sort(Qt.SortOrder.DescendingOrder))
        menu.addAction("Unsort", self.unsort)
        menu.popup(header.mapToGlobal(at))

    def sort_by(self, column: int) -> None:
        """Each click on a header goes on: upwards, downwards, and then as in the case."""
        if not self.can_sort:
            return
        if self.rows.sorting == (column, True):
            self.unsort()
        elif self.rows.sorting == (column, False):
            self.sortByColumn(column, Qt.SortOrder.DescendingOrder)
        else:
            self.sortByColumn(column, Qt.SortOrder.AscendingOrder)

    def unsort(self) -> None:
        self.rows.sort(-1)

    def sortByColumn(self, column: int, order: Qt.SortOrder) -> None:
        self.rows.sort(column, order)
        self.fit_columns([column], rows=())
        self.scrollToTop()

    def new_filter(self) -> QLineEdit:
        box = filter_box(f"Filter {self.accessibleName()}")
        box.textChanged.connect(self.rows.filter_by)
        return box

    @property
    def current_row(self) -> int:
        """In the data; -1 if there is none."""
        position = self.currentIndex().row()
        return self.rows.order[position] if 0 <= position < len(self.rows.order) else -1

    def show_row(self, row: int, column: int | None = None) -> None:
        """Make a row of the data current, or none."""
        column = max(self.currentIndex().column(), 0) if column is None else column
        flags = QItemSelectionModel.SelectionFlag.ClearAndSelect
        if self.selectionBehavior() == QTableView.SelectionBehavior.SelectRows:
            flags |= QItemSelectionModel.SelectionFlag.Rows
        index = self.rows.index(self.rows.position_of(row), column)
        self.selectionModel().setCurrentIndex(index, flags)

    def follow_row(self, row: int, column: int | None = None) -> None:
        """The same, where it is not the user's choice."""
        self._is_following = True
        self.show_row(row, column)
        self._is_following = False

    def _announce(self) -> None:
        if (
            not self._is_following
            and self.selectionModel().hasSelection()
            and self.current_row >= 0
        ):
            self.picked.emit(self.current_row)

    def _note_place(self) -> None:
        self._place = self.current_row, self.currentIndex().column()

    def _return_to_place(self) -> None:
        row, column = self._place
        if row >= 0 and self.hasFocus():
            self.follow_row(min(row, max(self.rows.order, default=-1)), column)

    def fit_columns(
        self, columns: Iterable[int] | None = None, rows: Iterable[int] | None = None
    ) -> None:
        """Tighter than Qt would. With `rows`, columns only widen, to hold those."""
        metrics = self.fontMetrics()
        most = WIDEST_LETTERS * metrics.horizontalAdvance("0")
        for column in range(self.rows.columnCount()) if columns is None else columns:
            if self.isColumnHidden(column):
                continue
            header = str(self.rows.headerData(column, Qt.Orientation.Horizontal)).split("\n")
            texts = [*header, *self.rows.longest(column, rows)]
            width = min(max(map(metrics.horizontalAdvance, texts)), most) + PADDING
            least = NARROWEST if rows is None else self.columnWidth(column)
            self.setColumnWidth(column, max(width, least))

    def _freeze(self) -> None:
        is_needed = self.has_names and self.horizontalScrollBar().value() > 0
        if is_needed and self._frozen is None:
            self._frozen = FrozenColumn(self)
        if self._frozen is not None:
            self._frozen.setVisible(is_needed)
            self._frozen.fit()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if getattr(self, "_frozen", None) is not None:  # Qt calls this before we are set up.
            self._freeze()

    def scrollTo(
        self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible
    ) -> None:
        bar = self.horizontalScrollBar()
        was = bar.value()
        super().scrollTo(index, hint)
        is_whole_row = self.selectionBehavior() == QTableView.SelectionBehavior.SelectRows
        if index.column() == 0 and (is_whole_row or (self._frozen and self._frozen.is_pressed)):
            bar.setValue(was)
        elif self.has_names and index.column() > 0:
            covered = self.columnWidth(0) - self.columnViewportPosition(index.column())
            bar.setValue(bar.value() - max(covered, 0))

    def selected_cells(self) -> tuple[list[int], list[int]]:
        """The positions and the visible columns that the selection touches."""
        ranges = list(self.selectionModel().selection().toList())
        positions = {n for one in ranges for n in range(one.top(), one.bottom() + 1)}
        columns = {n for one in ranges for n in range(one.left(), one.right() + 1)}
        return sorted(positions), [n for n in sorted(columns) if not self.isColumnHidden(n)]

    def copy(self) -> None:
        positions, columns = self.selected_cells()
        rows = (self.rows.order[position] for position in positions)
        values = [[self.rows.value(row, column) for column in columns] for row in rows]
        QApplication.clipboard().setText(delimited(values, "\t", QLocale().decimalPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in ENTER_KEYS and self.window().isModal():
            event.ignore()  # It is for the dialog's default button.
        elif event.key() in ENTER_KEYS:
            index = self.currentIndex()
            if (below := index.siblingAtRow(index.row() + 1)).isValid():
                self.setCurrentIndex(below)
        else:
            super().keyPressEvent(event)

    def _scrolling_area(self) -> QRect:
        """What the frozen names leave of the viewport."""
        is_frozen = self._frozen is not None and self._frozen.isVisible()
        return self.viewport().rect().adjusted(self.columnWidth(0) if is_frozen else 0, 0, 0, 0)

    def _paint_cells(self, event: QPaintEvent) -> None:
        area = self._scrolling_area()
        if not (cut := cut_figures(self, area)):
            super().paintEvent(event)
            return
        whole = event.region()
        for cell in cut:
            whole -= QRegion(self.visualRect(cell).adjusted(0, 0, 1, 1))  # With its grid lines.
        super().paintEvent(QPaintEvent(whole))
        with QPainter(self.viewport()) as painter:
            for cell in cut:
                paint_cut_figure(painter, self, cell, area)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._paint_cells(event)
        is_hidden = self.rows.size() and not self.rows.rowCount()
        if not self.rows.size() or is_hidden:
            taken = self.rows.rowCount() * self.verticalHeader().defaultSectionSize()
            with QPainter(self.viewport()) as painter:
                area = self.viewport().rect().adjusted(0, taken, 0, 0)
                paint_notice(
                    painter, area, "No name has that in it." if is_hidden else self.when_empty
                )
