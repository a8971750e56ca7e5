"""The columns of a long run's tables, in the window and on paper."""

from __future__ import annotations

from engine.results.long_run.table import TotalsTable
from gui.tables.figures import Column

USAGE_COLUMNS = (
    Column("Unit"),
    Column("Fuel"),
    Column("Capacity\nfactor, %", 1, "Its energy, against its maximum output in every hour."),
    Column("Hours run", 0, "Those in which it gives power, or takes it in."),
    Column("Energy\nMWh", 0, "What it gives. A store's charging is not taken off."),
    Column("Starts", 0),
)


def totals_columns(table: TotalsTable) -> list[Column]:
    """They differ from case to case, with its fuels and pollutants."""
    figures = [Column(f"{one.name}\n{one.unit}".strip(), one.decimals) for one in table.measures]
    return [Column(table.per.title()), *figures]
