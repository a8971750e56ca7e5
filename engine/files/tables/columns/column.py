"""A column, and the user's answers about it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from engine.errors import InputError
from engine.files.reading import ColumnPreview, Question, Reading, TablePreview
from engine.files.tables.blocks import MOST_COLUMNS, Block
from engine.files.tables.columns.values import Values
from engine.files.tables.headers.catalogue import CATALOGUE, REPEATABLE, SKIP, fit, measures_for
from engine.files.tables.headers.heading import heading_of, headings_in, key_of, may_head_price
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.kinds import KINDS
from engine.wording import quoted

SAME = "same"
"""In an answer that gives only a measure: the field that the header names."""


@dataclass(frozen=True)
class Column:
    """A table's column, with the field (`key`) and the measure that it is so far read as."""

    position: int
    header: str
    key: str
    values: Values = field(compare=False, repr=False)
    measure: str = ""
    number: int | None = None
    """Its place among numbered columns, such as MW1 and MW2."""
    is_answered: bool = False

    @property
    def title(self) -> str:
        return quoted(self.header, 60) if self.header else f"column {self.position + 1}"

    def answer(self, key: str, measure: str = "") -> str:
        """What --column takes, to make it that field in that measure."""
        return answer_for([self], key, measure)

    def offer(self, key: str) -> dict[str, str]:
        """A choice that makes it that field. It names a measure if the header's would not fit."""
        usual = next(iter(measures_for(key)), "") if not fit(self.measure or "?", key) else ""
        measure = self.in_currency(usual) if self.measure else ""
        meaning = f"{self.title} is the {CATALOGUE[key].label.lower()}"
        said = measure or ("hours" if usual == "h" else "")
        return {self.answer(key, measure): f"{meaning}, in {said}" if said else meaning}

    @property
    def offer_to_skip(self) -> dict[str, str]:
        return {self.answer(SKIP): f"leave out {self.title}"}

    def in_currency(self, text: str) -> str:
        measure = parse_measure(self.measure)
        return text.replace("$", measure.currency) if measure and measure.currency else text

    def as_field(self, key: str) -> Column:
        return replace(self, key=key)


def answer_for(columns: Sequence[Column], key: str, measure: str = "") -> str:
    """What --column takes, to make some columns of one table that field in that measure."""
    return f"{_label_of(columns)}={key}:{measure}".removesuffix(":")


def _label_of(columns: Sequence[Column]) -> str:
    """Their headers; with the table's name, and by number, where headers would not tell."""
    block = columns[0].values.block
    are_distinct = all(block.headers.count(c.header) == 1 and c.header for c in columns)
    names = [c.header if are_distinct else str(c.position + 1) for c in columns]
    is_shared = not block.shared_headers.isdisjoint(map(str.casefold, names))
    needs_table = is_shared or (not are_distinct and block.headers and block.kind != "units")
    label = "+".join(names)
    return f"{block.name}/{label}" if needs_table else label


def headed_columns(block: Block) -> list[Column]:
    """The columns by their headers alone."""
    width = max([len(block.headers), *(len(row.cells) for row in block.rows)])
    columns = []
    for position, header in enumerate((block.headers + [""] * width)[:width]):
        heading = heading_of(header)
        values = Values(block, position)
        columns.append(
            Column(position, header, heading.key or SKIP, values, heading.measure, heading.number)
        )
    columns = _as_spelt_in(block.kind, columns)
    return _with_price(columns) if block.kind == "fuels" else columns


def _with_price(columns: list[Column]) -> list[Column]:
    """Where no header spells a fuel's price, those that speak of a price are taken for it."""
    if any(column.key == "fuel_price" for column in columns):
        return columns
    return [
        replace(c, key="fuel_price", measure=c.header if parse_measure(c.header) else c.measure)
        if c.key == SKIP and may_head_price(c.header)
        else c
        for c in columns
    ]


def _as_spelt_in(table: str, columns: list[Column]) -> list[Column]:
    """A kind of table has spellings of its own. Each field goes to the first that is listed."""
    by_rank = defaultdict(list)
    for column in columns[:MOST_COLUMNS]:
        for rank, heading in headings_in(table, column.header).items():
            by_rank[rank].append(replace(column, key=heading.key or SKIP, measure=heading.measure))
    spelt = {column.position for found in by_rank.values() for column in found}
    taken = {column.key for column in columns if column.position not in spelt}
    for _, found in sorted(by_rank.items()):
        if found[0].key not in taken or found[0].key in REPEATABLE:
            for column in (column for column in found if column.position in spelt):
                columns[column.position] = column
                spelt.remove(column.position)
                taken.add(column.key)
    return columns


def answered_columns(block: Block, reading: Reading) -> list[Column]:
    """The columns by their headers and the user's answers, before the table's turn to be read."""
    columns = headed_columns(block)
    return with_answers(columns, Reading(reading.answers)) if columns else []


def without(
    columns: list[Column], dropped: Sequence[Column | None], reason: str, reading: Reading
) -> list[Column]:
    """Leave some out. A user who chose a field for one of them is told why."""
    for column in dropped:
        if column and column.is_answered and column.key in CATALOGUE:
            label = CATALOGUE[column.key].label.lower()
            reading.warn(f"{column.title} is not taken as the {label}: {reason}.")
    return [column.as_field(SKIP) if column in dropped else column for column in columns]


def named_field(name: str, allowed: Sequence[str]) -> str:
    name = name.strip()
    key = SKIP if name in (SKIP, "", "-") else name if name in allowed else key_of(name)
    if key not in (*allowed, SKIP):
        raise InputError(f"{quoted(name)} is no column. Use {', '.join(allowed)} or skip.")
    return key


def with_answers(columns: list[Column], reading: Reading) -> list[Column]:
    """Apply --column, in which `A+B` names two. A later answer overrides an earlier one."""
    columns = list(columns)
    for answer in reading.answers.column:
        label, _, meaning = answer.rpartition("=")
        name, has_measure, measure = (part.strip() for part in meaning.partition(":"))
        for column in _columns_named(label.strip().casefold(), columns):
            allowed = KINDS.get(column.values.block.kind, KINDS["periods"]).keys
            if not allowed:  # The table is left out, and the answer with it.
                reading.answered.add(answer)
            if not allowed or _is_for_another_table(name, allowed):
                continue
            reading.answered.add(answer)
            columns[columns.index(column)] = replace(
                column,
                key=column.key if name == SAME else named_field(name, allowed),
                measure=measure if has_measure else column.measure,
                is_answered=column.is_answered or name != SAME or column.key != SKIP,
            )
    return columns


def _is_for_another_table(name: str, allowed: Sequence[str]) -> bool:
    return name in CATALOGUE and name not in allowed and key_of(name) not in allowed


def _columns_named(label: str, columns: list[Column]) -> list[Column]:
    """By one whole header; or else by several that + joins; or else by their numbers."""
    block = columns[0].values.block
    text = label.removeprefix(f"{block.name.casefold()}/")
    headed = [column for column in columns if column.header]
    if found := [column for column in headed if column.header.casefold() == text]:
        return found
    parts = {part.strip() for part in text.split("+")}
    found = [column for column in headed if column.header.casefold() in parts]
    if len(found) >= len(parts):
        return found
    by_number = text != label or block.kind == "units"
    return [c for c in columns if (by_number or not c.header) and str(c.position + 1) in parts]


def which_counts(text: str, columns: Sequence[Column]) -> Question:
    """The question that has the user choose one of several columns that hold the same field."""
    return Question(text, "column", {one.answer(one.key): f"{one.title} counts" for one in columns})


def show(block: Block, columns: Sequence[Column], reading: Reading) -> None:
    """Tell the preview how a table, and some of its columns, are read so far."""
    if not block.name or block.kind not in KINDS or block.label is not None:
        return
    kind = KINDS[block.kind]
    shown = reading.tables[block.name].columns if block.name in reading.tables else {}
    for column in (column for column in columns if column.position < MOST_COLUMNS):
        samples = tuple(row.text(column.position) for row in block.rows[:4])
        key = column.key if column.key in kind.keys else SKIP
        shown[column.position] = ColumnPreview(
            column.header, _label_of([column]), samples, key, column.measure
        )
    reading.tables[block.name] = TablePreview(kind.name, shown)
    reading.last_table = block.name
