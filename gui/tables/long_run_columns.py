"""The columns of a long run's tables, in the window and on paper."""

from __future__ import annotations

from engine.model.clock import Clock
from engine.results.long_run.table import PEAK, PEAK_AT, TotalsTable
from gui.tables.figures import Column
from gui.tables.rows import Value

USAGE_COLUMNS = (
    Column("Unit"),
    Column("Fuel"),
    Column("Capacity\nfactor, %", 1, "Its energy, against its maximum output in every hour."),
    Column("Hours run", 0, "Those in which it gives power, or takes it in."),
    Column("Energy\nMWh", 0, "What it gives. A store's charging is not taken off."),
    Column("Starts", 0),
)


def totals_grid(table: TotalsTable, clock: Clock) -> tuple[list[Column], list[list[Value]]]:
    """Columns and rows. They differ from case to case, with its fuels and pollutants."""
    figures = [Column(f"{one.name}\n{one.unit}".strip(), one.decimals) for one in table.measures]
    columns = [Column(table.per.title()), *figures]
    rows: list[list[Value]] = [list(cells) for cells in table.rows]
    names = [one.name for one in table.measures]
    if PEAK in names:
        after_peak = names.index(PEAK) + 2
        columns.insert(after_peak, Column(PEAK_AT))
        for cells, period in zip(rows, table.peak_periods, strict=True):
            cells.insert(after_peak, clock.short(period))
    return columns, rows
