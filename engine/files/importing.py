"""Any supported files to the plain data of a case. The content decides the kind, not the name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from engine.errors import InputError, about, refusal
from engine.files.json_text import is_json, parse_json
from engine.files.reading import Answers, ProfilePreview, Question, Reading, is_long_profile
from engine.files.sources import ROLES, RTS_POINTERS, Source, name_from_above, sources_at
from engine.files.systems.foreign import foreign_tool
from engine.files.systems.matpower import is_matpower, read_matpower
from engine.files.systems.power_grid_library import is_commitment_file, read_commitment_file
from engine.files.systems.pypsa import is_pypsa_folder, read_pypsa_folder
from engine.files.tables.blocks import Block
from engine.files.tables.headers.catalogue import SKIP
from engine.files.tables.kinds import OF_UNITS
from engine.model.calendar import block_start
from engine.model.case import Case
from engine.model.clock import Clock
from engine.model.validation.whole_case import case_from_dict, validate
from engine.planning.cutting import later_start
from engine.schema.plain_data import periods_in
from engine.schema.rows import cut_data
from engine.schema.tables import BUDGET_KEYS
from engine.schema.unit import DAY, MONTH, WEEK
from engine.wording import count, quoted

Data = dict[str, Any]
OPENING_KEPT = "The units' previous outputs and states are kept as they are, for the new start."
RUN_LIMITS_KEPT = (
    "Caps, energy budgets and the stores' ends are kept as they are, for the shorter run."
)
_PROSE_SUFFIXES = ("", ".md", ".rst", ".docx", ".png", ".jpg", ".svg", ".log")
_ONE_UNIT = {"demand_mw": 0, "units": [{"name": "G", "p_min_mw": 0, "p_max_mw": 1, "cost": [0]}]}


def load_case(
    path: str | PathLike[str], *, demand_mw: float | None = None, network: bool = False
) -> Case:
    """Read a case file, workbook, table, folder or other tool's case. Raises `InputError`."""
    reading = Reading(Answers(network=network))
    return finish(read_case_data(sources_at(Path(path)), reading, demand_mw), reading)


def finish(data: Data, reading: Reading) -> Case:
    """Validate what was read, passing on the notices."""
    case, problems = validate(data)
    if case is None:
        raise refusal(problems)
    for problem in problems[:20]:
        reading.notice(problem.message)
    return case


def read_case_data(
    sources: Sequence[Source],
    reading: Reading,
    demand_mw: float | None = None,
    base: Data | None = None,
) -> Data:
    """The case that some files make together, or that they make of a `base`."""
    sources = _readable(sources, reading)
    own = [source for source in sources if not source.role]
    if base is None and (base := _folder_case(own, reading)) is not None:
        reading.is_import = True
        sources = [source for source in sources if source.role]
    base, blocks = _case_and_tables(sources, base, reading)
    reading.is_import |= base is None or bool(blocks)
    data = _assembled(base, blocks, demand_mw, reading)
    if base is None and not data.get("name") and (name := name_from_above(own)):
        data["name"] = name
    if unused := [answer for answer in reading.answers.column if answer not in reading.answered]:
        raise InputError(
            f"No column is headed {quoted(unused[0].rpartition('=')[0] or unused[0])}, in a "
            "table that can hold that field. Write HEADER=FIELD."
        )
    if demand_mw is not None:
        data = _with_one_demand(data, demand_mw, reading)
    return _with_left_out(data, reading)


def _folder_case(sources: Sequence[Source], reading: Reading) -> Data | None:
    """The case in another tool's folder, if that is what these files are."""
    if any(source.name == RTS_POINTERS for source in sources):
        from engine.files.systems.rts_gmlc.system import read_rts_folder  # Slow to load.

        data = read_rts_folder(sources, reading)
    elif is_pypsa_folder(sources):
        data = read_pypsa_folder(sources, reading)
    else:
        return None
    if is_long_profile(len(data["demand_mw"]), data["period_hours"]):
        clock = _clock_of(data)
        reading.profile = lambda: ProfilePreview(clock, data["demand_mw"], 1)
    return data


def _readable(sources: Sequence[Source], reading: Reading) -> list[Source]:
    for name in (source.name for source in sources if source.is_unread):
        is_prose = Path(name).suffix.lower() in _PROSE_SUFFIXES
        (reading.ledger.pass_over if is_prose else reading.ledger.leave_out)(name)
    return [source for source in sources if not source.is_unread]


def _case_and_tables(
    sources: list[Source], base: Data | None, reading: Reading
) -> tuple[Data | None, list[Block]]:
    blocks: list[Block] = []
    are_several = sum(not source.role for source in sources) > 1
    has_profile = are_several or any(source.role == "profile" for source in sources)
    for source in sources:
        is_alone = not (source.role or are_several)
        with about("" if is_alone else source.name):
            whole = _whole_case(source, reading, is_alone=is_alone, has_profile=has_profile)
            if whole is None:
                # A file that is given a role takes the place of what had it.
                blocks = [block for block in blocks if not _gives_way(block, source.role)]
                own = source.blocks(reading, among_others=not is_alone)
                if not is_alone and not any(map(_is_table, own)):
                    reading.warn(
                        f"{source.name} has no table of figures, so nothing is read from it."
                    )
                blocks += own
            elif whole and base is not None:
                raise InputError("This is a second whole case. Open one at a time.")
            elif whole or is_alone:
                base = whole
    return base, blocks


def _is_table(block: Block) -> bool:
    return any(len(row.filled) > 1 or block.kind != "loose" for row in block.rows)


def _gives_way(block: Block, role: str) -> bool:
    """A profile of wind or of prices stays, beside one that is given as the load."""
    is_other = role == "profile" and block.speaks_of("wind", "solar", "price", "availability")
    return block.kind == ROLES.get(role) and not (is_other and "demand_mw" not in block.keys)


def _assembled(
    base: Data | None, blocks: list[Block], demand_mw: float | None, reading: Reading
) -> Data:
    if blocks:
        from engine.files.tables.listing import listed_tables  # A case file opens sooner so.

        blocks = listed_tables(blocks, reading)
    if base is not None:
        if not any(block.kind == "periods" for block in blocks):
            base = _cut_to_window(base, reading)
        if not blocks:
            return base
        _check_base(base, blocks)
    from engine.files.tables.assembly import assemble

    if _has_window(reading):
        return _assembled_in_window(base, blocks, demand_mw, reading)
    return assemble(blocks, base, demand_mw, reading)


def _assembled_in_window(
    base: Data | None, blocks: list[Block], demand_mw: float | None, reading: Reading
) -> Data:
    """A profile is cut as it is read. What a cell or the base lists by period must follow it."""
    from engine.files.tables.assembly import assemble

    data: Data = {}
    try:
        data = assemble(blocks, base, demand_mw, reading)
    except InputError:
        if not reading.is_own_workbook:  # Its periods are numbered, and its clock stands apart.
            raise
    if not (reading.is_own_workbook or _has_longer_series(data)):
        return data
    if base is not None and base.get("start_time") and data.get("start_time"):
        same = replace(reading.answers, start=data["start_time"], periods=periods_in(data))
        return assemble(blocks, _cut_to_window(base, Reading(same)), demand_mw, reading)
    whole = replace(reading, answers=replace(reading.answers, start=None, periods=None))
    uncut = assemble(blocks, base, demand_mw, whole)
    return data if data and _has_longer_series(uncut) else _cut_to_window(uncut, reading)


def _has_window(reading: Reading) -> bool:
    return reading.answers.start is not None or reading.answers.periods is not None


def _has_longer_series(data: Data) -> bool:
    """Whether anything is listed for more periods than the demand is."""
    return bool(cut_data(Case, data, slice(0, periods_in(data))) != data)


def _with_left_out(data: Data, reading: Reading) -> Data:
    earlier = data.get("left_out") or []
    if not reading.ledger.left_out or not isinstance(earlier, list):
        return data
    new = [sentence for sentence in reading.ledger.left_out if sentence not in earlier]
    return data | {"left_out": earlier + new}


def _whole_case(
    source: Source, reading: Reading, *, is_alone: bool, has_profile: bool
) -> Data | None:
    """None for tables. Among other files, JSON that is no case is passed over as empty."""
    if source.role:
        return None
    text = source.text(reading)
    data = parse_json(text) if is_json(text) else None
    if tool := foreign_tool(text, data):
        if is_alone:
            raise InputError(f"This is a file of {tool.name}, which cannot be read. {tool.advice}")
        reading.ledger.leave_out(f"{source.name}, a file of {tool.name}")
        return {}
    if is_json(text):
        if isinstance(data, dict) and is_commitment_file(data):
            reading.is_import = True
            return read_commitment_file(data, reading)
        if not is_alone and not (isinstance(data, dict) and "units" in data):
            reading.ledger.leave_out(source.name)
            return {}
        if not isinstance(data, dict):
            raise InputError("A case file holds one object in braces, with demand_mw and units.")
        return data
    if is_matpower(text):
        reading.is_import = True
        return read_matpower(text, reading, is_over_time=has_profile)
    return None


def _check_base(data: Data, blocks: list[Block]) -> None:
    units = data.get("units")
    if not isinstance(units, list) or not all(isinstance(unit, dict) for unit in units):
        raise InputError("The case has no sound list of units.")
    if rival := next((block for block in blocks if block.kind in (*OF_UNITS, "fuels")), None):
        text = (
            f"There is a whole case, and a table of units too ({rival.name}). Open one at a time."
        )
        raise Question(text, "table", others=rival.offer(SKIP))


def _unit_keys(data: Data) -> set[str]:
    units = data["units"] if isinstance(data.get("units"), list) else []
    return {key for unit in units if isinstance(unit, dict) for key in unit}


def _notice_run_limits(data: Data, reading: Reading) -> None:
    if _unit_keys(data) & {"storage", *BUDGET_KEYS} or data.get("pollutants"):
        reading.notice(RUN_LIMITS_KEPT)


def _clock_of(data: Data) -> Clock:
    """Only this is validated, as the whole may be past the limits that a part of it keeps."""
    clock_keys = ("period_hours", "start_time")
    return case_from_dict(_ONE_UNIT | {key: data.get(key) for key in clock_keys}).clock


def _cut_to_window(data: Data, reading: Reading) -> Data:
    """--from and --periods, on a case that holds its own profile."""
    answers = reading.answers
    if not _has_window(reading) or not isinstance(data.get("demand_mw"), list):
        return data
    from engine.files.tables.series.timeline import Timeline

    clock = _clock_of(data)
    length = len(data["demand_mw"])
    walls = {n: time for n in range(length) if (time := clock.time(n))}
    timeline = Timeline({}, walls, length, clock.period_hours, is_dated=bool(walls))
    first = 0 if answers.start is None else timeline.find(answers.start, reading)
    if (end := first + (answers.periods or length - first)) > length:
        raise InputError(f"The case has only {count(length - first, 'period')} from there.")
    if first and _unit_keys(data) & {"p_prev_mw", "prev_hours"}:
        reading.notice(OPENING_KEPT)
    if end - first < length:
        _notice_run_limits(data, reading)
    part = cut_data(Case, data, slice(first, end))
    return _in_calendar(part, clock, slice(first, end), length)


def _in_calendar(data: Data, clock: Clock, part: slice, length: int) -> Data:
    """As `cut` leaves energy given before the run, and kept for after it.

    The data has yet to be validated, as the whole may be too long to be a case.
    """
    units = data.get("units")
    if not isinstance(units, list) or not all(isinstance(unit, dict) for unit in units):
        return data
    spans = [per for per in (DAY, WEEK, MONTH) if any(u.get("energy_per") == per for u in units)]
    start_time, over = later_start(clock, part.start, spans)
    not_reached = [per for per in spans if part.stop <= block_start(clock, length - 1, per)]
    for key, dropped in (("energy_before_mwh", over), ("energy_kept_mwh", not_reached)):
        units = [
            unit | {key: 0} if unit.get(key) and unit.get("energy_per") in dropped else unit
            for unit in units
        ]
    return data | {"units": units} | ({"start_time": start_time} if start_time else {})


def _with_one_demand(data: Data, demand_mw: float, reading: Reading) -> Data:
    if isinstance(data.get("demand_mw"), list):
        reading.notice("--demand replaces the load profile with a single period, its first.")
        _notice_run_limits(data, reading)
        data = cut_data(Case, data, slice(0, 1))
    return data | {"demand_mw": demand_mw}
