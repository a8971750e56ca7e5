"""New, open, import and save, without losing anybody's work."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine import InputError, limits, save_case
from engine.files.importing import read_case_data
from engine.files.reading import Question, Reading
from engine.files.reports.plan import save_with_plan, stored_plan
from engine.files.sources import SUFFIXES, Source, sources_at
from engine.files.storage import read_bytes
from engine.locations import EXAMPLES, PAPER_SUFFIX
from engine.schema.case import PLAN
from engine.schema.plain_data import case_to_dict
from gui.document.document import Document
from gui.document.draft import Draft
from gui.files.forecast_files import remember_forecast_file
from gui.files.import_dialog import ImportDialog
from gui.files.preview import Preview
from gui.files.stored_draft import draft_to_open, unfinished_data
from gui.widgets import dialogs, preferences
from gui.widgets.blocks import commit_typing

MOST_RECENT = 8
TRAINING_KINDS = ("drill", "attempt", "paper", "master")
FIRST_EXAMPLE = EXAMPLES / "lee_breipohl_15.json"


def fingerprint(path: Path | None) -> str:
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest() if path else ""
    except InputError:
        return ""


def _draft_and_plan(data: dict[str, Any]) -> tuple[Draft, Any]:
    return draft_to_open({key: data[key] for key in data if key != PLAN}), data.get(PLAN)


class CaseFiles(QObject):
    """Opens and saves the document, and asks before unsaved work is lost."""

    said = Signal(str)
    """A line for the status bar."""
    training_file_opened = Signal(Path, str)
    """One of the `TRAINING_KINDS`, and which."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._is_locked = False

    def set_locked(self, is_locked: bool) -> None:
        """During an exam nothing can be opened."""
        self._is_locked = is_locked

    @staticmethod
    def recent() -> list[Path]:
        return [Path(line) for line in preferences.text("recent").splitlines()]

    def may_discard(self) -> bool:
        commit_typing()
        if not self._document.is_modified:
            return True
        unsaved = "new plan with" if self._document.undo_stack.isClean() else "changes to"
        question = f"Save the {unsaved} “{self._document.title}”?"
        choice = dialogs.ask(self._window, question, "Save", "Discard", "Cancel")
        return choice == "Discard" or (choice == "Save" and self.save())

    def new(self) -> None:
        if self.may_discard():
            self._document.start(Draft())

    def open_last(self) -> None:
        for path in (Path(preferences.text("last")), FIRST_EXAMPLE):
            try:
                data = read_case_data([Source(read_bytes(path))], Reading())
                self._start(*_draft_and_plan(data), path)
            except InputError:
                continue
            return

    def choose_and_open(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in (*SUFFIXES, PAPER_SUFFIX))
        kinds = f"Cases, tables and exam papers ({patterns})"
        if paths := dialogs.files_to_open(
            self._window, "Open or import a case", kinds, several=True
        ):
            self.open(*paths)

    def choose_folder(self) -> None:
        for path in dialogs.folder_to_open(self._window, "Import a folder of tables"):
            self.open(path)

    def open(self, *paths: Path) -> None:
        """Several files, or a folder of them, make one case together."""
        if self._is_locked:
            self.said.emit("Nothing else can be opened while an exam's paper is.")
            return
        path = paths[0] if len(paths) == 1 else paths[0].parent
        if (folder := paths[0].resolve().parent) != EXAMPLES:
            preferences.store("folder", str(folder))  # It may have come by no dialog.
        with dialogs.reporting(self._window, f"“{path.name}” cannot be opened."):
            if path.suffix.lower() == PAPER_SUFFIX:  # Even a damaged one is no table to import.
                self.training_file_opened.emit(path, "paper")
            else:
                self._take([source for one in paths for source in sources_at(one)], path, paths)

    def paste_case(self, text: str | None = None) -> None:
        text = QApplication.clipboard().text() if text is None else text
        with dialogs.reporting(self._window, "The clipboard cannot be imported."):
            self._take([Source(text.encode(errors="replace"))], None)

    def _take(self, sources: list[Source], path: Path | None, paths: Sequence[Path] = ()) -> None:
        if (preview := self._accepted_preview(sources, path)) is None:
            return
        data = preview.data or {}
        remember_forecast_file(data, paths, preview.reading)
        if preview.reading.is_import or (path and path.is_dir()):
            data["name"] = data.get("name") or (path.stem if path else "")
            draft, plan = _draft_and_plan(data)
            if self.may_discard():
                self._document.start(draft, modified=True, plan=plan)
        elif path and data.get("kind") in TRAINING_KINDS:
            self.training_file_opened.emit(path, data["kind"])
        else:
            self._open_case_file(*_draft_and_plan(data), path)

    def _accepted_preview(self, sources: list[Source], path: Path | None) -> Preview | None:
        """An import, or a file that raises a question, is shown first. None if it is cancelled."""
        preview = Preview.of(sources)
        can_be_answered = isinstance(preview.error, Question) or preview.reading.tables
        if preview.error and not can_be_answered:
            raise preview.error
        if preview.error or preview.reading.is_import:
            title = path.name if path else "from the clipboard"
            return ImportDialog(self._window, preview, title).run()
        return preview

    def _open_case_file(self, draft: Draft, plan: Any, path: Path | None) -> None:
        before = self._document.fingerprint
        if self.may_discard():
            # Saving may just have changed the very file that is being opened.
            document = self._document
            if path and path.resolve() == document.path and self._document.fingerprint != before:
                draft = document.draft
                plan = stored_plan(document.plan and document.plan.as_data(), document.trips_data)
            self._start(draft, plan, path)

    def _start(self, draft: Draft, plan: Any, path: Path | None) -> None:
        path = path and path.resolve()
        own_path = None if path and path.parent == EXAMPLES else path
        self._document.start(draft, own_path, modified=not path, plan=plan)
        self._remember(path)

    def _remember(self, path: Path | None) -> None:
        self._document.fingerprint = fingerprint(path)
        if path is not None:
            preferences.store("last", str(path))
            if path.parent != EXAMPLES:
                recent = list(dict.fromkeys([path, *self.recent()]))[:MOST_RECENT]
                preferences.store("recent", "\n".join(map(str, recent)))

    def save(self, *, elsewhere: bool = False) -> bool:
        commit_typing()
        document = self._document
        path = None if elsewhere else document.path
        if path is not None and fingerprint(path) not in ("", self._document.fingerprint):
            question = f"“{path.name}” has been changed by someone else since you opened it."
            choice = dialogs.ask(self._window, question, "Save as…", "Overwrite", "Cancel")
            if choice == "Cancel":
                return False
            path = path if choice == "Overwrite" else None
        path = path or self._choose_where_to_save()
        if path is None:
            return False
        with dialogs.reporting(self._window):
            remark = self._write(path)
            document.path = path.resolve()
            document.mark_saved()
            self._remember(document.path)
            preferences.store("folder", str(document.path.parent))  # Open starts there.
            self.said.emit(f"Saved {path}{remark}")
            return True
        return False

    def _write(self, path: Path) -> str:
        """Returns the end of the status line, on what went with the case."""
        document = self._document
        trips = document.trips_data
        if document.case is None:
            save_with_plan(unfinished_data(document.draft), path, None, trips)
            return ", with its problems"
        if document.plan is None:
            if trips:
                save_with_plan(case_to_dict(document.case), path, None, trips)
            else:
                save_case(document.case, path)
            stale = ", without a plan, as the case has changed since it was solved"
            return stale if document.has_had_plan else ""
        if save_with_plan(case_to_dict(document.case), path, document.plan, trips):
            return ", with its plan"
        return f", without its plan, which would take it past {limits.JSON_BYTES // 10**6} MB"

    def _choose_where_to_save(self) -> Path | None:
        document = self._document
        folder = document.path.parent if document.path else None
        chosen = dialogs.file_to_save(
            self._window, "Save the case", document.title, "Case (*.json)", folder=folder
        )
        if chosen is None:
            return None
        if chosen[0].suffix.lower() == ".json":
            return chosen[0]
        path = Path(f"{chosen[0]}.json")  # The dialog has not asked about replacing this one.
        question = f"Replace “{path.name}”?"
        if path.exists() and dialogs.ask(self._window, question, "Replace", "Cancel") == "Cancel":
            return None
        return path
