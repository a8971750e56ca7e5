"""The Studies view."""

from __future__ import annotations

from functools import partial
from typing import Any, cast

from gui.dispatch.studies.actual import Actual
from gui.dispatch.studies.compare import Compare
from gui.dispatch.studies.explain import Explain
from gui.dispatch.studies.stress import Stress
from gui.dispatch.studies.sweep import Sweep
from gui.dispatch.studies.trade_off import TradeOff
from gui.dispatch.studies.trials import Trials
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.tables import EMISSIONS
from gui.widgets.blocks import Lazy
from gui.widgets.panels import FillButton
from gui.widgets.tabs import Tabs

STUDIES = {
    "Prices and rules": Explain,
    "Compare": Compare,
    "Stress": Stress,
    "Actual against best": Actual,
    "Sweep": Sweep,
    "Trials": Trials,
    "Trade-off": TradeOff,
}
OF_SCHEDULES = ("Stress", "Actual against best")


class StudiesView(Tabs):
    """A tab for each study, built when it is first opened."""

    def __init__(self, document: Document, solving: Solving) -> None:
        pages = {title: Lazy(partial(kind, document, solving)) for title, kind in STUDIES.items()}
        super().__init__(pages, corner=[FillButton("the study")])
        self.setObjectName("card")
        self._document = document
        document.changed.connect(self._offer_studies)
        self._offer_studies()

    def _offer_studies(self) -> None:
        draft = self._document.draft
        self.offer("Trade-off", bool(EMISSIONS.rows_by_unit(draft)))
        for title in OF_SCHEDULES:
            self.offer(title, len(draft.periods) > 1)

    def show_study(self, title: str) -> Any:
        self.show_page(title)
        return cast(Lazy, self.pages[title]).content
