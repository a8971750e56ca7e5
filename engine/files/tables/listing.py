"""Names the tables of an import, and settles their kinds by answers, titles and cells."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.blocks import Block, is_note
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.cells.sheet import Row
from engine.files.tables.columns.column import (
    answered_columns,
    headed_columns,
    named_field,
    show,
    with_answers,
)
from engine.files.tables.headers.catalogue import (
    BLOCK_KEYS,
    CATALOGUE,
    PRICED_KEYS,
    SIZE_KEYS,
    SKIP,
    STORE_SIZE_KEYS,
)
from engine.files.tables.headers.heading import field_words, headings_in, key_of
from engine.files.tables.headers.words import mentions, raw_words, words_of
from engine.files.tables.kinds import KIND_NAMED, KINDS, OF_UNITS
from engine.files.tables.vocabulary import spellings
from engine.wording import listing, quoted

_OFFER_WORDS = ("offer", "offers", "bid", "bids", "block", "band", "segment", "step", "tranche")


def listed_tables(blocks: list[Block], reading: Reading) -> list[Block]:
    """Those that count. All are left in `reading`, for the preview."""
    tables = []
    for block in _named(blocks):
        block = (
            _as_answered(block, reading)
            or _as_stores(block)
            or _as_offers(block)
            or _as_plants(block)
            or _as_titled(block)
            or block
        )
        show(block, answered_columns(block, reading), reading)
        if block.kind == SKIP:
            with_answers(headed_columns(block), reading)
            reading.ledger.leave_out(f"the table {quoted(block.name)}")
        else:
            tables.append(block)
    reading.last_table = ""
    if unused := [one for one in reading.answers.table if one not in reading.answered]:
        names = listing([quoted(name) for name in reading.tables], 20)
        raise InputError(f"{quoted(unused[0])} names no table. Write NAME=KIND, for {names}.")
    return tables


def figure_rows(block: Block) -> list[int]:
    """The places of the rows that have several figures, as no title or setting has."""
    return [n for n, row in enumerate(block.rows) if sum(map(looks_numeric, row.cells)) > 1]


def with_any_header(block: Block, kind: str) -> Block:
    """Rows under no known header, as a table whose header is the row above its figures."""
    rows = block.rows
    with_figures = (n for n, row in enumerate(rows) if any(map(looks_numeric, row.cells)))
    first = next(iter(figure_rows(block) or with_figures), min(1, len(rows) - 1))
    headers = rows[first - 1].texts if 0 < first < len(rows) and rows[first - 1].filled[1:] else []
    return replace(block, kind=kind, headers=headers, rows=rows[first:])


def with_assumed_columns(block: Block, reading: Reading) -> Block:
    """Apply --assume to a table that has no such column. One that names no table is for units."""
    for answer in reading.answers.assume:
        field, _, value = answer.partition("=")
        table, _, name = field.rpartition("/")
        if table.casefold() == block.name.casefold() or (not table and block.kind in OF_UNITS):
            reading.answered.add(answer)
            key = named_field(name, KINDS[block.kind].keys)
            if key not in (SKIP, *(column.key for column in headed_columns(block))):
                reading.notice(f"In {block.name}, the {CATALOGUE[key].label.lower()} is {value}.")
                block = _with_column(block, CATALOGUE[key].label, value)
    return block


def _with_column(block: Block, header: str, value: str) -> Block:
    width = len(block.headers) or max((len(row.cells) for row in block.rows), default=0)
    rows = [row if is_note(row) else row.with_cell(width, value) for row in block.rows]
    return replace(block, headers=[*(block.headers or [""] * width), header], rows=rows)


def _named(blocks: list[Block]) -> list[Block]:
    """Mere titles and notes get no name, and so are not listed."""
    is_table = [bool(b.headers) or any(len(row.cells) > 1 for row in b.rows) for b in blocks]
    names = [block.name if is_one else "" for block, is_one in zip(blocks, is_table, strict=True)]
    headers = Counter(one for block in blocks for one in {h.casefold() for h in block.headers})
    shared = frozenset(header for header, tables in headers.items() if tables > 1)
    return [
        replace(
            block,
            name=f"{name}#{names[: n + 1].count(name)}" if name and names.count(name) > 1 else name,
            shared_headers=shared,
        )
        for n, (block, name) in enumerate(zip(blocks, names, strict=True))
    ]


def _as_answered(block: Block, reading: Reading) -> Block | None:
    """Apply --table, in which `A+B` names two. A later answer overrides an earlier one."""
    kind = None
    for answer in reading.answers.table:
        names, _, name_of_kind = answer.casefold().rpartition("=")
        if name_of_kind not in KIND_NAMED:
            raise InputError(f"{quoted(name_of_kind)} is no kind. Use {', '.join(KIND_NAMED)}.")
        own = {block.name.casefold(), re.sub(r"#\d+$", "", block.name.casefold())}
        if block.name and own & {names, *names.split("+")}:
            reading.answered.add(answer)
            kind = KIND_NAMED[name_of_kind]
    if kind is None:
        return None
    block = replace(block, is_stated=True)
    if kind in ("loss", "loose") and block.headers:
        return replace(block, kind=kind, headers=[], rows=[Row(0, [*block.headers]), *block.rows])
    needs_header = kind in (
        *OF_UNITS,
        "zones",
        "pieces",
        "fuels",
        "outages",
        "buses",
        "lines",
        "links",
    )
    if needs_header and not block.headers:
        return with_any_header(block, kind)
    return replace(block, kind=kind)


def _as_stores(block: Block) -> Block | None:
    """If its title says no more than that; or if every row has what only a store has."""
    if block.kind not in ("units", "details", "zones", "loose") or block.is_stated:
        return None
    if block.kind == "loose" and block.subject == "storage" and _has_fields_down(block):
        sheet = block.sheet.turned([r for r in block.rows if looks_numeric(r[1])])
        block = replace(block, sheet=sheet, headers=sheet.rows[0].texts, rows=sheet.rows[1:])
    if not (block.headers or figure_rows(block)):
        return None
    stores = replace(block, kind="stores") if block.headers else with_any_header(block, "stores")
    columns = headed_columns(stores)
    keys = {column.key for column in columns}
    is_plain = block.kind != "units" and "p_max_mw" in keys and keys.isdisjoint(PRICED_KEYS)
    is_titled = stores.speaks_of("storage", "reservoir")
    sizes = [
        column
        for column in columns
        if key_of(column.header) in (*STORE_SIZE_KEYS, "round_trip_efficiency")
        or (
            column.key in STORE_SIZE_KEYS
            and (is_titled or (is_plain and (column.measure or "round_trip_efficiency" in keys)))
        )
    ]
    ways = [column for column in columns if column.key == "charge_efficiency"]

    def is_store(row: Row) -> bool:
        has_losses = any(row.text(one.position).strip("0.,%") not in ("", "1") for one in ways)
        return has_losses or any(row.text(one.position).strip("0.,") for one in sizes)

    are_stores = block.subject == "storage" or all(map(is_store, stores.sample))
    return stores if stores.headers and stores.sample and are_stores else None


def _has_fields_down(block: Block) -> bool:
    return (
        sum(bool(headings_in("stores", r.text(0))) for r in block.rows if looks_numeric(r[1])) > 1
    )


def _as_offers(block: Block) -> Block | None:
    """If it has a price and a quantity for each row, and rows that go on with one unit."""
    if block.kind not in ("units", "details") or "name" not in block.keys:
        return None
    offers = replace(block, kind="offers")
    keys = {column.key for column in headed_columns(offers)}
    names = [row.text(block.keys.index("name")) for row in block.sample]
    says_so = mentions(" ".join([block.name, *block.headers]), *_OFFER_WORDS)
    has_blocks = "c1" in keys and not keys.isdisjoint(BLOCK_KEYS)
    goes_on = len(set(names)) < len(names) or (block.kind == "details" and "count" in block.keys)
    return offers if has_blocks and goes_on and (block.kind == "details" or says_so) else None


def _as_plants(block: Block) -> Block | None:
    """Names and sizes under no known header, in a table that is called wind, sun or water."""
    plants = with_any_header(block, "units") if block.kind == "loose" and block.subject else None
    is_sized = plants and any(field_words(header) == {"power"} for header in plants.headers)
    return plants if plants and is_sized and not looks_numeric(plants.rows[0][0]) else None


def _as_titled(block: Block) -> Block | None:
    """Figures under no known header, in a file or sheet whose name says what they are."""
    if block.kind != "loose" or not block.sheet.title or len(block.rows) != len(block.sheet.rows):
        return None
    words = {*words_of(block.sheet.title), *raw_words(block.sheet.title)}
    words |= {"load" for word in words if "demand" in word}
    kind = next((kind for kind, known in spellings("titles").items() if words & {*known}), None)
    if kind == "links":
        joining = with_any_header(block, "lines")
        keys = {column.key for column in headed_columns(joining)}
        kind = "lines" if keys & {"reactance_pu", "susceptance_pu"} else "links"
        return replace(joining, kind=kind) if keys >= {"from", "to"} else None
    with_figures = sum(any(map(looks_numeric, row.cells)) for row in block.rows)
    keys = {key_of(cell) or SKIP for cell in block.rows[0].cells}
    is_of_units = {*SIZE_KEYS, "p_min_mw"} & keys or (kind == "extra_price" and "name" in keys)
    is_series = with_figures > 1 or any(len(row.cells) > 2 for row in block.rows)
    is_other = is_of_units or block.speaks_of("investment")
    return replace(block, kind=kind) if kind and is_series and not is_other else None
