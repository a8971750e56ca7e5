"""The pages of the case's tables, as data. A table that has no entry here still gets a page."""

from __future__ import annotations

from dataclasses import dataclass

from engine.schema.cost_curve import FUEL_USE
from engine.schema.fields import Field, Pair
from engine.schema.reserve import RESERVES
from engine.schema.rows import fields_of
from engine.schema.tables import SETTINGS
from engine.schema.unit import BUDGETS, COMMITMENT, STORES, UnitFields
from gui.document.draft import UNITS, Draft
from gui.document.edits import PINS
from gui.document.review import Mark
from gui.document.tables import TABLES, UNITS_TABLE


@dataclass(frozen=True)
class Page:
    table: str
    title: str = ""
    """If it is not the table's own."""
    offer: str = ""
    """Its entry under More tables. A page that has one shows only when it is used, or asked for."""
    when_empty: str = ""
    hint: str = ""
    subject: str = ""
    """It shows the table's columns on this subject."""
    also_shown: tuple[str, ...] = ()
    """Further columns, of those that the table's main page shows."""
    can_grow: bool = True
    brings_pages: tuple[str, ...] = ()
    brings_columns: tuple[str, ...] = ()
    """On the main page of units."""
    is_imported: bool = False
    """Whether a pasted table with headers goes to the importer."""

    @property
    def name(self) -> str:
        return self.subject or self.table

    @property
    def tab(self) -> str:
        return self.title or TABLES[self.table].title


def _series(table: str, title: str, offer: str, none: str, column: str) -> Page:
    when_empty = f"{none}\nAdd a unit above, or paste a table with a column of {column}"
    return Page(table, title, offer, when_empty, is_imported=True)


_DESCRIBED = (
    Page(
        "units",
        when_empty="Type a unit's name, limits and cost, with Tab between them and Enter after.\n"
        "Or paste a table from a spreadsheet.",
        is_imported=True,
    ),
    Page(
        "zones",
        when_empty="No unit has a prohibited zone.\nType a unit's name, and its zone's two edges.",
        is_imported=True,
    ),
    Page(
        "pieces",
        when_empty="A unit that burns several fuels, or has a piecewise curve, gets a row here for "
        "each span of output. Its own cost is then left empty.",
        is_imported=True,
    ),
    Page(
        "loss",
        when_empty="Losses are not counted.\nTick the box above, or paste a matrix with a row "
        "for each unit.",
        is_imported=True,
    ),
    Page("periods", is_imported=True),
    Page(
        RESERVES,
        offer="More reserve rules",
        when_empty="The plain reserve, in the tool bar, is the only rule.\nChoose one of the "
        "common rules above, or type your own.",
        hint="A rule's amount, shares and largest unit add up. Each rule is checked by itself, so "
        "one MW can serve several.",
    ),
    Page(
        "fuels",
        offer="Fuels and their prices",
        when_empty="Type a fuel, its measure and its price, such as Gas, MMBtu and 11.5.\nThen "
        "give each unit its heat rate, under Fuel use.",
        hint="A price is for each MMBtu, or whatever the measure is. For one that moves, "
        "press the arrow in its cell. A cap is for the whole run.",
        brings_pages=(FUEL_USE,),
    ),
    Page(
        "units",
        "Fuel use",
        "Heat rates and start fuel",
        hint="In the fuel's own measure: for MMBtu, 9,500 Btu/kWh is 9.5. Fuel times its price is "
        "added to the costs under Units.",
        subject=FUEL_USE,
        also_shown=("fuel",),
        can_grow=False,
        brings_pages=("fuels",),
        brings_columns=("fuel",),
        is_imported=True,
    ),
    Page(
        "outages",
        offer="Outages and derates, by date",
        when_empty="No unit has an outage.\nType a unit's name, when it goes out, and when it is "
        "back.",
        hint="For a derate, type what is still available. Under To, a date alone means the end of "
        "that day. Outages keep their dates when the case moves to another day.",
    ),
    Page(
        "buses",
        offer="Buses",
        when_empty="The case is one bus.\nType buses, join them with lines, and give each unit its "
        "bus.",
        brings_pages=("lines",),
        brings_columns=("bus",),
    ),
    Page(
        "lines",
        offer="Lines",
        when_empty="Type a line, or paste a block of them.",
        brings_pages=("buses",),
    ),
    Page(
        "links",
        offer="Links: DC lines whose flow is chosen",
        when_empty="A link, such as a DC cable, carries what the solver chooses.\nType its name, "
        "its two buses and the most that it may carry.",
        brings_pages=("buses", "lines"),
    ),
    Page(
        "units",
        "Commitment",
        "Unit commitment: starts and stops",
        subject=COMMITMENT,
        can_grow=False,
        brings_columns=("fuel",),
        is_imported=True,
    ),
    _series(
        "available_mw",
        "Available",
        "Availability: wind and sun, by period",
        "Every unit is fully available.",
        "MW or shares under each unit's name.",
    ),
    _series(
        "required_mw",
        "Required",
        "Required output",
        "No unit has a required output.",
        "MW under each unit's name.",
    ),
    Page(
        "units",
        "Stores",
        "Stores: batteries and reservoirs",
        hint="Type a new store in the last row. It charges at a negative output, so its minimum is "
        "minus the most that it takes in.",
        subject=STORES,
        also_shown=("p_min_mw", "p_max_mw", "bus"),
        is_imported=True,
    ),
    _series(
        "inflow_mw",
        "Inflow",
        "Inflow to stores",
        "Nothing flows into a store.",
        "MW under each store's name.",
    ),
    Page(
        "units",
        "Budgets",
        "Energy budgets: by run, day, week or month",
        hint="The limits hold in each day, week or month, or over the whole run.",
        subject=BUDGETS,
        can_grow=False,
        is_imported=True,
    ),
    _series(
        "extra_price",
        "Prices",
        "Prices that move: fuel and markets",
        "No unit's cost moves with the hour.",
        "prices under each unit's name. A market is a unit that may go below 0 MW.",
    ),
    Page(
        "emissions",
        offer="Emissions",
        when_empty="No unit emits anything.\nType a unit's name, a pollutant, and how much it "
        "emits.",
        hint="An hour's amount, in its measure. Prices and caps are under Pollutants.",
        brings_pages=("pollutants",),
    ),
    Page(
        "pollutants",
        offer="Prices and caps on pollutants",
        when_empty="A pollutant appears here once a unit emits it.",
        hint="A price is for each t, or whatever the measure is. For one that moves, press the "
        "arrow in its cell. A cap is for the whole run.",
        brings_pages=("emissions",),
    ),
)
PAGES = {page.name: page for page in _DESCRIBED}
PAGES |= {
    name: Page(name, offer=table.title)
    for name, table in TABLES.items()
    if name not in PAGES and name not in PINS  # Pins are set on the plots.
}


def page_of(mark: Mark) -> Page:
    """The one on which a problem can be mended."""
    columns = UNITS_TABLE.columns if mark.table == UNITS else ()
    subject = next((one.subject for one in columns if one.column == mark.field), "")
    return PAGES.get(subject) or PAGES.get(mark.table) or PAGES[UNITS]


def _is_used(draft: Draft, column: Field) -> bool:
    """A column of the table of units."""
    empty = (None, column.default) if column.subject else (None, False)

    def look() -> bool:
        return any(cell not in empty for cell in draft.column(column.column))

    return draft.remembered(column, look)


def used_pages(draft: Draft, asked_for: set[str]) -> set[str]:
    """The names of those that hold something or were asked for, and of those that they bring."""
    used = asked_for | (PAGES.keys() & draft.tables.keys())
    changed = (one for key, one in SETTINGS.items() if draft.settings[key] != one.default)
    used |= PAGES.keys() & {setting.subject for setting in changed}
    for column in UNITS_TABLE.columns:
        if column.subject and column.subject not in used and _is_used(draft, column):
            used.add(column.subject)
    return used.union(*(PAGES[name].brings_pages for name in used))


def shown_keys(page: Page, draft: Draft, used: set[str], *, with_rare: bool) -> set[str]:
    """Columns that few cases need would push the filled ones out of sight, so they wait."""
    table = TABLES[page.table]
    if not table.is_wide:
        return {
            column.column
            for position, column in enumerate(table.columns)
            if not column.subject
            or (column.subject in used and (with_rare or not column.is_rare))
            or any(cells[position] is not None for cells in draft.table(table.name))
        }
    brought = {key for name in used for key in PAGES[name].brings_columns}
    awaited = {key for one in PAGES.values() if not one.subject for key in one.brings_columns}
    main = {
        column.column
        for column in table.columns
        if not column.subject
        and (
            not column.is_rare
            or column.column in brought
            or (column.column not in awaited and (with_rare or _is_any_used(draft, column)))
        )
    }
    if not page.subject:
        return main
    own = (
        column.column
        for column in table.columns
        if column.subject == page.subject
        and (with_rare or not column.is_rare or _is_used(draft, column))
    )
    return {"name", *own, *main.intersection(page.also_shown)}


def _is_any_used(draft: Draft, column: Field) -> bool:
    """The two figures of a pair are shown together."""
    pairs = (one for one in fields_of(UnitFields).values() if isinstance(one, Pair))
    together = next((one.parts for one in pairs if column in one.parts), (column,))
    return any(_is_used(draft, one) for one in together)
