"""The columns of a file in the import preview, each with its field and its measure to choose."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from engine.files.reading import ColumnPreview
from engine.files.tables.headers.catalogue import CATALOGUE, SKIP, fit, measures_for
from gui.widgets.blocks import choice_box, named, tip


def _field_box(title: str, measure: str, keys: tuple[str, ...]) -> QComboBox:
    """The fields in alphabetical order, with those that suit the column's measure above a line."""
    labels = {key: CATALOGUE[key].label for key in keys}
    ordered = sorted(labels, key=lambda key: labels[key].casefold())
    suited = [key for key in ordered if measure and fit(measure, key)]
    listed = {key: labels[key] for key in (*suited, *ordered)}
    box = choice_box(f"Meaning of {title}", {SKIP: "(leave out)"} | listed)
    if 0 < len(suited) < len(ordered):
        box.insertSeparator(1 + len(suited))
    box.setMaxVisibleItems(24)
    box.view().setMinimumWidth(260)
    return box


class SourceColumns(QTableWidget):
    answered = Signal(str)
    """As --column takes it."""

    def __init__(self) -> None:
        super().__init__(0, 4)
        named(self, "Columns of the file")
        self.setHorizontalHeaderLabels(["Column", "Holds", "In", "First values"])
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        for position, width in enumerate((150, 160, 105)):
            self.setColumnWidth(position, width)
        self.field_boxes: list[QComboBox] = []
        self.measure_boxes: list[QComboBox] = []
        self._columns: list[ColumnPreview] = []
        self._layout: object = None

    def show_columns(self, columns: list[ColumnPreview], keys: tuple[str, ...]) -> None:
        """`keys` are the fields that each may hold."""
        layout = [(one.label, one.samples) for one in columns], keys
        if layout != self._layout:
            self._layout = layout
            self._build(columns, keys)
        self._columns = columns
        for one, field, measure in zip(columns, self.field_boxes, self.measure_boxes, strict=True):
            with QSignalBlocker(field), QSignalBlocker(measure):
                field.setCurrentIndex(field.findData(one.key))
                measure.clear()
                measure.addItems(list(measures_for(one.key)))
                measure.setEditText(one.measure if measure.count() else "")
                measure.setEnabled(measure.count() > 0)
                if (editor := measure.lineEdit()) is not None:
                    editor.setPlaceholderText(measure.itemText(0))

    def _build(self, columns: list[ColumnPreview], keys: tuple[str, ...]) -> None:
        self.setRowCount(len(columns))
        self.field_boxes = []
        self.measure_boxes = []
        for position, one in enumerate(columns):
            title = one.header or f"Column {position + 1}"
            field = _field_box(title, one.measure, keys)
            field.currentIndexChanged.connect(partial(self._answer, position))
            measure = named(
                QComboBox(),
                f"Measure of {title}",
                "Choose a measure, or type one, such as cents/kWh.",
            )
            measure.setEditable(True)
            measure.setCompleter(None)  # type: ignore[arg-type]
            measure.activated.connect(partial(self._answer, position))
            if (editor := measure.lineEdit()) is not None:
                editor.editingFinished.connect(partial(self._answer, position))
            for box, boxes, place in (
                (field, self.field_boxes, 1),
                (measure, self.measure_boxes, 2),
            ):
                box.installEventFilter(self)
                box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
                boxes.append(box)
                self.setCellWidget(position, place, box)
            for place, text in ((0, title), (3, ",  ".join(one.samples))):
                item = QTableWidgetItem(text)
                item.setToolTip(tip(text))
                self.setItem(position, place, item)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel scrolls the table. It must not change a box that passes under the pointer."""
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QComboBox):
            event.ignore()
            return True
        return super().eventFilter(watched, event)

    def _answer(self, position: int, _: int = 0) -> None:
        one = self._columns[position]
        key = self.field_boxes[position].currentData()
        measure = self.measure_boxes[position].currentText().strip()
        if key != one.key:
            self.answered.emit(f"{one.label}={key}")
        elif measure != one.measure and measures_for(key):
            self.answered.emit(f"{one.label}={key}:{measure}")
