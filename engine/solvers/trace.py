"""A solver's clock, and its record of frames for live progress and for replay."""

from __future__ import annotations

import math
import time

from engine.solvers.outcome import Frame, Progress, StopFlag

REPORTS_PER_SECOND = 30
MOST_FRAMES = 1000
MOST_STORED_OUTPUTS = 4_000_000


class Trace:
    """A run's clock and its frames. It is also a stop flag, which the time limit sets too."""

    def __init__(
        self, time_limit_s: float | None, progress: Progress | None, stop: StopFlag | None
    ) -> None:
        self._started = time.perf_counter()
        self._limit_s = time_limit_s or math.inf
        self._progress = progress
        self._stop = stop
        self._reported_at = -math.inf
        self._costs: list[tuple[float, float]] = []
        self._largest_gain: tuple[float, Frame] | None = None
        """Since the last report: what it saved, and its frame."""
        self.frames: list[Frame] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self._limit_s - self.seconds

    @property
    def share_of_limit(self) -> float:
        return min(self.seconds / self._limit_s, 1.0)

    def is_set(self) -> bool:
        """Whether to stop now. A trace is itself a stop flag, for the runs inside a run."""
        return self.seconds_left <= 0 or (self._stop is not None and self._stop.is_set())

    @property
    def is_watched(self) -> bool:
        return self._progress is not None

    @property
    def report_is_due(self) -> bool:
        waited_s = self.seconds - self._reported_at
        return self._progress is not None and waited_s >= 1 / REPORTS_PER_SECOND

    def report(self, frame: Frame) -> None:
        if self._progress is not None and self.report_is_due:
            self._reported_at = self.seconds
            # A live curve must fall at the generation of the gain, and not at that of the report.
            if self._largest_gain and self._largest_gain[1].generation < frame.generation:
                frame = self._largest_gain[1]
            self._largest_gain = None
            self._progress(frame)

    def record(self, frame: Frame) -> None:
        self.frames.append(frame)
        if frame.cost is not None and (not self._costs or frame.cost < self._costs[-1][1]):
            saved = self._costs[-1][1] - frame.cost if self._costs else math.inf
            if self._largest_gain is None or saved > self._largest_gain[0]:
                self._largest_gain = saved, frame
            self._costs.append((frame.seconds, frame.cost))
        size = 1 if frame.outputs_mw is None else frame.outputs_mw.size
        if len(self.frames) > min(MOST_FRAMES, max(MOST_STORED_OUTPUTS // size, 8)):
            del self.frames[1:-1:2]
        self.report(frame)

    @property
    def seconds_to_best(self) -> float | None:
        """When the cost first came within 0.01 $ of where it ended."""
        return next((at for at, cost in self._costs if cost <= self._costs[-1][1] + 0.01), None)
