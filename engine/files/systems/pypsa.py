"""Reads a folder that PyPSA's export_to_csv_folder wrote. That format goes by its files' names.

Defaults and measures are those of PyPSA's component reference: reactances in ohms, limits and
ramps as shares of the rating, and times in snapshots.
"""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from engine.files.reading import Reading
from engine.files.sources import Source
from engine.model.errors import InputError
from engine.model.network import BASE_MVA
from engine.model.ranges import Floats
from engine.model.wording import listing, quoted

Table = dict[str, dict[str, str]]
"""Each row's cells by their headers, under the row's first cell."""

_UNMODELLED = (
    "links",
    "stores",
    "storage_units",
    "global_constraints",
    "processes",
    "investment_periods",
    "scenarios",
)
_VARYING = re.compile(
    r"(generators|lines|transformers)-(marginal_cost\w*|stand_by_cost|ramp_limit\w*|s_max_pu|p_set)"
)
# Columns that change PyPSA's answer unless they hold their defaults.
_DEFAULTS = {
    "p_nom_extendable": 0,
    "s_nom_extendable": 0,
    "shut_down_cost": 0,
    "e_sum_min": -math.inf,
    "e_sum_max": math.inf,
    "phase_shift": 0,
    "phase_shift_min": 0,
    "phase_shift_max": 0,
    "maintainable": 0,
    "p_nom_mod": 0,
    "p_set": None,
}


def is_pypsa_folder(sources: Sequence[Source]) -> bool:
    by_name = {source.name: source for source in sources}
    return (
        "buses.csv" in by_name
        and "generators.csv" in by_name
        and ("network.csv" in by_name or b"p_nom" in by_name["generators.csv"].content[:2000])
    )


class _Folder:
    def __init__(self, sources: Sequence[Source], reading: Reading) -> None:
        self._reading = reading
        self.sources = {s.name.removesuffix(".csv"): s for s in sources if s.name.endswith(".csv")}
        self.table = cache(self._table)

    def _table(self, name: str) -> Table:
        if name not in self.sources:
            return {}
        text = self.sources[name].text(self._reading)
        if ";" in (first := text.partition("\n")[0]) and "," not in first:
            raise InputError(f"{name}.csv is separated by semicolons. PyPSA's files need commas.")
        try:
            header, *rows = [*filter(None, csv.reader(io.StringIO(text)))] or [[]]
        except csv.Error as error:
            raise InputError(f"{name}.csv cannot be read: {error}.") from error
        if "-" not in name:  # A series is headed by names, and any other table by attributes.
            header = [attribute.strip().lower() for attribute in header]
        table = {row[0]: dict(zip(header[1:], row[1:], strict=False)) for row in rows}
        if len(table) < len(rows) or any(len(row) != len(header) for row in rows):
            raise InputError(
                f"{name}.csv repeats a name, or has a row that is not as long as its header."
            )
        return table

    def number(self, name: str, row: str, key: str, default: Any) -> Any:
        text = self.table(name)[row].get(key, "").strip()
        try:
            value = float({"true": "1", "false": "0", "": "nan"}.get(text.lower(), text))
        except ValueError as error:
            raise InputError(
                f"{name}.csv, {quoted(row)}: {key} must be a number, not {quoted(text)}."
            ) from error
        return default if math.isnan(value) else value

    def over_time(self, name: str, row: str, key: str, default: float) -> Floats:
        static, series = self.number(name, row, key, default), self.table(f"{name}-{key}")
        periods = max(len(self.table("snapshots")), 1)
        if row not in next(iter(series.values()), {}):
            return np.full(periods, static, float)
        if len(series) != periods:
            raise InputError(
                f"{name}-{key}.csv has {len(series)} rows, but there are {periods} snapshots."
            )
        return np.array([self.number(f"{name}-{key}", at, row, static) for at in series])

    def active(self, name: str) -> list[str]:
        return [row for row in self.table(name) if self.number(name, row, "active", 1)]


def read_pypsa_folder(sources: Sequence[Source], reading: Reading) -> dict[str, Any]:
    folder = _Folder(sources, reading)
    _name_what_is_left_out(folder, reading)
    snapshots = folder.table("snapshots")
    weights = {folder.number("snapshots", at, "objective", 1.0) for at in snapshots} or {1.0}
    if len(weights) > 1:
        raise InputError(
            "The snapshots have different weights, but all our periods are of one length."
        )
    hours = weights.pop()
    loads_mw = {bus: np.zeros(max(len(snapshots), 1)) for bus in folder.table("buses")}
    for load in folder.active("loads"):
        if (bus := folder.table("loads")[load].get("bus", "")) not in loads_mw:
            raise InputError(f"loads.csv, {quoted(load)}: no bus is called {quoted(bus)}.")
        loads_mw[bus] -= folder.number("loads", load, "sign", -1) * folder.over_time(
            "loads", load, "p_set", 0
        )
    first = next((row.get("snapshot", at) for at, row in snapshots.items()), "")
    reading.notice("A PyPSA folder. Its network is a DC model, and it asks for no reserve.")
    return {
        "demand_mw": np.atleast_1d(np.sum(list(loads_mw.values()), axis=0)).round(9).tolist(),
        "period_hours": hours,
        "start_time": first.replace(" ", "T") if re.match(r"\d{4}-\d\d-\d\d", first) else None,
        "units": [_unit(folder, name, hours) for name in folder.table("generators")],
        "buses": [
            {"name": bus, "load_mw": mw.tolist() if np.ptp(mw) else float(mw[0])}
            for bus, mw in loads_mw.items()
        ],
        "lines": [
            _line(folder, kind, name)
            for kind in ("lines", "transformers")
            for name in folder.active(kind)
        ],
    }


def _name_what_is_left_out(folder: _Folder, reading: Reading) -> None:
    for name in folder.sources:
        if (name in _UNMODELLED or _VARYING.fullmatch(name)) and folder.table(name):
            reading.cannot_model(
                f"{name.replace('_', ' ').replace('-', ' with a varying ')} ({name}.csv)."
            )
    for name, (key, default) in product(("generators", "lines", "transformers"), _DEFAULTS.items()):
        if rows := [
            row for row in folder.table(name) if folder.number(name, row, key, default) != default
        ]:
            reading.cannot_model(f"{key} of {listing(rows, 3)}.")


def _unit(folder: _Folder, name: str, hours: float) -> dict[str, Any]:
    number, row = partial(folder.number, "generators", name), folder.table("generators")[name]
    if number("sign", 1) != 1:
        raise InputError(f"generators.csv, {quoted(name)}: a sign other than 1 cannot be modelled.")
    rating_mw, can_stop = number("p_nom", 0), bool(number("committable", 0))
    low_mw, high_mw = (
        (rating_mw * folder.over_time("generators", name, key, default)).round(9)
        for key, default in (("p_min_pu", 0), ("p_max_pu", 1))
    )
    if np.ptp(low_mw) and (can_stop or low_mw.min() < 0):
        raise InputError(
            f"generators.csv, {quoted(name)}: its p_min_pu varies, which cannot be "
            f"modelled for such a unit."
        )

    def share_mw(key: str) -> float | None:
        return None if (share := number(key, None)) is None else share * rating_mw

    unit = {
        "name": name,
        "bus": row.get("bus"),
        "fuel": row.get("carrier"),
        "online": bool(number("active", 1)),
        "p_min_mw": float(low_mw.min()),
        "p_max_mw": float(max(high_mw.max(), rating_mw) if np.ptp(high_mw) else high_mw[0]),
        "cost": [
            number("stand_by_cost", 0) * can_stop,
            number("marginal_cost", 0),
            number("marginal_cost_quadratic", 0),
        ],
        "available_mw": high_mw.tolist() if np.ptp(high_mw) else None,
        "required_mw": low_mw.tolist() if np.ptp(low_mw) else None,
        "ramp_up_mw": share_mw("ramp_limit_up"),
        "ramp_down_mw": share_mw("ramp_limit_down"),
        "p_prev_mw": number("p_init", None),
    }
    if not can_stop:
        return unit
    return unit | {
        "can_stop": True,
        "start_cost": number("start_up_cost", 0),
        "min_up_hours": hours * number("min_up_time", 0),
        "min_down_hours": hours * number("min_down_time", 0),
        # With neither time, PyPSA holds the unit off and free to start.
        "prev_hours": hours
        * (number("up_time_before", 1) or -number("down_time_before", 0) or -1e6),
        "start_mw": share_mw("ramp_limit_start_up"),
        "stop_mw": share_mw("ramp_limit_shut_down"),
    }


def _line(folder: _Folder, kind: str, name: str) -> dict[str, Any]:
    number, row = partial(folder.number, kind, name), folder.table(kind)[name]
    if row.get("type"):
        raise InputError(
            f"{kind}.csv, {quoted(name)}: its reactance comes from a standard type. "
            f"Export it with its own x and no type."
        )
    if row.get("bus0") not in folder.table("buses"):
        raise InputError(f"{kind}.csv, {quoted(name)}: no bus is called {quoted(row.get('bus0'))}.")
    is_line = kind == "lines"
    base = folder.number("buses", row["bus0"], "v_nom", 1) ** 2 if is_line else number("s_nom", 0)
    return {
        "name": name if is_line or name not in folder.table("lines") else f"{name} (transformer)",
        "from": row["bus0"],
        "to": row.get("bus1"),
        "reactance_pu": base and BASE_MVA * number("x", 0) * number("tap_ratio", 1) / base,
        "limit_mw": limit_mw
        if (limit_mw := number("s_nom", 0) * number("s_max_pu", 1)) < math.inf
        else None,
    }
