"""A draft's tables, made from the schema. Each knows how it is edited, read and written."""

from engine.schema.tables import CASE_TABLES, OWNED_TABLES, UNIT_SERIES
from gui.document.draft import UNITS
from gui.document.tables.base import Table
from gui.document.tables.listed import ListedTable
from gui.document.tables.losses import LOSSES
from gui.document.tables.owned import (
    EmissionsTable,
    OutagesTable,
    OwnedRowsTable,
    PiecesTable,
    SeriesTable,
    ZonesTable,
)
from gui.document.tables.periods import PeriodsTable
from gui.document.tables.units import UnitsTable

# These do more than keep what is typed.
_OWNED_KINDS: dict[str, type[OwnedRowsTable]] = {
    "emissions": EmissionsTable,
    "pieces": PiecesTable,
    "outages": OutagesTable,
}

SERIES = tuple(SeriesTable(series) for series in UNIT_SERIES.values())
LISTED = tuple(ListedTable(rows) for name, rows in CASE_TABLES.items() if name != UNITS)
ZONES = ZonesTable()
_OWNED_ROWS = {
    name: _OWNED_KINDS.get(name, OwnedRowsTable)(rows) for name, rows in OWNED_TABLES.items()
}
PIECES = _OWNED_ROWS["pieces"]
EMISSIONS = _OWNED_ROWS["emissions"]
OWNED = (ZONES, *_OWNED_ROWS.values(), *SERIES)
"""Those whose rows each belong to a unit."""
UNITS_TABLE = UnitsTable(OWNED)
PERIODS_TABLE = PeriodsTable(SERIES, LISTED)
TABLES: dict[str, Table] = {
    table.name: table for table in (UNITS_TABLE, *OWNED, LOSSES, PERIODS_TABLE, *LISTED)
}
JOINING = ("lines", "links")
"""The names of those whose rows join two buses."""
