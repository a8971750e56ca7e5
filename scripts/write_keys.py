"""Writes the manual's page of the case file's keys, from the schema."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, enter_environment

if __name__ == "__main__":
    enter_environment()

from engine.schema.case import FORMAT, CaseFields
from engine.schema.fields import Field
from engine.schema.rows import Nested, RowsByName, fields_of
from engine.schema.series import Pins
from engine.schema.unit import UnitFields

PAGE = ROOT / "docs" / "reference" / "keys.md"
OPENING = """# The case file's keys

This page lists every key of the [case file](formats.md#the-case-file), by subject. A key stands at
the top level of the file, or in a unit, or in the place that its heading names.
The column **Format** gives the oldest version of the file that can hold the key.

"""


@dataclass(frozen=True)
class Subject:
    """A section of the page. A key that holds further rows brings their table with it."""

    title: str
    page: str
    case_keys: str = ""
    unit_keys: str = ""


SUBJECTS = (
    Subject(
        "The case and its load",
        "files",
        case_keys="format name sources currency demand_mw period_hours start_time left_out",
    ),
    Subject(
        "Units, limits and zones",
        "dispatching",
        case_keys="units",
        unit_keys="name p_min_mw p_max_mw online zones_mw zones_off_mw",
    ),
    Subject("Costs", "dispatching", unit_keys="cost valve cost_pieces extra_price"),
    Subject("Fuels", "planning", case_keys="fuels", unit_keys="fuel fuel_use start_fuel"),
    Subject("Ramps", "schedules", unit_keys="p_prev_mw ramp_up_mw ramp_down_mw"),
    Subject(
        "Unit commitment",
        "schedules",
        unit_keys="can_stop prev_hours min_up_hours min_down_hours start_cost stop_cost "
        "start_mw stop_mw",
    ),
    Subject(
        "Availability, outages and pins",
        "planning",
        unit_keys="available_mw required_mw outages pinned_on pinned_mw",
    ),
    Subject(
        "Reserve",
        "reserve",
        case_keys="reserve_mw reserve_within_ramp zoned_units_give_reserve "
        "reserve_shortage_price reserves",
        unit_keys="reserve_max_mw",
    ),
    Subject("Stores", "energy", unit_keys="storage"),
    Subject(
        "Energy budgets",
        "energy",
        unit_keys="min_energy_mwh max_energy_mwh energy_per energy_before_mwh energy_kept_mwh",
    ),
    Subject("Emissions", "energy", case_keys="pollutants", unit_keys="emissions"),
    Subject("Load shedding", "energy", case_keys="shed_price"),
    Subject(
        "Network and losses",
        "networks",
        case_keys="loss buses lines links secure_against",
        unit_keys="bus",
    ),
)


def _row(field: Field) -> str:
    meaning = field.help
    if isinstance(field, Pins):
        meaning += " A list by period, with null where there is no pin."
    elif field.is_by_period:
        meaning += " A number, or a list by period."
    default = "required" if field.is_required else field.empty
    return f"| `{field.key}` | {field.measure} | {meaning} | {default} | {field.since} |\n"


def _table(title: str, fields: list[Field], since: int = 1) -> str:
    rows = (_row(replace(field, since=max(field.since, since))) for field in fields)
    header = "| Key | Measure | Meaning | If left out | Format |\n|---|---|---|---|---|\n"
    return f"\n### {title}\n\n{header}{''.join(rows)}"


def _inner_table(holder: Nested) -> str:
    fields = list(fields_of(holder.kind).values())
    title = f"{holder.what.capitalize()}, in `{holder.key}`"
    if isinstance(holder, RowsByName):
        title += f", under the {holder.naming.column}'s name"
        fields.remove(holder.naming)
    return _table(title, fields, holder.since)


def _tables(title: str, fields: list[Field]) -> Iterator[str]:
    if fields:
        yield _table(title, fields)
    for field in fields:
        if isinstance(field, Nested) and field.key != "units":
            yield _inner_table(field)


def _taken(fields: dict[str, Field], keys: str) -> list[Field]:
    return [fields.pop(key) for key in keys.split()]


def page_text() -> str:
    """A section for each subject. Keys that have none yet come last."""
    of_case = {field.key: field for field in (FORMAT, *fields_of(CaseFields).values())}
    of_unit = {field.key: field for field in fields_of(UnitFields).values()}
    contents = []
    sections = []
    for subject in SUBJECTS:
        anchor = subject.title.lower().replace(",", "").replace(" ", "-")
        contents.append(f"- [{subject.title}](#{anchor})\n")
        link = f"See [how to use these](../tasks/{subject.page}.md)."
        sections.append(f"\n## {subject.title}\n\n{link}\n")
        sections += _tables("At the top level", _taken(of_case, subject.case_keys))
        sections += _tables("In a unit", _taken(of_unit, subject.unit_keys))
    if of_case or of_unit:
        sections.append("\n## Other keys\n")
        sections += _tables("At the top level", list(of_case.values()))
        sections += _tables("In a unit", list(of_unit.values()))
    return OPENING + "".join(contents + sections)


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8")
