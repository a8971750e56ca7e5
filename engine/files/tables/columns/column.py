"""A column, and the user's answers about it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.files.reading import ColumnPreview, Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.headers.catalogue import SKIP
from engine.files.tables.headers.heading import heading_of, key_of
from engine.model.errors import InputError
from engine.model.wording import quoted


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    key: str
    measure: str = ""
    number: int | None = None
    """Its place among numbered columns, such as MW1 and MW2."""
    is_answered: bool = False

    @property
    def title(self) -> str:
        return quoted(self.header, 60) if self.header else f"column {self.position + 1}"

    def answer(self, key: str, measure: str = "") -> str:
        """What --column takes, to make it that field in that measure."""
        return f"{self.header or self.position + 1}={key}" + f":{measure}" * bool(measure)

    def as_field(self, key: str) -> Column:
        return replace(self, key=key)


def headed_columns(block: Block) -> list[Column]:
    """The columns by their headers alone."""
    width = max([len(block.headers), *(len(row.cells) for row in block.rows)])
    headers = enumerate((block.headers + [""] * width)[:width])
    return [
        Column(position, header, heading.key or SKIP, heading.measure, heading.number)
        for position, header in headers
        for heading in [heading_of(header)]
    ]


def named_field(name: str, allowed: Sequence[str]) -> str:
    name = name.strip()
    key = SKIP if name in (SKIP, "", "-") else name if name in allowed else key_of(name)
    if key not in (*allowed, SKIP):
        raise InputError(f"{quoted(name)} is no column. Use {', '.join(allowed)} or skip.")
    return key


def with_answers(
    columns: list[Column], reading: Reading, allowed: Sequence[str], *, by_number: bool = False
) -> list[Column]:
    """Apply --column. A later answer overrides an earlier one."""
    columns = list(columns)
    for answer in reading.answers.column:
        header, _, meaning = answer.rpartition("=")
        name, has_measure, measure = meaning.partition(":")
        found = [
            c for c in columns if c.header and c.header.casefold() == header.strip().casefold()
        ]
        if by_number and not found:
            found = [c for c in columns if str(c.position + 1) == header.strip()]
        for column in found:
            reading.answered.add(answer)
            columns[columns.index(column)] = replace(
                column,
                key=named_field(name, allowed),
                measure=measure.strip() if has_measure else column.measure,
                is_answered=True,
            )
    return columns


def which_counts(text: str, columns: Sequence[Column]) -> Question:
    return Question(text, "column", {one.answer(one.key): f"{one.title} counts" for one in columns})


def previews(block: Block, columns: list[Column]) -> list[ColumnPreview]:
    return [
        ColumnPreview(
            c.header, tuple(row.text(c.position) for row in block.rows[:4]), c.key, c.measure
        )
        for c in columns
    ]
