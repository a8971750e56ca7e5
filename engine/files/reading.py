"""One attempt to read a file: the user's answers so far, and what the reader has to tell them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from engine import limits
from engine.errors import InputError
from engine.files.ledger import Ledger
from engine.model.clock import Clock

LONG_PROFILE_DAYS = 7


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What a file may leave open. Each has a command-line flag of the same name."""

    encoding: str | None = None
    decimal: str | None = None
    """`point` or `comma`."""
    columns: tuple[str, ...] | None = None
    """The field of each column of the unit table in turn; `skip` leaves one out."""
    cost_order: str | None = None
    """`constant-first` or `quadratic-first`."""
    fuel_price: str | None = None
    """`multiply` or `ignore`."""
    loss_base: float | None = None
    sheet: str | None = None
    column: tuple[str, ...] = ()
    """Each settles one column: `HEADER=FIELD` or `HEADER=FIELD:MEASURE`."""
    date_order: str | None = None
    """`day-first` or `month-first`."""
    currency: str | None = None
    fill: str | None = None
    """`between`: a value that a profile lacks lies between its neighbours."""
    start: str | None = None
    """Where the window to take from a profile begins. Its flag is --from."""
    periods: int | None = None
    network: bool = False
    """Whether to take the buses and lines of a MATPOWER case."""
    table: tuple[str, ...] = ()
    """Each settles what one table holds: `NAME=KIND`."""
    assume: tuple[str, ...] = ()
    """Each stands for a column that a table lacks: `FIELD=VALUE`."""
    repeats: str | None = None
    """`add`: rows with one time are parts of the load, and rows with one name are more units."""

    def with_choice(self, choice: Choice) -> Answers:
        earlier = getattr(self, choice.answer)
        value: Any = float(choice.value) if choice.answer == "loss_base" else choice.value
        value = (*earlier, value, *choice.more) if isinstance(earlier, tuple) else value
        return replace(self, **{choice.answer: value})


class Choice(NamedTuple):
    """A value for one of the `Answers`, and `more` where that takes several."""

    answer: str
    value: str
    more: tuple[str, ...] = ()


class Question(InputError):  # noqa: N818 (it is a question, which only a script treats as an error)
    """The file can be read in more than one way.

    `choices` are values of one `answer`, each with its meaning. `others` are further ways on.
    """

    def __init__(
        self,
        text: str,
        answer: str,
        choices: dict[str, str] | None = None,
        others: dict[Choice, str] | None = None,
    ) -> None:
        super().__init__(text)
        self.answer = answer
        self.choices = choices or {}
        own = {Choice(answer, value): meaning for value, meaning in self.choices.items()}
        self.options = own | (others or {})


@dataclass(frozen=True)
class ColumnPreview:
    """A column and the field that it is read as, for the user to check."""

    header: str
    label: str
    """What names it in an answer."""
    samples: tuple[str, ...]
    key: str
    measure: str


@dataclass(frozen=True)
class TablePreview:
    """What a table is read as, in the words of --table, and its columns by their positions."""

    kind: str
    columns: dict[int, ColumnPreview] = field(default_factory=dict)


@dataclass(frozen=True)
class ProfilePreview:
    """A whole load profile, to choose a window of periods from. What it lacks is NaN."""

    clock: Clock
    loads: list[float]
    first_number: int


def is_long_profile(periods: int, period_hours: float) -> bool:
    """Whether the user is offered a choice of its periods."""
    return periods * period_hours > 24 * LONG_PROFILE_DAYS or periods > limits.PERIODS_AT_ONCE


@dataclass
class Reading:
    """What the user has answered, and what has been assumed, doubted or left out so far."""

    answers: Answers = field(default_factory=Answers)
    ledger: Ledger = field(default_factory=Ledger)
    warnings: list[str] = field(default_factory=list)
    """What an engineer would doubt in the case that results."""
    assumptions: list[str] = field(default_factory=list)
    tables: dict[str, TablePreview] = field(default_factory=dict)
    """By their names."""
    last_table: str = ""
    """The one that was being read, if the reading stopped."""
    profile: Callable[[], ProfilePreview] | None = None
    """Set where the profile is long. It is worked out only if it is to be shown."""
    with_network: Callable[[dict[str, Any]], dict[str, Any]] | None = None
    """Set for a MATPOWER case that has lines: adds them to its data."""
    answered: set[str] = field(default_factory=set)
    """Those of `answers.column`, `answers.table` and `answers.assume` that found what they name."""
    currencies: list[str] = field(default_factory=list)
    is_own_workbook: bool = False
    is_import: bool = False
    """False for a case file, which can be saved back as it is."""

    @property
    def notices(self) -> list[str]:
        """All that there is to tell, the gravest first."""
        return [*self.warnings, *self.ledger.left_out, *self.assumptions, *self.ledger.harmless]

    def notice(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def withdraw(self, *texts: str) -> None:
        """Notices that a later step has made untrue."""
        self.assumptions = [one for one in self.assumptions if one not in texts]

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def take_currency(self, label: str) -> None:
        if label and label not in self.currencies:
            self.currencies.append(label)
