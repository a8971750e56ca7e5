"""The demand and the reserve over the periods, as they stand in the table."""

from __future__ import annotations

from gui.document.document import Document
from gui.plots.canvas import Canvas, show_clock, steps
from gui.plots.legend import stroked
from gui.widgets.theme import theme

MOST_BOLD_PERIODS = 336


class ProfilePlot(Canvas):
    """Draws the load as it is typed, so that a slip shows before any solve."""

    def __init__(self, document: Document) -> None:
        super().__init__("Load profile", self._draw_profile)
        self._document = document
        self.plot = self.add_plot(0, 0, "", "MW")
        self.plot.setMouseEnabled(False, False)
        document.changed.connect(self.refresh)

    def _draw_profile(self) -> None:
        draft = self._document.draft
        colours = theme.colours
        if len(draft.periods) == 1:
            self.when_empty = (
                "One period. For a day, type each load and press Enter, or paste a row or a "
                "column of them into the first cell."
            )
            return
        show_clock(self.plot, draft.clock)
        inks = {"demand": colours.accent, "reserve": colours.good}
        columns = zip(*draft.periods, strict=True)
        for (name, colour), cells in zip(inks.items(), columns, strict=False):
            self.keys.append(stroked(name, colour))
            values = [one if isinstance(one, float) else None for one in cells]
            # A wide pen takes seconds over a year's periods.
            steps(self.plot, values, colour, 2.0 if len(values) <= MOST_BOLD_PERIODS else 1.0)
