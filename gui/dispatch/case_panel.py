"""The left side: the case's tables, the settings and the list of problems."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QFrame, QListWidgetItem, QWidget

from engine.schema.reserve import RESERVES
from engine.schema.tables import SETTING_KEYS, SETTINGS
from engine.wording import count
from gui.dispatch.case_pages import LoadPage, loss_controls, security_switch
from gui.dispatch.case_reserves import ReservesPage, presets_button
from gui.dispatch.case_tables import PAGES, Page, page_of, shown_keys, used_pages
from gui.dispatch.settings import SettingsPanel
from gui.document.document import Document
from gui.document.draft import UNITS
from gui.document.solving import Solving
from gui.document.tables import PERIODS_TABLE, TABLES, UNITS_TABLE, ZONES
from gui.document.tables.base import Table
from gui.document.tables.losses import LOSSES
from gui.document.tables.owned import SeriesTable
from gui.tables.draft_view import DraftView
from gui.tables.editor import TableEditor
from gui.tables.model import DraftModel
from gui.tables.periods_editor import PeriodsEditor
from gui.tables.series_editor import SeriesEditor
from gui.tables.special_models import LossModel, PeriodsModel, SeriesModel, UnitsModel
from gui.widgets.blocks import Lazy, action, column, holder, label, sentence_list, tip
from gui.widgets.panels import FillButton
from gui.widgets.tabs import Tabs
from gui.widgets.theme import theme

MOST_LISTED = 200
MOST_LINES = 5
SETTINGS_TAB = "Settings"
Editor = TableEditor | SeriesEditor
_MODELS: dict[Table, type[DraftModel]] = {
    UNITS_TABLE: UnitsModel,
    PERIODS_TABLE: PeriodsModel,
    LOSSES: LossModel,
}
_EDITORS: dict[Table, type[TableEditor]] = {PERIODS_TABLE: PeriodsEditor}
_FRAMES: dict[Table, Callable[[Document, QWidget], QWidget]] = {
    PERIODS_TABLE: LoadPage,
    TABLES[RESERVES]: ReservesPage,
}
_CONTROLS: dict[Table, Callable[[Document], list[QWidget]]] = {
    LOSSES: loss_controls,
    TABLES["lines"]: lambda document: [security_switch(document)],
    TABLES[RESERVES]: lambda document: [presets_button(document)],
}
_OFFERS = {"shed_price": "A price for shedding load"}
"""Under More tables, for the settings that are hidden until they are used."""


def _editor(document: Document, page: Page) -> Editor:
    table = TABLES[page.table]
    if isinstance(table, SeriesTable):
        series = SeriesModel(document, table)
        view = DraftView(page.tab, series, page.when_empty, imports=page.is_imported)
        return SeriesEditor(view, series, table)
    model = _MODELS.get(table, DraftModel)(document, table, can_grow=page.can_grow)
    view = DraftView(page.tab, model, page.when_empty, imports=page.is_imported)
    controls = _CONTROLS[table](document) if table in _CONTROLS else []
    return _EDITORS.get(table, TableEditor)(view, model, *controls)


def _with_hint(editor: Editor, text: str) -> QWidget:
    hint = label(text, "muted", wrap=True)
    hint.setContentsMargins(6, 2, 6, 2)
    with_hint = holder(column((editor, 1), hint, spacing=0))
    with_hint.setFocusProxy(editor)
    return with_hint


class CasePanel(QFrame):
    pasted_whole_table = Signal(str, str)
    """The table's name, and the text."""
    needed = Signal()
    """The user must see the tables, even if they are folded away."""
    visibility_changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self.setObjectName("card")
        self._document = document
        self._editors: dict[str, Editor] = {}
        self._asked_for: set[str] = set()
        self._shows_rare_columns = False
        self._listed: object = None
        self._pages = {name: Lazy(partial(self._build, page)) for name, page in PAGES.items()}
        self.settings = Lazy(lambda: SettingsPanel(document, solving))
        self._page_offers = {
            name: action(self, page.offer, partial(self._ask_for, page))
            for name, page in PAGES.items()
            if page.offer
        }
        self.fill = FillButton("the tables")
        pages = {PAGES[name].tab: page for name, page in self._pages.items()}
        self.tabs = Tabs(
            pages | {SETTINGS_TAB: self.settings},
            corner=[self.fill],
            more="More tables",
            additions=self._offers(),
        )
        self.more = self.tabs.row.more
        self.more.setToolTip(
            tip(
                "The tables that do not fit in this row, and those that you can add: fuels, "
                "outages, unit commitment, wind, sun, lines, stores or emissions."
            )
        )
        self._facts = label(tone="muted", wrap=True)
        self._facts.setContentsMargins(6, 1, 6, 2)
        self.problems = sentence_list("Problems")
        self.problems.setWordWrap(True)
        self.problems.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column((self.tabs, 1), self._facts, self.problems, margin=1, spacing=0))

        self.tabs.chosen.connect(self._give_keyboard)
        self.problems.itemClicked.connect(self._go_to)
        self.problems.itemActivated.connect(self._go_to)
        document.replaced.connect(self._on_new_case)
        document.changed.connect(self._refresh)
        theme.changed.connect(self._refresh)

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        self.visibility_changed.emit()

    def _offers(self) -> list[QAction]:
        offers = [
            (_OFFERS.get(key, SETTINGS[key].label), partial(self._ask_for_setting, key))
            for key in SETTING_KEYS
            if SETTINGS[key].is_rare
        ]
        columns = "Columns for fuels, valve points and cubic costs"
        heading = QAction("Add to this case:", self)
        heading.setEnabled(False)
        return [
            heading,
            *self._page_offers.values(),
            *(action(self, *one) for one in offers),
            action(self, columns, self.show_all_columns),
        ]

    def _build(self, page: Page) -> QWidget:
        editor = self._editors[page.name] = _editor(self._document, page)
        editor.view.pasted_whole_table.connect(partial(self.pasted_whole_table.emit, page.table))
        self._offer_tables()
        body = _with_hint(editor, page.hint) if page.hint else editor
        return _FRAMES[editor.table](self._document, body) if editor.table in _FRAMES else body

    def open_table(self, name: str) -> None:
        """From outside the panel, which may be folded away."""
        self.needed.emit()
        self.show_table(name)

    def show_table(self, name: str) -> Editor:
        self._asked_for.add(name)
        self._offer_tables()
        self.tabs.show_page(PAGES[name].tab)
        self._pages[name].content.setFocus()
        return self._editors[name]

    def _ask_for(self, page: Page) -> None:
        """On a page of further columns that takes new units, the first is typed in the last row."""
        is_first = page.name not in used_pages(self._document.draft, set())
        editor = self.show_table(page.name)
        if is_first and page.subject and page.can_grow:
            editor.go_to(len(self._document.draft.units), 0)

    def _ask_for_setting(self, key: str) -> None:
        self.show_table(PERIODS_TABLE.name)
        cast(LoadPage, self._pages[PERIODS_TABLE.name].content).ask_for(key)

    def _give_keyboard(self) -> None:
        cast(Lazy, self.tabs.pages[self.tabs.current]).content.setFocus()

    def show_all_columns(self) -> None:
        self._shows_rare_columns = True
        self.show_table(UNITS)

    def show_first_problem(self) -> None:
        self.needed.emit()
        self._go_to(self.problems.item(0))

    def _on_new_case(self) -> None:
        self._asked_for.clear()
        self._shows_rare_columns = False
        self._offer_tables()
        self.tabs.show_page(PAGES[UNITS].tab)
        if not self._document.draft.units:
            self.needed.emit()
            self.show_table(UNITS).go_to(0, 0)

    def _offer_tables(self) -> None:
        draft = self._document.draft
        used = used_pages(draft, self._asked_for)
        for name, page in PAGES.items():
            if page.offer:
                self.tabs.offer(page.tab, name in used)
                self._page_offers[name].setVisible(name not in used)
            if isinstance(editor := self._editors.get(name), TableEditor):
                editor.show_only(shown_keys(page, draft, used, with_rare=self._shows_rare_columns))

    def _go_to(self, item: QListWidgetItem) -> None:
        mark = self._document.marks[self.problems.row(item)]
        page = page_of(mark)
        columns = TABLES[page.table].columns
        if any(one.is_rare and not one.subject for one in columns if one.column == mark.field):
            self._shows_rare_columns = True
        editor = self.show_table(page.name)
        if mark.table == page.table and (mark.row >= 0 or mark.field == UNITS):
            editor.go_to(max(mark.row, 0), max(mark.column, 0))

    def _refresh(self) -> None:
        marks = self._document.marks
        self._offer_tables()
        faulty = {page_of(mark).name for mark in marks if not mark.is_notice}
        for name, page in PAGES.items():
            self.tabs.buttons[page.tab].setText(f"{page.tab} ⚠" if name in faulty else page.tab)
        self.tabs.row.set_priorities(self._tab_priorities(faulty))
        self._facts.setText(" · ".join(self._counts()))
        if self._listed == (listed := (marks[:MOST_LISTED], theme.colours)):
            return
        self._listed = listed
        self.problems.clear()
        self.problems.setVisible(bool(marks))
        lines = min(len(marks) + 1, MOST_LINES)
        self.problems.setFixedHeight(lines * self.fontMetrics().height() + 8)
        for mark in marks[:MOST_LISTED]:
            lead = "Note:" if mark.is_notice else "⚠"
            item = QListWidgetItem(f"{lead} {mark.message}", self.problems)
            item.setForeground(QColor(theme.colours.muted if mark.is_notice else theme.colours.bad))

    def _tab_priorities(self, faulty: set[str]) -> dict[str, int]:
        """Where the row is short, empty tables leave it first, and those with a problem last."""
        used = used_pages(self._document.draft, set())
        empty = {page.tab: -1 for name, page in PAGES.items() if name not in used}
        basic = dict.fromkeys((PAGES[UNITS].tab, PAGES[PERIODS_TABLE.name].tab, SETTINGS_TAB), 1)
        return empty | basic | {PAGES[name].tab: 2 for name in faulty}

    def _counts(self) -> list[str]:
        draft = self._document.draft
        case = self._document.case
        zones = sum(map(len, ZONES.rows_by_unit(draft).values()))
        counts = [count(len(UNITS_TABLE.filled_rows(draft)), "unit"), count(zones, "zone")]
        if case is not None and zones:
            counts.append(f"{count(case.subspaces, 'way')} to choose their sides")
        if len(draft.periods) > 1:
            counts.append(count(len(draft.periods), "period"))
        if faults := sum(not mark.is_notice for mark in self._document.marks):
            counts.append(count(faults, "problem"))
        return counts
