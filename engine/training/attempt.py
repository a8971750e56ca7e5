"""One go at a drill. It holds the drill and the moves, so that it can be scored again."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from engine.files.json_text import read_json, to_json
from engine.files.storage import write_bytes
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.plain_data import plain
from engine.model.ranges import Floats
from engine.model.validation.place import Place
from engine.training.drill import Drill
from engine.training.drill_file import drill_from_dict, drill_to_dict

ATTEMPT_FORMAT = 1
HINT_LEVELS = 3


@dataclass(frozen=True, kw_only=True)
class Attempt:
    trainee: str = ""
    started: str = ""
    exam: bool = False
    retries: int = 0
    score: float | None = None
    """For the history list only. Grading never reads it."""
    seconds_used: float = 0.0
    """On the step that is being played."""
    hints: tuple[int, ...] = ()
    """The highest level of hint taken at each step. Stepping back does not undo it."""
    moves: tuple[tuple[float, ...], ...] = ()
    drill: Drill

    @property
    def step(self) -> int:
        return len(self.moves)

    @property
    def is_finished(self) -> bool:
        return self.step == len(self.drill.steps)

    def before_mw(self, step: int) -> Floats | None:
        return np.array(self.moves[step - 1]) if step else None

    def case_at(self, step: int) -> Case:
        return self.drill.case_at(step, self.before_mw(step))

    def hint_level(self, step: int) -> int:
        return self.hints[step] if step < len(self.hints) else 0

    def with_move(self, outputs_mw: Floats) -> Attempt:
        return replace(self, moves=(*self.moves, tuple(outputs_mw.tolist())), seconds_used=0.0)

    def with_hint(self) -> Attempt:
        if self.exam:
            raise InputError("An exam has no hints.")
        levels = [self.hint_level(step) for step in range(max(self.step + 1, len(self.hints)))]
        levels[self.step] = min(levels[self.step] + 1, HINT_LEVELS)
        return replace(self, hints=tuple(levels))

    def stepped_back(self) -> Attempt:
        if self.exam:
            raise InputError("An exam has no retries.")
        return replace(self, moves=self.moves[:-1], retries=self.retries + 1, seconds_used=0.0)


_KEYS = ("format", "kind", *(field.name for field in fields(Attempt)))


def save_attempt(attempt: Attempt, path: Path) -> None:
    data = {f.name: plain(getattr(attempt, f.name)) for f in fields(attempt) if f.name != "drill"}
    header = {"format": ATTEMPT_FORMAT, "kind": "attempt"}
    write_bytes(path, to_json(header | data | {"drill": drill_to_dict(attempt.drill)}))


def load_attempt(path: Path) -> Attempt:
    place = Place([])
    data = place.document(read_json(path), "attempt", ATTEMPT_FORMAT, _KEYS)
    drill = drill_from_dict(data.get("drill"))
    size = len(drill.case.units)
    moves = []
    for number, move in enumerate(place.items(data.get("moves"), "moves", len(drill.steps))):
        here = place.within("moves", number, f"Move {number + 1}")
        moves.append(tuple(here.number(p, "output_mw") for p in here.items(move, "move", size)))
        if len(moves[-1]) != size:
            here.report("moves", f"it needs an output for each of the {size} units.")
    hints = [
        place.number(h, "hints", 0)
        for h in place.items(data.get("hints"), "hints", len(drill.steps))
    ]
    retries = place.number(data.get("retries", 0), "retries", 0)
    place.refuse_if_faulty()
    attempt = Attempt(
        trainee=place.text(data.get("trainee"), "trainee"),
        started=place.text(data.get("started"), "started"),
        exam=place.switch(data.get("exam", False), "exam"),
        retries=int(retries),
        score=None if data.get("score") is None else place.number(data["score"], "score"),
        seconds_used=place.number(data.get("seconds_used", 0), "seconds_used", 0),
        hints=tuple(min(int(level), HINT_LEVELS) for level in hints),
        moves=tuple(moves),
        drill=drill,
    )
    place.refuse_if_faulty()
    return attempt
