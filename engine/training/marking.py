"""Scores a class's attempt files again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from engine.model.errors import about
from engine.solvers.outcome import StopFlag
from engine.training.attempt import load_attempt
from engine.training.scoring import Grade, grade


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


def mark_files(
    paths: Sequence[Path],
    progress: Callable[[int], None] | None = None,
    stop: StopFlag | None = None,
) -> list[dict[str, object]]:
    """A line of results for each file. `progress` gets the number of the file in hand."""
    records = []
    for number, path in enumerate(paths, start=1):
        if progress is not None:
            progress(number)
        with about(path):
            attempt = load_attempt(path)
        records.append({"file": path.name} | grade_record(grade(attempt, stop)))
    return records
