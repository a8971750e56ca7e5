"""The editor of the load. Figures leave their hours only if the user says so."""

from __future__ import annotations

from engine.schema.unit import RUN
from gui.document.draft import Draft
from gui.document.tables import TABLES, periods
from gui.tables.editor import TableEditor
from gui.widgets import dialogs

_OPENING_KEYS = ("p_prev_mw", "prev_hours", "initial_mwh")


class PeriodsEditor(TableEditor):
    """The Load table, whose current row is the period that every view shows."""

    def _announce_selection(self, row: int) -> None:
        self._document.select_period(row)

    def _row_to_follow(self, row: int) -> int:
        return self._document.period if row < self.model.size() else row

    def _copy_rows(self, rows: list[int]) -> None:
        was = self._document.draft
        if self._may_move(periods.first_moved_by_copying(was, rows), "a", "later"):
            super()._copy_rows(rows)
            if periods.copies_go_first(was, rows):
                self.go_to(0, 0)

    def _delete_rows(self, rows: list[int]) -> None:
        moved = periods.first_moved_by_deleting(self._document.draft, rows)
        if self._may_move(moved, "an", "earlier"):
            super()._delete_rows(rows)

    def _may_move(self, period: int | None, article: str, way: str) -> bool:
        if period is None:
            return True
        question = (
            "Periods follow one another with no gap. So this would move every figure from "
            f"{self._document.draft.clock.short(period)} on to {article} {way} hour, in Load and "
            "in every other table that has periods."
        )
        return dialogs.ask(self, question, f"Move them {way}", "Cancel") != "Cancel"

    def _edit(self, description: str, draft: Draft) -> None:
        was = self._document.draft
        super()._edit(description, draft)
        if news := _reminders(was, draft):
            self._document.said.emit(" ".join(news))


def _reminders(was: Draft, draft: Draft) -> list[str]:
    """Of what still has its old figures, though the run has changed."""
    news = []
    if draft.settings["start_time"] != was.settings["start_time"]:
        news.append(f"The run now starts at {draft.clock.short(0)}.")
        if _has_any(draft, _OPENING_KEYS):
            news.append(
                "Check the units' previous outputs and hours, and the stores' first levels."
            )
    if len(draft.periods) != len(was.periods) and _limits_whole_run(draft):
        length = "shorter" if len(draft.periods) < len(was.periods) else "longer"
        news.append(f"The same caps and energy budgets now cover a {length} run.")
    return news


def _limits_whole_run(draft: Draft) -> bool:
    caps = (
        cells[TABLES[name].keys.index("cap")]
        for name in ("pollutants", "fuels")
        for cells in draft.table(name)
    )
    budgets = zip(
        *map(draft.column, ("energy_per", "min_energy_mwh", "max_energy_mwh")), strict=True
    )
    of_run = (limit for per, *limits in budgets if per in (None, RUN) for limit in limits)
    return any(limit is not None for limit in (*caps, *of_run))


def _has_any(draft: Draft, keys: tuple[str, ...]) -> bool:
    return any(cell is not None for key in keys for cell in draft.column(key))
