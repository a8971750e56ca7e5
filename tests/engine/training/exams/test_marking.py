import csv
import random
import shutil
from dataclasses import replace

import numpy as np
import pytest

from engine.locations import DRILLS
from engine.training.attempt import Attempt, save_attempt
from engine.training.drill_file import load_drill
from engine.training.exams.matching import flags_of_matches
from engine.training.exams.paper import Stage, load_paper
from engine.training.exams.variants import variant
from engine.training.lazy import all_on_agc, lazy_attempt, lazy_plays
from engine.training.orders import Order
from engine.training.scoring import best_moves
from tests.engine.training.exams.sittings import NAMES, begun, master_of, papers_in, sit
from tests.support import DATA, command

ANA, BO, CY, DI = NAMES


@pytest.fixture
def papers(tmp_path):
    return papers_in(tmp_path / "exam")


@pytest.fixture
def grade(tmp_path):
    folder = tmp_path / "exam"
    return lambda *more: command("grade", folder, "--exam", folder / "master.json", "--json", *more)


@pytest.fixture
def change_computer(tmp_path, monkeypatch):
    return lambda name: monkeypatch.setenv("DISPATCH_DESK_HOME", str(tmp_path / name))


def flags(ran):
    return {one["file"]: " ".join(one["flags"]) for one in ran.json["attempts"] if one["flags"]}


def test_honest_play_raises_no_flag_on_a_shared_computer(papers, grade, tmp_path):
    sit(papers[0])
    shutil.copy(papers[0], papers[0].with_stem(f"{ANA} handed in (1)"))
    for path in papers[1:3]:
        drill = load_paper(path).attempt.drill
        sit(path, lazy_attempt(all_on_agc(drill), drill).moves)
    ran = grade("--csv", tmp_path / "marks.csv", "--marks", tmp_path / "exam" / "marked")
    assert (ran.code, flags(ran), ran.json["missing"]) == (0, {}, [DI])
    marks = [(one["trainee"], one["passed"]) for one in ran.json["attempts"]]
    assert marks == [(ANA, True), (BO, False), (CY, False)]
    assert (tmp_path / "marks.csv").read_text("utf-8").splitlines()[-1].startswith(",Di,")
    returned = load_paper(tmp_path / "exam" / "marked" / f"{ANA} (marked).ddpaper")
    assert (returned.stage, returned.attempt.score) == (Stage.MARKED, 100)
    assert returned.attempt.drill.lesson == load_drill(DRILLS / "02_limits.json").lesson
    assert grade().json["attempts"] == ran.json["attempts"]


def test_a_friends_file_under_a_new_name_earns_nothing(papers, grade):
    sit(papers[0])
    shutil.copy(papers[0], papers[1])
    edited = papers[0].read_text("utf-8").replace(ANA, CY)
    papers[0].with_name("answers.ddpaper").write_text(edited, "utf-8")
    ran = grade()
    assert ran.json["missing"] == [BO, CY, DI]
    assert flags(ran).keys() == {papers[1].name, "answers.ddpaper"}
    assert f"named for {BO}, but it holds {ANA}'s" in flags(ran)[papers[1].name]
    assert ran.json["absences"][CY].startswith(f"answers.ddpaper came in under {CY}'s name")
    assert f"edited to “{CY}”" in flags(ran)["answers.ddpaper"]


def test_a_friends_moves_fail_and_both_are_flagged(papers, grade):
    sit(papers[1], sit(papers[0]))
    ran = grade()
    assert [one["passed"] for one in ran.json["attempts"]] == [True, False]
    assert list(flags(ran).values()) == [f"Its moves match those of {name}." for name in (BO, ANA)]


def test_only_moves_are_taken_from_an_attempt(papers, grade, tmp_path):
    own = master_of().entries[0].drill
    easy = replace(own, steps=own.steps[:1], standards=())
    forged = replace(best_moves(easy), trainee=ANA.upper(), score=100, passed=True, hints=(3,))
    save_attempt(forged, tmp_path / "exam" / "a.json")
    save_attempt(replace(best_moves(own), trainee="Eve", exam=True), tmp_path / "exam" / "b.json")
    other = best_moves(load_drill(DRILLS / "04_reserve.json"))
    save_attempt(replace(other, trainee=BO), tmp_path / "exam" / "c.json")
    ran = grade()
    marks = [(one["trainee"], one["score"]) for one in ran.json["attempts"]]
    assert marks == [(ANA, 25), ("Eve", 100), (BO, 0)]
    for words in ("drill has been changed", "plain attempt", "as practice", "Hints were taken"):
        assert words in flags(ran)["a.json"]
    assert (
        f"“Eve” is not on the roster. It holds the paper that was set for {ANA}."
        in flags(ran)["b.json"]
    )


def test_a_second_sitting_is_flagged_and_the_first_counts(papers, grade, change_computer, tmp_path):
    spare = shutil.copy(papers[0], papers[0].with_name("zz.ddpaper"))
    sit(papers[0], [])
    change_computer("at home")
    sit(spare)
    ran = grade("--marks", tmp_path / "marked")
    assert flags(ran) == {
        "zz.ddpaper": f"It is a second sitting. Only the first counts: {papers[0].name}."
    }
    assert load_paper(tmp_path / "marked" / f"{ANA} (marked).ddpaper").attempt.score == 0


def test_the_last_column_says_which_sitting_counts(papers, grade, change_computer, tmp_path):
    spare = shutil.copy(papers[0], papers[0].with_name("zz.ddpaper"))
    sit(papers[0], [])
    change_computer("at home")
    sit(spare, [])
    attempts = grade("--csv", tmp_path / "marks.csv").json["attempts"]
    assert [one["counts"] for one in attempts] == [True, False]
    rows = list(csv.reader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0][-2:] == ["flags", "counts"]
    counts = [(row[0], row[-1]) for row in rows[1:4]]
    assert counts == [(papers[0].name, "True"), ("zz.ddpaper", "False"), ("", "")]


def test_a_rehearsal_on_a_friends_paper_is_flagged(papers, grade, change_computer, tmp_path):
    sit(shutil.copy(papers[1], tmp_path / "rehearsal.ddpaper"), [])
    sit(papers[0])
    sit(papers[2])
    change_computer("Bo's")
    sit(papers[1])
    found = flags(grade())
    assert papers[2].name not in found
    assert f"copy of {BO}'s paper was sat on its computer" in found[papers[0].name]
    assert f"was sat on {ANA}'s computer" in found[papers[1].name]


def test_a_paper_that_is_edited_or_of_another_exam_is_named_and_stops_no_other(papers, grade):
    sit(papers[0])
    papers[0].write_bytes(papers[0].read_bytes()[:-50] + b'"}')
    begun(papers[1]).hand_in()
    sit(papers_in(papers[0].parent / "other", replace(master_of(), id="other"))[2])
    begun(papers[3])
    ran = grade()
    assert (ran.code, ran.json["missing"]) == (2, [ANA, CY])
    broken, other = (one["reason"] for one in ran.json["unread"])
    assert ("seal is broken" in broken, "another setting" in other) == (True, True)
    assert list(flags(ran)) == [papers[3].name]
    assert "only with that exam's master" in command("grade", papers[1]).err


def test_attempts_with_no_master_are_flagged_for_copies_and_edited_drills(tmp_path):
    drill = load_drill(DRILLS / "02_limits.json")
    best = best_moves(drill)
    near = replace(best, moves=tuple(tuple(np.add(m, [-9, 9, 0, 0])) for m in best.moves))
    lazy = lazy_attempt(all_on_agc(drill), drill)
    edited = best_moves(replace(drill, steps=drill.steps[:1]))
    played = [best, best, lazy, lazy, near, near, edited, replace(lazy, exam=True, retries=1)]
    for number, attempt in enumerate(played):
        named = replace(attempt, trainee=f"T{number}", started=f"2027-01-02T10:0{number}:00")
        save_attempt(named, tmp_path / f"{number}.json")
    ran = command("grade", tmp_path, "--json")
    assert "missing" not in ran.json
    assert flags(ran) == {
        "4.json": "Its moves match those of T5.",
        "5.json": "Its moves match those of T4.",
        "6.json": "Its drill has the name of a bundled one, but has been changed.",
        "7.json": "It is a second sitting: it followed 1 earlier attempt.",
    }


def test_orders_of_a_live_shift_match_only_by_the_second():
    drill = load_drill(DRILLS / "17_live_morning.json")

    def played(trainee, late_s):
        opening = [Order(6, "auto", unit) for unit in range(3)]
        orders = [Order(60 * n + late_s, "set", 0, 200.0 + n) for n in range(1, 5)]
        return Attempt(trainee=trainee, drill=drill, orders=(*opening, *orders))

    clicked = [replace(played(name, 0), orders=played(name, 0).orders[:3]) for name in "DE"]
    found = flags_of_matches([played("A", 0), played("B", 0), played("C", 2), *clicked])
    assert found == [["Its moves match those of B."], ["Its moves match those of A."], [], [], []]


def test_stored_papers_and_their_master_keep_their_marks():
    folder = DATA / "formats" / "exam_1"
    ran = command("grade", folder, "--exam", folder / "master.json", "--json")
    assert [(one["trainee"], one["score"]) for one in ran.json["attempts"]] == [("Ana", 100)]
    assert (flags(ran), ran.json["missing"]) == ({}, [BO])
    stages = sorted(load_paper(path).stage for path in folder.glob("*.ddpaper"))
    assert stages == [Stage.SET, Stage.HANDED_IN, Stage.MARKED]


@pytest.mark.parametrize("name", ["01_equal_incremental_cost", "04_reserve", "23_three_prices"])
def test_a_class_of_thirty_who_all_play_lazily_is_not_taken_for_copying(name):
    drill = load_drill(DRILLS / f"{name}.json")
    chance = random.Random(1)
    drawn = [variant(drill, chance, 1.0) for _ in range(30)]
    for play in lazy_plays(drill)[:9]:
        played = [replace(lazy_attempt(play, one), trainee=f"T{n}") for n, one in enumerate(drawn)]
        assert not any(flags_of_matches(played)), play.name


def test_a_sealed_paper_outranks_an_attempt_that_claims_to_be_earlier(papers, grade, tmp_path):
    sit(papers[1])
    forged = Attempt(trainee=BO, started="2001-01-01T00:00:00", drill=master_of().drill)
    save_attempt(forged, tmp_path / "exam" / "a.json")
    grade("--marks", tmp_path / "marked")
    assert load_paper(tmp_path / "marked" / f"{BO} (marked).ddpaper").attempt.score == 100


def test_a_course_sites_folders_name_who_sent_each_file(papers, grade, tmp_path):
    sit(papers[0])
    for name in (ANA, BO):
        (folder := tmp_path / "exam" / f"{name}_1234_sent").mkdir()
        shutil.copy(papers[0], folder / "exam.ddpaper")
    assert flags(grade()) == {
        f"{BO}_1234_sent/exam.ddpaper": f"The file is named for {BO}, but it holds {ANA}'s work."
    }


def test_what_the_files_show_of_the_missing_is_said(papers, grade, tmp_path):
    sit(papers[1].rename(tmp_path / "rehearsal.ddpaper"), [])
    sit(papers[0])
    papers[3].unlink()
    absences = grade().json["absences"]
    assert absences.keys() == {BO, CY}
    assert f"begun on a computer on which {ANA} then sat" in absences[BO]
    assert "never begun" in absences[CY]


def test_returned_papers_never_replace_those_of_another_exam(papers, grade, tmp_path):
    sit(papers[0])
    folder = shutil.copytree(DATA / "formats" / "exam_1", tmp_path / "earlier")
    ran = grade("--marks", folder)
    assert (ran.code, "marked papers of another exam" in ran.err) == (2, True)
