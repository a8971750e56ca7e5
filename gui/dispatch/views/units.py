"""The Units view: every unit's output, account and trip, beside the chosen unit's curves."""

from __future__ import annotations

import math

from PySide6.QtCore import Qt

from engine.results.accounts import accounts, is_weather
from engine.results.charges import running_costs_per_h
from engine.results.readout import UnitLine, unit_lines, unit_reason
from engine.results.states import states_of
from engine.schema.reserve import DOWN
from engine.studies.trips import trips
from engine.wording import money, mw
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.plots.cost_curves import UnitCurves
from gui.tables.figures import Column, FiguresView
from gui.widgets.blocks import Figure, column, holder, label, row
from gui.widgets.clipped import ReadingBox
from gui.widgets.panels import Splitter

_DOWN = Column("Reserve\ndown, MW", 1, "How much less it could give.")
_OF_PERIOD = (
    Column("Unit"),
    Column("Output\nMW", 3),
    Column("Held by", None, "What keeps the unit where it is."),
    Column("Cost\n$/h", 2, "With its fuel and the price of what it emits, as on its curve."),
    Column("Incremental\n$/MWh", 3, "The cost of its next MW, or of its last if it cannot rise."),
    Column(
        "Reserve\nMW",
        1,
        "The spinning reserve that it gives. One with zones gives none, "
        "unless the reserve rules allow it.",
    ),
    _DOWN,
    Column("Short if it\ntrips, MW", 1, "What the others' reserve would not cover of its output."),
)
_OF_STORES = (
    Column("State of\ncharge, MWh", 1, "A store's state of charge at the end of the period."),
    Column("Worth\n$/MWh", 2, "What one more MWh in the store would save."),
)
_EARNS = Column(
    "Earns\n$", 0, "Its revenue less its whole cost. A period with no price brings no revenue."
)
_STARTS = Column("Starts", 0)
_REVENUE = Column("Revenue\n$", 0, "For energy and reserve, at the marginal prices.")
_SHORTFALL = Column(
    "Shortfall\n$",
    0,
    "The part of its cost that its revenue leaves unpaid, over the periods that have a price.",
)
_CURTAILED = Column("Curtailed\nMWh", 0)
_OF_RUN = (
    Column("Energy\nMWh", 0, "Over the whole run, as are the columns after it."),
    _STARTS,
    _REVENUE,
    Column("Whole cost\n$", 0, "Fuel, starts, stops and the price of what it emits."),
    _EARNS,
    _SHORTFALL,
    _CURTAILED,
)


class UnitsTable(AnswerPanel):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Units", "where each unit stands", document, solving)
        self.view = FiguresView(
            "Units of the result", (*_OF_PERIOD[:5], *_OF_STORES, *_OF_PERIOD[5:], *_OF_RUN)
        )
        self.output = Figure("Output", "Of all the units, in the selected period.", 1.01)
        self.cost = Figure("Running cost", "Of all the units, in the selected period.", 1.01)
        self.covered = Figure(
            "Trips covered", "The units whose outage the others' reserve would make up for.", 1.01
        )
        self.sums = holder(row(self.output, self.cost, self.covered, None, margin=6, spacing=24))
        self.filter = self.view.new_filter()
        self.lay_out(holder(column((self.view, 1), self.sums, spacing=0)), self.filter)
        self.view.picked.connect(
            lambda at: document.select("units", str(self.view.figures.rows[at][0]))
        )
        document.replaced.connect(self.filter.clear)

    def show_answer(self, answer: Answer) -> None:
        case = answer.case
        audit = answer.audit
        period = answer.period
        short_mw = {trip.name: trip.short_mw for trip in trips(audit, period)}
        rows = [
            (
                *(line.name, line.output_mw, line.held_by),
                *(line.cost_per_h, line.incremental_cost),
                *(None if math.isnan(one) else one for one in stored),
                *(line.reserve_mw, down_mw, short_mw.get(line.name)),
                *(account.energy_mwh, account.starts, account.revenue, account.cost),
                *(account.earnings, account.shortfall, account.spilled_mwh),
            )
            for line, account, down_mw, *stored in zip(
                unit_lines(audit, period, answer.prices),
                accounts(answer.result),
                audit.unit_down_reserves_mw[period].tolist(),
                audit.stored_mwh[period].tolist(),
                answer.result.store_worths[period].tolist(),
                strict=True,
            )
        ]
        unused = set(_OF_RUN) if case.periods == 1 and not case.varies_by_period else set()
        if not any(rule.kind == DOWN for rule in case.reserves):
            unused.add(_DOWN)
        if not case.has_starts:
            unused.add(_STARTS)
        if not any(map(is_weather, case.units)):
            unused.add(_CURTAILED)
        if not answer.result.prices:
            unused |= {_REVENUE, _EARNS, _SHORTFALL}
        if not case.stores:
            unused |= {*_OF_STORES, _EARNS}
        self.view.hide_columns({one.header for one in unused})
        self.view.figures.currency = case.currency
        self.view.figures.money_scale = case.money_scale
        self.view.show_rows(rows)
        self._show_sums(answer, list(short_mw.values()))

    def _show_sums(self, answer: Answer, short_mw: list[float]) -> None:
        audit = answer.audit
        cost_per_h = running_costs_per_h(audit, answer.period).sum()
        self.output.show_value(mw(audit.outputs_mw[answer.period].sum(), 1))
        self.cost.show_value(money(cost_per_h, answer.case.in_currency("$/h")))
        covered = sum(one <= 0 for one in short_mw)
        tone = "warning" if covered < len(short_mw) else ""
        self.covered.show_value(f"{covered:,} of {len(short_mw):,}", tone)
        self.sums.show()

    def show_absence(self, reason: str) -> None:
        self.view.show_rows([], reason)
        self.sums.hide()

    def show_selection(self) -> None:
        self.view.follow(self.document.selected("units"))


class UnitPanel(AnswerPanel):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Unit", "where it stands", document, solving)
        self._lines: list[UnitLine] = []
        self._absence = ""
        self.setMinimumWidth(14 * self.fontMetrics().height())
        self.name = label()
        self.reason = ReadingBox("Why the unit stands there", share=0.3)
        self.curves = UnitCurves()
        self.curves.currency = lambda: document.draft.currency
        self.lay_out(holder(column(self.reason, (self.curves, 1), spacing=0)), self.name)

    def show_answer(self, answer: Answer) -> None:
        self._lines = unit_lines(answer.audit, answer.period, answer.prices)

    def show_absence(self, reason: str) -> None:
        self._absence = reason

    def show_selection(self) -> None:
        answer = self.answer
        name = self.document.selected("units")
        case = answer.case if answer else self.document.case
        units = case.units if case else self.document.sound_units
        index = next((n for n, unit in enumerate(units) if unit.name == name), 0)
        period = answer.period if answer else self.document.period
        self.curves.show_unit(units[index] if units else None, case, period, answer)
        shown = units[index].name if units else ""
        self.name.setText(self.fontMetrics().elidedText(shown, Qt.TextElideMode.ElideMiddle, 130))
        self.reason.setPlainText(self._reason(answer, index) if answer else self._absence)

    def _reason(self, answer: Answer, index: int) -> str:
        result = answer.result
        period = answer.period
        sentences = []
        is_running = answer.audit.running[period, index]
        if is_running:
            sentences.append(unit_reason(result, self._lines[index], period, index))
        if answer.case.units[index].can_stop or not is_running:
            sentences.append(states_of(result, answer.audit).sentence(period, index))
        return " ".join(sentences)


class UnitsView(Splitter):
    """Why each unit stands where it does: their figures, and the selected one's curves."""

    def __init__(self, document: Document, solving: Solving) -> None:
        table = UnitsTable(document, solving)
        unit = UnitPanel(document, solving)
        super().__init__("units", (table, 64), (unit, 36))
        self.table = table
        self.unit = unit
