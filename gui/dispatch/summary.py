"""The result in one line: cost, verdict, prices and reserve."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from engine.model.wording import figure, listing, money, mw
from engine.results.readout import describe_price, is_same_both_ways, verdict
from engine.results.result import Result
from engine.solvers.settings import SOLVER_LABELS
from gui.document.document import Document
from gui.document.solving import Solving
from gui.widgets.blocks import Figure, button, column, label, row, set_tone, tip

_BADGES = {
    "optimal": ("✓ Proven optimal", "good"),
    "infeasible": ("✕ Proven infeasible", "bad"),
    "not_found": ("? None found", "warning"),
    "feasible": ("Best found", ""),
}


class Summary(QFrame):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self.setObjectName("card")
        self._document, self._solving = document, solving
        self.cost = Figure("Cost", "The cost as the audit works it out.", 1.45)
        self.badge = Figure("Status", "“Optimal” and “infeasible” are said only with a proof.")
        self.price = Figure("Marginal price", "")
        self.reserve = Figure("Reserve held", "Spare output that running units hold ready.")
        self.loss = Figure("Loss", "Power lost in the network.")
        self.remark = label(wrap=True)
        # A line that comes and goes would move the map under a drag.
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.take = button(
            "Show the cheaper dispatch", solving.take_cheaper, "It is the exact solver's."
        )
        self.unpin = button("Clear pins", solving.clear_pins, "Let every unit go again (Ctrl+K).")
        figures = row(self.cost, self.badge, None, self.price, self.reserve, self.loss, spacing=22)
        self.setLayout(
            column(figures, row((self.remark, 1), self.take, self.unpin), margin=8, spacing=2)
        )
        self.setMinimumWidth(420)
        for signal in (solving.changed, solving.moved, document.period_selected):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        solving, result, frame = self._solving, self._solving.result, self._solving.frame
        for one in (self.cost, self.price, self.reserve, self.loss):
            one.show_value("–")
        case = result.case if result else self._document.last_sound_case
        self.loss.setVisible(case is not None and case.loss is not None)
        self.cost.caption.setText(
            "Cost of the whole run" if case and not case.is_hourly else "Cost"
        )
        self.badge.caption.setText("Status")
        self.unpin.setVisible(self._document.draft.has_pins)
        self.take.setVisible(bool(result and result.cheaper) and not solving.is_searching)
        if solving.is_searching or frame is not None:
            self.badge.show_value("Solving…" if solving.is_searching else "Replay")
            if frame is not None and frame.cost is not None:
                self.cost.show_value(money(frame.cost, solving.runs[-1].case.cost_unit))
            self._say(
                solving.activity or "A moment of the search. Drag the slider to its end to return."
            )
        elif result is not None:
            self._show(result)
        else:
            self.badge.show_value("Not solved yet", "muted")
            is_sound = self._document.case is not None
            self._say(
                "Press Solve (F5)." if is_sound else "Mend the problems listed under the tables."
            )

    def _say(self, text: str, tone: str = "muted") -> None:
        self.remark.setText(text)
        set_tone(self.remark, tone)

    def _show(self, result: Result) -> None:
        case, audit, is_stale = (
            result.case,
            result.audit,
            self._solving.is_out_of_date and not self._solving.is_following,
        )
        period, tone = min(self._document.period, case.periods - 1), "muted" if is_stale else ""
        self.badge.caption.setText(SOLVER_LABELS.get(result.solver, "Your dispatch"))
        self.badge.show_value(*_BADGES[result.status])
        remarks, remark_tone = (
            [*result.reasons[:3], *result.notes],
            "bad" if result.reasons else "muted",
        )
        if audit is not None:
            self.cost.show_value(money(audit.cost, case.cost_unit), tone)
            held = f"{figure(audit.reserve_mw[period], 1)} of {mw(case.reserves_mw[period], 1)}"
            self.reserve.show_value(
                held if case.reserves_mw[period] else mw(audit.reserve_mw[period], 1), tone
            )
            self.loss.show_value(mw(audit.loss_mw[period], 2), tone)
            if audit.violations:
                self.badge.show_value("✕ Breaks the rules", "bad")
                remarks = [audit.describe(one) for one in audit.violations[:3]]
                remarks += ["Explain lists them all."] * (len(audit.violations) > 3)
                remark_tone = "bad"
            elif result.solver not in SOLVER_LABELS and result.status == "feasible":
                self.badge.show_value("Keeps every rule")
        if audit is not None and case.pinned:
            remarks.insert(0, _pin_remark(result, self._solving.free))
        if result.prices:
            prices = result.prices[period]
            self.price.show_value(
                "none"
                if prices.energy_up is None
                else f"{prices.energy_up:,.2f} {case.currency}/MWh",
                tone,
            )
            self.price.setToolTip(
                tip(f"The cost of one more MW of load: {describe_price(prices, case.currency)}.")
            )
            if not is_same_both_ways(prices) and not case.pinned:
                remarks.append(
                    f"The price differs each way: {describe_price(prices, case.currency)}."
                )
        if is_stale:
            self.badge.show_value("Out of date", "warning")
            self._say("The case has changed since this result. Press Solve (F5).", "warning")
        else:
            self._say(
                " ".join(filter(None, [*remarks, self._solving.activity or _proof_remark(result)])),
                remark_tone,
            )


def _proof_remark(result: Result) -> str:
    unit, cheaper = result.case.cost_unit, result.cheaper
    if cheaper is not None and cheaper.cost is not None:
        return f"The exact solver has {money(cheaper.cost, unit)}: {verdict(cheaper)}."
    if result.status == "not_found":
        return "No dispatch was found, and there is no proof that none exists."
    if result.status == "optimal":
        proof = (
            f"Proven in {result.proof.seconds:.2f} s by the exact solver." if result.proof else ""
        )
        return f"Solved in {result.seconds:.2f} s. {proof}" if result.seconds else proof
    if result.gap is not None:
        return f"Not proven, but at most {money(result.gap, unit)} above the optimum."
    return "Not proven: a cheaper dispatch may exist." if result.status == "feasible" else ""


def _pin_remark(result: Result, free: Result | None) -> str:
    text = f"Pinned: {listing(result.case.pinned, 3)}"
    if free is None or free.cost is None or result.cost is None:
        return f"{text}."
    extra = money(abs(result.cost - free.cost), result.case.cost_unit)
    way = "over" if result.cost > free.cost - 0.005 else "under"
    return (
        f"{text}, at {extra} {way} the "
        f"{'free optimum' if free.status == 'optimal' else 'best found without pins'}."
    )
