"""One attempt to read a file: the user's answers so far, and what the reader has to tell them."""

from __future__ import annotations

from dataclasses import dataclass, field

from engine.model.errors import InputError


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


class Question(InputError):  # noqa: N818 (it is a question, which only a script treats as an error)
    """The file can be read in more than one way. `choices` maps each answer to its meaning."""

    def __init__(self, text: str, answer: str, choices: dict[str, str] | None = None) -> None:
        super().__init__(text)
        self.answer = answer
        self.choices = choices or {}


@dataclass(frozen=True)
class Column:
    header: str
    samples: tuple[str, ...]
    key: str


@dataclass
class Reading:
    answers: Answers = field(default_factory=Answers)
    notices: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    is_import: bool = False
    """False for a case file, which can be saved back as it is."""

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
