"""Reads the case that a command is given, with the flags that change it."""

from __future__ import annotations

import contextlib
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

from engine.commands import shells
from engine.commands.continuing import with_earlier_runs
from engine.commands.overriding import override
from engine.errors import InputError, about
from engine.files.importing import finish, read_case_data
from engine.files.reading import Answers, Question, Reading
from engine.files.reports.dispatch_table import AS_OUTPUTS
from engine.files.sources import ROLES, Source, sources_at
from engine.files.storage import read_bytes
from engine.model.case import Case
from engine.wording import count, listing

_DISPATCH_FILES = ("dispatch", "after", "fix_commitment")


def reading_of(options: Namespace) -> Reading:
    given: dict[str, Any] = {field.name: getattr(options, field.name) for field in fields(Answers)}
    given |= {key: tuple(given[key]) for key in ("column", "table", "assume")}
    given["network"] |= options.secure is not None
    return Reading(Answers(**given))


def print_notices(reading: Reading, printed_later: Sequence[str] = ()) -> None:
    for notice in (one for one in reading.notices if one not in printed_later):
        print(f"{'Warning' if notice in reading.warnings else 'Note'}: {notice}", file=sys.stderr)


@contextlib.contextmanager
def _with_next_step(reading: Reading) -> Iterator[None]:
    """A refusal of tables ends with how they were read, and the flags that change that."""
    try:
        yield
    except InputError as error:
        if reading.tables and not isinstance(error, Question):
            lines = [str(error), "Mend the file; or, if it is misread, say what it holds. So far:"]
            for name, table in reading.tables.items():
                keys = (f"{one.header or n + 1}={one.key}" for n, one in table.columns.items())
                lines.append(f"  {name}={table.kind}: {listing(list(keys), 12)}")
            lines.append("Change one with --table NAME=KIND or --column HEADER=FIELD[:MEASURE].")
            if len(reading.tables) > 1 and reading.last_table:
                answer = shells.as_argument(f"{reading.last_table}=skip")
                lines.append(f"  --table {answer}: do without the table that was being read")
            error.args = ("\n".join(lines),)
        raise


def _no_demand(reading: Reading) -> InputError:
    text = "The file gives no demand. Add --demand MW, or --profile FILE."
    unread = [name for name, table in reading.tables.items() if table.kind == "settings"]
    choices = {f"{name}=profile": f"{name} holds the load" for name in unread}
    return Question(text, "table", choices) if choices else InputError(text)


def load(options: Namespace, reading: Reading | None = None, *, for_result: bool = False) -> Case:
    """The case, once its notices are printed. A result in words says itself what is left out."""
    reading = reading or reading_of(options)
    sources = sources_at(options.case)
    sources += [
        Source(read_bytes(path), path.name, role)
        for role in ROLES
        if (path := getattr(options, role))
    ]
    if any(getattr(options, key, None) for key in _DISPATCH_FILES):
        # These are for the dispatch, so the case's tables need no such column.
        reading.answered.update(one for one in reading.answers.column if one.endswith(AS_OUTPUTS))
    has_roles = any(source.role for source in sources)
    with _with_next_step(reading), about("" if has_roles else options.case):
        data = read_case_data(sources, reading, options.demand)
    with about(options.case):
        if reading.is_import and "demand_mw" not in data:
            raise _no_demand(reading)
        override(data, options, reading)
        with _with_next_step(reading):
            case = finish(data, reading)
    case = with_earlier_runs(case, options, reading)
    if options.secure and (rated := sum(one.emergency_limit_mw is not None for one in case.lines)):
        reading.notice(
            f"In a contingency, {count(rated, 'line')} may go to an emergency limit. Published "
            "N-1 costs often allow none: for those, add --no-emergency-limits."
        )
    print_notices(reading, case.left_out if for_result and not options.json else ())
    return case
