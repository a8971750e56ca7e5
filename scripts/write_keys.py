"""Writes the manual's page of the case file's keys, from the schema."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, enter_environment

if __name__ == "__main__":
    enter_environment()

from engine.schema.case import FORMAT, CaseFields
from engine.schema.fields import Field
from engine.schema.rows import Nested, RowsByName, fields_of
from engine.schema.series import Pins
from engine.schema.tables import all_fields

PAGE = ROOT / "docs" / "reference" / "keys.md"
OPENING = """# The case file's keys

[Formats](formats.md) describes the file itself. [Schedules](../tasks/schedules.md),
[Energy](../tasks/energy.md) and
[Networks](../tasks/networks.md) give the rules behind these keys.
**Format** is the first that has a key.
"""


def _row(field: Field) -> str:
    meaning = field.help
    if isinstance(field, Pins):
        meaning += " A list by period, with null where there is no pin."
    elif field.is_by_period:
        meaning += " A number, or a list by period."
    default = "required" if field.is_required else field.empty
    return f"| `{field.key}` | {field.measure} | {meaning} | {default} | {field.since} |\n"


def _table(title: str, fields: list[Field], since: int) -> str:
    rows = (_row(replace(field, since=max(field.since, since))) for field in fields)
    header = "| Key | Measure | Meaning | If left out | Format |\n|---|---|---|---|---|\n"
    return f"\n## {title}\n\n{header}{''.join(rows)}"


def page_text() -> str:
    """A table for the case, and one for each kind of row, with each subject's keys together."""
    tables = [_table("The case", [FORMAT, *fields_of(CaseFields).values()], 1)]
    for holder in all_fields(CaseFields):
        if not isinstance(holder, Nested):
            continue
        fields = sorted(fields_of(holder.kind).values(), key=lambda field: field.subject)
        title = f"{holder.what.capitalize()}, in `{holder.key}`"
        if isinstance(holder, RowsByName):
            title += f", under the name of its {holder.naming.column}"
            fields.remove(holder.naming)
        tables.append(_table(title, fields, holder.since))
    return OPENING + "".join(tables)


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8")
