"""Files and pasted text that add to the open case: zones, losses, a profile, a dispatch."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from engine import InputError, check
from engine.files.importing import attach_file
from engine.files.reading import Answers, Question, Reading
from engine.files.reports.dispatch import read_dispatch
from engine.files.storage import read_bytes
from gui.document.document import Document
from gui.document.draft import data_of, draft_of
from gui.document.edits import with_imported
from gui.document.solving import Solving
from gui.files.case_files import CaseFiles
from gui.files.import_dialog import choice_labels, with_answer
from gui.widgets import dialogs
from gui.widgets.blocks import commit_typing

Read = TypeVar("Read")
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx)"


class Additions:
    def __init__(
        self, window: QWidget, document: Document, solving: Solving, files: CaseFiles
    ) -> None:
        self._window, self._document, self._solving, self._files = window, document, solving, files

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
                self._files.said.emit(" ".join(reading.notices))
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
            self._files.paste_case(text)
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
