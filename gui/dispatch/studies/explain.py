"""Why the answer is what it is: prices, faults, and what each rule costs."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QShowEvent

from engine.model.case import Case
from engine.results.network.congestion import network_text
from engine.results.overview import overview_of
from engine.results.readout import describe_price, verdict
from engine.results.reserve.figures import line_text, listed_positions, reserve_lines
from engine.results.result import Prices, Result
from engine.results.violations import violation_texts
from engine.rolling.solving import prove
from engine.solvers.outcome import StopFlag
from engine.solvers.settings import SOLVER_LABELS
from engine.studies.best_known import PROOF_SECONDS, best_known
from engine.studies.rule_costs import RuleCost, rule_costs
from engine.wording import decimals_in, figure, money
from gui.dispatch.studies.study import Study
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.widgets.blocks import column
from gui.widgets.clipped import ReadingBox
from gui.widgets.flow import Flow

_TOO_LONG = (
    "“What does each rule cost?” needs a shorter case: see Plan > Take a day of this case. For "
    "one rule over the whole run, keep this result under Compare, drop the rule and solve again."
)


class Explain(Study):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(
            document,
            solving,
            "What does each rule cost?",
            "Solves again without the zones, the transmission losses, N-1 security, "
            "and each reserve, cap, budget and full line in turn.",
        )
        self._solving = solving
        self._costs: list[RuleCost] | None = None
        self._asked_of: Result | None = None
        self._base: Result | None = None
        """The case with all its rules, as the study solved it."""
        self.text = ReadingBox("Explanation")
        self.setLayout(column(Flow(*self.controls, margin=5), (self.text, 1), spacing=0))
        self.worker.progressed.connect(self._take_base)
        self.worker.finished.connect(self._show_costs)
        solving.changed.connect(self._write)
        solving.studies_changed.connect(self._write)
        document.period_selected.connect(self._write)
        self._write()

    def showEvent(self, event: QShowEvent) -> None:
        self._write()

    def begin(self, case: Case) -> Work:
        known = self._solving.result
        self._asked_of = None
        if known is not None and known.case == case and _is_solvers_dispatch(known):
            self._asked_of = known
        shown = self._asked_of

        def work(report: Callable[[Result], None], stop: StopFlag) -> list[RuleCost]:
            base = shown or best_known(case, stop)
            if shown is not None and shown.status != "optimal":
                base = prove(shown, PROOF_SECONDS, None, stop)
            report(base)
            return rule_costs(base, stop)

        return work

    def _take_base(self, base: Result) -> None:
        """If it proves the dispatch on show, the whole window says so."""
        self._base = base.cheaper or base
        shown = self._solving.result
        is_same = shown is not None and shown is self._asked_of and not self._solving.is_busy
        if is_same and base is not shown and base.status == "optimal":
            self._solving.show_result(base)

    def clear(self) -> None:
        self._base = None
        self._show_costs(None)

    def _show_costs(self, costs: list[RuleCost] | None) -> None:
        self._costs = None if not costs and self.worker.was_stopped else costs
        self._write()

    def _write(self) -> None:
        if not self.isVisible():
            return
        standing = self._solving.standing
        lines = [standing.absence("the prices, or why the case cannot be served")]
        if standing.result is not None:
            lines = _result_lines(standing.result, self.document.period)
        if self._costs is not None and self.case == self.document.case:
            none = "This case has no zones, reserve, transmission losses, caps or budgets to drop."
            rules = [_rule_line(cost) for cost in self._costs] or [none]
            lines = [*rules, *_base_lines(self._base, standing.result), "", *lines]
        if self.why_too_long:
            lines += ["", _TOO_LONG]
        self.text.setPlainText("\n".join(lines))


def _is_solvers_dispatch(result: Result) -> bool:
    is_found = result.status == "feasible" and result.solver in SOLVER_LABELS
    return is_found or result.status == "optimal"


def _base_lines(base: Result | None, shown: Result | None) -> list[str]:
    """Where the study knows more than the summary does, say that they speak of two dispatches."""
    if base is None or base.cost is None or shown is None:
        return []
    if (base.cost, base.status) == (shown.cost, shown.status):
        return []
    return [
        f"With every rule, this study's own dispatch costs {money(base.cost, base.case.cost_unit)} "
        f"({verdict(base)}). The summary and the lines below are of the dispatch on show."
    ]


def _result_lines(result: Result, period: int) -> list[str]:
    case = result.case
    audit = result.audit
    lines = [f"Status: {verdict(result)}.", *result.reasons, *result.notes]
    if audit is not None:
        lines += violation_texts(audit, 200)
    overview = overview_of(result)  # Its figures and tables are under the summary's Totals.
    lines += [*overview.warnings, *overview.notes]
    if result.lower_bound is not None:
        dispatch = "dispatch with these pins" if case.pinned else "dispatch"
        lines.append(
            f"No {dispatch} can cost less than {money(result.lower_bound, case.cost_unit)}."
        )
    if period < len(result.prices):
        prices = result.prices[period]
        when = f" {case.clock.when(period)}" if case.is_schedule else ""
        energy = describe_price(prices, case.currency, case.money_scale)
        lines.append(
            f"Marginal price of energy{when}: {energy}. "
            f"This is the cost of one "
            "more MW of load, with every unit kept in its present state and range."
        )
        if not listed_positions(case):
            lines.append(f"Marginal price of reserve{when}: {_plain_reserve_price(case, prices)}.")
    if audit is not None and period < case.periods:
        lead = f"{case.clock.title(period)}: " if case.is_schedule else ""
        rules = reserve_lines(audit, period, result.prices_in(period))
        lines += [lead + line_text(case, rule) for rule in rules]
    return lines + network_text(result, period)


def _plain_reserve_price(case: Case, prices: Prices) -> str:
    if prices.reserve is None:
        return "none, as no more can be had"
    spare = ", because more is held than is required" if prices.reserve == 0 else ""
    return f"{figure(prices.reserve, decimals_in(case.money_scale, 3))} {case.currency}/MWh{spare}"


def _rule_line(cost: RuleCost) -> str:
    without = cost.without
    unit = cost.without.case.cost_unit
    if without.cost is None:
        return f"{cost.rule}: without this rule, the case is {verdict(without)}."
    total = money(without.cost, unit)
    if cost.cost is None:
        return f"{cost.rule}: without this rule the case can be served, for {total}."
    basis = "both proven optimal by this study" if cost.is_proven else "best found"
    return f"{cost.rule}: {money(cost.cost, unit)}. Without it the cost is {total} ({basis})."
