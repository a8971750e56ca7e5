"""The Dispatch workspace: the case on the left, its result on the right."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from gui.dispatch.case_panel import CasePanel
from gui.dispatch.map_panel import MapPanel
from gui.dispatch.pages.compare import Compare
from gui.dispatch.pages.explain import Explain
from gui.dispatch.pages.network import NetworkPage
from gui.dispatch.pages.sweep import Sweep
from gui.dispatch.pages.trials import Trials
from gui.dispatch.pages.unit_tables import Accounts, DispatchTable, Trips
from gui.dispatch.summary import Summary
from gui.document.document import Document
from gui.document.solving import Solving
from gui.plots.commitment import Commitment
from gui.plots.convergence import Convergence
from gui.plots.cost_curves import CostCurves
from gui.plots.schedule import SchedulePlots
from gui.widgets.blocks import Lazy, column, holder, named


class DispatchWorkspace(QSplitter):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document, self._needs_room = document, False
        self.case_panel = CasePanel(document, solving)
        self.summary = Summary(document, solving)
        self.map_panel = MapPanel(document, solving)
        self.pages = {
            "Convergence": Lazy(lambda: Convergence(solving)),
            "Dispatch": Lazy(lambda: DispatchTable(document, solving)),
            "Network": Lazy(lambda: NetworkPage(document, solving)),
            "Schedule": Lazy(lambda: SchedulePlots(document, solving)),
            "Commitment": Lazy(lambda: Commitment(document, solving)),
            "Accounts": Lazy(lambda: Accounts(document, solving)),
            "Cost curves": Lazy(lambda: CostCurves(document, solving)),
            "Explain": Lazy(lambda: Explain(document, solving)),
            "Trips": Lazy(lambda: Trips(document, solving)),
            "Compare": Lazy(lambda: Compare(document, solving, self.map_panel.show_ghost)),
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
        self.setSizes([4300, 5700])
        self.results.setSizes([5500, 4500])
        self.setContentsMargins(8, 6, 8, 0)
        for splitter in (self, self.results):
            splitter.setHandleWidth(8)
            splitter.setChildrenCollapsible(False)
        document.changed.connect(self._offer_schedule)
        document.replaced.connect(self._on_new_case)
        self.tabs.currentChanged.connect(self._make_room)

    def show_page(self, title: str) -> Lazy:
        self.tabs.setCurrentWidget(self.pages[title])
        return self.pages[title]

    def _make_room(self) -> None:
        """Trials are about many dispatches, and need the map's room."""
        self.map_panel.setVisible(self.tabs.currentWidget() is not self.pages["Trials"])
        self.map_panel.mark_trips(self.tabs.currentWidget() is self.pages["Trips"])

    def _offer_schedule(self) -> None:
        case = self._document.last_sound_case
        is_long = len(self._document.draft.periods) > 1
        offered = {
            "Network": bool(case and case.buses),
            "Schedule": is_long,
            "Commitment": bool(case and case.has_starts),
            "Accounts": bool(case and case.is_timetabled),
        }
        for title, is_offered in offered.items():
            self.tabs.setTabVisible(self.tabs.indexOf(self.pages[title]), is_offered)

    def _on_new_case(self) -> None:
        """Plots over time, and a diagram, need more room than the map of one period."""
        case = self._document.last_sound_case
        needs_room = case is not None and not case.is_classic
        if needs_room != self._needs_room:
            self.results.setSizes([3600, 6400] if needs_room else [5500, 4500])
        self._needs_room = needs_room
        if case is not None and case.buses:
            self.show_page("Network")
