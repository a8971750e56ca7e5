"""New, open, import and save, without losing anybody's work."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from engine import InputError, case_from_dict, case_to_dict, check, save_case
from engine.files.dispatch import read_dispatch
from engine.files.importing import attach_file, read_case_data
from engine.files.reading import Answers, Question, Reading
from engine.files.storage import read_bytes
from engine.locations import EXAMPLES
from gui import dialogs, preferences
from gui.document import Document
from gui.draft import data_of, draft_of
from gui.edits import with_imported
from gui.files.import_dialog import ImportDialog, choice_labels, with_answer
from gui.solving import Solving
from gui.widgets import commit_typing

Read = TypeVar("Read")
MOST_RECENT = 8
FIRST_EXAMPLE = EXAMPLES / "lee_breipohl_15.json"
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx)"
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

    def __init__(self, window: QWidget, document: Document, solving: Solving) -> None:
        super().__init__(window)
        self._window, self._document, self._solving = window, document, solving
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

    def _answering(self, read: Callable[[Reading], Read]) -> Read | None:
        """Read, asking the user whatever the file leaves open. None if they cancel."""
        answers = Answers()
        while True:
            reading = Reading(answers)
            try:
                answer = read(reading)
            except Question as question:
                if not question.choices:
                    raise
                keys = {text: key for key, text in choice_labels(question).items()}
                text, is_chosen = QInputDialog.getItem(
                    self._window, "Dispatch Desk", str(question), list(keys), editable=False
                )
                if not is_chosen:
                    return None
                answers = with_answer(answers, question, keys[text])
            else:
                self.said.emit(" ".join(reading.notices))
                return answer

    def _chosen_content(self, title: str, kinds: str) -> bytes | None:
        paths = dialogs.files_to_open(self._window, title, kinds)
        return read_bytes(paths[0]) if paths else None

    def attach(self, kind: str, text: str | None = None) -> None:
        """Bring `zones`, `losses` or a load `profile` into the case, from pasted text or a file."""
        commit_typing()
        with dialogs.reporting(self._window, "Nothing was imported."):
            content = (
                self._chosen_content(f"Import {kind}", TABLES)
                if text is None
                else text.encode(errors="replace")
            )
            data = data_of(self._document.draft)
            if kind == "profile" and isinstance(data["reserve_mw"], list):
                data["reserve_mw"] = data["reserve_mw"][0]

            def read(reading: Reading) -> bool:
                attach_file(data, kind, content or b"", reading)
                return True

            if content is not None and self._answering(read):
                self._document.edit(
                    f"importing {kind}", with_imported(self._document.draft, kind, draft_of(data))
                )

    def paste_into(self, table: str, text: str) -> None:
        if table in ("units", "pieces"):
            self.paste_case(text)
        else:
            self.attach({"loss": "losses", "periods": "profile"}.get(table, table), text)

    def audit(self, *, from_clipboard: bool) -> None:
        commit_typing()
        case = self._document.case
        with dialogs.reporting(self._window, "The dispatch cannot be audited."):
            if case is None:
                raise InputError("Mend the case's problems first.")
            content = (
                QApplication.clipboard().text().encode(errors="replace")
                if from_clipboard
                else self._chosen_content(
                    "Audit a dispatch", "Dispatches (*.csv *.tsv *.txt *.xlsx *.json)"
                )
            )
            if content is not None:
                outputs_mw = self._answering(lambda reading: read_dispatch(content, case, reading))
                if outputs_mw is not None:
                    self._solving.show_audited(check(case, outputs_mw))
