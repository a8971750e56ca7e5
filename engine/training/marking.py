"""Scores attempts again, sums up a class, and checks a drill by playing it."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.model.errors import about
from engine.solvers.outcome import StopFlag
from engine.training.attempt import Attempt, load_attempt
from engine.training.drill import SKILLS, Drill
from engine.training.live.operator import reference_play
from engine.training.live.scoring import clock_text, grade_play, grade_shift
from engine.training.live.simulation import Simulation
from engine.training.scoring import Grade, grade, play_best, play_idle, unwinnable_steps

PASS_MARK = 80.0


def grade_record(graded: Grade) -> dict[str, object]:
    """One line of a class's results."""
    attempt = graded.attempt
    return {
        "trainee": attempt.trainee,
        "drill": attempt.drill.name,
        "started": attempt.started,
        "exam": attempt.exam,
        "score": graded.score,
        "steps": len(attempt.drill.steps),
        "steps_played": attempt.step,
        "secure_steps": sum(step.is_secure for step in graded.steps),
        "money_lost": round(graded.money_lost, 2),
        "hints": sum(attempt.hints),
        "retries": attempt.retries,
        "proven": graded.is_proven,
    }


@dataclass(frozen=True)
class Marked:
    attempt: Attempt
    record: dict[str, object]
    score: float
    wrong_steps: tuple[int, ...]


def mark(attempt: Attempt, stop: StopFlag | None = None) -> Marked:
    if not attempt.drill.live:
        graded = grade(attempt, stop)
        wrong = tuple(n for n, step in enumerate(graded.steps) if step.points < PASS_MARK)
        return Marked(attempt, grade_record(graded), graded.score, wrong)
    live = grade_shift(attempt, stop)
    losses = live.losses(attempt.drill.step_s).sum(axis=1) * len(attempt.drill.steps)
    wrong = tuple(np.flatnonzero(losses > 100 - PASS_MARK).tolist())
    record = grade_record(Grade(attempt, ())) | {
        "score": live.score,
        "secure_steps": max(attempt.step - len(wrong), 0),
        "money_lost": None,
        "proven": False,
    }
    return Marked(attempt, record, live.score, wrong)


def mark_files(
    paths: Sequence[Path],
    progress: Callable[[int], None] | None = None,
    stop: StopFlag | None = None,
) -> list[Marked]:
    """`progress` gets the number of the file in hand."""
    marks = []
    for number, path in enumerate(paths, start=1):
        if progress is not None:
            progress(number)
        with about(path):
            marked = mark(load_attempt(path), stop)
        marks.append(replace(marked, record={"file": path.name} | marked.record))
    return marks


def skill_scores(scores: Iterable[tuple[Drill, float]]) -> dict[str, float]:
    """For each skill, the mean of the best score in each drill that teaches it."""
    best: dict[str, dict[str, float]] = defaultdict(dict)
    for drill, score in scores:
        for skill in drill.taught:
            best[skill][drill.name] = max(score, best[skill].get(drill.name, 0.0))
    return {
        skill: round(statistics.mean(best[skill].values()), 1)
        for skill in dict.fromkeys((*SKILLS, *best))
        if skill in best
    }


def class_tables(marks: Sequence[Marked]) -> tuple[list[list[object]], list[list[object]]]:
    """Trainees by skills; and for each drill, the step at which most attempts went wrong."""
    skills = list(skill_scores((one.attempt.drill, 0) for one in marks))
    by_skill: list[list[object]] = [["Trainee", *skills]]
    for trainee in sorted({one.attempt.trainee for one in marks}):
        own = skill_scores(
            (one.attempt.drill, one.score) for one in marks if one.attempt.trainee == trainee
        )
        by_skill.append([trainee or "(no name)", *map(own.get, skills)])
    hardest: list[list[object]] = [
        ["Drill", "Hardest step", "Went wrong", "Attempts", "What happened"]
    ]
    for drill in dict.fromkeys(one.attempt.drill for one in marks):
        group = [one for one in marks if one.attempt.drill == drill]
        for step, times in Counter(sorted(n for one in group for n in one.wrong_steps)).most_common(
            1
        ):
            hardest.append([drill.name, step + 1, times, len(group), drill.steps[step].describe()])
    return by_skill, hardest


def check_drill(drill: Drill, stop: StopFlag | None = None) -> tuple[float, list[str]]:
    """The score of best play, and a warning for whatever it cannot win."""
    if not drill.live:
        best = play_best(drill, stop)
        return best.score, unwinnable_steps(best)
    shift = reference_play(drill, (), stop)
    shed = [
        f"Even the reference operator sheds load, at {clock_text(one.second)}."
        for one in shift.samples
        if one.shed_mw
    ]
    return grade_play(drill, shift).score, shed[:1]


def lazy_scores(drill: Drill) -> tuple[float, float]:
    """Of standing still, and of taking the cheapest move with no thought for the next."""
    if not drill.live:
        return play_idle(drill).score, play_best(drill, horizon=0).score
    idle = Simulation(drill).run_to(drill.step_s * len(drill.steps))
    return grade_play(drill, idle).score, grade_play(drill, reference_play(drill, horizon=0)).score
