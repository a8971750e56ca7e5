"""Cost against a pollutant, beside the zone map of the point that is pointed at."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QSlider

from engine.model.case import Case
from engine.results.readout import verdict
from engine.results.result import Result
from engine.results.totals import cap_price_text
from engine.studies.front import MOST_POINTS, USUAL_POINTS, front, front_rows
from engine.wording import money, quantity
from gui.dispatch.studies.study import Study
from gui.document import edits
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.files.exports import export_table
from gui.plots.canvas import Canvas, dots, line, rule
from gui.plots.legend import marked, stroked
from gui.plots.map_rows import Scene, audited_rows
from gui.plots.zone_map import ZoneMap
from gui.widgets.blocks import button, choice_box, column, named, row, spin_box
from gui.widgets.clipped import ClippedText
from gui.widgets.flow import Flow
from gui.widgets.panels import Splitter
from gui.widgets.theme import theme


class TradeOff(Study):
    def __init__(self, document: Document, solving: Solving) -> None:
        self._name = ""
        super().__init__(document, solving, "Draw", "Solve under each of these caps in turn.")
        self._solving = solving
        self.results: list[Result] = []
        self._failure = ""
        self.pollutant = choice_box("Pollutant", {})
        self.count = spin_box("Number of caps", 2, MOST_POINTS, USUAL_POINTS)
        self.count.setSuffix(" caps")
        self.export = button("Export…", self._export, "Save the points as a table.")
        self.canvas = Canvas("Trade-off", self._draw)
        self.canvas.currency = lambda: document.draft.currency
        self.plot = self.canvas.add_plot(0, 0, "", "")
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.map = ZoneMap()
        self.map.when_empty = ""
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Point of the trade-off")
        self.keep = button("Keep this cap", self._keep, "Write it into the case's pollutants.")
        self.reading = ClippedText(lines=2)
        footer = row((self.reading, 3), (self.slider, 1), self.keep)
        footer.setContentsMargins(6, 0, 4, 2)
        controls = Flow(
            self.pollutant, self.count, *self.buttons, self.export, *self.progress, margin=5
        )
        body = Splitter("trade-off", (self.canvas, 50), (self.map, 50))
        self.setLayout(column(controls, (body, 1), footer, spacing=0))

        self.worker.progressed.connect(self._add)
        self.worker.finished.connect(self._finish)
        self.slider.valueChanged.connect(self._show_point)
        self.canvas.scene().sigMouseMoved.connect(self._point_at)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        for signal in (document.changed, document.period_selected, solving.studies_changed):
            signal.connect(self._show_point)
        document.changed.connect(self._list_pollutants)
        self._list_pollutants()
        self._show_point()

    @property
    def is_stale(self) -> bool:
        """A cap that is kept leaves the trade-off as it was."""
        case = self.case
        now = self.document.case
        if case is None or now is None:
            return case is not None
        return case.with_pollutant(self._name, cap=None) != now.with_pollutant(self._name, cap=None)

    def _list_pollutants(self) -> None:
        if (case := self.document.case) is None:
            return
        chosen = self.pollutant.currentText()
        names = [one.name for one in case.pollutants]
        self.pollutant.clear()
        self.pollutant.addItems(names)
        self.pollutant.setCurrentText(chosen)
        self.pollutant.setVisible(len(names) > 1)

    def begin(self, case: Case) -> Work:
        name = self._name = self.pollutant.currentText()
        points = self.count.value()
        settings = self._solving.settings
        return lambda report, stop: (
            front(case, name, points, settings, report, stop) if name else []
        )

    def clear(self) -> None:
        self.results = []
        self._failure = ""
        self._show_point()

    def _add(self, result: Result) -> None:
        self.show_progress(len(self.results) + 1, self.count.value())
        if result.audit is not None:
            self.results.append(result)
            self.slider.setRange(0, len(self.results) - 1)
            self._show_point()

    def _finish(self, results: list[Result] | None) -> None:
        self.results = [one for one in results or self.results if one.audit is not None]
        if results and not self.results:
            self._failure = " ".join(
                [f"Even with no cap: {verdict(results[0])}.", *results[0].reasons]
            )
        self.slider.setRange(0, max(len(self.results) - 1, 0))
        self._show_point()

    @property
    def chosen(self) -> Result | None:
        return (
            self.results[min(self.slider.value(), len(self.results) - 1)] if self.results else None
        )

    def _amounts(self) -> list[float]:
        return [one.audit.emissions[self._name] for one in self.results if one.audit]

    def _point_at(self, position: QPointF) -> bool:
        is_on_plot = bool(self.results) and self.plot.vb.sceneBoundingRect().contains(position)
        if is_on_plot:
            away = np.abs(np.array(self._amounts()) - self.plot.vb.mapSceneToView(position).x())
            self.slider.setValue(int(away.argmin()))
        return is_on_plot

    def _click(self, click: Any) -> None:
        if click.button() == Qt.MouseButton.LeftButton and self._point_at(click.scenePos()):
            self._keep()

    def _keep(self) -> None:
        if (result := self.chosen) is None or self.is_stale:
            return
        draft = edits.with_cap(
            self.document.draft, self._name, result.case.pollutant(self._name).cap
        )
        self.document.edit("keeping a cap", draft)
        if self.document.case == result.case:
            self._solving.show_audited(result)

    def _export(self) -> None:
        export_table(
            self, "Export the trade-off", "trade-off", front_rows(self.results, self._name)
        )

    def _show_point(self) -> None:
        result = self.chosen
        for part in (self.slider, self.keep, self.map):
            part.setVisible(result is not None)
        self.keep.setEnabled(not self.is_stale)
        self.export.setEnabled(result is not None)
        self.canvas.refresh()
        if result is None or result.audit is None:
            self.reading.say("")
            return
        period = min(self.document.period, result.case.periods - 1)
        self.map.show_scene(Scene(audited_rows(result.case, result.audit, period)))
        self.reading.say(self._sentence(result, result.audit.emissions[self._name]))

    def _sentence(self, result: Result, amount: float) -> str:
        case = result.case
        measure = result.case.pollutant(self._name).measure
        cost = result.cost or 0.0
        least = min(one.cost or 0.0 for one in self.results)
        text = f"{quantity(amount, measure)} for {money(cost, case.cost_unit)}"
        if cost > least + 0.005:
            text += f", which is {money(cost - least, case.cost_unit)} over the cheapest here"
        text += f": {verdict(result)}."
        if price := result.cap_prices[self._name]:
            text += (
                f" Emitting less costs {cap_price_text(case, case.pollutant(self._name), price)}."
            )
        return text

    def _draw(self) -> None:
        if (result := self.chosen) is None:
            self.canvas.when_empty = self._failure or self.invitation(
                "Press Draw to see the least cost under each cap,\n"
                "from the cleanest dispatch to the cheapest."
            )
            return
        colours = theme.colours
        pollutant = result.case.pollutant(self._name)
        bottom = ", ".join(filter(None, (pollutant.name, pollutant.measure)))
        self.canvas.labels[self.plot] = (
            html.escape(bottom).replace("$", "&#36;"),
            "Cost, $/h" if result.case.is_hourly else "Cost, $",
        )
        amounts = self._amounts()
        costs = [one.cost for one in self.results]
        line(self.plot, amounts, costs, colours.accent, 1)
        dots(self.plot, amounts, costs, colours.accent)
        dots(self.plot, [amounts[self.results.index(result)]], [result.cost], colours.text, 12)
        self.canvas.keys.append(marked("on the zone map; a click keeps its cap", colours.text, "o"))
        case = self.document.case
        if case and not self.is_stale and (cap := case.pollutant(self._name).cap) is not None:
            rule(self.plot, cap, colours.good)
            self.canvas.keys.append(
                stroked("the case's cap", colours.good, 1, Qt.PenStyle.DashLine)
            )
