"""The convergence plot with its controls: the rival search, the layers and the replay."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QActionGroup, QHideEvent
from PySide6.QtWidgets import QMenu, QSlider

from engine.results.best import beaten_text
from engine.results.solving import CHECKED
from engine.solvers.settings import SOLVER_LABELS
from engine.studies.long_runs import was_rolled
from gui.document.runs import Run, curve_rows
from gui.document.solving import Solving
from gui.document.standing import State
from gui.files.exports import export_table
from gui.plots.convergence import ConvergencePlot, Layers, Progress
from gui.widgets.blocks import action, button, menu_button, named, tick_action
from gui.widgets.panels import Panel

REPLAY_MS = 12_000
_ROLLED = (
    "This run was solved in windows, each with a search of its own, so there is no one curve. "
    "To watch a search converge, take a day of the case and solve that."
)
_LAYERS = {
    "by_time": "Against time, not generations",
    "spread": "Spread of the antibodies",
    "breach": "Breach of the rules",
    "gains": "The operation behind each gain",
}


class ConvergencePanel(Panel):
    """The plot of the search's runs, with the controls that compare and replay them."""

    def __init__(self, solving: Solving) -> None:
        super().__init__("Convergence")
        self._solving = solving
        self._chosen: Run | None = None
        self._frames_drawn: list[int] = []
        self.plot = ConvergencePlot()
        self.race = button(
            "",
            lambda: solving.race(self._rival),
            "The paper's comparison: the same case and seed, with and without its two operations. "
            "The result on show stays.",
        )
        self.layers = {
            key: tick_action(self, text, self._choose_layers) for key, text in _LAYERS.items()
        }
        self._runs_menu = QMenu("Run to replay", self)
        clear = action(self, "Clear the other runs", solving.forget_earlier_runs)
        self.export = action(self, "Export the curves as a table…", self._export)
        self.plot.addAction(self.export)
        self.more = menu_button(
            "Show", [*self.layers.values(), self._runs_menu.menuAction(), clear, self.export]
        )
        self.play = button(
            "Replay", self._play_or_pause, "Watch the antibodies move on the zone map."
        )
        self.play.setMinimumWidth(self.play.sizeHint().width())
        self.slider = named(
            QSlider(Qt.Orientation.Horizontal),
            "Moment of the replay",
            "Drag to replay the run on the zone map.",
        )
        self.slider.setMinimumWidth(40)
        self._timer = QTimer(self)
        self.lay_out(self.plot, self.race, self.more, self.play, self.slider)

        self._timer.timeout.connect(lambda: self.slider.setValue(self.slider.value() + 1))
        self._runs_menu.aboutToShow.connect(self._list_runs)
        self.slider.sliderPressed.connect(self._pause)
        self.slider.valueChanged.connect(self._replay)
        solving.changed.connect(self._refresh)
        for signal in (solving.moved, solving.raced):
            signal.connect(self._draw)
        self._refresh()

    @property
    def _main_run(self) -> Run | None:
        return next((run for run in reversed(self._solving.runs) if not run.is_rival), None)

    @property
    def _rival(self) -> str:
        run = self._main_run
        return "iia-mu" if run is not None and run.settings.solver != "iia-mu" else "ia-mu"

    def _refresh(self) -> None:
        solving = self._solving
        self._draw()
        is_ready = bool(self.plot.progress.runs) and not (
            solving.is_searching or solving.is_following
        )
        self.race.setText(f"Compare with {SOLVER_LABELS[self._rival]}")
        self.race.setAccessibleName(self.race.text())
        self.race.setEnabled(is_ready and not solving.is_racing)
        for control in (self.play, self.slider):
            control.setEnabled(is_ready)
        if solving.frame is None or solving.is_searching:
            self._wind_to_end(self._main_run)

    def _progress(self) -> Progress:
        solving = self._solving
        standing = self._solving.standing
        result = standing.result
        runs = [run for run in solving.runs if run.frames]
        if solving.is_following and runs:  # The pointer must not wait for a plot.
            return Progress(runs, remark="The run before this change.")
        if solving.reached:
            return Progress(remark=solving.activity)
        if standing.state == State.RUNNING:
            return Progress(runs, remark=solving.activity or "Solving…")
        if result is None or result.audit is None:
            reasons = result.reasons if result else ()
            return Progress(
                remark=" ".join([standing.absence("the search converge"), *reasons[:1]])
            )
        runs = [run for run in runs if run.case == result.case]
        if was_rolled(result):
            return Progress(remark=_ROLLED)
        if result.solver == CHECKED or not runs:
            return Progress(remark="No search was run for this dispatch.")
        if result.beaten is not None and result.beaten.audit is None:
            return Progress(remark=beaten_text(result))
        bound = solving.proof_frame.lower_bound if solving.proof_frame else result.lower_bound
        remark = (
            "The exact solver is looking for a bound…"
            if solving.is_proving
            else "There is no bound, so a cheaper dispatch may exist."
        )
        is_exact_solvers = result.beaten is not None
        return Progress(runs, result.cost, bound, remark, solving.frame, is_exact_solvers)

    def _draw(self) -> None:
        progress = self._progress()
        frames = [id(run.frames[-1]) for run in progress.runs]
        if progress != self.plot.progress or frames != self._frames_drawn:
            self._frames_drawn = frames
            self.plot.show_progress(progress)
        self.export.setEnabled(bool(progress.drawn_runs))

    def _export(self) -> None:
        rows = curve_rows(self.plot.progress.drawn_runs)
        export_table(self, "Export the curves", "Convergence", rows)

    def _choose_layers(self) -> None:
        self.plot.layers = Layers(**{key: tick.isChecked() for key, tick in self.layers.items()})
        self.plot.refresh()

    def _list_runs(self) -> None:
        self._runs_menu.clear()
        group = QActionGroup(self._runs_menu)
        for run in self.plot.progress.runs:
            tick = tick_action(self._runs_menu, run.label, partial(self._choose_run, run))
            tick.setChecked(run is self._chosen)
            self._runs_menu.addAction(group.addAction(tick))

    def _choose_run(self, run: Run) -> None:
        self._wind_to_end(run)
        self._play_or_pause()

    def _wind_to_end(self, run: Run | None) -> None:
        self._pause()
        self._chosen = run
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(len(run.frames) - 1, 0) if run else 0)
            self.slider.setValue(self.slider.maximum())

    def _pause(self) -> None:
        self._timer.stop()
        self.play.setText("Replay" if self._solving.frame is None else "Go on")

    def _play_or_pause(self) -> None:
        if self._timer.isActive():
            self._pause()
        elif self.slider.maximum() and not self._solving.is_searching:
            if self.slider.value() == self.slider.maximum():
                self.slider.setValue(0)
            self._timer.start(min(max(REPLAY_MS // (self.slider.maximum() + 1), 20), 500))
            self.play.setText("Pause")

    def _replay(self) -> None:
        run = self._chosen
        at = self.slider.value()
        is_over = run is None or at >= min(self.slider.maximum(), len(run.frames))
        self._solving.replay(None if run is None or is_over else run.frames[at])
        if is_over or not self._timer.isActive():
            self._pause()

    def hideEvent(self, event: QHideEvent) -> None:
        """The other views show the result, and so must the summary above them."""
        if not self._solving.is_searching:
            self.slider.setValue(self.slider.maximum())
