"""An editable table of the case, with its buttons and its filter."""

from __future__ import annotations

from collections.abc import Collection

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.document import edits
from gui.document.document import Document
from gui.document.draft import COLUMNS
from gui.tables.draft_view import DraftView
from gui.tables.model import DraftModel, Index
from gui.widgets.blocks import action, button, column, commit_typing, named, row

_NOUNS = {
    "units": "unit",
    "zones": "zone",
    "pieces": "cost piece",
    "periods": "period",
    "buses": "bus",
    "lines": "line",
}


class TableEditor(QWidget):
    def __init__(self, document: Document, table: str, *extras: QWidget) -> None:
        super().__init__()
        self._document, self.table = document, table
        self.model = DraftModel(document, table)
        self.view = DraftView(self.model)
        self.filter = named(QLineEdit(), f"Filter {table}", "Show only units whose name has this.")
        self.filter.setPlaceholderText("Filter")
        self.filter.setMinimumWidth(60)
        self._hides_rows, self._place = False, (-1, -1)
        commands = {"Copy": self.view.copy, "Cut": self.view.cut, "Paste": self.view.paste}
        self.buttons = {}
        if table != "loss":
            noun = _NOUNS[table]
            for text, slot, explanation in (
                ("Add", self._add, f"Add a {noun}."),
                ("Duplicate", self._duplicate, "Copy the selected rows."),
                ("Delete", self._delete, "Delete the selected rows."),
                ("On/off", self._switch, "Take the selected rows off line, or bring them back."),
            )[: 4 if table in ("units", "lines") else 3]:
                self.buttons[text] = button(text, slot, explanation)
                self.buttons[text].setFocusPolicy(Qt.FocusPolicy.TabFocus)
                commands[text] = slot
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addActions([action(self, text, slot) for text, slot in commands.items()])
        tail = None if table in ("periods", "loss") else (self.filter, 1)
        self.setLayout(
            column(row(*self.buttons.values(), *extras, tail, margin=6), self.view, spacing=0)
        )

        self.filter.textChanged.connect(self._apply_filter)
        self.model.modelAboutToBeReset.connect(self._note_place)
        self.model.modelReset.connect(self._return_to_place)
        self.view.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.view.selectionModel().currentRowChanged.connect(self._announce_selection)
        document.unit_selected.connect(self._follow_selection)
        document.replaced.connect(self._on_new_case)
        self._on_new_case()

    def go_to(self, position: int, column_number: int) -> None:
        if self.view.isRowHidden(position):
            self.filter.clear()
        self.view.setCurrentIndex(self.model.index(position, column_number))
        self.view.setFocus()

    def _note_place(self) -> None:
        self._place = self.view.currentIndex().row(), self.view.currentIndex().column()

    def _return_to_place(self) -> None:
        self._apply_filter()
        if self.view.hasFocus():
            position = min(self._place[0], self.model.rowCount() - 1)
            self.view.setCurrentIndex(self.model.index(position, self._place[1]))
        self._enable_buttons()

    def show_only(self, keys: Collection[str]) -> None:
        for position, key in enumerate(COLUMNS[self.table]):
            if self.view.isColumnHidden(position) == (key in keys):
                self.view.setColumnHidden(position, key not in keys)
                self._fit(position)

    def _fit(self, position: int) -> None:
        """Tighter than Qt would, so that a small screen shows every filled column."""
        header = str(self.model.headerData(position, Qt.Orientation.Horizontal)).split("\n")
        texts = [
            *header,
            *(
                self.model.index(n, position).data() or ""
                for n in range(min(self.model.rowCount(), 80))
            ),
        ]
        width = max(map(self.view.fontMetrics().horizontalAdvance, texts))
        if not self.view.isColumnHidden(position):
            self.view.setColumnWidth(position, min(max(width + 11, 46), 190))

    def _on_new_case(self) -> None:
        self.view.selectionModel().clear()
        self.filter.clear()
        if self.table in ("units", "lines"):
            for position in range(self.model.columnCount()):
                self._fit(position)
        elif self.table == "pieces":
            self.view.horizontalHeader().setDefaultSectionSize(84)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for text, one in self.buttons.items():
            one.setEnabled(text == "Add" or self.view.selectionModel().hasSelection())

    def _apply_filter(self) -> None:
        wanted = self.filter.text().casefold().strip()
        if wanted or self._hides_rows:
            for position in range(self.model.rowCount()):
                name = self.model.text(position, 0).casefold()
                self.view.setRowHidden(position, wanted not in name)
        self._hides_rows = bool(wanted)

    def _announce_selection(self, current: Index) -> None:
        if not current.isValid():
            return
        if self.table == "periods":
            self._document.select_period(current.row())
        elif name := self.model.unit_name(current.row()):
            self._document.select_unit(name)

    def _follow_selection(self) -> None:
        name, current = self._document.unit_name, self.view.currentIndex()
        if self.table in ("periods", "buses", "lines") or (
            current.isValid() and self.model.unit_name(current.row()) == name
        ):
            return
        rows = (n for n in range(self.model.rowCount()) if self.model.unit_name(n) == name)
        index = self.model.index(next(rows, -1), max(current.column(), 0))
        self.view.selectionModel().setCurrentIndex(
            index, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def _add(self) -> None:
        commit_typing()
        draft = self._document.draft
        names = draft.names_by_key
        key = next(
            (k for k in names if names[k] == self._document.unit_name), next(iter(names), None)
        )
        self._document.edit(
            f"adding a {_NOUNS[self.table]}", edits.with_new_rows(draft, self.table, 1, key)
        )
        self.go_to(self.model.rowCount() - 1, {"units": 2, "periods": 0}.get(self.table, 1))

    def _duplicate(self) -> None:
        if rows := self.view.selected_cells()[0]:
            self._document.edit(
                "duplicating", edits.with_copies(self._document.draft, self.table, rows)
            )
            self.go_to(rows[-1] + 1, 0)

    def _delete(self) -> None:
        if rows := self.view.selected_cells()[0]:
            self._document.edit(
                "deleting", edits.without_rows(self._document.draft, self.table, rows)
            )
            self.go_to(min(rows[0], self.model.rowCount() - 1), 0)

    def _switch(self) -> None:
        rows = self.view.selected_cells()[0]
        word = "no" if any(self.model.text(position, 1) == "yes" for position in rows) else "yes"
        self.model.type_into({(position, 1): word for position in rows}, "switching")
