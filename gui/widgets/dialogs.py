"""The few questions that must stop the user."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.errors import InputError
from gui.widgets import preferences
from gui.widgets.direction import left_to_right

MOST_LINES = 12


def ask(
    parent: QWidget | None, text: str, *choices: str, details: str = "", escape: str = ""
) -> str:
    """The choice that was clicked. The first is the default. Esc takes `escape`, or the last."""
    box = QMessageBox(parent)
    box.setWindowTitle("Dispatch Desk")
    box.setTextFormat(Qt.TextFormat.PlainText)
    lines = left_to_right(text).split("\n")
    is_cut = len(lines) > MOST_LINES
    box.setText("\n".join([*lines[:MOST_LINES], "…"] if is_cut else lines))
    box.setDetailedText(details or (text if is_cut else ""))
    buttons = [box.addButton(one, QMessageBox.ButtonRole.ActionRole) for one in choices or ["OK"]]
    box.setDefaultButton(buttons[0])
    way_out = buttons[choices.index(escape) if escape else -1]
    box.setEscapeButton(way_out)
    box.exec()
    chosen = (box.clickedButton() or way_out).text()
    box.deleteLater()
    return chosen


@contextlib.contextmanager
def reporting(parent: QWidget, subject: str = "") -> Iterator[None]:
    """Show an `InputError` as a message."""
    try:
        yield
    except InputError as error:
        ask(parent, f"{subject}\n\n{error}".strip())


def _chosen(dialog: QFileDialog, folder: Path | None = None) -> list[Path]:
    """Results are saved where the last were, and not among the files that were last imported."""
    is_saving = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave
    key = "folder for saving" if is_saving else "folder"
    last = preferences.text(key) or preferences.text("folder")
    dialog.setDirectory(str(folder or last or Path.home()))
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    if paths:
        preferences.store(key, str(paths[0].parent))
    dialog.deleteLater()
    return paths


def files_to_open(parent: QWidget, title: str, kinds: str, *, several: bool = False) -> list[Path]:
    """Ask for files that exist. Empty if the user cancels."""
    dialog = QFileDialog(parent, title, "", f"{kinds};;All files (*)")
    mode = QFileDialog.FileMode
    dialog.setFileMode(mode.ExistingFiles if several else mode.ExistingFile)
    return _chosen(dialog)


def folder_to_open(parent: QWidget, title: str) -> list[Path]:
    """Ask for one folder, in a list as files are. Empty if the user cancels."""
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _chosen(dialog)


def file_to_save(
    parent: QWidget, title: str, name: str, *kinds: str, folder: Path | None = None
) -> tuple[Path, str] | None:
    """A path, and which of the kinds, such as `Picture (*.png)`, was chosen."""
    dialog = QFileDialog(parent, title, "", ";;".join(kinds))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def use_suffix_of(kind: str) -> None:
        dialog.setDefaultSuffix(kind.rpartition("*.")[2].rstrip(")"))

    use_suffix_of(kinds[0])
    dialog.filterSelected.connect(use_suffix_of)
    plain = "".join(c if c.isalnum() or c in "-_'’" else " " for c in name[:80])
    dialog.selectFile(" ".join(plain.split()))
    paths = _chosen(dialog, folder)
    return (paths[0], dialog.selectedNameFilter()) if paths else None
