"""Finds the tables in a sheet: each starts at a header, under whatever title there is."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from engine.files.tables.headers import key_of
from engine.files.tables.numbers import Cell, looks_numeric
from engine.files.tables.sheets import Row, Sheet
from engine.model.errors import InputError

_TOTAL = re.compile(r"(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|all units)\b|^σ$|\btotal:?$")
_MEASURE = re.compile(r"(?i)[(\[]?(-|%|p\.?u\.?|h|(\$|€|rad|[kmg]w|m*btu|1/).{0,10})[)\]]?")
_LOSS_TITLE = re.compile(r"(?i)\bloss(es)?\b|^b[ _-]?(matrix|coeff\w*)?$")


@dataclass
class Block:
    """`kind` is units, zones, pieces, periods or loss; or `loose` for rows under no header."""

    kind: str
    sheet: Sheet
    headers: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def keys(self) -> list[str | None]:
        return [key_of(header) for header in self.headers]

    def refuse_overlong(self, row: Row) -> None:
        extra = row.cells[len(self.headers) :] if self.headers else []
        if any(looks_numeric(cell) or re.match(r"[\[(]?\d", str(cell)) for cell in extra):
            raise InputError(
                f"{self.sheet.where(row)} has {len(row.cells)} cells under a header of "
                f"{len(self.headers)}. Does a number or a name hold the separator, without quotes?"
            )


def is_total(text: str) -> bool:
    return bool(_TOTAL.search(text))


def is_note(row: Row) -> bool:
    """A remark or a footnote, as opposed to a row whose figures are missing."""
    text = str(row.filled[0])
    if text.startswith(("#", "//")) and not any(map(looks_numeric, row.cells)):
        return True
    is_wordy = len(text.split()) > 2 or re.match(r"(?i)(notes?|sources?)\b|\*|\(|[-=`]{3}", text)
    return bool(is_wordy) and not any(map(looks_numeric, row.cells))


def without_measure_rows(sheet: Sheet) -> Sheet:
    """Fold a row such as `MW, MW, $/h` into the header above it."""
    rows: list[Row] = []
    for row in sheet.rows:
        is_under_words = rows and not any(map(looks_numeric, rows[-1].cells))
        if is_under_words and all(_MEASURE.fullmatch(str(cell)) for cell in row.filled):
            above = rows[-1]
            folded: list[Cell] = [
                f"{cell} ({row.text(column).strip('()[]')})" if cell and row[column] else cell
                for column, cell in enumerate(above.cells)
            ]
            if any(key_of(cell) for cell in above.cells) and not any(map(key_of, row.cells)):
                rows[-1] = Row(above.line, folded)
                continue
        rows.append(row)
    return replace(sheet, rows=rows)


def _kind(row: Row, title: str) -> str | None:
    if any(map(looks_numeric, row.cells)):
        return None
    keys = {key_of(cell) for cell in row.cells}
    has_cost = bool(keys & {"c0", "c1", "c2", "a", "b", "equation", "heat_rate"})
    has_ends = keys >= {"from_mw", "to_mw"}
    if has_ends and has_cost:
        return "pieces"
    if not has_cost and "name" in keys:
        has_zones = has_ends or keys >= {"low_mw", "high_mw"} or "zones_mw" in keys
        if "p_max_mw" not in keys and has_zones:
            return "zones"
        if keys >= {"p_min_mw", "p_max_mw"} and re.search(r"(?i)zone|poz", title):
            return "zones"
    if ("p_max_mw" in keys or has_cost) and len(keys - {None}) > 1:
        return "units"
    return "periods" if "demand_mw" in keys else None


def find_blocks(sheet: Sheet, title: str = "") -> list[Block]:
    if sheet.name == "Losses":
        return [Block("loss", sheet, rows=sheet.rows)]
    if sheet.rows and sheet.rows[0].cells == ["Setting", "Value"]:
        return [Block("loose", sheet, rows=sheet.rows)]
    blocks = [Block("loose", sheet)]
    title = title or sheet.name
    for row in without_measure_rows(sheet).rows:
        block = blocks[-1]
        texts = [row.text(column) for column in range(len(row.cells))]
        is_heading = len(row.filled) == 1 and isinstance(row.filled[0], str)
        if block.headers and texts == block.headers:
            continue  # The header again, at the top of a new page.
        if kind := _kind(row, title):
            if block.headers and block.rows and block.rows[-1].filled == [title]:
                block.rows.pop()  # It heads this table, and is no row of the last.
            blocks.append(Block(kind, sheet, texts))
        elif is_heading and block.kind != "loose" and _is_loss_heading(row, sheet):
            blocks.append(Block("loss", sheet, rows=[row]))
        else:
            block.rows.append(row)
            title = str(row.filled[0]) if is_heading else title
    if _LOSS_TITLE.search(sheet.name) and not any(block.kind == "units" for block in blocks):
        return [Block("loss", sheet, rows=sheet.rows)]
    return [block for block in blocks if block.rows or block.kind == "units"]


def _is_loss_heading(row: Row, sheet: Sheet) -> bool:
    return row is not sheet.rows[-1] and bool(_LOSS_TITLE.search(str(row.filled[0])))
