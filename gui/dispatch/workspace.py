"""The Dispatch workspace: the case on the left, its result on the right."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from gui.dispatch.case_panel import CasePanel
from gui.dispatch.dispatch_table import DispatchTable
from gui.dispatch.explain import Explain
from gui.dispatch.map_panel import MapPanel
from gui.dispatch.summary import Summary
from gui.dispatch.sweep import Sweep
from gui.dispatch.trials import Trials
from gui.document.document import Document
from gui.document.solving import Solving
from gui.plots.convergence import Convergence
from gui.plots.cost_curves import CostCurves
from gui.plots.schedule import SchedulePlots
from gui.widgets.blocks import Lazy, column, holder, named


class DispatchWorkspace(QSplitter):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self.case_panel = CasePanel(document, solving)
        self.summary = Summary(document, solving)
        self.map_panel = MapPanel(document, solving)
        self.pages = {
            "Convergence": Lazy(lambda: Convergence(solving)),
            "Dispatch": Lazy(lambda: DispatchTable(document, solving)),
            "Schedule": Lazy(lambda: SchedulePlots(document, solving)),
            "Cost curves": Lazy(lambda: CostCurves(document, solving)),
            "Explain": Lazy(lambda: Explain(document, solving)),
            "Sweep": Lazy(lambda: Sweep(document, solving)),
            "Trials": Lazy(lambda: Trials(document, solving)),
        }
        self.tabs = named(QTabWidget(), "Views of the result")
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        self.results = QSplitter(Qt.Orientation.Vertical)
        self.results.addWidget(self.map_panel)
        self.results.addWidget(self.tabs)
        self.addWidget(self.case_panel)
        self.addWidget(holder(column(self.summary, (self.results, 1))))
        self.setSizes([3900, 6100])
        self.results.setSizes([5500, 4500])
        self.setContentsMargins(8, 6, 8, 0)
        for splitter in (self, self.results):
            splitter.setHandleWidth(8)
            splitter.setChildrenCollapsible(False)
        document.changed.connect(self._offer_schedule)
        self.tabs.currentChanged.connect(self._make_room)

    def show_page(self, title: str) -> Lazy:
        self.tabs.setCurrentWidget(self.pages[title])
        return self.pages[title]

    def _make_room(self) -> None:
        """Trials are about many dispatches, and need the map's room."""
        self.map_panel.setVisible(self.tabs.currentWidget() is not self.pages["Trials"])

    def _offer_schedule(self) -> None:
        position = self.tabs.indexOf(self.pages["Schedule"])
        self.tabs.setTabVisible(position, len(self._document.draft.periods) > 1)
