"""Edits of a draft that come from elsewhere than its tables: the map, a study or a file."""

from __future__ import annotations

from collections.abc import Mapping

from engine.files.sources import ROLES
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.headers.measures import tidied
from engine.model.case import Case
from engine.model.unit import Unit
from engine.results.operating.pins import Pin
from engine.schema.reserve import RESERVES, Reserve
from engine.schema.rows import data_of
from engine.schema.series import Pins
from engine.schema.tables import series_of
from engine.studies.easing import LIMIT_NAMES, limit_mwh
from engine.studies.tripping import TripRecord
from engine.wording import exact_text
from gui.document.draft import UNITS, Draft
from gui.document.tables import PERIODS_TABLE, SERIES, TABLES, UNITS_TABLE, ZONES
from gui.document.tables.base import Table
from gui.document.tables.losses import LOSSES

PINS = {table.name: table for table in SERIES if isinstance(table.field, Pins)}
_LINES = TABLES["lines"]
_POLLUTANTS = TABLES["pollutants"]


def has_pins(draft: Draft) -> bool:
    """Whether any unit's output or state is held by hand, in any period."""
    return any(map(draft.table, PINS))


def has_own_pins(draft: Draft, record: TripRecord) -> bool:
    """Whether there are any after the past that a trip or a re-plan holds."""
    past = record.periods_past
    if not past:
        return has_pins(draft)
    rows = (row for name in PINS for row in draft.table(name))
    return any(cell is not None for row in rows for cell in row[1 + past :])


def without_pins(draft: Draft, periods: range) -> Draft:
    """With none in some periods. A series that is left blank goes."""
    for name in PINS:
        rows = (
            (key, *(None if period in periods else cell for period, cell in enumerate(cells)))
            for key, *cells in draft.table(name)
        )
        draft = draft.with_table(name, (r for r in rows if any(c is not None for c in r[1:])))
    return draft


def with_pins(draft: Draft, name: str, pins: Mapping[int, Pin]) -> Draft:
    """Pin a unit in some periods. An output takes the place of a state, and the other way about."""
    states = {period: pin if isinstance(pin, bool) else None for period, pin in pins.items()}
    outputs = {period: None if isinstance(pin, bool) else pin for period, pin in pins.items()}
    draft = PINS["pinned_on"].with_cells(draft, name, states)
    return PINS["pinned_mw"].with_cells(draft, name, outputs)


def switched(draft: Draft, table: Table, rows: list[int], *, on: bool) -> Draft:
    """With some units, lines or links on line, or off."""
    column = table.keys.index("online")
    return table.with_texts(draft, {(row, column): "yes" if on else "no" for row in rows})


def guarded_lines(draft: Draft) -> list[str]:
    """The names of the lines that are contingencies, with "all" spelled out."""
    if isinstance(listed := draft.settings["secure_against"], str):
        return [str(row[0]) for row in draft.table(_LINES.name) if row[0] is not None]
    return list(listed)


def with_guard(draft: Draft, line: str, *, on: bool) -> Draft:
    """With a line's outage added to the contingencies, or taken from them."""
    others = [name for name in guarded_lines(draft) if name != line]
    return draft.with_settings(secure_against=(*others, line) if on else tuple(others))


def with_cap(draft: Draft, name: str, cap: float | None) -> Draft:
    """A pollutant that has no row yet gets one."""
    names = [row[0] for row in draft.table(_POLLUTANTS.name)]
    row = names.index(name) if name in names else len(names)
    text = "" if cap is None else exact_text(cap)
    return _POLLUTANTS.with_texts(
        draft, {(row, 0): name, (row, _POLLUTANTS.keys.index("cap")): text}
    )


def with_rule(draft: Draft, rule: Reserve) -> Draft:
    """With one more reserve rule, in place of any empty rows at the end."""
    table = TABLES[RESERVES]
    end = max(table.filled_rows(draft), default=-1) + 1
    added = table.rows_of({RESERVES: [data_of(rule)]})
    return draft.with_table(RESERVES, (*draft.table(RESERVES)[:end], *added))


def with_relief(draft: Draft, relieved: Case) -> Draft:
    """Take a case's prices for reserve that is short, and for load that is shed."""
    draft = draft.with_settings(
        reserve_shortage_price=relieved.reserve_shortage_price, shed_price=relieved.shed_price
    )
    if not relieved.reserves:
        return draft
    table = TABLES[RESERVES]
    column = table.keys.index("shortage_price")
    texts = {
        (row, column): exact_text(rule.shortage_price)
        for row, rule in zip(table.filled_rows(draft), relieved.reserves, strict=True)
        if rule.shortage_price is not None
    }
    return table.with_texts(draft, texts)


def with_ramps_scaled(draft: Draft, factor: float) -> Draft:
    """For a new length of period, as ramps are in MW for one. Bad entries stay as typed."""
    ramps = [UNITS_TABLE.keys.index(key) for key in ("ramp_up_mw", "ramp_down_mw")]
    rows = (
        [
            tidied(c * factor) if n in ramps and isinstance(c, float) else c
            for n, c in enumerate(cells)
        ]
        for cells in draft.units
    )
    return draft.with_table(UNITS, rows)


def with_imported(draft: Draft, role: str, imported: Draft) -> Draft:
    """Take what a file in some role brings, from a draft of the same units and perhaps more."""
    draft = UNITS_TABLE.without_blanks(draft).with_settings(left_out=imported.settings["left_out"])
    take = _TAKERS.get(TABLES[ROLES[role]], _with_series)
    return take(draft, imported)


def _with_losses(draft: Draft, imported: Draft) -> Draft:
    return draft.with_table(LOSSES.name, imported.table(LOSSES.name))


def _with_zones(draft: Draft, imported: Draft) -> Draft:
    draft = _with_further_units(draft, imported)
    keys = _own_keys(draft, imported)
    return draft.with_table(ZONES.name, ((keys[r[0]], *r[1:]) for r in imported.table(ZONES.name)))


def _with_load(draft: Draft, imported: Draft) -> Draft:
    clock = {key: imported.settings[key] for key in ("period_hours", "start_time")}
    draft = draft.with_table(PERIODS_TABLE.name, imported.periods).with_settings(**clock)
    return _with_series(draft, imported)


def _with_series(draft: Draft, imported: Draft) -> Draft:
    draft = _with_further_units(draft, imported)
    for name in ("fuels", "pollutants"):  # A profile may bring their prices.
        draft = draft.with_table(name, imported.table(name))
    keys = _own_keys(draft, imported)
    blanks = (None,) * len(draft.periods)
    for name in (series.name for series in SERIES):
        rows = ((keys[r[0]], *(r[1:] + blanks)[: len(blanks)]) for r in imported.table(name))
        draft = draft.with_table(name, rows)
    return draft


_TAKERS = {LOSSES: _with_losses, ZONES: _with_zones, PERIODS_TABLE: _with_load}


def _own_keys(draft: Draft, imported: Draft) -> dict[Cell, Cell]:
    """Each unit's key in the draft, by its key in what was imported."""
    return dict(zip(imported.names_by_key, draft.names_by_key, strict=True))


def _with_further_units(draft: Draft, imported: Draft) -> Draft:
    known = len(draft.units)
    further = imported.units[known:]
    if not further:
        return draft
    draft = UNITS_TABLE.with_new_rows(draft, len(further))
    pairs = zip(further, draft.units[known:], strict=True)
    added = ((*new[:-1], blank[-1]) for new, blank in pairs)
    return draft.with_table(UNITS, (*draft.units[:known], *added))


def with_trial(draft: Draft, was: Case, trial: Case) -> Draft:
    """Write what a hand on the map changed into the tables: loads, zones, pins and trips."""
    if (was.demand_mw, was.reserve_mw) != (trial.demand_mw, trial.reserve_mw):
        loads = zip(
            trial.demands_mw.tolist(), trial.reserves_mw.tolist(), draft.periods, strict=True
        )
        draft = draft.with_table(PERIODS_TABLE.name, ((*mw, *cells[2:]) for *mw, cells in loads))
    for row, old_line, line in zip(_LINES.filled_rows(draft), was.lines, trial.lines, strict=True):
        if old_line.online != line.online:
            draft = switched(draft, _LINES, [row], on=line.online)
    for row, old, unit in zip(UNITS_TABLE.filled_rows(draft), was.units, trial.units, strict=True):
        if old is not unit:
            draft = _with_unit_changed(draft, row, old, unit)
    return draft


def _with_unit_changed(draft: Draft, row: int, old: Unit, unit: Unit) -> Draft:
    for table in SERIES:
        if series_of(old, table.name) != (values := series_of(unit, table.name)):
            # Where all of a unit is available its cell is empty, so that it follows the maximum.
            empty = getattr(unit, table.field.empty_like, None)
            cells = [None if one == empty else one for one in values or [None] * len(draft.periods)]
            draft = table.with_cells(draft, unit.name, dict(enumerate(cells)))
    if (old.zones_mw, old.zones_off_mw) != (unit.zones_mw, unit.zones_off_mw):
        draft = ZONES.with_zones_of(draft, draft.units[row][-1], data_of(unit))
    if old.outages != unit.outages:
        draft = _with_outages_of(draft, draft.units[row][-1], unit)
    energies = (*LIMIT_NAMES, "initial_mwh")
    changes = {k: limit_mwh(unit, k) for k in energies if limit_mwh(old, k) != limit_mwh(unit, k)}
    if old.online != unit.online:
        changes["online"] = unit.online
    return UNITS_TABLE.with_cells(draft, row, dict(changes)) if changes else draft


def _with_outages_of(draft: Draft, key: Cell, unit: Unit) -> Draft:
    table = TABLES["outages"]
    others = (cells for cells in draft.table(table.name) if cells[0] != key)
    own = ((key, *cells[1:]) for cells in table.rows_of({UNITS: [data_of(unit)]}))
    return draft.with_table(table.name, (*others, *own))
