"""Where the result stands. Panels learn of it only from here, so none can speak of one that is
not there."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from engine.model.case import Case
from engine.results.result import Prices, Result
from engine.rules.audit import Audit

NOT_PROVEN = "Not proven: a cheaper dispatch may exist."


class State(Enum):
    """What the window can say of the result. Exactly one holds at a time."""

    NONE = auto()
    RUNNING = auto()
    FOUND = auto()
    PROVEN = auto()
    OUT_OF_DATE = auto()
    INFEASIBLE = auto()
    NOT_FOUND = auto()
    INVALID = auto()


_ABSENCES = {
    State.NONE: "Press Solve (F5) to see {}.",
    State.RUNNING: "Solving… Stop (Esc) keeps the best so far.",
    State.OUT_OF_DATE: "The case has changed. Press Solve (F5) to see {}.",
    State.INFEASIBLE: "No dispatch exists.",
    State.NOT_FOUND: "No dispatch was found.",
    State.INVALID: "Mend the problems under the tables to see {}.",
}


@dataclass(frozen=True)
class Answer:
    """A dispatch of the case on show, at the selected period."""

    result: Result
    audit: Audit
    period: int

    @property
    def case(self) -> Case:
        return self.result.case

    @property
    def prices(self) -> Prices:
        return self.result.prices_in(self.period)


@dataclass(frozen=True)
class Standing:
    """Where a panel gets its answer from, or the reason why there is none."""

    state: State
    result: Result | None = None
    """Only if it is of the case on show, or of its first periods."""
    failure: Result | None = None
    """If a window had no dispatch, the whole run's result. `result` is then what was kept."""

    @staticmethod
    def of(result: Result) -> Standing:
        if result.kept is not None:
            return Standing(State.FOUND, result.kept, result)
        if result.audit is not None:
            return Standing(State.PROVEN if result.status == "optimal" else State.FOUND, result)
        is_proven = result.status == "infeasible"
        return Standing(State.INFEASIBLE if is_proven else State.NOT_FOUND, result)

    @property
    def is_partial(self) -> bool:
        return self.result is not None and self.result.whole_case is not None

    def answer(self, period: int) -> Answer | None:
        """Past the end of a partial result, it is at the last period that is done."""
        if self.result is None or self.result.audit is None:
            return None
        return Answer(self.result, self.result.audit, min(period, self.result.case.periods - 1))

    def absence(self, subject: str) -> str:
        """Why there is nothing to show of a subject, such as `the flows`."""
        return _ABSENCES.get(self.state, "").format(subject)
