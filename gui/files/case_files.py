"""New, open, import and save, without losing anybody's work."""

from __future__ import annotations

import hashlib
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine import InputError, case_from_dict, case_to_dict, save_case
from engine.files.importing import read_case_data
from engine.files.reading import Question, Reading
from engine.files.storage import read_bytes
from engine.locations import EXAMPLES
from gui.document.document import Document
from gui.document.draft import draft_of
from gui.files.import_dialog import ImportDialog
from gui.widgets import dialogs, preferences
from gui.widgets.blocks import commit_typing

MOST_RECENT = 8
FIRST_EXAMPLE = EXAMPLES / "lee_breipohl_15.json"
_NEW_UNIT = {"p_min_mw": 50, "p_max_mw": 200, "cost": [100, 10, 0.005]}


def fingerprint(path: Path | None) -> str:
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest() if path else ""
    except InputError:
        return ""


class CaseFiles(QObject):
    said = Signal(str)
    """A line for the status bar."""
    training_file_opened = Signal(Path, str)
    """A drill or an attempt, and which of the two."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.fingerprint = ""
        """Of the file as it was last read or written, to notice others' changes."""

    @staticmethod
    def recent() -> list[Path]:
        return [Path(line) for line in preferences.text("recent").splitlines()]

    def may_discard(self) -> bool:
        commit_typing()
        if not self._document.is_modified:
            return True
        question = f"Save the changes to “{self._document.title}”?"
        choice = dialogs.ask(self._window, question, "Save", "Discard", "Cancel")
        return choice == "Discard" or (choice == "Save" and self.save())

    def new(self) -> None:
        if self.may_discard():
            units = [{"name": name} | _NEW_UNIT for name in ("G1", "G2")]
            self._document.start(draft_of({"demand_mw": 250, "units": units}))

    def open_last(self) -> None:
        for path in (Path(preferences.text("last")), FIRST_EXAMPLE):
            try:
                self._start(read_case_data(read_bytes(path), Reading()), path)
            except InputError:
                continue
            return

    def choose_and_open(self) -> None:
        kinds = "Cases and tables (*.json *.csv *.tsv *.txt *.xlsx *.m)"
        for path in dialogs.files_to_open(self._window, "Open or import a case", kinds):
            self.open(path)

    def open(self, path: Path) -> None:
        with dialogs.reporting(self._window, f"“{path.name}” cannot be opened."):
            self._take(read_bytes(path), path)

    def paste_case(self, text: str | None = None) -> None:
        text = QApplication.clipboard().text() if text is None else text
        with dialogs.reporting(self._window, "The clipboard cannot be imported."):
            self._take(text.encode(errors="replace"), None)

    def _take(self, content: bytes, path: Path | None) -> None:
        reading = Reading()
        try:
            data = read_case_data(content, reading)
        except InputError as error:
            if not isinstance(error, Question) and not reading.columns:
                raise
            reading.is_import = True
        if reading.is_import:
            dialog = ImportDialog(
                self._window, content, path.name if path else "from the clipboard"
            )
            is_accepted = dialog.exec()
            data, reading.is_import = dialog.imported(), dialog.is_import
            dialog.deleteLater()
            if not is_accepted:
                return
        if reading.is_import:
            if self.may_discard():
                data["name"] = data.get("name") or (path.stem if path else "")
                self._document.start(draft_of(data), modified=True)
        elif path and data.get("kind") in ("drill", "attempt"):
            self.training_file_opened.emit(path, data["kind"])
        elif case_from_dict(data) and self.may_discard():
            # Saving may just have changed the very file that is being opened.
            is_own = path is not None and path.resolve() == self._document.path
            self._start(
                read_case_data(read_bytes(path), reading) if path and is_own else data, path
            )

    def _start(self, data: dict[str, object], path: Path | None) -> None:
        draft = draft_of(case_to_dict(case_from_dict(data)))
        path = path and path.resolve()
        self._document.start(
            draft, None if path and path.parent == EXAMPLES else path, modified=not path
        )
        self._remember(path)

    def _remember(self, path: Path | None) -> None:
        self.fingerprint = fingerprint(path)
        if path is not None:
            preferences.store("last", str(path))
            if path.parent != EXAMPLES:
                recent = list(dict.fromkeys([path, *self.recent()]))[:MOST_RECENT]
                preferences.store("recent", "\n".join(map(str, recent)))

    def save(self, *, elsewhere: bool = False) -> bool:
        commit_typing()
        document = self._document
        if document.case is None:
            dialogs.ask(
                self._window,
                f"Mend the case's problems before saving it.\n\n{document.marks[0].message}",
            )
            return False
        path = None if elsewhere else document.path
        if path is not None and fingerprint(path) not in ("", self.fingerprint):
            question = f"“{path.name}” has been changed by someone else since you opened it."
            choice = dialogs.ask(self._window, question, "Save as…", "Overwrite", "Cancel")
            if choice == "Cancel":
                return False
            path = path if choice == "Overwrite" else None
        if path is None:
            chosen = dialogs.file_to_save(
                self._window, "Save the case", document.title, "Case (*.json)"
            )
            if chosen is None:
                return False
            path = chosen[0] if chosen[0].suffix.lower() == ".json" else Path(f"{chosen[0]}.json")
            if (
                path != chosen[0]
                and path.exists()
                and dialogs.ask(self._window, f"Replace “{path.name}”?", "Replace", "Cancel")
                == "Cancel"
            ):
                return False
        with dialogs.reporting(self._window):
            save_case(document.case, path)
            document.path = path.resolve()
            document.undo_stack.resetClean()  # So that listeners hear of a new name too.
            document.undo_stack.setClean()
            self._remember(document.path)
            self.said.emit(f"Saved {path}")
            return True
        return False
