"""The table of a class: trainees by drills and skills, with verdicts and flags."""

from __future__ import annotations

from dataclasses import dataclass

from engine.training.exams.class_marks import ClassMarks
from engine.training.marking import Marked
from engine.training.skills import Scores, skill_scores
from engine.wording import count


@dataclass(frozen=True)
class TraineeRow:
    name: str
    marks: list[Marked]
    """All that they handed in, with that which counts in an exam first."""
    by_drill: dict[str, Marked]
    """That which counts: an exam's first sitting, or else the best attempt."""
    skills: Scores
    absence: str
    """What the files show of one who is missing. It counts as a flag."""

    @property
    def flag_count(self) -> str:
        flags = sum(len(one.flags) for one in self.marks) + bool(self.absence)
        return count(flags, "flag") if flags else ""

    def verdict(self, drill: str) -> str:
        if (one := self.by_drill.get(drill)) is None:
            return "nothing marked"
        return f"{'✓ passed' if one.attempt.passed else '✕ failed'}, {one.attempt.score:.1f}"


@dataclass(frozen=True)
class ClassTable:
    drills: list[str]
    skills: list[str]
    rows: list[TraineeRow]

    def cells(self, row: TraineeRow) -> list[str | float | None]:
        """The name, the flags, a verdict for each drill, and a score for each skill."""
        verdicts = map(row.verdict, self.drills)
        return [row.name, row.flag_count, *verdicts, *map(row.skills.get, self.skills)]


def class_table(results: ClassMarks) -> ClassTable:
    """With a row for everyone on the roster, whether or not they handed anything in."""
    rows = []
    for name, marks in results.by_trainee.items():
        counted = results.counted(marks)
        ranked = sorted(counted, key=lambda one: (bool(one.attempt.passed), one.attempt.score or 0))
        by_drill = {one.attempt.drill.present_name: one for one in ranked}
        skills = skill_scores(one.attempt for one in counted)
        rows.append(TraineeRow(name, marks, by_drill, skills, results.absences.get(name, "")))
    attempts = [one.attempt for one in results.counted_marks]
    drills = [results.master.drill] if results.master else [one.drill for one in attempts]
    names = dict.fromkeys(drill.present_name for drill in drills)
    return ClassTable(list(names), list(skill_scores(attempts)), rows)
