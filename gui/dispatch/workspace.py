"""The Dispatch workspace: the summary, and under it the case beside one view of its result."""

from __future__ import annotations

from functools import partial
from typing import Any, cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QApplication, QWidget

from engine.schema.reserve import RESERVES
from gui.dispatch.case_panel import CasePanel
from gui.dispatch.period_bar import PeriodBar
from gui.dispatch.summary import Summary
from gui.dispatch.views.convergence import ConvergencePanel
from gui.dispatch.views.map_panel import MapPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.tables import JOINING, TABLES
from gui.widgets import preferences
from gui.widgets.blocks import Lazy, button, column, commit_typing
from gui.widgets.icons import set_icon
from gui.widgets.panels import FillButton, Splitter
from gui.widgets.tabs import Tabs

VIEWS = ("Overview", "Day", "Network", "Units", "Studies", "Reserve")
ROOMY_DIGITS = 140
"""In a narrower window, the word Tables leaves its room to the sliders."""
_FOLDED = "layout/tables folded"


class DispatchWorkspace(QWidget):
    """Lays out the summary, the case's tables and the views of the result."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self._solving = solving
        self.plan_actions: list[QAction] = []
        """Those that the Day view has buttons for."""
        self.summary = Summary(document, solving)
        self.case_panel = CasePanel(document, solving)
        self.map_panel = MapPanel(document, solving)
        self.convergence = ConvergencePanel(solving)
        self.period_bar = PeriodBar(document, solving)
        overview = Splitter("overview", (self.map_panel, 57), (self.convergence, 43), upright=True)
        later = {title: Lazy(partial(self._build, title)) for title in VIEWS[1:]}
        self.views = Tabs({"Overview": overview, **later}, self.period_bar, tone="view")
        self.fold = button("", self.switch_tables, "Fold the case's tables away, or back (F9).")
        self.fold.setObjectName("fold")
        self.fold.setAccessibleName("Fold the tables")
        self.views.header.insertWidget(0, self.fold, alignment=Qt.AlignmentFlag.AlignTop)
        self.columns = Splitter("columns", (self.case_panel, 38), (self.views, 62))
        self.setLayout(column(self.summary, (self.columns, 1), spacing=4))
        self.setContentsMargins(6, 4, 6, 0)
        self.show_tables(preferences.text(_FOLDED) != "yes")

        self.summary.details_wanted.connect(self._show_details)
        self.case_panel.needed.connect(lambda: self.show_tables(True))
        self.case_panel.visibility_changed.connect(self._label_fold)
        solving.changed.connect(self._offer_views)  # Which follows every edit, before the menus do.
        document.replaced.connect(self._open_first_view)

    def _build(self, title: str) -> QWidget:
        """These are imported only when they are first wanted, so that the window opens sooner."""
        from gui.dispatch.studies.view import StudiesView
        from gui.dispatch.views.day import DayView
        from gui.dispatch.views.network import NetworkView
        from gui.dispatch.views.reserve import ReserveView
        from gui.dispatch.views.units import UnitsView

        kinds: dict[str, Any] = {
            "Day": partial(DayView, plan_actions=self.plan_actions),
            "Network": NetworkView,
            "Reserve": ReserveView,
            "Units": UnitsView,
            "Studies": StudiesView,
        }
        return cast(QWidget, kinds[title](self._document, self._solving))

    def show_view(self, title: str) -> Any:
        if self.views.isHidden():
            self._unfill()
        self.views.show_page(title)
        page = self.views.pages[title]
        return page.content if isinstance(page, Lazy) else page

    def _open_first_view(self) -> None:
        if len(self._document.draft.periods) > 1:
            self.show_view("Day").open_first_page()
        else:
            self.show_view("Overview")

    def show_sheet(self, period: int | None = None) -> None:
        """Turn to the operating sheet of a schedule: to a period's day, if one is given."""
        if period is not None:
            self._document.select_period(period)
        self.show_view("Day").show_page("Sheet")

    def _show_details(self) -> None:
        self.show_view("Studies").show_study("Prices and rules")

    def _offer_views(self) -> None:
        draft = self._document.draft
        self.views.offer("Day", len(draft.periods) > 1 or any(draft.column("can_stop")))
        has_network = any(TABLES[name].filled_rows(draft) for name in ("buses", *JOINING))
        self.views.offer("Network", has_network)
        may_fall_short = draft.settings["reserve_shortage_price"] is not None
        self.views.offer("Reserve", may_fall_short or bool(TABLES[RESERVES].filled_rows(draft)))

    def _unfill(self) -> bool:
        """Whether any panel was filling the window."""
        filling = [one for one in self.findChildren(FillButton) if one.isChecked()]
        for one in filling:
            one.setChecked(False)
        return bool(filling)

    def switch_filling(self) -> None:
        """For the panel that has the keyboard, or else the first of the view."""
        if self._unfill():
            return
        focused = QApplication.focusWidget()
        around = focused if focused is not None and self.isAncestorOf(focused) else self.views
        while not (buttons := [b for b in around.findChildren(FillButton) if b.isVisible()]):
            around = around.parentWidget() or self
        buttons[0].setChecked(True)

    def switch_tables(self) -> None:
        commit_typing()
        self.show_tables(self.case_panel.isHidden())

    def show_tables(self, shown: bool) -> None:
        if shown == self.case_panel.isHidden():
            self._unfill()
        self._is_folded = not shown
        self.case_panel.setVisible(shown)
        self._label_fold()

    def _label_fold(self) -> None:
        set_icon(self.fold, "panel-left-open" if self.case_panel.isHidden() else "panel-left-close")

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_roomy = self.width() >= ROOMY_DIGITS * self.fontMetrics().horizontalAdvance("0")
        self.fold.setText(" Tables" if is_roomy else "")

    def remember_layout(self) -> None:
        self._unfill()
        preferences.store(_FOLDED, "yes" if self._is_folded else "no")
        for splitter in self.findChildren(Splitter):
            splitter.remember()
