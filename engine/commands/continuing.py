"""The flags that tie a case to an earlier result: `--after` and `--fix-commitment`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from engine.errors import about
from engine.files.importing import OPENING_KEPT, RUN_LIMITS_KEPT
from engine.files.reading import Reading
from engine.files.reports.earlier_run import read_run
from engine.files.storage import read_bytes
from engine.model.case import Case
from engine.planning.carrying import after
from engine.planning.commitment import with_commitment
from engine.planning.run import Run, opening_of
from engine.wording import count, listing


def with_earlier_runs(case: Case, options: Namespace, reading: Reading) -> Case:
    """The case as those flags leave it. What they could not match is noted."""
    if options.after is not None:
        with about(options.after):
            case = _opened_after(case, options.after, reading)
    if options.fix_commitment is not None:
        with about(options.fix_commitment):
            case = _committed(case, options.fix_commitment, reading)
    return case


def _opened_after(case: Case, path: Path, reading: Reading) -> Case:
    # A case that is cut still has the opening state of the whole, as its earlier part had.
    is_cut = reading.answers.start is not None
    run = read_run(read_bytes(path), case, reading, opening_of(case) if is_cut else None)
    opened = after(case, run)
    reading.withdraw(OPENING_KEPT, RUN_LIMITS_KEPT)
    if missing := _units_missing(case, run):
        reading.warn(f"{path.name} does not have {missing}, whose opening state stays the case's.")
    if not run.opening.units:
        reading.notice(
            f"{path.name} does not say what came before its own first period, so hours on or off, "
            "budgets and caps count from there. The JSON of `solve` does say."
        )
    return opened


def _committed(case: Case, path: Path, reading: Reading) -> Case:
    run = read_run(read_bytes(path), case, reading)
    committed = with_commitment(case, run)
    if missing := _units_missing(case, run):
        reading.warn(f"{path.name} does not have {missing}, whose commitment is left free.")
    if outside := int((run.periods_under(case) < 0).sum()):
        reading.warn(
            f"{path.name} does not cover {count(outside, 'period')} of the case, in which the "
            "commitment is left free."
        )
    return committed


def _units_missing(case: Case, run: Run) -> str:
    names = [unit.name for unit in case.units if unit.online and unit.name not in run.columns]
    return listing(names) if names else ""
