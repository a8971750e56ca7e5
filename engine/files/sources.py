"""The files of an import, each parsed at most once for each way of reading it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from engine import limits
from engine.errors import InputError
from engine.files.decoding import decode
from engine.files.reading import Reading
from engine.files.storage import read_bytes
from engine.files.systems.foreign import binary_kind
from engine.files.tables.blocks import MOST_UNIT_ROWS, Block, find_blocks
from engine.files.tables.cells.delimited import text_sheet
from engine.files.tables.cells.sheet import Sheet
from engine.files.tables.cells.workbook import is_workbook, workbook_sheets
from engine.files.tables.kinds import KIND_NAMED
from engine.schema.tables import UNIT_SERIES

MOST_FILES = 200
HEAD_ROWS = limits.UNITS + 1000
LARGE_WORKBOOK_BYTES = 1_000_000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".json", ".m")
ROLES = {
    role: KIND_NAMED[role]
    for role in ("zones", "losses", "profile", "availability", "required", "prices", "inflow")
}
"""What a further file can be given as, and its kind of block."""
RTS_POINTERS = "timeseries_pointers.csv"
"""The file that marks a folder of RTS-GMLC."""
_RTS_TABLES = (".", "SourceData", "RTS_Data/SourceData")
_MERE_FOLDERS = {"in", "input", "inputs", "data", "input data", "csv", "csvs", "tables", "files"}

Parsed = TypeVar("Parsed")


@dataclass
class Source:
    """One file, parsed only once however often it is read with other answers."""

    content: bytes
    name: str = ""
    role: str = ""
    """One of `ROLES`; or empty, if its content is to tell."""
    is_unread: bool = False
    """True for a folder's file of a kind that holds no table. Only its name is kept."""
    folder: Path | None = None
    _parsed: dict[object, tuple[Any, Reading]] = field(default_factory=dict, repr=False)

    def once(self, what: object, reading: Reading, parse: Callable[[Reading], Parsed]) -> Parsed:
        """What `parse` makes of the file, with its notices. `what` tells one parse from another."""
        answers = reading.answers
        key = (what, answers.encoding, answers.decimal, answers.sheet)
        if key not in self._parsed:
            own = Reading(answers)
            self._parsed[key] = parse(own), own
        parsed, own = self._parsed[key]
        for notice in own.assumptions:
            reading.notice(notice)
        for warning in own.warnings:
            reading.warn(warning)
        reading.ledger.entries |= own.ledger.entries
        return cast(Parsed, parsed)

    def text(self, reading: Reading) -> str:
        """Empty for a workbook."""
        if is_workbook(self.content):
            return ""
        if kind := binary_kind(self.content):
            raise InputError(f"This is {kind}.")
        return self.once("text", reading, lambda own: decode(self.content, own))

    def sheets(self, reading: Reading, most_rows: int | None = None) -> list[Sheet]:
        def parse(own: Reading) -> list[Sheet]:
            if is_workbook(self.content):
                return workbook_sheets(self.content, own, most_rows)
            text = self.text(own)
            sheet = text_sheet(
                "\n".join(text.split("\n", most_rows)[:most_rows]) if most_rows else text, own
            )
            return [sheet] if sheet.rows else []

        return self.once(("sheets", most_rows), reading, parse)

    def blocks(self, reading: Reading, *, among_others: bool) -> list[Block]:
        def parse(own: Reading) -> list[Block]:
            if not among_others:
                self._refuse_too_many_units(own)
            file = self.name if among_others else ""
            kind = "zones" if self.role == "zones" else ""
            sheets = [replace(sheet, file=file) for sheet in self.sheets(own)]
            blocks = [block for sheet in sheets for block in find_blocks(sheet, kind)]
            blocks = self._in_role(sheets, blocks) if self.role else blocks
            return [replace(block, name=self._name_of(block.sheet)) for block in blocks]

        return self.once(("blocks", among_others), reading, parse)

    def _name_of(self, sheet: Sheet) -> str:
        return "/".join(filter(None, (sheet.file, sheet.name))) or self.name or "table"

    def _refuse_too_many_units(self, reading: Reading) -> None:
        """From the first rows alone, so that the refusal is quick."""
        text = self.text(reading)
        is_large = (
            text.count("\n") > HEAD_ROWS if text else len(self.content) > LARGE_WORKBOOK_BYTES
        )
        if is_large and not self.role:
            blocks = [b for sheet in self.sheets(reading, HEAD_ROWS) for b in find_blocks(sheet)]
            tables = [b for b in blocks if b.kind == "units"] or [
                b for b in blocks if b.kind == "loose" and len(blocks) == 1
            ]
            if tables and min(len(table.rows) for table in tables) > MOST_UNIT_ROWS:
                raise InputError(f"The table has more than the limit of {limits.UNITS:,} units.")

    def _in_role(self, sheets: list[Sheet], blocks: list[Block]) -> list[Block]:
        if not sheets:
            raise InputError(f"The file of {self.role} is empty.")
        kind = ROLES[self.role]
        found = [block for block in blocks if block.kind == kind]
        if kind == "zones" and not found:
            raise InputError(
                'A table of zones needs the headers "Unit", "Zone from" and "Zone to".'
            )
        if kind in UNIT_SERIES:
            found = found or [block for block in blocks if block.kind == "periods"]
        if kind == "loss" or not found:
            sheet = found[0].sheet if found else sheets[0]
            found = [Block(kind, sheet, rows=sheet.rows)]
        return [
            replace(block, kind=kind, is_stated=True)
            for block in found[: None if kind == "zones" else 1]
        ]


def _files_in(folder: Path) -> list[Path]:
    return sorted(one for one in folder.iterdir() if one.is_file() and one.name[0] not in ".~")


def _rts_files(folder: Path) -> list[Path]:
    """RTS-GMLC keeps its series beside its tables' folder. Empty for any other folder."""
    for tables in (folder / place for place in _RTS_TABLES):
        if (tables / RTS_POINTERS).is_file():
            series = sorted((tables.resolve().parent / "timeseries_data_files").glob("*/*.csv"))
            day_ahead = [one for one in series if not one.name.startswith(("REAL_TIME", ".", "~"))]
            return _files_in(tables) + day_ahead
    return []


def name_from_above(sources: Sequence[Source]) -> str:
    """For the files of a folder such as `Island/data`, whose own name says nothing. Else empty."""
    folder = sources[0].folder if len(sources) > 1 else None
    folders = [folder, *folder.parents] if folder else []
    named = (one for one in folders if one.name.lower().replace("_", " ") not in _MERE_FOLDERS)
    above = next(named, None)
    return above.name if above and above != folder else ""


def sources_at(path: Path) -> list[Source]:
    """A file, or the tables in a folder."""
    if not path.is_dir():
        return [Source(read_bytes(path), path.name, folder=path.resolve().parent)]
    try:
        files = _rts_files(path) or _files_in(path)
        paths = [one for one in files if one.suffix.lower() in SUFFIXES]
        size = sum(one.stat().st_size for one in paths)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if not paths:
        raise InputError(f"The folder {path} holds no tables.")
    if len(paths) > MOST_FILES or size > 4 * limits.FILE_BYTES:
        raise InputError(
            f"The folder {path} is past the limit of {MOST_FILES} files or "
            f"{4 * limits.FILE_BYTES // 10**6} MB."
        )
    return [
        Source(read_bytes(one), one.name, folder=path.resolve())
        if one in paths
        else Source(b"", one.name, is_unread=True)
        for one in files
    ]
