"""What the dialogs that make a new case of the present one have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from engine.errors import refusal
from engine.model.validation import validate
from engine.schema.plain_data import case_to_dict
from engine.studies.tripping import Switching
from gui.widgets import dialogs
from gui.widgets.blocks import Part, button, column, commit_typing, row, tick_box


class Saving(NamedTuple):
    """What saves the present case, and the name of the file that it writes over, if any."""

    save: Callable[[], bool]
    file_name: str


class CaseDialog(QDialog):
    """It stays open, with all that was entered, until that makes a sound case."""

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.made: Switching | None = None
        self.accept_button = button(verb, self.accept, tone="primary")
        self.accept_button.setDefault(True)
        self._save: Saving | None = None

    def offer_to_save(self, save: Saving | None, text: str, reason: str) -> Part:
        """The tick box `saves`, if `save` is given because the present case has changes."""
        self._save = save
        if save is not None and save.file_name:
            text += f", to “{save.file_name.replace('&', '&&')}”"
        self.saves = tick_box(text, reason)
        self.saves.setChecked(save is not None)
        return self.saves if save else None

    def lay_out(self, size: QSize, *parts: Part, beside_buttons: Part = None) -> None:
        buttons = row(beside_buttons, None, self.accept_button, button("Cancel", self.reject))
        self.setLayout(column(*parts, buttons, margin=12, spacing=8))
        self.resize(size.boundedTo(self.screen().availableSize() * 0.94))

    def make(self) -> Switching:
        """From what has been entered. Raises `InputError`."""
        raise NotImplementedError

    def may_leave(self, made: Switching) -> bool:
        """Asked once the new case is known to be sound."""
        return self._save is None or not self.saves.isChecked() or self._save.save()

    def accept(self) -> None:
        commit_typing()
        with dialogs.reporting(self):
            made = self.make()
            case, problems = validate(case_to_dict(made.case), names_keys=False)
            if case is None:
                raise refusal(problems)
            if self.may_leave(made):
                self.made = made
                super().accept()

    def run(self) -> Switching | None:
        """None if the user cancels."""
        self.exec()
        self.deleteLater()
        return self.made
