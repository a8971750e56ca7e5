"""Finds the tables in a sheet: each starts at a header, under whatever title there is."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, zip_longest

from engine import limits
from engine.errors import InputError
from engine.files.reading import Choice
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.header_rows import with_headers_folded
from engine.files.tables.headers.catalogue import (
    BURN_NOTHING,
    IMPORT_KEYS,
    PRICED_KEYS,
    SIZE_KEYS,
    SKIP,
    SWITCH_KEYS,
    TEXT_KEYS,
)
from engine.files.tables.headers.heading import key_of
from engine.files.tables.headers.words import mentions, words_of
from engine.files.tables.kinds import KINDS, LINKS_TITLE, OF_UNITS, heads_outages, kind_headed_by
from engine.files.tables.names import loosely
from engine.files.tables.own_headers import column_labelled
from engine.schema.case import CaseFields
from engine.schema.fields import Field
from engine.schema.rows import Nested, Part, Rows, fields_of
from engine.schema.tables import COLUMNS, OWNER, UNIT_SERIES, all_fields, columns_of

MOST_COLUMNS = 200
MOST_TITLE_ROWS = 8
SAMPLE_ROWS = 200
MOST_UNIT_ROWS = limits.UNITS + 100  # With room for notes and totals.
_TOTAL = re.compile(r"(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|all units)\b|^σ$|\btotal:?$")
_END = re.compile(r"(?i)\W*(end|eof)[^\w\t]*(\t[^1-9]*)?")
"""A row that marks the end of a table, and has no figure but 0."""
_OWN_SERIES = {series.sheet: key for key, series in UNIT_SERIES.items()}
# In sheets that we wrote, a unit may have any name, even one that would pass for a header.
_OWN_TABLES = {
    "Units": ("units", "name", "online"),
    "Starts": ("details", "name", "can_stop"),
    "Zones": ("zones", "unit", "low_mw"),
    "Cost pieces": ("pieces", "unit", "from_mw"),
    "Lines": ("lines", "line", "online"),
    "Links": ("links", "link", "online"),
}
_OWN_LABELS = {label for one in COLUMNS.values() for label in one.labels}
OWN_ROWS = {
    field.key: field
    for field in all_fields(CaseFields)
    if isinstance(field, Nested)
    and field.key not in ("units", "cost_pieces", "buses", "lines", "links")
}
"""The tables that are read only as we write them, by the kinds of their blocks."""
_LOSS_TITLE = re.compile(r"(?i)\bloss(es)?\b|^b[ _-]?(matrix|coeff\w*)?$")


@dataclass(frozen=True)
class Block:
    """A table. Its `kind` is one of the `KINDS`, of the `OWN_ROWS` or of a unit's series."""

    kind: str
    sheet: Sheet
    headers: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    title: str = ""
    """The text that stands above it."""
    name: str = ""
    """As the user's answers name it."""
    shared_headers: frozenset[str] = frozenset()
    """Those that another table has too, in lower case."""
    is_stated: bool = False
    """Whether the user gave it its kind."""
    label: str | None = None
    """If its columns were rows, one for each zone and time: the header that named the zones."""

    @property
    def keys(self) -> list[str | None]:
        return [key_of(header) for header in self.headers]

    @cached_property
    def sample(self) -> list[Row]:
        """The rows by which a column is judged: all the units, or a profile's first."""
        most = MOST_UNIT_ROWS if self.kind in OF_UNITS else SAMPLE_ROWS
        return [
            row
            for row in self.rows[:most]
            if not (
                is_total(row.text(0)) or (len(row.filled) == 1 < len(self.headers) and is_note(row))
            )
        ]

    @cached_property
    def subject(self) -> str:
        """The one kind of plant that its title or its name speaks of, such as hydro; or nothing."""
        for text in (self.title, re.sub(r"\.\w+$|.*/", "", self.name)):
            words = {word for word in words_of(text, "titles") if not word.isdigit()}
            if len(words) == 1 and words <= set(BURN_NOTHING):
                return words.pop()
        return ""

    def labels(self, position: int = 0) -> set[str]:
        """The cells of one column, without their case and spacing."""
        return {loosely(row.text(position)) for row in self.sample}

    def speaks_of(self, *words: str) -> bool:
        """By its name, its title or its first header."""
        return mentions(" ".join([self.name, self.title, *self.headers[:1]]), *words)

    def offer(self, kind: str) -> dict[Choice, str]:
        """The choice that makes it a table of that kind."""
        meaning = f"{self.name} holds {KINDS[kind].label.lower()}"
        choice = Choice("table", f"{self.name}={KINDS[kind].name}")
        return {choice: f"leave out {self.name}" if kind == SKIP else meaning}

    def refuse_overlong(self, row: Row) -> None:
        extra = row.cells[len(self.headers) :] if self.headers else []
        if any(looks_numeric(cell) or re.match(r"[\[(]?\d", str(cell)) for cell in extra):
            raise InputError(
                f"{self.sheet.where(row)} has {len(row.cells)} cells under a header of "
                f"{len(self.headers)}. Does a number or a name hold the separator, without quotes?"
            )


def is_total(text: str) -> bool:
    """Whether a row with this label sums up others, and so is no unit, bus or period."""
    return bool(_TOTAL.search(text))


def is_note(row: Row) -> bool:
    """A remark or a footnote, as opposed to a row whose figures are missing."""
    text = str(row.filled[0])
    if text.startswith(("#", "//")) and not any(map(looks_numeric, row.cells)):
        return True
    is_wordy = len(text.split()) > 2 or re.match(r"(?i)(notes?|sources?)\b|[*(<]|[-=`]{3}", text)
    return bool(is_wordy) and not any(map(looks_numeric, row.cells))


def _with_units_down(sheet: Sheet) -> list[Sheet]:
    """Turn a table that has its units across and their fields down. The rest is left as it is."""
    keys = [
        key_of(row.filled[0]) if len(row.filled) > 1 and looks_numeric(row.cells[-1]) else None
        for row in sheet.rows[:MOST_COLUMNS]
    ]
    fields = [
        n for n, key in enumerate(keys) if key in (*IMPORT_KEYS, "a", "b", "c") and key != "name"
    ]
    found = {keys[n] for n in fields}
    if key_of(sheet.rows[0][0]) == "fuel" and found in ({"c1"}, {"fuel_price"}, {"equation"}):
        return [sheet.turned(sheet.rows)]  # Fuels across, over their prices.
    if not (found & SIZE_KEYS and found & {*PRICED_KEYS, "b"}):
        return [sheet]
    if any(kind_headed_by(row, "") == "units" for row in sheet.rows[: fields[0]]):
        return [sheet]
    return _turned_and_rest(sheet, fields)


def _turned_and_rest(sheet: Sheet, fields: list[int]) -> list[Sheet]:
    """Turn the rows that name `fields`, with those next to them that are of the same table."""
    first = fields[0]
    end = fields[-1] + 1
    width = len(sheet.rows[first].filled)

    def belongs(row: Row) -> bool:
        return len(row.filled) > 1 and key_of(row.filled[0]) not in ("demand_mw", "reserve_mw")

    while (
        first and belongs(sheet.rows[first - 1]) and len(sheet.rows[first - 1].filled) >= width - 2
    ):
        first -= 1
    while end < len(sheet.rows) and belongs(sheet.rows[end]):
        end += 1
    rows = sheet.rows[first:end]
    corner = key_of(rows[0][0])  # Over names, it is a title, whatever it says.
    if first < fields[0] and corner not in (*TEXT_KEYS, *SWITCH_KEYS, "equation", "zones_mw"):
        label = next(n for n, cell in enumerate(sheet.rows[fields[0]].cells) if cell is not None)
        rows[0] = Row(rows[0].line, [*[None] * label, "Name", *rows[0].cells[label + 1 :]])
    return [sheet.turned(rows), replace(sheet, rows=sheet.rows[:first] + sheet.rows[end:])]


def own_columns(rows: Nested) -> tuple[Field, ...]:
    """Of one of the `OWN_ROWS`."""
    is_of_case = rows.key in fields_of(CaseFields)
    return columns_of(rows.kind) if is_of_case else (OWNER, *columns_of(rows.kind))


def _own_kind(sheet: Sheet) -> str:
    """People head tables of stores as we do, so there every header must be ours."""
    headers = sheet.rows[0].texts
    for kind, rows in OWN_ROWS.items():
        columns = own_columns(rows)
        if isinstance(rows, Part):
            columns = tuple(one for one in columns if one.since <= rows.since)
            if sheet.name != "Stores":
                continue
        elif kind == "outages" and sheet.name != rows.label:
            continue  # Unit, From and To head zones too.
        else:
            columns = columns[:2]
        if len(headers) >= len(columns) and all(map(Field.is_headed, columns, headers)):
            return kind
    return ""


def _typed_own_table(sheet: Sheet) -> Block | None:
    """A list such as the reserve rules, under any title and with its columns in any order.

    Many tables have a column of names, so its own word for them, or for itself, must be there.
    """
    for kind, rows in OWN_ROWS.items():
        if type(rows) is not Rows or not rows.is_named:
            continue
        columns = own_columns(rows)
        titles = f"{sheet.name} {sheet.file}".replace("_", " ")
        for position, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
            found = {column_labelled(text, columns) for text in row.texts[:MOST_COLUMNS]} - {None}
            is_called_so = loosely(columns[0].label) in map(loosely, row.texts)
            if (
                columns[0] in found
                and len(found) > 1
                and (is_called_so or rows.noun in loosely(titles))
            ):
                return Block(kind, sheet, row.texts, sheet.rows[position + 1 :])
            if len(row.filled) > 2:  # The sheet begins with some other table.
                break
            titles += f" {row.filled[0]}"
    return None


def _starts_with(sheet: Sheet, keys: list[str]) -> bool:
    """Whether its first headers are those that we write for some columns."""
    headers = sheet.rows[0].texts
    return len(headers) >= len(keys) and all(
        COLUMNS[k].is_headed(h) for k, h in zip(keys, headers, strict=False)
    )


def find_blocks(sheet: Sheet, title: str = "") -> list[Block]:
    """The tables in a sheet. Those that we wrote are known first, by their names and headers."""
    if sheet.name in _OWN_SERIES and sheet.rows[0][0] == "Period":
        return [Block(_OWN_SERIES[sheet.name], sheet, sheet.rows[0].texts, sheet.rows[1:])]
    if sheet.rows and (own := _own_kind(sheet)):
        return [Block(own, sheet, sheet.rows[0].texts, sheet.rows[1:])]
    if typed := _typed_own_table(sheet):
        above = sheet.rows[: -len(typed.rows) - 1]
        return [Block("loose", sheet, rows=above), typed] if above else [typed]
    kind, *keys = _OWN_TABLES.get(sheet.name, ("",))
    if (
        kind
        and _starts_with(sheet, keys)
        and all(text.split(" (")[0] in _OWN_LABELS for text in sheet.rows[0].texts)
        and _are_plain(sheet)
    ):
        return [Block(kind, sheet, sheet.rows[0].texts, sheet.rows[1:])][: len(sheet.rows) - 1]
    if sheet.name == "Buses" and _starts_with(sheet, ["bus", "load_mw"]):
        return [Block("buses", sheet, sheet.rows[0].texts, sheet.rows[1:])]
    if sheet.name == "Losses":
        return [Block("loss", sheet, rows=sheet.rows)]
    if sheet.rows and sheet.rows[0].cells == ["Setting", "Value"]:
        return [Block("loose", sheet, rows=sheet.rows)]
    parts = (part for one in _side_by_side(sheet) for part in _with_units_down(one))
    return [block for part in parts for block in _blocks(part, title)]


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """Split at empty columns, where a table of its own stands on each side."""
    head = sheet.rows[:SAMPLE_ROWS]
    used = {
        n for row in head for n, cell in enumerate(row.cells[:MOST_COLUMNS]) if cell is not None
    }
    starts = sorted(n for n in used if n - 1 not in used)
    if len(starts) < 2 or any(len(row.cells) > MOST_COLUMNS for row in head):
        return [sheet]
    parts = [sheet.columns(start, end) for start, end in pairwise([*starts, MOST_COLUMNS])]
    kinds = [{kind_headed_by(row, "") for row in part.rows[:5]} - {None} for part in parts]
    is_apart = any("units" in found for found in kinds) and all(
        found - {"details"} for found in kinds
    )
    return parts if is_apart else [sheet]


def _blocks(sheet: Sheet, title: str) -> list[Block]:
    title = title or sheet.name or (sheet.file if LINKS_TITLE.search(sheet.file) else "")
    blocks = _split_at_headers(sheet, title)
    if _is_loss_sheet(sheet, blocks):
        return [Block("loss", sheet, rows=sheet.rows)]
    return [block for block in blocks if block.rows or block.kind == "units"]


def _split_at_headers(sheet: Sheet, title: str) -> list[Block]:
    blocks = [Block("loose", sheet)]
    rows = with_headers_folded(sheet).rows
    for row, below in zip_longest(rows, rows[1:], fillvalue=Row(0, [])):
        block = blocks[-1]
        is_heading = len(row.filled) == 1 and isinstance(row.filled[0], str)
        if block.headers and row.text(0) == block.headers[0] and row.texts == block.headers:
            continue  # The header again, at the top of a new page.
        is_of_outages = block.kind != "outages" and heads_outages(
            row, below, f"{title} {sheet.file}"
        )
        if kind := "outages" if is_of_outages else kind_headed_by(row, title):
            if block.headers and block.rows and block.rows[-1].filled == [title]:
                block.rows.pop()  # It heads this table, and is no row of the last.
            blocks.append(Block(kind, sheet, row.texts, title=title))
        elif is_heading and block.kind != "loose" and _is_loss_heading(row, sheet):
            blocks.append(Block("loss", sheet, rows=[row]))
        elif block.kind in ("loose", "links") or not _END.fullmatch("\t".join(row.texts)):
            block.rows.append(row)
            title = str(row.filled[0]) if is_heading else title
    return blocks


def _is_loss_sheet(sheet: Sheet, blocks: list[Block]) -> bool:
    """Whether its name, or that of a text file with no header, says that it is the loss matrix."""
    if sheet.name:
        return bool(_LOSS_TITLE.search(sheet.name)) and all(b.kind != "units" for b in blocks)
    stem = sheet.file.rpartition(".")[0].replace("_", " ")
    return len(blocks) == 1 and bool(_LOSS_TITLE.search(stem))


def _is_loss_heading(row: Row, sheet: Sheet) -> bool:
    return row is not sheet.rows[-1] and bool(_LOSS_TITLE.search(str(row.filled[0])))


def _are_plain(sheet: Sheet) -> bool:
    """Whether each row under the header starts with a name and a switch or a figure."""
    return all(isinstance(row[1], bool | float) for row in sheet.rows[1:])
