"""A chapter's lesson: a few sentences, something to move, and a question."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from engine.model.case import Case
from engine.results.readout import unit_lines, unit_reason
from engine.results.result import Result
from engine.rules.audit import Audit, audit_dispatch
from engine.studies.controls import output_at_price
from engine.training.course import Answer, Chapter, chapters
from engine.training.trials import TRIALS
from engine.wording import figure, money, mw
from gui.document.typed import typed_number
from gui.document.worker import Worker
from gui.plots.zone_map import ZoneMap
from gui.training.facts import Facts
from gui.training.instruments import Instruments
from gui.training.step_scene import price_notes, step_scene
from gui.training.trial_plot import TrialPlot
from gui.widgets.blocks import button, column, label, named, row, set_tone

NOTCHES = 200
_MOVED = {
    "price": "Price",
    "demand_mw": "Load",
    "reserve_mw": "Reserve required",
    "lost_mw": "Output lost",
    "lost_with_tie_mw": "Your own outage",
    "ace_mw": "Your ACE",
    "shed_mw": "Shed by hand",
}


class Lesson(QWidget):
    learnt = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chapter = chapters()[0]
        self.text = label(wrap=True)
        self.formula = label(tone="guide", wrap=True)
        self.reading = label(wrap=True)
        self.map = ZoneMap(tallest_row_lines=5)
        self.instruments = Instruments()
        self.map.when_empty = ""
        self.facts = Facts()
        self.plot = TrialPlot()
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "What the lesson moves")
        self.slider.setRange(0, NOTCHES)
        self._moved = label()
        self._moved.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("Reserve required: 8,888 MW")
        )
        self.question = label(wrap=True)
        self.verdict = label(wrap=True)
        self.answer = named(QLineEdit(), "Your answer")
        self.answer.setMaximumWidth(110)
        self.setLayout(
            column(
                self.text,
                self.formula,
                (row((self.map, 1), (self.instruments, 1), (self.plot, 1)), 1),
                self.facts,
                row(self._moved, (self.slider, 1)),
                self.reading,
                row(
                    (self.question, 3), self.answer, button("Check", self._check), (self.verdict, 2)
                ),
                spacing=8,
            )
        )
        self._worker = Worker(self)
        self._worker.finished.connect(self._show_result)
        self._marker = Worker(self)
        self._marker.finished.connect(self._show_verdict)
        self.slider.valueChanged.connect(self._move)
        self.answer.returnPressed.connect(self._check)
        self.instruments.curves.price_dragged.connect(self.move_to)

    @property
    def value(self) -> float:
        low, high = self.chapter.ends
        return low + (high - low) * self.slider.value() / self.slider.maximum()

    def move_to(self, value: float) -> None:
        low, high = self.chapter.ends
        self.slider.setValue(round(self.slider.maximum() * (value - low) / (high - low)))

    def show_chapter(self, chapter: Chapter) -> None:
        self.chapter = chapter
        is_trial = chapter.moves in TRIALS
        self._marker.abandon()
        self.text.setText(chapter.lesson)
        self.formula.setText(chapter.formula)
        self.formula.setVisible(bool(chapter.formula))
        self.question.setText(chapter.question)
        self.answer.clear()
        self.answer.setPlaceholderText(chapter.measure)
        self.verdict.clear()
        self.plot.setVisible(is_trial)
        for view in (self.map, self.instruments):
            view.setVisible(not is_trial)
        self.facts.setVisible(not is_trial)
        with QSignalBlocker(self.slider):
            # A price moves by the cent, or the outputs could not be made to meet the load.
            low, high = chapter.ends
            cents = round(100 * (high - low))
            self.slider.setMaximum(cents if chapter.moves == "price" else NOTCHES)
            self.move_to(chapter.opens_at)
        self._move()

    def _move(self) -> None:
        chapter = self.chapter
        value = self.value
        self._worker.abandon()
        decimals = 1 if chapter.moves in ("ace_mw", "shed_mw") else 0
        amount = f"{value:.2f} $/MWh" if chapter.moves == "price" else mw(value, decimals)
        self._moved.setText(f"{_MOVED[chapter.moves]}: {amount}")
        if chapter.moves in TRIALS:
            trial = chapter.trial_at(value)
            self.plot.show_trial(trial)
            self.reading.setText(trial.reading)
        elif chapter.moves == "price":
            case = chapter.case
            audit = audit_dispatch(case, np.array([output_at_price(u, value) for u in case.units]))
            self._show_map(case, audit)
            self.instruments.setCurrentWidget(self.instruments.curves)
            self.instruments.curves.show_outputs(case, audit.outputs_mw[0], value)
            self.reading.setText(
                f"At this price the units give {mw(audit.outputs_mw.sum(), 0)} in all. "
                f"The load is {mw(case.demands_mw[0], 0)}."
            )
        else:
            self._worker.start(lambda *_: chapter.solved_at(value), needs_search=False)

    def _show_map(self, case: Case, audit: Audit) -> None:
        self.map.show_scene(step_scene(case, audit, None, price_notes(case, audit.outputs_mw[0])))
        self.facts.show_audit(audit, case.units)

    def _show_result(self, result: Result | None) -> None:
        if result is not None and result.audit is not None:
            self._show_map(result.case, result.audit)
            self.instruments.show_audit(result.case, result.audit, result)
            self.reading.setText(_reading_of(result, result.audit))
        elif result is not None:
            self.map.show_scene(replace(self.map.scene, is_faded=True))
            self.reading.setText(" ".join(result.reasons[:1]))

    def _check(self) -> None:
        chapter = self.chapter
        self._marker.start(lambda *_: chapter.answer(), needs_search=False)

    def _show_verdict(self, answer: Answer | None) -> None:
        if answer is None:
            return
        right, tolerance = answer
        measure = self.chapter.measure
        given = typed_number(self.answer.text().removesuffix(measure).strip())
        if not isinstance(given, int | float):
            self.verdict.setText(f"Type a number, in {measure}.")
            set_tone(self.verdict, "bad")
            return
        is_right = abs(given - right) <= tolerance
        amount = f"{figure(right, 2)} {measure}".replace(" %", "%")
        self.verdict.setText(
            f"✓ Right: {amount}."
            if is_right
            else f"Too {'high' if given > right else 'low'}. Think it through again."
        )
        set_tone(self.verdict, "good" if is_right else "bad")
        if is_right:
            self.learnt.emit()


def _reading_of(result: Result, audit: Audit) -> str:
    if stores := result.case.stores:
        return unit_reason(result, unit_lines(audit)[min(stores)], 0, min(stores))
    for_start = f", with {money(audit.start_cost, '$')} for a start" if audit.start_cost else ""
    return f"The cheapest dispatch costs {money(audit.cost)}{for_start}."
