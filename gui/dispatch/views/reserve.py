"""The Reserve view: how each rule stands, and for the chosen one who holds it, and when."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal

from engine.rules.reserve import NO_UNIT, Holding
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.plots.reserve import SHORT_MW, ReservePlots, prices_of, short_periods
from gui.tables.figures import Column, FiguresView, PastLimit
from gui.tables.rows import Value
from gui.widgets.blocks import label
from gui.widgets.panels import Panel, Splitter

PLAIN_RESERVE = "Plain reserve"
_LARGEST = Column("Largest\nloss", None, "The unit whose outage would leave the least to spare.")
_PERIODS_SHORT = Column("Periods\nshort", 0, "Over the whole run.")
_RULE_COLUMNS = (
    Column("Rule"),
    Column("Kind"),
    Column("Required\nMW", 1, "With the output of the largest loss, if the rule covers one."),
    Column("Held\nMW", 1, "Without what the largest loss holds itself, as that goes with it."),
    Column("Short\nMW", 1),
    Column("Price\n$/MWh", 2, "What it would cost to require a MW more for an hour."),
    _LARGEST,
    _PERIODS_SHORT,
)
_HOLDER_COLUMNS = (
    Column("Unit"),
    Column("Holds\nMW", 1, "What it gives to this rule."),
    Column("Output\nMW", 1),
)


def _name_of(holding: Holding) -> str:
    return holding.rule.name or PLAIN_RESERVE


def _rule_row(answer: Answer, position: int) -> tuple[Value, ...]:
    holding = answer.audit.holdings[position]
    period = answer.period
    short_mw = float(holding.short_mw[period])
    prices = prices_of(answer, position)
    lost = holding.lost_unit[period]
    times_short = len(short_periods(holding))
    return (
        _name_of(holding),
        holding.rule.kind,
        float(holding.required_mw[period]),
        float(holding.held_mw[period]),
        PastLimit(short_mw) if short_mw > SHORT_MW else 0.0,
        prices[period] if prices else None,
        None if lost == NO_UNIT else answer.case.units[lost].name,
        PastLimit(times_short) if times_short else 0,
    )


class RulesPanel(AnswerPanel):
    """The plain reserve is listed too, if any is asked for."""

    shown = Signal()
    """The chosen rule, or the answer, may have changed."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Reserve rules", "how each rule stands", document, solving)
        self.view = FiguresView("Reserve rules of the result", _RULE_COLUMNS)
        self.absence = ""
        self._positions: list[int] = []
        self._chosen = ""
        self.lay_out(self.view)
        self.view.picked.connect(self._choose)
        document.replaced.connect(self._forget_choice)

    @property
    def _chosen_row(self) -> int:
        """Until one is chosen, it is the first that falls short."""
        holdings = [self.answer.audit.holdings[n] for n in self._positions] if self.answer else []
        named = (n for n, one in enumerate(holdings) if _name_of(one) == self._chosen)
        short = (n for n, one in enumerate(holdings) if short_periods(one))
        return next(named, next(short, 0))

    @property
    def position(self) -> int:
        """Of the chosen rule, among the audit's `holdings`."""
        return self._positions[self._chosen_row]

    def _choose(self, row: int) -> None:
        self._chosen = str(self.view.figures.rows[row][0])
        self.shown.emit()

    def _forget_choice(self) -> None:
        self._chosen = ""

    def show_answer(self, answer: Answer) -> None:
        case = answer.case
        has_plain = case.reserves_mw.any() or not case.reserves
        self._positions = list(range(0 if has_plain else 1, len(answer.audit.holdings)))
        unused = [] if case.periods > 1 else [_PERIODS_SHORT]
        if not any(rule.largest_unit for rule in case.reserves):
            unused.append(_LARGEST)
        self.view.hide_columns({one.header for one in unused})
        self.view.figures.currency = case.currency
        self.view.figures.money_scale = case.money_scale
        self.view.show_rows([_rule_row(answer, position) for position in self._positions])
        self.view.follow_row(self._chosen_row)
        self.shown.emit()

    def show_absence(self, reason: str) -> None:
        self.absence = reason
        self.view.show_rows([], reason)
        self.shown.emit()

    def show_selection(self) -> None:
        """A rule is no unit, bus or line."""


class ReserveView(Splitter):
    def __init__(self, document: Document, solving: Solving) -> None:
        rules = RulesPanel(document, solving)
        over_time = Panel("Over time")
        holding = Panel("Who holds it")
        below = Splitter("reserve rule", (over_time, 68), (holding, 32))
        super().__init__("reserve", (rules, 40), (below, 60), upright=True)
        self._document = document
        self.rules = rules
        self._over_time = over_time
        self._has_periods = True
        self.plots = ReservePlots(document)
        self.holders = FiguresView("Units that hold the reserve", _HOLDER_COLUMNS)
        self._names = label(), label()
        over_time.lay_out(self.plots, self._names[0])
        holding.lay_out(self.holders, self._names[1])
        rules.shown.connect(self._show_rule)
        self.holders.picked.connect(self._select_unit)
        document.changed.connect(self._offer_plots)
        self._offer_plots()

    def _offer_plots(self) -> None:
        if self._has_periods != (len(self._document.draft.periods) > 1):
            self._has_periods = not self._has_periods
            self._over_time.setVisible(self._has_periods)
        self._names[1].setVisible(not self._has_periods)

    def _select_unit(self, row: int) -> None:
        self._document.select("units", str(self.holders.figures.rows[row][0]))

    def _show_rule(self) -> None:
        if (answer := self.rules.answer) is None:
            self._show_name("")
            self.plots.show_absence(self.rules.absence)
            self.holders.show_rows([], "Each unit's share appears here.")
            return
        holding = answer.audit.holdings[self.rules.position]
        self._show_name(_name_of(holding))
        self.plots.show_rule(answer, self.rules.position)
        self.holders.show_rows(_holder_rows(answer, holding), "No unit holds any.")

    def _show_name(self, name: str) -> None:
        for one in self._names:
            one.setText(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 170))


def _holder_rows(answer: Answer, holding: Holding) -> list[tuple[Value, ...]]:
    """The most first. What the largest loss holds does not count, so it is not listed."""
    period = answer.period
    held_mw = holding.unit_mw[period].tolist()
    outputs_mw = answer.audit.outputs_mw[period].tolist()
    holders = [
        n for n, one in enumerate(held_mw) if one > SHORT_MW and n != holding.lost_unit[period]
    ]
    holders.sort(key=lambda n: -held_mw[n])
    return [(answer.case.units[n].name, held_mw[n], outputs_mw[n]) for n in holders]
