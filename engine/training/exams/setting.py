"""Sets an exam: draws a fair paper for each name, and writes the papers and their master.

A variant becomes a paper only if best play passes it, it is as hard as the drill that it was drawn
from, no lazy play passes it, and its best moves and every other paper's fail on each other.
In a small class they should fail too once a unit has taken up the rest. Where that cannot be had,
the instructor is told.
"""

from __future__ import annotations

import contextlib
import math
import random
import re
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from engine import limits
from engine.errors import InputError
from engine.files.json_text import to_json
from engine.files.storage import make_folder, write_bytes
from engine.solvers.outcome import StopFlag, raise_if_stopped
from engine.training.attempt import Attempt
from engine.training.checking import (
    best_play,
    faults_of_best_play,
    moves_pass,
    passing_lazy_plays,
)
from engine.training.drill import Drill
from engine.training.drill_file import drill_from_dict, drill_to_dict
from engine.training.exams.copying import balanced_copy_passes, copying_note
from engine.training.exams.difficulty import Difficulty, difficulty, is_marked_alike, yardsticks
from engine.training.exams.master import MASTER_FILE, Entry, Master, master_bytes
from engine.training.exams.paper import ExamPaper, file_names, save_paper
from engine.training.exams.variants import variant
from engine.training.generator import usual_standards
from engine.training.marking import Marked

MOST_DRAWS = 120
"""For one paper."""
MODEL_DRAWS = 15
LEAST_SPREAD = 0.15
SMALL_CLASS = 6
"""More papers than this seldom fit far enough apart, and every pair takes time to try."""
MOST_NEAR_STEPS = 75
"""Papers are no longer kept apart once copying has passed so many steps' worth of draws for one."""
APART_LOAD_SPREAD = 5.0
"""Papers that are kept apart vary their loads more. Costs would change how strictly they mark."""
COST_NARROWING = 0.97
"""For each draw that would be marked too strictly, or too kindly."""


@dataclass(frozen=True)
class Exam:
    master: Master
    notes: tuple[str, ...]
    """What the instructor should know of how the papers differ from the drill."""
    warning: str
    """Empty unless a lazy play passes the papers."""


class _Drawing:
    """Draws papers that are as hard as a model. The spread narrows while draws fail."""

    def __init__(
        self,
        model: Marked,
        chance: random.Random,
        stop: StopFlag | None,
        *,
        allows_lazy: bool,
        keeps_apart: bool,
    ) -> None:
        self._model = model.attempt.drill
        self._difficulty: Difficulty = difficulty(model, stop)
        self._yardsticks = yardsticks(model)
        self._chance = chance
        self._stop = stop
        self._allows_lazy = allows_lazy
        self._spread = 1.0
        self.keeps_apart = keeps_apart
        """While this holds, no paper's best moves pass another, even when balanced."""
        self.drawn: list[Attempt] = []
        """The best play of each paper so far."""

    def next_paper(self) -> Attempt:
        """As its best play."""
        spare_draws = math.ceil(MOST_NEAR_STEPS / len(self._model.steps))
        cost_spread = 1.0
        for _ in range(MOST_DRAWS + spare_draws):
            drawn = variant(
                self._model,
                self._chance,
                self._spread,
                load_spread=APART_LOAD_SPREAD if self.keeps_apart and self.drawn else 1.0,
                cost_spread=cost_spread,
            )
            best = _won(drawn, self._stop)
            if best is not None and not is_marked_alike(best, self._yardsticks):
                cost_spread *= COST_NARROWING
                continue
            if best is not None and self.keeps_apart and self._is_near_another(best.attempt):
                spare_draws -= 1
                self.keeps_apart = spare_draws > 0
                self._spread = min(1.25 * self._spread, 1.0)
                continue
            if best is None or not self._is_as_hard(best):
                self._spread = max(0.9 * self._spread, LEAST_SPREAD)
                continue
            self._spread = min(1.25 * self._spread, 1.0)
            if not any(self._can_be_copied(best.attempt, other) for other in self.drawn):
                self.drawn.append(best.attempt)
                return best.attempt
        raise InputError(
            f"This drill gave only {len(self.drawn)} papers that differ and are equally hard. "
            "Give it more steps that move the load, or more room between the units' limits. "
            "A figure that its briefing or notes mention is the same in every paper."
        )

    def _is_as_hard(self, best: Marked) -> bool:
        if not difficulty(best, self._stop).is_like(self._difficulty):
            return False
        return self._allows_lazy or not _lazy_pass(best.attempt.drill, self._stop)

    def _can_be_copied(self, one: Attempt, other: Attempt) -> bool:
        if one.drill.live:  # Its load drifts by a seed of its own, and it is played by the clock.
            return one.drill == other.drill
        return moves_pass(one.moves, other.drill, self._stop) or moves_pass(
            other.moves, one.drill, self._stop
        )

    def _is_near_another(self, one: Attempt) -> bool:
        return any(
            balanced_copy_passes(one, other.drill, self._stop)
            or balanced_copy_passes(other, one.drill, self._stop)
            for other in self.drawn
        )


def _won(drill: Drill, stop: StopFlag | None) -> Marked | None:
    """The best play of a new variant. None if it does not pass."""
    raise_if_stopped(stop)
    try:
        # What is checked is exactly what a file gives back.
        drawn = drill_from_dict(drill_to_dict(drill))
    except InputError:
        return None
    best = best_play(drawn, stop)
    return best if best.attempt.passed and not faults_of_best_play(best) else None


def _lazy_pass(drill: Drill, stop: StopFlag | None) -> str:
    """The name of a lazy play that passes, or nothing."""
    return next(passing_lazy_plays(drill, stop), "")


def _harder_model(drill: Drill, chance: random.Random, stop: StopFlag | None) -> Marked | None:
    """A variant that no lazy play passes."""
    for _ in range(MODEL_DRAWS):
        best = _won(variant(drill, chance, 2.0), stop)
        if best is not None and not _lazy_pass(best.attempt.drill, stop):
            return best
    return None


def set_exam(
    drill: Drill,
    names: Sequence[str],
    seed: int | None = None,
    progress: Callable[[int], None] | None = None,
    stop: StopFlag | None = None,
) -> Exam:
    """Draws the papers. `progress` gets the number that are done. With no seed each exam is new."""
    if len(to_json(drill_to_dict(drill))) * 2 * (len(names) + 1) > limits.FILE_BYTES:
        raise InputError("The drill is too large for so many papers. Split the roster.")
    notes = []
    # With the seed in its name, a trainee could make the same drill, and rehearse it.
    name = re.sub(r", seed \d+\)", ")", drill.name)
    drill = replace(drill, name=name, exam=True, guided=False)
    if not drill.standards:
        drill = replace(drill, standards=usual_standards(drill))
        demanded = " ".join(standard.describe() for standard in drill.standards)
        notes.append(f"The drill has no standards, so the papers have the usual ones: {demanded}")
    model = best_play(drill, stop)
    if faults := faults_of_best_play(model):
        raise InputError(f"No exam can be set from this drill. {faults[0]}")
    chance = random.Random(seed)
    lazy_play = _lazy_pass(drill, stop)
    if lazy_play and (harder := _harder_model(drill, chance, stop)):
        notes.append(f"“{lazy_play}” passes the drill, so the papers' figures are harder than its.")
        model = harder
        lazy_play = ""
    copying_matters = not (drill.live or lazy_play)
    keeps_apart = copying_matters and len(names) <= SMALL_CLASS
    drawing = _Drawing(model, chance, stop, allows_lazy=bool(lazy_play), keeps_apart=keeps_apart)
    entries = []
    for name, file in zip(names, file_names(names), strict=True):
        best = drawing.next_paper()
        entries.append(
            Entry(
                name=name,
                file=file,
                best_score=best.score or 0.0,
                best_passes=bool(best.passed),
                lazy_passes=bool(lazy_play and _lazy_pass(best.drill, stop)),
                drill=best.drill,
            )
        )
        if progress is not None:
            progress(len(entries))
    is_in_doubt = copying_matters and not drawing.keeps_apart
    if is_in_doubt and (note := copying_note(drawing.drawn, chance, stop)):
        notes.append(note)
    master = Master(
        id=uuid.uuid4().hex,
        set_on=datetime.now().astimezone().isoformat(timespec="seconds"),
        drill=model.attempt.drill,
        entries=tuple(entries),
    )
    return Exam(master, tuple(notes), _warning(entries, lazy_play))


def _warning(entries: Sequence[Entry], lazy_play: str) -> str:
    if not (passed := sum(entry.lazy_passes for entry in entries)):
        return ""
    return (
        f"A lazy trainee can pass {passed} of the {len(entries)} papers, as “{lazy_play}” passes "
        "the drill. Tighten a standard, or add an event that calls for thought, and set it again."
    )


def refuse_if_taken(folder: Path, names: Sequence[str]) -> None:
    """Papers that are out can be marked only by their own master, so none is ever replaced."""
    for file in (MASTER_FILE, *file_names(names)):
        if (folder / file).exists():
            raise InputError(f"{folder} already holds {file}. Give each exam a folder of its own.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and an exam needs a folder.")


def save_exam(master: Master, folder: Path, subfolder: str = "") -> None:
    """Writes every paper, perhaps in a subfolder, and the master; or none of them."""
    refuse_if_taken(folder, [entry.name for entry in master.entries])
    make_folder(folder / subfolder)
    try:
        for entry in master.entries:
            # The lesson gives the answers away. It comes back with the marks.
            attempt = Attempt(trainee=entry.name, exam=True, drill=replace(entry.drill, lesson=""))
            save_paper(
                ExamPaper(exam_id=master.id, attempt=attempt), folder / subfolder / entry.file
            )
        write_bytes(folder / MASTER_FILE, master_bytes(master))
    except InputError:
        for entry in master.entries:
            with contextlib.suppress(OSError):
                (folder / subfolder / entry.file).unlink()
        raise
