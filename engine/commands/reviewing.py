"""`review`."""

from __future__ import annotations

import contextlib
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from engine.commands.console import DONE, NOT_FOUND, print_json, running, show_progress
from engine.commands.loading import load, print_notices, reading_of
from engine.errors import InputError, about
from engine.files.json_text import is_json, parse_json
from engine.files.meters.reader import read_meters
from engine.files.reading import Reading
from engine.files.reports.earlier_run import read_run
from engine.files.reports.plan import has_dispatch
from engine.files.sources import Source
from engine.files.storage import read_bytes
from engine.files.tables.names import NameFinder
from engine.files.tables.writing import save_table
from engine.model.case import Case
from engine.ranges import Flags
from engine.schema.case import PLAN
from engine.studies.long_runs import require_one_piece
from engine.studies.review import readout, reviewing
from engine.studies.review.metered import cleared_mw
from engine.studies.review.stops import Stop, stops_in
from engine.studies.spans import period_label
from engine.wording import listing, quoted

NO_TRIPS = "none"


def review(options: Namespace) -> int:
    """Hold metered outputs against the best plan for the same load."""
    for source in (options.case, options.meters):
        if (
            options.csv
            and options.csv.exists()
            and source.exists()
            and options.csv.samefile(source)
        ):
            raise InputError(f"--csv would overwrite {source}.")
    case = load(options)
    require_one_piece(case, "A review")  # Before a year of meters is read for nothing.
    reading = reading_of(options)
    with about(options.meters):
        meters = read_meters(read_bytes(options.meters), case, reading)
    planned = None if options.tripped else _planned_running(options.case, case, reading)
    print_notices(reading)
    trips = _trips(case, stops_in(case, cleared_mw(case, meters), planned), options.tripped)
    with running() as stop:
        found = reviewing.review(
            case, meters, trips, lambda frame: show_progress(frame.fraction_done, "searching"), stop
        )
    if options.csv:
        save_table(options.csv, readout.review_rows(found), semicolons=options.semicolon)
    if options.json:
        print_json(_review_json(found))
    else:
        print("\n".join(readout.review_lines(found)))
    return NOT_FOUND if found.best_cost is None else DONE


def _planned_running(path: Path, case: Case, reading: Reading) -> Flags | None:
    """What the plan that is saved with the case has running, if there is one that fits."""
    if not path.is_file():
        return None
    content = read_bytes(path)
    text = Source(content).text(Reading())
    data = parse_json(text) if is_json(text) else None
    if not isinstance(data, dict) or not has_dispatch(data.get(PLAN)):
        return None
    with contextlib.suppress(InputError):
        run = read_run(content, case, reading)
        periods = run.periods_under(case)
        is_in_step = run.clock.start_time is not None or run.periods == case.periods
        if is_in_step and (periods >= 0).all() and all(u.name in run.columns for u in case.units):
            columns = [run.columns[unit.name] for unit in case.units]
            return run.facts.running[periods][:, columns]
    reading.warn("The saved plan does not fit the case, so trips are guessed without it.")
    return None


def _trips(case: Case, stops: list[Stop], asked: Sequence[str]) -> list[Stop]:
    """Those that --tripped names, or without it those that look like trips."""
    if not asked:
        return [stop for stop in stops if stop.looks_like_trip]
    return [_stop_named(case, stops, text) for text in asked if text != NO_TRIPS]


def _stop_named(case: Case, stops: list[Stop], text: str) -> Stop:
    """By `NAME`, or by `NAME@TIME` if the unit stopped more than once."""
    finder = NameFinder([unit.name for unit in case.units])
    name, _, time = text.rpartition("@") if finder.find(text) is None else (text, "", "")
    if (index := finder.find(name)) is None:
        raise InputError(f"--tripped: the case has no unit {quoted(name or text)}.")
    own = {period_label(case, stop.periods.start): stop for stop in stops if stop.unit == index}
    if time in own or (len(own) == 1 and not time):
        return own[time or min(own)]
    if not own:
        raise InputError(f"--tripped: the meters show no stop of {name} that could be a trip.")
    choices = listing([quoted(f"{name}@{one}", 80) for one in own])
    raise InputError(f"--tripped: say which stop of {name} is meant. The meters show {choices}.")


def _review_json(found: reviewing.Review) -> dict[str, object]:
    best = found.best.audit
    return {
        "actual_cost": found.actual_cost,
        "best_cost": found.best_cost,
        "best_status": found.best.status,
        "reasons": [reason._asdict() for reason in readout.main_reasons(found)],
        "reserve": readout.reserve_lines(found),
        "broken_rules": readout.breach_lines(found),
        "trips": [trip.text(found.case) for trip in found.trips],
        "units": [unit.name for unit in found.case.units],
        "demand_mw": found.actual.facts.case.demands_mw.tolist(),
        "actual_mw": found.actual.outputs_mw.tolist(),
        "best_mw": None if best is None else best.outputs_mw.tolist(),
    }
