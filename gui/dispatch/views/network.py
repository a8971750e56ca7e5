"""The Network view: the diagram, beside its tables."""

from __future__ import annotations

from gui.dispatch.case_pages import security_switch
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.dispatch.views.network_tables import NetworkTables
from gui.document import edits
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.document.tables import JOINING, TABLES
from gui.plots.network.diagram import Diagram
from gui.plots.network.scene import after_contingency, as_typed, dispatched
from gui.widgets.blocks import action, button
from gui.widgets.panels import Splitter


class DiagramPanel(AnswerPanel):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Diagram", "the flows", document, solving)
        self.diagram = Diagram()
        self._lost = self._victim = ""
        zooms = (
            ("+", lambda: self.diagram.zoom(1.5), "Zoom in. The wheel zooms too, and a drag pans."),
            ("−", lambda: self.diagram.zoom(1 / 1.5), "Zoom out."),
            ("All", self.diagram.show_all, "Show the whole diagram."),
        )
        self.switch = action(self, "", self._switch)
        self.guard = action(self, "", self._switch_guard)
        self.diagram.insertActions(self.diagram.actions()[0], [self.switch, self.guard])
        self.secure = security_switch(document)
        self.lay_out(self.diagram, self.secure, *(button(*one) for one in zooms))
        self.diagram.picked.connect(document.select)

    def show_answer(self, answer: Answer) -> None:
        names = [line.name for line in answer.case.lines]
        scene = None
        if self._lost in names:
            scene = after_contingency(answer.audit, answer.period, names.index(self._lost))
        if scene is None:
            scene = dispatched(answer.audit, answer.period, answer.prices, with_unguarded=True)
        self.diagram.show_scene(scene)

    def show_absence(self, reason: str) -> None:
        self.diagram.show_scene(as_typed(self.document.draft))

    def show_outage(self, lost: str, victim: str) -> None:
        """With no line out, the flows are as dispatched."""
        was = self._lost
        self._lost = lost
        self._victim = victim
        if self.answer is not None and lost != was:
            self.show_answer(self.answer)
        self.show_selection()

    def show_selection(self) -> None:
        selection = self.document.selection
        draft = self.document.draft
        if unit_name := self.document.selected("units"):
            buses = dict(zip(draft.column("name"), draft.column("bus"), strict=True))
            selection = selection._replace(table="buses", name=str(buses.get(unit_name)))
        self.diagram.select(selection, self._victim)
        row = self._selected_row()
        name = selection.name.replace("&", "&&")
        self.switch.setVisible(row is not None)
        self.guard.setVisible(row is not None and selection.table == "lines")
        if row is not None:
            self.switch.setText(
                f"Switch {name} {'out' if draft.table(selection.table)[row][1] else 'in'}"
            )
            is_guarded = selection.name in edits.guarded_lines(draft)
            self.guard.setText(f"{'Do not guard' if is_guarded else 'Guard'} against its outage")

    def _selected_row(self) -> int | None:
        table, name = self.document.selection
        rows = self.document.draft.table(table) if table in JOINING else ()
        return next((row for row, cells in enumerate(rows) if cells[0] == name), None)

    def _switch(self) -> None:
        table = self.document.selection.table
        draft = self.document.draft
        if (row := self._selected_row()) is not None:
            is_on = bool(draft.table(table)[row][1])
            switched = edits.switched(draft, TABLES[table], [row], on=not is_on)
            self.document.edit(f"switching a {table[:-1]}", switched)

    def _switch_guard(self) -> None:
        name = self.document.selected("lines")
        draft = self.document.draft
        is_guarded = name in edits.guarded_lines(draft)
        self.document.edit(
            "switching N-1 security", edits.with_guard(draft, name, on=not is_guarded)
        )


class NetworkView(Splitter):
    """The diagram beside its tables, where a chosen contingency redraws the flows."""

    def __init__(self, document: Document, solving: Solving) -> None:
        picture = DiagramPanel(document, solving)
        tables = NetworkTables(document, solving)
        super().__init__("network", (picture, 58), (tables, 42))
        self.picture = picture
        self.diagram = picture.diagram
        self.tables = tables
        tables.outage_chosen.connect(picture.show_outage)
