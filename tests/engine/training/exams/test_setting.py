import json
import random
from dataclasses import replace
from itertools import permutations

import pytest

from engine.locations import DRILLS
from engine.training.attempt import Attempt
from engine.training.drill import Drill, Event, Step
from engine.training.drill_file import bundled_drills, load_drill, save_drill
from engine.training.exams import variants
from engine.training.exams.master import load_master
from engine.training.exams.paper import load_paper
from engine.training.lazy import lazy_attempt, lazy_plays
from engine.training.marking import mark
from engine.training.scoring import best_moves, play_best
from tests.engine.training.exams.sittings import NAMES, master_of
from tests.support import command, make, sampled, unit

TWO_UNITS = DRILLS / "01_equal_incremental_cost.json"
TRIP = DRILLS / "06_a_unit_trips.json"


def set_exam(tmp_path, drill, *more, names=NAMES):
    (tmp_path / "roster.txt").write_text("\n".join(names), "utf-8")
    if isinstance(drill, Drill):
        save_drill(drill, drill := tmp_path / "drill.json")
    roster = ("--roster", tmp_path / "roster.txt")
    return command("exam", drill, *roster, "--out", tmp_path / "exam", "--json", *more)


def test_the_command_writes_a_sealed_paper_for_each_name_and_a_master(tmp_path):
    ran = set_exam(tmp_path, TRIP, "--seed", 1, names=NAMES[:2])
    assert ran.code == 0
    assert ran.json["papers"] == [
        {"name": name, "file": f"{name}.ddpaper", "best_score": 100}
        | {"best_passes": True, "lazy_passes": False}
        for name in NAMES[:2]
    ]
    master = load_master(tmp_path / "exam" / "master.json")
    assert master.entries == master_of(TRIP.stem, NAMES[:2]).entries
    for entry in master.entries:
        path = tmp_path / "exam" / entry.file
        assert load_paper(path).attempt.drill == replace(entry.drill, lesson="")
        cover = json.loads(path.read_bytes())
        assert " " not in cover.pop("sealed")
        assert set(cover.values()) == {1, "paper", entry.name, "A unit trips", "not begun"}


def test_an_exam_that_may_be_out_is_never_replaced(tmp_path):
    set_exam(tmp_path, TRIP, names=["Ana"])
    before = (tmp_path / "exam" / "master.json").read_bytes()
    again = set_exam(tmp_path, TRIP, names=["Bo"])
    assert (again.code, "already holds master.json" in again.err) == (2, True)
    assert (tmp_path / "exam" / "master.json").read_bytes() == before


@pytest.mark.parametrize("name", ["02_limits", pytest.param(TRIP.stem, marks=pytest.mark.sweep)])
def test_best_play_passes_each_paper_and_neither_lazy_play_nor_a_friends_answers_do(name):
    drills = [entry.drill for entry in master_of(name).entries]
    for drill in drills[-2:]:
        assert mark(best_moves(drill)).attempt.passed
        assert not any(mark(lazy_attempt(play, drill)).attempt.passed for play in lazy_plays(drill))
    for own, friends in permutations(drills, 2):
        assert own.forecast_mw != friends.forecast_mw
        assert not mark(Attempt(drill=own, moves=best_moves(friends).moves)).attempt.passed


def test_a_friends_figures_fail_in_a_small_class_though_a_unit_takes_up_the_rest(tmp_path):
    ran = set_exam(tmp_path, TWO_UNITS, "--seed", 1, names=NAMES[:3])
    assert (ran.code, ran.json["notes"]) == (0, [])
    drills = [entry.drill for entry in load_master(tmp_path / "exam" / "master.json").entries]
    for own, friends in permutations(drills, 2):
        steps = list(zip(best_moves(friends).moves, own.forecast_mw, strict=True))
        gas_takes_up = tuple((coal_mw, load_mw - coal_mw) for (coal_mw, _), load_mw in steps)
        coal_takes_up = tuple((load_mw - gas_mw, gas_mw) for (_, gas_mw), load_mw in steps)
        for moves in (gas_takes_up, coal_takes_up):
            assert not mark(Attempt(drill=own, moves=moves)).attempt.passed


def test_the_instructor_of_a_larger_class_is_told_that_copying_can_pass(tmp_path):
    ran = set_exam(tmp_path, TWO_UNITS, "--seed", 1, names=list("ABCDEFG"))
    (note,) = ran.json["notes"]
    assert (ran.code, note.startswith("Copying can pass."), "of 12 tries" in note) == (
        0,
        True,
        True,
    )


def test_the_same_slip_earns_about_the_same_mark_on_every_paper():
    scores = []
    for entry in master_of("01_equal_incremental_cost", tuple("ABCDEFGH")).entries:
        moves = tuple((coal - 10, gas + 10) for coal, gas in best_moves(entry.drill).moves)
        scores.append(mark(Attempt(drill=entry.drill, moves=moves)).attempt.score)
    assert max(scores) - min(scores) < 10


def test_papers_that_need_foresight_all_need_it():
    for entry in master_of("08_look_ahead", NAMES[:2]).entries:
        assert play_best(entry.drill, horizon=0).score < 80


@pytest.mark.parametrize(
    "path", sampled(bundled_drills(), always=(DRILLS / "05_losses.json",)), ids=lambda p: p.stem
)
def test_an_exam_can_be_set_from_a_bundled_drill(tmp_path, path):
    ran = set_exam(tmp_path, path, "--seed", 2, names=NAMES[:2])
    notes = [note for note in ran.json["notes"] if not note.startswith("Copying can pass.")]
    assert (ran.code, notes) == (0, [])


def test_a_drill_that_cannot_be_won_is_refused_and_one_that_needs_no_thought_is_doubted(tmp_path):
    case = make(100, unit("A", 0, 200, p_prev_mw=100))
    steps = tuple(Step((Event("load", mw=load_mw),)) for load_mw in (120, 160, 130))
    lost = set_exam(
        tmp_path, Drill(name="Lost", case=case, steps=(Step((Event("load", mw=300),)),))
    )
    assert (lost.code, "Step 1 cannot be won" in lost.err) == (2, True)
    assert not (tmp_path / "exam").exists()
    easy = set_exam(tmp_path, Drill(name="Alone", case=case, steps=steps), "--seed", 1)
    assert easy.code == 3
    assert "no standards" in easy.json["notes"][0]
    assert "A lazy trainee can pass" in easy.json["notes"][1]
    assert all(paper["lazy_passes"] for paper in easy.json["papers"])


def test_a_variant_keeps_what_the_prose_says_and_swaps_only_like_units(monkeypatch):
    monkeypatch.setattr(variants, "COST_SCALE", 0)
    sizes = {"Coal 1": 300, "Coal 2": 200, "Coal 3": 150, "Gas": 100}
    units = [unit(name, 10, size, (0, 3000 / size, 0.01)) for name, size in sizes.items()]
    loss = {"B": [[(n + 1) * 1e-5 * (n == m) for m in range(4)] for n in range(4)]}
    drill = Drill(
        name="Four",
        briefing="Coal 3 is old. The peak is 550 MW.",
        case=make(400, *units, loss=loss),
        steps=(
            Step((Event("load", mw=550),)),
            Step((Event("load", mw=400), Event("trip", "Coal 2"))),
        ),
    )
    chance = random.Random(1)
    drawn = [variants.variant(drill, chance, 1.0) for _ in range(20)]
    assert {tuple(u.p_max_mw for u in one.case.units) for one in drawn} == {
        (300, 200, 150, 100),
        (200, 300, 150, 100),
    }
    assert {one.forecast_mw[0] for one in drawn} == {550}
    assert all(382 <= one.forecast_mw[1] <= 418 for one in drawn)
    for one in drawn:
        assert [u.p_max_mw for u in one.situations[1].units if not u.online] == [200]
        by_size = {u.p_max_mw: one.case.loss.b_per_mw[n, n] for n, u in enumerate(one.case.units)}
        assert by_size == pytest.approx({300: 1e-5, 200: 2e-5, 150: 3e-5, 100: 4e-5})


def test_a_surprise_moves_by_at_most_a_step():
    drill = load_drill(DRILLS / "18_live_a_unit_trips.json")

    def trip_step(one):
        return next(n for n, s in enumerate(one.steps) if any(e.kind == "trip" for e in s.events))

    chance = random.Random(1)
    shifts = {trip_step(variants.variant(drill, chance, 1.0)) - trip_step(drill) for _ in range(30)}
    assert {0} < shifts <= {-1, 0, 1}


def test_papers_from_a_drill_that_a_lazy_play_passes_are_made_harder(tmp_path):
    case = make(100, unit("A", p_prev_mw=50), unit("B", p_prev_mw=50))
    steps = tuple(Step((Event("load", mw=load_mw),)) for load_mw in (120, 160, 130))
    ran = set_exam(tmp_path, Drill(name="Twins", case=case, steps=steps), "--seed", 1)
    assert (ran.code, "“all on AGC” passes the drill" in ran.json["notes"][1]) == (0, True)
    assert not any(paper["lazy_passes"] for paper in ran.json["papers"])


def test_a_papers_title_does_not_give_away_the_seed_of_its_drill(tmp_path):
    drill = replace(load_drill(DRILLS / "02_limits.json"), name="Five units (easy, seed 895)")
    set_exam(tmp_path, drill, names=["Ana"])
    assert load_paper(tmp_path / "exam" / "Ana.ddpaper").attempt.drill.name == "Five units (easy)"
