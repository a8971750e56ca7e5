"""Marks a class's files: against an exam's master, or each against the drill that it holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.files.storage import make_folder
from engine.files.tables.names import loosely
from engine.files.tables.writing import rows_of
from engine.locations import PAPER_SUFFIX
from engine.solvers.outcome import StopFlag
from engine.training.attempt import Attempt
from engine.training.exams.flags import (
    flags_of_file,
    flags_of_passing_off,
    flags_of_sittings,
    precedence,
    why_missing,
)
from engine.training.exams.handed_in import HandedIn, read_handed_in
from engine.training.exams.master import Master
from engine.training.exams.matching import flags_of_matches
from engine.training.exams.paper import ExamPaper, Stage, file_names, load_paper, save_paper
from engine.training.marking import NO_NAME, Marked, Table, class_tables, mark


@dataclass(frozen=True)
class ClassMarks:
    marks: list[Marked]
    unread: dict[Path, str]
    """Why each file that has no mark has none."""
    master: Master | None = None
    absences: dict[str, str] = field(default_factory=dict)
    """What the files show of some who are missing."""
    still_sitting: tuple[str, ...] = ()
    """Those whose papers were begun, and not handed in."""

    @cached_property
    def by_trainee(self) -> dict[str, list[Marked]]:
        """Each one's attempts, by their `precedence`. The roster comes first, and all of it."""
        names = [entry.name for entry in self.master.entries] if self.master else []
        names += sorted((one.attempt.trainee or NO_NAME for one in self.marks), key=loosely)
        spellings = {loosely(name): name for name in reversed(names)}
        grouped: dict[str, list[Marked]] = {spellings[loosely(name)]: [] for name in names}
        for one in sorted(self.marks, key=lambda one: precedence(one.attempt, one.is_sealed)):
            grouped[spellings[loosely(one.attempt.trainee or NO_NAME)]].append(one)
        return grouped

    @property
    def missing(self) -> list[str]:
        """Those on the roster of whom nothing could be marked."""
        return [name for name, marks in self.by_trainee.items() if not marks]

    @property
    def counted_marks(self) -> list[Marked]:
        return [one for marks in self.by_trainee.values() for one in self.counted(marks)]

    def counted(self, marks: list[Marked]) -> list[Marked]:
        """Those of one trainee's that count. Of an exam, only the first sitting does."""
        return marks[:1] if self.master else marks

    def records(self, marks: list[Marked]) -> list[dict[str, Any]]:
        """The figures of each. Of an exam, they also say whether that sitting counts."""
        if not self.master:
            return [one.record for one in marks]
        counted = set(map(id, self.counted_marks))
        return [one.record | {"counts": id(one) in counted} for one in marks]

    @property
    def table(self) -> Table:
        """A header, a row for each attempt, and one for each trainee who is missing."""
        by_roster = [one for marks in self.by_trainee.values() for one in marks]
        records = self.records(by_roster if self.master else self.marks)
        blank = dict.fromkeys(records[0])
        records += [
            blank | {"trainee": name, "flags": f"Missing. {self.absences.get(name, '')}".strip()}
            for name in self.missing
        ]
        return list(map(list, rows_of(records)))

    @property
    def summaries(self) -> tuple[Table, Table]:
        """Trainees by skills, and each drill's hardest step."""
        return class_tables(self.counted_marks, self.master.drill if self.master else None)

    @property
    def skills_table(self) -> Table:
        """The two `summaries` in one file, with an empty row between them."""
        by_skill, hardest = self.summaries
        return [*by_skill, [], *hardest]


def mark_class(
    paths: Sequence[Path],
    master: Master | None = None,
    progress: Callable[[int, int], None] | None = None,
    stop: StopFlag | None = None,
) -> ClassMarks:
    """`paths` are files or folders. `progress` gets each file's number, and how many there are."""
    everything, unread = read_handed_in(paths, master)
    found = [one for one in everything if not one.paper or one.paper.stage != Stage.SET]
    if master is not None:
        found = _without_copies(found, master)
    files = []
    marks = []
    for number, one in enumerate(found, start=1):
        if progress is not None:
            progress(number, len(found))
        try:
            marks.append(mark(_on_masters_drill(one.attempt, master), stop))
        except InputError as error:
            unread[one.path] = str(error)
        else:
            files.append(one)
    sittings = flags_of_sittings(files, master)
    matches = flags_of_matches([one.attempt for one in marks])
    flagged = [
        replace(
            marked,
            file=one.label,
            is_sealed=one.paper is not None,
            flags=tuple(dict.fromkeys([*flags_of_file(one, master), *repeated, *matched])),
        )
        for one, marked, repeated, matched in zip(files, marks, sittings, matches, strict=True)
    ]
    results = ClassMarks(flagged, unread, master)
    if master is None:
        return results
    reasons = why_missing(results.missing, everything, master)
    absences = {name: reason for name, reason in reasons.items() if reason}
    begun = (one.paper.trainee for one in files if one.paper and one.paper.stage == Stage.BEGUN)
    return replace(results, absences=absences, still_sitting=tuple(begun))


def _without_copies(files: Sequence[HandedIn], master: Master) -> list[HandedIn]:
    """Of one sitting's copies, the furthest on, and after it any that someone has passed off."""
    papers = [(one, one.paper) for one in files if one.paper]
    passed_off = [one for one, _ in papers if any(flags_of_passing_off(one, master))]
    papers.sort(key=lambda pair: (pair[1].progress, pair[0] not in passed_off))
    furthest = {paper.sitting_id: one for one, paper in papers}
    kept = [one for one in files if not one.paper or furthest[one.paper.sitting_id] is one]
    return kept + [one for one in passed_off if one not in kept]


def _on_masters_drill(attempt: Attempt, master: Master | None) -> Attempt:
    """Nothing is taken from the file but who played, when, and the moves that fit the drill."""
    if master is None:
        return attempt
    entry = master.entry_of(attempt.trainee)
    held = (one.drill for one in master.entries if one.drill.exercise == attempt.drill.exercise)
    drill = entry.drill if entry else next(held, master.drill)
    units = len(drill.case.units)
    own = Attempt(
        trainee=entry.name if entry else attempt.trainee,
        started=attempt.started,
        exam=attempt.exam,
        drill=drill,
    )
    if len(attempt.drill.case.units) != units:
        return own
    if not drill.live:
        return replace(own, moves=attempt.moves[: len(drill.steps)])
    orders = tuple(order for order in attempt.orders if not order.is_instructors)
    return replace(own, orders=orders, second=min(attempt.second, drill.duration_s))


def return_marks(results: ClassMarks, folder: Path) -> int:
    """Writes each marked paper, which opens to its debrief, and gives their number.

    The flags are for the instructor, and stay out of them.
    """
    if (master := results.master) is None:
        raise InputError("Only an exam's papers are returned. An attempt has its debrief already.")
    for path in folder.glob(f"* (marked){PAPER_SUFFIX}"):
        if load_paper(path).exam_id != master.id:
            raise InputError(
                f"{folder} holds the marked papers of another exam. Use another folder."
            )
    make_folder(folder)
    attempts = [
        one.attempt for one in results.counted_marks if master.entry_of(one.attempt.trainee)
    ]
    for attempt, file in zip(attempts, file_names(one.trainee for one in attempts), strict=True):
        paper = ExamPaper(exam_id=master.id, attempt=attempt, stage=Stage.MARKED)
        save_paper(paper, folder / file.replace(PAPER_SUFFIX, f" (marked){PAPER_SUFFIX}"))
    return len(attempts)
