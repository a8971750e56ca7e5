"""Drafts on disk. Never change the samples, which released versions stored."""

import json
import shutil

import pytest

from engine import load_case, save_case
from gui.document.review import review
from gui.document.tables import TABLES
from gui.files.recovery_record import Origin, restored, stored
from tests.support import DATA, make, unit

FORMATS = DATA / "formats"


def test_a_recovery_file_with_every_table_filled_is_restored_whole(home, window, user):
    (home / "recovery").mkdir(parents=True)
    shutil.copy(FORMATS / "recovery_4_whole.json", home / "recovery")
    user.will("Restore them")
    window.recovery.offer()
    draft = window.document.draft
    came_later = {"reserves", "fuels", "outages"}
    assert {table for table in TABLES if not draft.table(table)} == came_later
    assert (draft.table("loss")[0][0], draft.table("loss")[-2][0], draft.table("loss")[-1][0]) == (
        1e-4,
        0.001,
        0.1,
    )
    # A case has lines or losses, and only a draft can hold both.
    case, _ = review(draft.with_table("loss", []))
    assert case == load_case(FORMATS / "case_3_whole.json")


def test_a_case_that_was_saved_with_problems_opens_as_it_was_typed(window):
    window.files.open(FORMATS / "case_unfinished.json")
    draft = window.document.draft
    assert draft.column("p_min_mw") == ["abc"]
    assert draft.table("zones") == (("Nobody", 10, 20, True),)


@pytest.mark.parametrize("demand_mw", [100, [100]])
def test_a_demand_of_one_period_is_saved_and_recovered_as_it_came(window, tmp_path, demand_mw):
    case, path = make(demand_mw, unit("A", 0, 200)), tmp_path / "case.json"
    save_case(case, path)
    window.files.open(path)
    assert window.files.save()
    assert json.loads(path.read_text())["demand_mw"] == demand_mw
    record = stored(window.document.draft, Origin(None, ""))
    recovered, _ = restored(json.loads(json.dumps(record)))
    assert review(recovered)[0] == case
