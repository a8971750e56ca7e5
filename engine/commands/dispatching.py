"""`solve`, `trials`, `front`, `check` and `convert`."""

from __future__ import annotations

import contextlib
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import count as count_from
from pathlib import Path
from typing import Any

from engine.commands.console import (
    DONE,
    NOT_FOUND,
    number,
    print_json,
    print_table,
    running,
    show_progress,
)
from engine.commands.loading import load, print_notices, reading_of
from engine.commands.results import exit_code, print_front, print_result, result_json
from engine.errors import InputError, about
from engine.files.reports.dispatch import load_dispatch
from engine.files.reports.opening import opening_json
from engine.files.reports.operating_sheet import save_operating_sheet
from engine.files.reports.report import save_report
from engine.files.systems.saving import save_case
from engine.files.tables.writing import save_table
from engine.model.case import Case
from engine.model.validation.whole_case import case_from_dict
from engine.results.best import best_of, with_prices
from engine.results.result import Result
from engine.rolling import solving
from engine.rolling.progress import reached_text
from engine.rules.audit import Audit, audit_dispatch
from engine.rules.facts import Violation
from engine.schema.plain_data import case_to_dict
from engine.solvers.choosing import has_search
from engine.solvers.immune.compiled.cache import is_compiled
from engine.solvers.outcome import Frame
from engine.solvers.settings import Settings
from engine.studies import front as trade_off
from engine.studies.trials import run_trials, summarise, trial_rows
from engine.wording import count, money, quoted

PRINTED_ROUNDING_MW = 0.1
"""An imbalance under this may be only the rounding of printed outputs."""


def _refuse_overwriting(options: Namespace) -> None:
    sheet = getattr(options, "operating_sheet", None)
    for flag, path in (("--csv", options.csv), ("--operating-sheet", sheet)):
        if path and path.exists() and path.samefile(options.case):
            raise InputError(f"{flag} would overwrite the case itself, {options.case}.")
    if sheet and options.csv and sheet.resolve() == options.csv.resolve():
        raise InputError(f"--csv and --operating-sheet would both write {sheet}.")


def _refuse_other_kind_of_sheet(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(
            f"--operating-sheet writes a .csv or an .xlsx file, and not {quoted(path.name)}. "
            "For a PDF, press Print… above the sheet in the window."
        )


def _settings(options: Namespace, case: Case) -> Settings:
    settings = Settings(
        solver=options.solver,
        seed=options.seed,
        time_limit_s=options.time_limit,
        acceleration=not options.no_acceleration,
        migration=not options.no_migration,
        gap_percent=options.gap,
        exact_step=not options.no_exact_step,
        rolling_hours=options.rolling,
    )
    if settings.solver != "exact" and has_search(case) and not is_compiled(case):
        _compile(case, settings)
    return settings.with_paper_budget() if options.paper_settings else settings


def _compile(case: Case, settings: Settings) -> None:
    """Before the run, as Ctrl+C ends the command here, but within a run only sets a flag."""
    from engine.solvers import searching

    if sys.stderr.isatty():
        text = "Preparing the search, just this once"
        searching.prepare_aloud(lambda share: show_progress(share, text))
    else:
        searching.prepare_for(case, settings)


def _show(result: Result, options: Namespace) -> int:
    if options.json:
        print_json(result_json(result) | opening_json(result.case))
    else:
        print_result(result)
    return exit_code(result)


def _best_priced(result: Result) -> Result:
    if result.cheaper is None:
        return result
    with running() as stop:
        return with_prices(best_of(result), stop)


def _for_json(found: Result, best: Result) -> Result:
    """Its keys are the search's, with the exact solver's under `proof`, unless it found none."""
    if best is found:
        return found
    if found.audit is None:
        print("Note: the search found no dispatch. This is the exact solver's.", file=sys.stderr)
        return best
    print(
        'Note: the exact solver\'s dispatch is cheaper. It is under "proof", and is the one that '
        "--csv and --operating-sheet write.",
        file=sys.stderr,
    )
    return found


def _note_overloads(with_network: Callable[[dict[str, Any]], dict[str, Any]], audit: Audit) -> None:
    with contextlib.suppress(InputError):  # Lines that were not asked for are no reason to fail.
        case = case_from_dict(with_network(case_to_dict(audit.facts.case)))
        if case.has_islands or not case.lines:
            return  # Then one bus's dispatch has no flows.
        lines = {
            one.line
            for one in audit_dispatch(case, audit.outputs_mw, shed_mw=audit.shed_mw).violations
        } - {None}
        print(
            f"Note: this dispatch would overload {len(lines):,} of the "
            f"{count(len(case.lines), 'line')}. --network keeps their limits.",
            file=sys.stderr,
        )


def solve(options: Namespace) -> int:
    """Find the cheapest dispatch."""
    case = load(options, reading := reading_of(options), for_result=True)
    _refuse_overwriting(options)
    _refuse_other_kind_of_sheet(options.operating_sheet)
    settings = _settings(options, case)

    def progress(frame: Frame) -> None:
        best = "searching" if frame.cost is None else money(frame.cost, case.cost_unit)
        show_progress(frame.fraction_done, reached_text(case, frame) or best)

    with running() as stop:
        found = solving.solve(case, settings, progress, stop)
        if options.prove and found.solver != "exact" and not stop.is_set():
            found = solving.prove(
                found, options.time_limit, progress, stop, gap_percent=options.gap
            )
    result = _best_priced(found)
    if (
        reading.with_network
        and result.audit
        and not (reading.answers.network or options.ignore_lines)
    ):
        _note_overloads(reading.with_network, result.audit)
    for path, save in ((options.csv, save_report), (options.operating_sheet, save_operating_sheet)):
        if path and result.audit:
            save(result, path, semicolons=options.semicolon)
        elif path and result.kept:
            save(result.kept, path, semicolons=options.semicolon)
            done = count(result.kept.case.periods, "period")
            print(f"Note: {path} has only the first {done}.", file=sys.stderr)
        elif path:
            print(f"Note: there is no dispatch, so {path} was not written.", file=sys.stderr)
    return _show(_for_json(found, result) if options.json else result, options)


def trials(options: Namespace) -> int:
    """Solve with many seeds, and sum up the results."""
    case = load(options)
    _refuse_overwriting(options)
    settings = _settings(options, case)
    finished: list[Result] = []

    def progress(result: Result) -> None:
        finished.append(result)
        show_progress(len(finished) / options.runs, f"{len(finished)} of {options.runs}")

    with running() as stop:
        results = run_trials(case, settings, options.runs, progress, stop)
    summary = summarise(results)
    if options.csv:
        save_table(options.csv, trial_rows({settings.label: results}), semicolons=options.semicolon)
    if options.json:
        print_json(asdict(summary) | {"runs": [result_json(result) for result in results]})
    else:
        print(f"{settings.label}: {count(summary.runs, 'run')}, {summary.found} with a dispatch")
        costs = ("best", "mean", "worst", "std")
        rows = [[f"{key} ({case.cost_unit})", number(getattr(summary, key), 4)] for key in costs]
        rows += [
            ["runs that hit the best (%)", number(summary.hit_rate and 100 * summary.hit_rate, 0)],
            ["median time (s)", number(summary.median_seconds, 4)],
            ["median time to its best (s)", number(summary.median_seconds_to_best, 4)],
        ]
        print_table(rows)
        for reason in results[0].reasons if results else ():
            print(reason)
    return min(map(exit_code, results), default=NOT_FOUND)


def front(options: Namespace) -> int:
    """Find the least cost at several caps, from the cleanest dispatch to the cheapest."""
    case = load(options)
    _refuse_overwriting(options)
    settings = _settings(options, case)
    if settings.rolling_hours is not None:
        raise InputError("A trade-off is solved in one piece, so it does not take --rolling.")
    name = trade_off.pollutant_named(case, options.pollutant)
    finished = count_from(1)

    def progress(_: Result) -> None:
        done = next(finished)
        show_progress(done / options.points, f"{done} of {options.points}")

    with running() as stop:
        results = trade_off.front(case, name, options.points, settings, progress, stop)
    if options.csv:
        save_table(options.csv, trade_off.front_rows(results, name), semicolons=options.semicolon)
    if options.json:
        points = [result_json(one) | {"cap": one.case.pollutant(name).cap} for one in results]
        print_json({"pollutant": name, "points": points})
    else:
        print_front(results, name)
    return min(map(exit_code, results), default=NOT_FOUND)


def check(options: Namespace) -> int:
    """Audit a dispatch."""
    case = load(options, for_result=True)
    reading = reading_of(options)
    with about(options.dispatch):
        dispatch = load_dispatch(options.dispatch, case, reading)
    print_notices(reading)
    result = dispatch.checked(case, options.tolerance)
    _note_rounding(result.audit.violations if result.audit else ())
    return _show(result, options)


def _note_rounding(violations: Sequence[Violation]) -> None:
    if violations and all(
        one.kind == "balance" and round(one.mw or 0, 6) < PRINTED_ROUNDING_MW for one in violations
    ):
        print(
            "Note: so small an imbalance may come from rounded outputs. "
            f"To allow it, add --tolerance {PRINTED_ROUNDING_MW}.",
            file=sys.stderr,
        )


def convert(options: Namespace) -> int:
    """Write a case as .json or .xlsx."""
    case = load(options)
    save_case(case, options.out)
    if options.json:
        print_json({"written": str(options.out), "units": len(case.units), "periods": case.periods})
    else:
        print(f"Wrote {count(len(case.units), 'unit')} to {options.out}")
    return DONE
