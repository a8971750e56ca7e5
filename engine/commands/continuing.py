"""The flags that tie a case to an earlier result: `--after` and `--fix-commitment`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from engine.errors import about
from engine.files.importing import OPENING_KEPT, RUN_LIMITS_KEPT
from engine.files.reading import Reading
from engine.files.reports.earlier_run import UNKNOWN_OPENING, read_run
from engine.files.reports.opening import opening_counts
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
    assumed = opening_of(case) if is_cut else UNKNOWN_OPENING
    run = read_run(read_bytes(path), case, reading, assumed)
    opened = after(case, run)
    reading.withdraw(OPENING_KEPT, RUN_LIMITS_KEPT)
    if missing := _units_missing(case, run):
        reading.warn(f"{path.name} does not have {missing}, whose opening state stays the case's.")
    if run.opening is assumed and opening_counts(case):
        taken = "the case's own opening state" if is_cut else "its first period"
        reading.warn(
            f"{path.name} does not say what came before it, so hours on or off, budgets and caps "
            f"count from {taken}. If it followed another run, what that spent is left out. "
            "`solve --csv` and `solve --json` write files that do say."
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
