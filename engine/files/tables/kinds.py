"""The kinds of table, and which of them a row of headers starts."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.times import to_stamp
from engine.files.tables.headers.catalogue import IMPORT_KEYS, PRICED_KEYS, SIZE_KEYS, SKIP
from engine.files.tables.headers.heading import headings_in, is_time_header, key_of, may_head_price
from engine.files.tables.headers.words import mentions, raw_words
from engine.files.tables.vocabulary import meanings
from engine.schema.cost_curve import CostPiece
from engine.schema.network import Line, Link
from engine.schema.tables import columns_of, keys_of

MOST_OUTAGE_COLUMNS = 30
_FUEL_PRICE_KEYS = frozenset(("fuel_price", "c1", "equation"))
_NUMBERED_PERIOD = re.compile(r"(?i)(?:.*[ _])?(?:t|hr?|hour|hora|period)[ _]?(\d{1,4})")
LINKS_TITLE = re.compile(r"(?i)(?<![a-z])(links?|(hv)?dc(lines?)?|interconnectors?)(?![a-z])")


@dataclass(frozen=True)
class Kind:
    """What a table may hold. Headers that mean something only there are in spellings.toml."""

    name: str
    """As --table takes it."""
    label: str
    keys: tuple[str, ...] = ()
    """What its columns may hold."""
    needs: tuple[tuple[str, ...], ...] = ()
    """It must have one field of each of these groups."""


_OVER_TIME = (
    *("time", "area", "demand_mw", "reserve_mw", "available_mw", "required_mw"),
    *("extra_price", "c1", "inflow_mw", "emission_price", "fuel_price"),
)
_OF_ZONES = ("name", "low_mw", "high_mw", "zones_mw", "applies")
_OF_PIECES = ("name", *keys_of(columns_of(CostPiece)), "equation", "heat_rate", "efficiency")
_OF_LINES = (*keys_of(columns_of(Line)), "susceptance_pu", "tap")
_OF_LINKS = (*keys_of(columns_of(Link)), "reverse_mw", "lost_share", "direction")
_OF_FUELS = ("fuel", "fuel_price", "measure", "heat_content", "emission", "cap")
_OF_OUTAGES = (
    "name",
    "out_from",
    "out_to",
    "out_day",
    "back_on",
    "duration_hours",
    "available_mw",
    "lost_mw",
)
_ENDS = ("from",), ("to",)
KINDS = {
    "units": Kind("units", "Units", IMPORT_KEYS),
    "stores": Kind("stores", "Stores", IMPORT_KEYS),
    "offers": Kind("offers", "Offers, a row for each block", IMPORT_KEYS),
    "details": Kind("details", "More columns of the units", IMPORT_KEYS),
    "periods": Kind("profile", "A profile of load", _OVER_TIME),
    "available_mw": Kind("availability", "Availability by period", _OVER_TIME),
    "required_mw": Kind("required", "Required output by period", _OVER_TIME),
    "extra_price": Kind("prices", "Prices by period", _OVER_TIME),
    "inflow_mw": Kind("inflow", "Inflow by period", _OVER_TIME),
    "zones": Kind("zones", "Prohibited zones", _OF_ZONES, (("name",), ("low_mw", "zones_mw"))),
    "pieces": Kind("pieces", "Cost pieces", (*_OF_PIECES, "fuel_price", "vom"), (("name",),)),
    "fuels": Kind("fuels", "Fuels", _OF_FUELS, (("fuel",),)),
    "outages": Kind("outages", "Outages", _OF_OUTAGES, (("name",), ("out_from", "out_day"))),
    "buses": Kind("buses", "Buses", ("bus", "demand_mw"), (("bus",), ("demand_mw",))),
    "lines": Kind("lines", "Lines", _OF_LINES, (*_ENDS, ("reactance_pu", "susceptance_pu"))),
    "links": Kind("links", "Links", _OF_LINKS, _ENDS),
    "loss": Kind("losses", "Loss coefficients"),
    "loose": Kind("settings", "Settings, such as a demand"),
    SKIP: Kind(SKIP, "(leave out)"),
}
"""By `Block.kind`."""
KIND_NAMED = {kind.name: key for key, kind in KINDS.items()}
OF_UNITS = ("units", "details", "stores", "offers")


@dataclass(frozen=True)
class _Header:
    """A row that may be a header, the fields that it names, and the title above it."""

    row: Row
    keys: set[str]
    title: str

    def has(self, *keys: str) -> bool:
        return self.keys.issuperset(keys)

    def has_any(self, *keys: str) -> bool:
        return not self.keys.isdisjoint(keys)

    @property
    def has_cost(self) -> bool:
        return self.has_any(*PRICED_KEYS, "a", "b")

    @property
    def has_two_ends(self) -> bool:
        return self.has_any("from", "from_mw") and self.has_any("to", "to_mw")

    @property
    def starts_with_time(self) -> bool:
        return len(self.row.filled) > 1 and is_time_header(self.row.filled[0])


def _joins_by_reactance(header: _Header) -> bool:
    is_of_branches = header.has_two_ends or header.has("line")
    return is_of_branches and header.has_any("reactance_pu", "susceptance_pu")


def _is_of_links(header: _Header) -> bool:
    """Two ends are not enough, since zones and cost pieces have them too."""
    has_price = header.has_any(*PRICED_KEYS - {"efficiency"})
    has_range = header.has_any("p_max_mw", "limit_mw") or header.has("from", "to")
    is_titled = bool(LINKS_TITLE.search(header.title)) and "zone" not in header.title.lower()
    is_implied = not has_price and (is_titled or (has_range and header.has("efficiency")))
    return header.has_two_ends and (header.has("link") or is_implied)


def _joins_buses(header: _Header) -> bool:
    return header.has("from", "to")


def has_periods_across(header: Row) -> bool:
    """Such as Bus, T1, T2, T3."""
    found = [_NUMBERED_PERIOD.fullmatch(text) for text in header.texts[1:]]
    numbers = [int(one[1]) for one in found if one]
    is_in_turn = len(found) > 2 and numbers in ([*range(n, n + len(found))] for n in (0, 1))
    return is_in_turn and bool(header.text(0)) and not is_time_header(header[0])


def _is_of_buses(header: _Header) -> bool:
    if has_periods_across(header.row):
        return False
    cells = header.row.filled
    has_place = header.has("bus") or any(mentions(text, "location") for text in header.row.texts)
    lists_loads = mentions(str(cells[0]), "load") and not any(map(is_time_header, cells))
    is_by_bus = key_of(cells[0]) == "bus" or (has_place and lists_loads)
    return is_by_bus and header.has("demand_mw") and not header.has_any(*SIZE_KEYS)


def _is_of_pieces(header: _Header) -> bool:
    return header.has("from_mw", "to_mw") and header.has_cost


def _is_of_zones(header: _Header) -> bool:
    if header.has_cost or not header.has("name"):
        return False
    if header.has("p_max_mw"):
        return header.has("p_min_mw") and bool(re.search(r"(?i)zone|poz", header.title))
    has_ends = header.has("from_mw", "to_mw") or header.has("low_mw", "high_mw")
    return has_ends or header.has("zones_mw")


def _is_of_units(header: _Header) -> bool:
    has_cost_points = header.has("point_mw") and header.has_cost and not header.has("demand_mw")
    has_size = header.has_any("p_max_mw", "total_mw") or has_cost_points
    return has_size and len(header.keys) > 1 and not header.starts_with_time


def _is_of_periods(header: _Header) -> bool:
    is_of_units = header.has_cost and header.has_any("name", "kind", "p_min_mw")
    return header.starts_with_time or (header.has("demand_mw") and not is_of_units)


def _is_of_fuels(header: _Header) -> bool:
    has_price = key_of(header.row.filled[0]) == "fuel" and any(
        map(may_head_price, header.row.texts)
    )
    has_figures = has_price or header.has_any(*_FUEL_PRICE_KEYS, "emission")
    is_of_units = header.has("name") and not (
        key_of(header.row.filled[0]) == "fuel" and header.keys <= {*_OF_FUELS, "c1", "name"}
    )  # After a fuel and its price, Unit heads the price's measure.
    is_of_units |= header.has_any("p_min_mw", "heat_rate")
    return header.has("fuel") and has_figures and not is_of_units


def _is_of_details(header: _Header) -> bool:
    adds_to_units = header.has("name") and len(header.keys.intersection(IMPORT_KEYS)) > 1
    return len(header.keys) > 1 and (header.has_cost or adds_to_units)


# The first that fits decides, so a narrow test goes above a wider one.
_TESTS: tuple[tuple[str, Callable[[_Header], bool]], ...] = (
    ("lines", _joins_by_reactance),
    ("links", _is_of_links),
    ("lines", _joins_buses),
    ("buses", _is_of_buses),
    ("pieces", _is_of_pieces),
    ("zones", _is_of_zones),
    ("units", _is_of_units),
    ("periods", _is_of_periods),
    ("fuels", _is_of_fuels),
    ("details", _is_of_details),
)


def kind_headed_by(row: Row, title: str) -> str | None:
    """The `Block.kind` of the table that starts at this row; None if the row is no header."""
    if any(map(looks_numeric, reversed(row.cells))):
        return "periods" if _heads_numbered_columns(row) else None
    header = _Header(row, set(filter(None, map(key_of, row.cells))), title)
    return next((kind for kind, fits in _TESTS if fits(header)), None)


def heads_outages(row: Row, below: Row, title: str) -> bool:
    """Unit, From and To head zones too, so it takes a date in the row `below`, or the title."""
    if len(row.cells) > MOST_OUTAGE_COLUMNS or any(map(looks_numeric, reversed(row.cells))):
        return False
    is_titled = _speaks_of_outages(title) and not mentions(" ".join([title, *row.texts]), "zone")
    if not (is_titled or any((stamp := to_stamp(text)) and stamp.date for text in below.texts)):
        return False
    found = {one.key for text in row.texts for one in headings_in("outages", text).values()}
    keys = set(map(key_of, row.cells))
    if "name" not in found or found.isdisjoint(("out_from", "out_day")) or keys & PRICED_KEYS:
        return False
    says_so = _speaks_of_outages(" ".join([title, *row.texts]))
    has_ends = "out_from" in found and not found.isdisjoint(("out_to", "back_on"))
    return (says_so or (has_ends and keys.isdisjoint(SIZE_KEYS))) and "p_min_mw" not in keys


def _speaks_of_outages(text: str) -> bool:
    return not meanings("outages").keys().isdisjoint(raw_words(text))


def _heads_numbered_columns(row: Row) -> bool:
    """In a profile, areas, buses and hours may be headed by their numbers."""
    first = row.filled[0]
    if not isinstance(first, str) or any(map(str.isdigit, first)) or not is_time_header(first):
        return False
    texts = [text for text in row.texts if text.isdecimal()]
    is_numbered = len(texts) == len(set(texts)) == sum(map(looks_numeric, row.cells))
    numbers = [int(text[:9]) for text in texts]
    are_buses = len(numbers) > 2 and numbers != sorted(numbers) and numbers[0] > 24
    is_dated = mentions(first, "date", "year", "day", "clock")
    return is_numbered and len(row.cells) > 2 and (is_dated or are_buses)
