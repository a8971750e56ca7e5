"""The rules that a case uses, read from the schema, so that a new field counts by itself.

A rule is named by its field's keys in the case file: `reserve_mw`, `units.can_stop`,
`units.storage.inflow_mw`. A case uses it if some row has it at other than its default.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, groupby
from operator import attrgetter
from typing import Any

from engine.schema.fields import Field
from engine.schema.rows import Nested, Part, Row, Rows, fields_of

LABELS = frozenset(
    {
        *("name", "sources", "start_time", "currency", "left_out"),
        *("units.name", "units.fuel", "units.zones_off_mw", "units.cost_pieces.fuel"),
        *("buses.name", "lines.name", "links.name", "pollutants.name", "pollutants.measure"),
        *("reserves.name", "fuels.name", "fuels.measure"),
        *("pollutants.spent_before", "fuels.spent_before"),
    }
)
"""Fields that cannot change a dispatch, and so are no rules."""

# These come of several fields together.
NETWORK_LIMITS = "network limits"
PINS_OVER_TIME = "pins over time"
MOVING_FUEL_PRICES = "moving fuel prices"


def fields_used(rows: Iterable[Any], prefix: str = "") -> Iterator[tuple[str, Field]]:
    """Each rule that some rows use, or the rows that they hold, with its declaration."""
    for kind, alike in groupby(rows, type):
        rules, values_of = _rules_of(kind, prefix)
        columns = zip(*map(values_of, alike), strict=True)
        for (rule, field), values in zip(rules, columns, strict=True):
            if values.count(field.default) == len(values):
                continue
            if rule not in LABELS:
                yield rule, field
            if isinstance(field, Nested):
                held = filter(None, values) if isinstance(field, Part) else chain(*values)
                yield from fields_used(held, f"{rule}.")


@cache
def _rules_of(kind: type, prefix: str) -> tuple[list[tuple[str, Field]], attrgetter[Any]]:
    """With one getter for all of a row's values, as every solve asks for them."""
    fields = fields_of(kind).values()
    rules = [(prefix + field.key, field) for field in fields]
    return rules, attrgetter(*(field.attribute for field in fields))


def without_rule(row: Row, rule: str) -> Row:
    """With a rule's field at its default, wherever it has one."""
    key, _, rest = rule.partition(".")
    field = fields_of(type(row)).get(key)
    if field is None:
        return row
    value = getattr(row, field.attribute)
    if not rest:
        value = value if field.is_required else field.default
    elif isinstance(field, Rows):
        value = tuple(without_rule(one, rest) for one in value)
    elif value is not None:
        value = without_rule(value, rest)
    return replace(row, **{field.attribute: value})  # type: ignore[type-var]
