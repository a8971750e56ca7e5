"""The pictures of the instructor's first steps."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

from engine.locations import PAPER_SUFFIX
from engine.training.exams.master import MASTER_FILE
from engine.training.exams.setting import save_exam, set_exam
from gui.shell.self_test import wait_while
from gui.training.editing.editor import DrillEditor
from gui.training.exams.setting import HANDED_IN, TO_HAND_OUT, SettingDialog
from gui.widgets import dialogs
from scripts.picturing.camera import take

NAMES = ("Trainee A", "Trainee B", "Trainee C")
LOADS_MW = (450, 600, 350)
COAL_OUTPUTS_MW = (320, 410, 260)


def make_the_drill(library: Any, folder: Path) -> None:
    """A copy of the first drill, with other loads."""
    editor = DrillEditor(library, library.drill)
    editor.resize(900, 420)
    editor.show()
    editor.name.setText("Morning load")
    editor.seconds.setValue(300)
    for position, load_mw in enumerate(LOADS_MW):
        editor.controls(position)[3].setText(str(load_mw))
    wait_while(lambda: not editor.verdict.text().startswith("✓"))
    take(editor, "instructor-editor")
    with patch.object(dialogs, "file_to_save", return_value=(folder / "drill.json", "")):
        editor.save.click()
    editor.close()
    library.add(editor.saved)


def set_the_exam(library: Any, folder: Path) -> None:
    """The papers are drawn from a seed, so that the pictures can be taken again."""
    drills = [library.drill] * library.drills.count()  # Only the last is seen, with its number.
    dialog = SettingDialog(library, drills, len(drills) - 1)
    dialog.resize(560, 280)
    dialog.show()
    dialog.roster.setPlainText("\n".join(NAMES))
    take(dialog, "instructor-setting")
    dialog.close()
    save_exam(set_exam(library.drill, NAMES, seed=1).master, folder, TO_HAND_OUT)


def sit_a_paper(training: Any, folder: Path) -> None:
    """Coal is set as the page says, and Gas takes up the rest."""
    paper = folder / TO_HAND_OUT / f"{NAMES[0]}{PAPER_SUFFIX}"
    training.open_file(paper, "paper")
    room = training.currentWidget()
    cover = room.currentWidget()
    take(cover.name.parentWidget(), "instructor-paper")
    cover.begin.click()
    for coal_mw in COAL_OUTPUTS_MW:
        desk = room.player.desk
        desk.map.output_set.emit(0, coal_mw)
        desk.map.pick(1)
        desk.rest.click()
        room.player.commit.click()
    (folder / HANDED_IN).mkdir()
    room.sitting.save_as(folder / HANDED_IN / f"{NAMES[0]} handed in{PAPER_SUFFIX}")
    room.currentWidget().close_paper.click()


def mark_the_exam(training: Any, folder: Path) -> None:
    """One paper of the three has come back."""
    marking = training.library.marking
    with patch.object(dialogs, "folder_to_open", return_value=[folder / HANDED_IN]):
        training.open_file(folder / MASTER_FILE, "master")
    wait_while(lambda: not marking.results.marks)
    marking.setFixedSize(900, 320)
    take(marking, "instructor-marks")


def take_pictures(window: Any) -> None:
    """In the order of the page."""
    training = window.workspaces.show_training()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_the_drill(training.library, folder)
        set_the_exam(training.library, folder)
        sit_a_paper(training, folder)
        mark_the_exam(training, folder)
