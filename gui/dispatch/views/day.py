"""The Day view: a long run's totals, the operating sheet, the charts, and the fuel."""

from __future__ import annotations

from functools import partial
from typing import Any, cast

from PySide6.QtGui import QAction

from engine.results.long_run.table import lasts_over_a_week
from gui.dispatch.views.day_charts import DayCharts
from gui.dispatch.views.fuel import FuelPanel
from gui.dispatch.views.sheet.page import SheetPage
from gui.dispatch.views.year.page import YearPage
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.tables import TABLES
from gui.widgets.blocks import Lazy, action_button
from gui.widgets.tabs import Tabs

YEAR = "Whole run"
PAGES = {"Sheet": SheetPage, "Charts": DayCharts, "Fuel": FuelPanel}


class DayView(Tabs):
    """A tab for each page, built when it is first opened."""

    def __init__(self, document: Document, solving: Solving, plan_actions: list[QAction]) -> None:
        pages = {title: Lazy(partial(kind, document, solving)) for title, kind in PAGES.items()}
        pages = {YEAR: Lazy(partial(self._build_year, document, solving)), **pages}
        super().__init__(pages, corner=[action_button(one) for one in plan_actions])
        self._document = document
        document.changed.connect(self._offer_pages)
        self._offer_pages()

    def _build_year(self, document: Document, solving: Solving) -> YearPage:
        page = YearPage(document, solving)
        page.day_wanted.connect(self._open_day)
        return page

    def _open_day(self, period: int) -> None:
        self._document.select_period(period)
        self.show_page("Sheet")

    def open_first_page(self) -> None:
        """A long run leads with its totals, and any other schedule with its sheet."""
        self._offer_pages()
        self.show_page(self.offered[0])

    def _offer_pages(self) -> None:
        draft = self._document.draft
        is_schedule = len(draft.periods) > 1
        has_fuels = bool(TABLES["fuels"].filled_rows(draft))
        self.offer("Charts", True)  # So that there is always a page to fall back on.
        self.offer("Sheet", is_schedule)
        self.offer(YEAR, lasts_over_a_week(draft.clock, len(draft.periods)))
        self.offer("Fuel", has_fuels)
        self.offer("Charts", is_schedule or any(draft.column("can_stop")) or not has_fuels)

    def open_page(self, title: str) -> Any:
        """Turn to a page, and return it."""
        self.show_page(title)
        return cast(Lazy, self.pages[title]).content
