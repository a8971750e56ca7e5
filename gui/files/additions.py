"""Files and pasted text that add to the open case: zones, losses, a profile, a dispatch."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from engine import InputError
from engine.files.reading import Answers, Question, Reading
from engine.files.reports.dispatch import read_dispatch
from engine.files.sources import ROLES, Source
from engine.files.storage import read_bytes
from engine.schema.plain_data import without_nulls
from gui.document.document import Document
from gui.document.draft import Draft
from gui.document.edits import with_imported
from gui.document.review import data_of, draft_of
from gui.document.solving import Solving
from gui.document.tables import PERIODS_TABLE
from gui.files.case_files import CaseFiles
from gui.files.forecast_files import remember_forecast_file
from gui.files.import_dialog import ImportDialog
from gui.files.preview import Preview
from gui.files.question_panel import choice_labels
from gui.widgets import dialogs
from gui.widgets.blocks import commit_typing
from gui.widgets.rescaling import offer_to_rescale_ramps

Read = TypeVar("Read")
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods)"
DISPATCHES = "Dispatches (*.csv *.tsv *.txt *.xlsx *.json)"
_ROLES = {table: role for role, table in ROLES.items()}


class Additions:
    """Brings a file or the clipboard into the open case, without replacing that case."""

    def __init__(
        self, window: QWidget, document: Document, solving: Solving, files: CaseFiles
    ) -> None:
        self._window = window
        self._document = document
        self._solving = solving
        self._files = files

    def _source(
        self, text: str | None, title: str, kinds: str, role: str = ""
    ) -> tuple[Source | None, list[Path]]:
        """Some text; or without any, the file that the user chooses, if they do, and its path."""
        if text is not None:
            return Source(text.encode(errors="replace"), role=role), []
        paths = dialogs.files_to_open(self._window, title, kinds)
        return Source(read_bytes(paths[0]), paths[0].name, role) if paths else None, paths

    def attach(self, role: str, text: str | None = None) -> None:
        """Bring pasted text or a file into the case, in one of the importer's `ROLES`."""
        commit_typing()
        with dialogs.reporting(self._window, "Nothing was imported."):
            source, paths = self._source(text, f"Import {role}", TABLES, role)
            if source is None:
                return
            draft = self._document.draft
            base = without_nulls(data_of(draft))  # A copy, which the importer may change.
            if role == "profile" and isinstance(base["reserve_mw"], list):
                base["reserve_mw"] = base["reserve_mw"][0]
            fit = partial(_with_new_load, draft) if role == "profile" else None
            preview: Preview | None = Preview.of([source], base, fit=fit)
            if preview and (isinstance(preview.error, Question) or preview.reading.profile):
                preview = ImportDialog(self._window, preview, role).run()
            if preview is None:
                return
            if preview.error:
                raise preview.error
            self._files.said.emit(" ".join(preview.reading.notices))
            if role not in ("zones", "losses"):
                remember_forecast_file(preview.as_read or {}, paths, preview.reading, role)
            imported = with_imported(draft, role, draft_of(preview.as_read or {}))
            if role == "profile":
                imported = self._with_series_placed(draft, imported)
            self._document.edit(f"importing {role}", imported)
            offer_to_rescale_ramps(self._window, self._document, draft.settings["period_hours"])

    def _with_series_placed(self, was: Draft, imported: Draft) -> Draft:
        """A profile of other hours may be meant for the same wind and outages, or may not."""
        dated = PERIODS_TABLE.at_their_hours(was, imported)
        if dated == imported:
            return imported
        question = (
            "The new load is for other hours than the figures in the case's other tables, such "
            "as Available. Kept at their hours, those tables are empty at any new ones, and a unit "
            "is then fully available."
        )
        if PERIODS_TABLE.has_listing_cells(was):
            question += (
                " At a new hour, a bus's share of the load and a reserve rule's amount are as at "
                "the nearest old one."
            )
        keep = "Keep them at their hours"
        move = "Move them with the load"
        choice = dialogs.ask(self._window, question, keep, move, escape=keep)
        return dated if choice == keep else imported

    def paste_into(self, table: str, text: str) -> None:
        """A table that no further file can be given as is taken for a whole case."""
        if table in _ROLES:
            self.attach(_ROLES[table], text)
        else:
            self._files.paste_case(text)

    def audit(self, *, from_clipboard: bool) -> None:
        commit_typing()
        case = self._document.case
        with dialogs.reporting(self._window, "The dispatch cannot be audited."):
            if case is None:
                raise InputError("Mend the case's problems first.")
            text = QApplication.clipboard().text() if from_clipboard else None
            source, _ = self._source(text, "Audit a dispatch", DISPATCHES)
            if source is not None:
                found, reading = answering(
                    self._window, partial(read_dispatch, source.content, case)
                )
                if found is not None:
                    self._files.said.emit(" ".join(reading.notices))
                    self._solving.show_audited(found.checked(case))


def answering(
    parent: QWidget, read: Callable[[Reading], Read], answers: Answers | None = None
) -> tuple[Read | None, Reading]:
    """Read, asking the user whatever the file and `answers` leave open. None if they cancel."""
    answers = answers or Answers()
    while True:
        reading = Reading(answers)
        try:
            return read(reading), reading
        except Question as question:
            if not question.options:
                raise
            keys = {text: key for key, text in choice_labels(question).items()}
            text, is_chosen = QInputDialog.getItem(
                parent, "Dispatch Desk", str(question), list(keys), editable=False
            )
            if not is_chosen:
                return None, reading
            answers = answers.with_choice(keys[text])


def _with_new_load(draft: Draft, data: dict[str, Any]) -> dict[str, Any]:
    """As read, the case's other series still have the old load's length. Importing fits them."""
    imported = with_imported(draft, "profile", draft_of(data))
    fitted: dict[str, Any] = without_nulls(data_of(PERIODS_TABLE.at_their_hours(draft, imported)))
    return fitted
