"""The page that a long run opens on: its totals, and under them what the run was like."""

from __future__ import annotations

from PySide6.QtCore import Signal

from gui.dispatch.views.year.details import DetailsPanel
from gui.dispatch.views.year.totals import TotalsPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.widgets.panels import Splitter


class YearPage(Splitter):
    """Offered only for a run of more than a week."""

    day_wanted = Signal(int)
    """A period whose operating sheet the user has asked for."""

    def __init__(self, document: Document, solving: Solving) -> None:
        totals = TotalsPanel(document, solving)
        details = DetailsPanel(document, solving)
        super().__init__("year", (totals, 59), (details, 41), upright=True)
        self.totals = totals
        self.details = details
        for panel in (totals, details):
            panel.day_wanted.connect(self.day_wanted)
