from pathlib import Path

from engine import save_case
from gui.widgets import preferences
from tests.support import make, unit


def test_save_as_opens_in_the_folder_of_the_case(window, user, tmp_path):
    def look(dialog):
        folders.append(Path(dialog.directory().absolutePath()))
        dialog.reject()

    folders = []
    save_case(make(50, unit("A")), tmp_path / "case.json")
    preferences.store("folder for saving", str(tmp_path.parent))
    window.files.open(tmp_path / "case.json")
    user.will(look)
    window.files.save(elsewhere=True)
    assert folders == [tmp_path.resolve()]


def test_open_starts_where_the_case_was_just_saved(window, user, tmp_path):
    def look(dialog):
        folders.append(Path(dialog.directory().absolutePath()))
        dialog.reject()

    folders = []
    (tmp_path / "plans").mkdir()
    user.will(tmp_path / "plans" / "case.json", look)
    window.files.save()
    window.files.choose_and_open()
    assert folders == [(tmp_path / "plans").resolve()]
