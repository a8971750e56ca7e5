"""The result in one line, above every view: cost, verdict, a remark, prices and reserve."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from engine.files.reports.plan import REOPENED
from engine.model.case import Case
from engine.results.best import beaten_text, cheaper_text
from engine.results.long_run.table import lasts_over_a_week
from engine.results.overview import overview_of
from engine.results.readout import describe_price, is_same_both_ways
from engine.results.relief import Relief, reliefs_for
from engine.results.reserve.figures import line_text, reserve_lines, tightest
from engine.results.reserve.shortage import shortages
from engine.results.reserve.unbacked import unbacked_texts
from engine.results.result import Result
from engine.results.totals import amount_text, sacrifice_texts, shed_mwh
from engine.results.violations import violation_texts
from engine.solvers.settings import SOLVER_LABELS
from engine.studies.long_runs import was_rolled
from engine.studies.tripping import TripRecord, periods_held, pinned_by_user
from engine.wording import count, duration, held_against_required, listing, money, mw
from gui.dispatch.totals_card import TotalsCard
from gui.document.document import Document
from gui.document.edits import has_own_pins, with_relief
from gui.document.solving import Solving
from gui.document.standing import NOT_PROVEN, Answer, Standing, State
from gui.widgets import dialogs
from gui.widgets.blocks import Figure, button, column, row, tip
from gui.widgets.clipped import ClippedText

_BADGES = {
    State.NONE: ("Not solved yet", "muted"),
    State.RUNNING: ("Solving…", ""),
    State.FOUND: ("Best found", ""),
    State.PROVEN: ("✓ Proven optimal", "good"),
    State.OUT_OF_DATE: ("Out of date", "warning"),
    State.INFEASIBLE: ("✕ Proven infeasible", "bad"),
    State.NOT_FOUND: ("? None found", "warning"),
    State.INVALID: ("Not ready to solve", "warning"),
}
_PRICE = "Marginal price"
_RESERVE_HELD = "Reserve held"
_PLAIN_RESERVE = "The spinning reserve in the selected period."
_MOST_LETTERS = 18
_MOST_IN_AMOUNT = 26
# The width that the remark keeps, in lines' heights, before a figure beside it is put away.
_LEAST_REMARK = 11
_ROOMY_REMARK = 16
_GAP = 14
_NOT_REACHED = "The selected period is not solved, so the views show the last that is."
_STOPPED = "The new solve was stopped before it found a dispatch."


class Summary(QFrame):
    details_wanted = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self.setObjectName("card")
        self._document = document
        self._solving = solving
        self.cost = Figure("Cost", "The cost as the audit works it out.", 1.45)
        self.badge = Figure("Status", "“Optimal” and “infeasible” are said only with a proof.")
        self.price = Figure(_PRICE, "")
        self.reserve = Figure(_RESERVE_HELD, _PLAIN_RESERVE)
        self.loss = Figure("Transmission loss", "Power lost in the network.")
        self.remark = ClippedText(lines=3)
        self.take = button("Show the cheaper", solving.take_cheaper, "The exact solver's dispatch.")
        self.unpin = button("Clear pins", solving.clear_pins, "Free what you pinned (Ctrl+K).")
        self.details = button(
            "Details", self.details_wanted.emit, "All that there is to say of it."
        )
        self.left_out = button("⚠ Parts left out", self._show_left_out, tone="warning")
        self.release = button(
            "Release reserve",
            self._solve_with_relief,
            "Let each reserve fall short at a high price, to serve the load before all else.",
        )
        self.shed = button(
            "Solve with shedding",
            self._solve_with_relief,
            "Let load go unserved at a high price, to see how much, when and where. Any reserve "
            "is released first.",
        )
        self.emitted = Figure("Emitted", "")
        self.totals = button(
            "Totals ▾", self._drop_totals, "Energy, starts, fuel, emissions and stores, in all."
        )
        self.card = TotalsCard(self)
        self._figures_wanted: dict[Figure, bool] = {}
        self._offers = (self.take, self.unpin, self.release, self.shed)
        parts = row(
            *(self.cost, column(self.totals, self.details, spacing=1), self.badge, self.left_out),
            *((self.remark, 1), column(*self._offers, spacing=1)),
            *(self.price, self.reserve, self.loss, self.emitted),
            spacing=_GAP,
        )
        parts.setContentsMargins(8, 1, 8, 1)
        self.setLayout(parts)
        # It never widens the window: where room is short, `_fit` puts figures away.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        solving.changed.connect(self._refresh_card)
        for signal in (solving.changed, solving.moved, document.period_selected):
            signal.connect(self._refresh)
        document.changed.connect(self._offer_left_out)
        self._offer_left_out()
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        """Show the figures that there is room for, the price first. The views have them all."""
        line = self.fontMetrics().height()
        columns = (
            [self.cost], [self.totals, self.details], [self.badge], [self.left_out], self._offers
        )  # fmt: skip
        room = self.width() - _GAP
        for parts in columns:
            widths = [one.sizeHint().width() + _GAP for one in parts if not one.isHidden()]
            room -= max(widths, default=0)
        for one, remark_lines in (
            (self.price, _LEAST_REMARK),
            (self.reserve, _LEAST_REMARK),
            (self.emitted, _ROOMY_REMARK),
            (self.loss, _ROOMY_REMARK),
        ):
            needed = one.sizeHint().width() + _GAP
            is_shown = self._figures_wanted.get(one, False) and room - needed >= remark_lines * line
            one.setVisible(is_shown)
            room -= needed if is_shown else 0

    def _drop_totals(self) -> None:
        standing = self._solving.standing
        if (result := standing.result) is not None:
            title = "Totals of the whole run" if result.case.periods > 1 else "Totals"
            title = "Totals of what is done" if standing.is_partial else title
            self.card.drop_from(self, title, overview_of(result))

    def _refresh_card(self) -> None:
        """The exact solver's answer may come in while it is open."""
        if self._solving.standing.answer(0) is None:
            self.card.close()
        elif self.card.isVisible():
            self._drop_totals()

    def _offer_left_out(self) -> None:
        sentences = self._document.draft.settings["left_out"]
        self.left_out.setVisible(bool(sentences))
        self.left_out.setToolTip(tip("\n".join(sentences)))
        self._fit()

    def _show_left_out(self) -> None:
        draft = self._document.draft
        forget = "Forget this warning"
        text = "The file held more than this case does, so its own answer may differ."
        whole = "\n\n".join([text, *draft.settings["left_out"]])
        if dialogs.ask(self, whole, "Close", forget, escape="Close") == forget:
            self._document.edit("forgetting what is left out", draft.with_settings(left_out=()))

    def _solve_with_relief(self) -> None:
        case = self._document.case
        relief = _next_relief(self._solving.standing)
        if case is not None and relief is not None:
            relieved = relief.applied_to(case)
            draft = with_relief(self._document.draft, relieved)
            record = self._document.trip_record
            if case.periods > 1:  # Only a schedule has a next day, which ends the release.
                record = replace(record, release=record.release.with_added(case, relieved))
            step = "releasing reserve" if relief.shed_price is None else "allowing shedding"
            self._document.edit(step, draft, record)
            self._solving.solve_again()

    def _refresh(self) -> None:
        standing = self._solving.standing
        result = standing.result
        answer = standing.answer(self._document.period) if self._solving.frame is None else None
        self.badge.caption.setText(_source_of(result) if result else "Status")
        self.badge.show_value(*_BADGES[standing.state])
        self._offer_buttons(standing, answer)
        self._show_emitted(answer)
        self._show_cost(answer)
        is_reached = answer is not None and answer.period == self._document.period
        self._show_period(answer if is_reached else None)
        self._show_remark(standing, answer)
        self._fit()

    def _offer_buttons(self, standing: Standing, answer: Answer | None) -> None:
        result = standing.result
        self.totals.setVisible(answer is not None and _has_totals(answer))
        self.unpin.setVisible(has_own_pins(self._document.draft, self._document.trip_record))
        self.take.setVisible(bool(result and result.cheaper))
        is_sound = answer is not None and not answer.audit.violations
        self.take.setText("Show the cheaper" if is_sound else "Show that dispatch")
        relief = _next_relief(standing)
        self.release.setVisible(relief is not None and relief.shed_price is None)
        self.shed.setVisible(relief is not None and relief.shed_price is not None)
        has_faults = answer is not None and bool(
            answer.audit.violations or shortages(answer.audit) or unbacked_texts(answer.audit)
        )
        self.details.setVisible(has_faults or bool(standing.failure or (result and result.reasons)))

    def _show_remark(self, standing: Standing, answer: Answer | None) -> None:
        solving = self._solving
        result = standing.result
        frame = solving.frame
        if standing.state == State.INVALID:
            faults = [mark.message for mark in self._document.marks if not mark.is_notice]
            more = f" There are {count(len(faults), 'problem')} in all." if len(faults) > 1 else ""
            self.remark.say(f"{faults[0]}{more}" if faults else "", "muted")
        elif standing.state == State.RUNNING:
            self.remark.say(solving.activity, "muted")
        elif frame is not None:
            self.badge.show_value("Replay")
            self.remark.say(
                f"Generation {frame.generation:,} of the search, not its result.", "muted"
            )
        elif result is None:
            absence = standing.absence("the cheapest dispatch")
            self.remark.say(
                f"{_STOPPED} {absence}" if solving.was_stopped_empty else absence, "muted"
            )
        else:
            self._show_verdict(standing, result, answer)

    def _show_cost(self, answer: Answer | None) -> None:
        frame = self._solving.frame
        runs = self._solving.runs
        cost, case = (answer.audit.cost, answer.case) if answer else (None, None)
        if frame is not None and runs and runs[-1].case == self._document.case:
            cost = frame.cost
            case = runs[-1].case
        self.cost.setVisible(cost is not None)
        if cost is not None and case is not None:
            caption = "Cost" if case.is_hourly else "Cost of the whole run"
            is_partial = self._solving.standing.is_partial
            self.cost.caption.setText("Cost of what is done" if is_partial else caption)
            self.cost.show_value(money(cost, case.cost_unit))

    def _show_emitted(self, answer: Answer | None) -> None:
        """Of the first pollutant that counts, or else of the only one."""
        case = answer.case if answer else None
        shown = case and (
            [one for one in case.pollutants if one.is_counted]
            or (case.pollutants if len(case.pollutants) == 1 else ())
        )
        self._figures_wanted[self.emitted] = bool(shown)
        if answer is not None and shown:
            pollutant = shown[0]
            total = answer.audit.emissions[shown[0].name]
            self.emitted.caption.setText(
                _shortened(pollutant.name) + (", capped" if pollutant.cap is not None else "")
            )
            self.emitted.show_value(_shortened(amount_text(total, pollutant), _MOST_IN_AMOUNT))
            self.emitted.setToolTip(tip("Emitted in all. Totals has its cost and its cap."))

    def _show_period(self, answer: Answer | None) -> None:
        self._figures_wanted[self.reserve] = answer is not None
        self._figures_wanted[self.loss] = answer is not None and _has_losses(answer.case)
        self._figures_wanted[self.price] = answer is not None and bool(answer.result.prices)
        if answer is None:
            return
        case = answer.case
        prices = answer.prices
        period = answer.period
        self._show_reserve(answer)
        when = _when(answer)
        self.price.caption.setText(f"Price{when}" if when else _PRICE)
        self.loss.show_value(mw(answer.audit.loss_mw[period], 2))
        per_mwh = case.in_currency("$/MWh")
        self.price.show_value(
            "none"
            if prices.energy_up is None
            else money(prices.energy_up, per_mwh, case.money_scale)
        )
        described = describe_price(prices, case.currency, case.money_scale)
        self.price.setToolTip(tip(f"The cost of one more MW of load: {described}."))

    def _show_reserve(self, answer: Answer) -> None:
        """Of several rules the tightest is shown, and the tooltip has them all."""
        lines = reserve_lines(answer.audit, answer.period, answer.prices)
        held_mw = answer.audit.reserve_mw[answer.period]
        required_mw = answer.case.reserves_mw[answer.period]
        when = _when(answer)
        caption = f"Reserve{when}" if when else _RESERVE_HELD
        is_short = False
        if lines:
            line = tightest(lines)
            held_mw = line.held_mw
            required_mw = line.required_mw
            is_short = line.is_short
            if line.rule.name:
                caption = f"Held: {_shortened(line.rule.name)}{when}"
        text = held_against_required(held_mw, required_mw)
        self.reserve.caption.setText(caption)
        self.reserve.show_value(text, "bad" if is_short else "")
        all_rules = "\n".join(line_text(answer.case, line) for line in lines)
        self.reserve.setToolTip(tip(all_rules or _PLAIN_RESERVE))

    def _show_verdict(self, standing: Standing, result: Result, answer: Answer | None) -> None:
        remarks = [*result.reasons[:3], *result.notes]
        tone = "bad" if result.reasons else "muted"
        if answer is not None:
            if answer.audit.violations:
                self.badge.show_value("✕ Breaks the rules", "bad")
                remarks = violation_texts(answer.audit, 3)
                tone = "bad"
            elif given_up := sacrifice_texts(result, answer.audit):
                is_shed = bool(shed_mwh(answer.audit))
                tone = "bad" if is_shed else "warning"
                self.badge.show_value("⚠ Load is shed" if is_shed else "⚠ Reserve is short", tone)
                remarks = [*given_up, *unbacked_texts(answer.audit), *remarks]
            elif unbacked := unbacked_texts(answer.audit):
                tone = "warning"
                remarks = [*unbacked, *remarks]
            elif result.solver not in SOLVER_LABELS and result.status == "feasible":
                self.badge.show_value("Keeps every rule")
            if held := periods_held(answer.case, self._document.trip_record):
                remarks.append(f"All before {answer.case.clock.name(held)} is held as it ran.")
            if pinned_by_user(answer.case, self._document.trip_record):
                remarks.insert(
                    0, _pin_remark(result, self._solving.free, self._document.trip_record)
                )
        if standing.is_partial:
            self._show_partial(standing, result, remarks, tone)
        else:
            self._say_with_proof(result, answer, remarks, tone)

    def _show_partial(
        self, standing: Standing, result: Result, remarks: list[str], tone: str
    ) -> None:
        """Why it ends early comes first, since only three lines are in sight."""
        self.badge.show_value("⚠ A window failed" if standing.failure else "⚠ Partial", "warning")
        is_past_the_end = self._document.period >= result.case.periods
        remarks = [*[_NOT_REACHED] * is_past_the_end, *result.notes, *remarks]
        self.remark.say(" ".join(dict.fromkeys(remarks)), "bad" if tone == "bad" else "warning")

    def _say_with_proof(
        self, result: Result, answer: Answer | None, remarks: list[str], tone: str
    ) -> None:
        remarks.insert(len(remarks) if tone != "muted" else 0, beaten_text(result))
        if self._solving.was_stopped_empty:
            remarks.insert(0, f"{_STOPPED} This is the earlier result.")
        remarks.append(self._solving.activity or _proof_remark(result))
        if answer is not None:
            remarks.append(_price_remark(answer))
        self.remark.say(" ".join(filter(None, remarks)), tone)


def _source_of(result: Result) -> str:
    otherwise = "Saved plan" if REOPENED in result.notes else "Your dispatch"
    return SOLVER_LABELS.get(result.solver, otherwise)


def _has_totals(answer: Answer) -> bool:
    """A schedule always has, and its totals are worked out only when they are asked for."""
    return answer.case.periods > 1 or not overview_of(answer.result).is_empty


def _next_relief(standing: Standing) -> Relief | None:
    result = standing.failure or standing.result
    return next(iter(reliefs_for(result)), None) if result else None


def _when(answer: Answer) -> str:
    """Beside the cost of a long run, one period's figure must not pass for the run's."""
    case = answer.case
    is_long = lasts_over_a_week(case.clock, (answer.result.whole_case or case).periods)
    return f" {case.clock.when(answer.period)}" if is_long else ""


def _shortened(name: str, most: int = _MOST_LETTERS) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def _price_remark(answer: Answer) -> str:
    case = answer.case
    if not answer.result.prices or is_same_both_ways(answer.prices, case.money_scale):
        return ""
    described = describe_price(answer.prices, case.currency, case.money_scale)
    has_none = answer.prices.energy_up is None and answer.prices.energy_down is None
    opening = "The price is" if has_none else "The price differs each way:"
    return "" if case.pinned else f"{opening} {described}."


def _has_losses(case: Case) -> bool:
    return case.loss is not None or any(link.efficiency < 1 for link in case.links)


def _proof_remark(result: Result) -> str:
    unit = result.case.cost_unit
    if cheaper := cheaper_text(result):
        return cheaper
    if result.status == "not_found":
        return "No dispatch was found, and there is no proof that none exists."
    if result.is_proven_by_exact_step:
        return f"Solved and proven in {duration(result.seconds)}, by the search and its exact step."
    if result.status == "optimal" and result.beaten is not None:
        return f"Proven in {duration(result.seconds)}."
    if result.status == "optimal":
        proof = (
            f"Proven in {duration(result.proof.seconds)} by the exact solver."
            if result.proof
            else ""
        )
        return f"Solved in {duration(result.seconds)}. {proof}" if result.seconds else proof
    if was_rolled(result) and result.status == "feasible":
        windows = count(result.windows or 0, "window")
        return f"Rolled through {windows} in {result.seconds:.1f} s. A cheaper dispatch may exist."
    if result.gap is not None:
        return f"Not proven, but at most {money(result.gap, unit)} above the optimum."
    return NOT_PROVEN if result.status == "feasible" else ""


def _pin_remark(result: Result, free: Result | None, record: TripRecord) -> str:
    text = f"Pinned: {listing(pinned_by_user(result.case, record), 3)}"
    if record.pins or free is None or free.cost is None or result.cost is None:
        return f"{text}."
    extra = money(abs(result.cost - free.cost), result.case.cost_unit)
    way = "over" if result.cost > free.cost - 0.005 else "under"
    return (
        f"{text}, at {extra} {way} the "
        f"{'free optimum' if free.status == 'optimal' else 'best found without pins'}."
    )
