"""One step of a drill on the zone map, as both the desk and the debrief show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.rules.audit import Audit
from gui.plots.map_rows import Scene, audited_rows


def step_scene(case: Case, audit: Audit, best_mw: Floats | None, notes: Sequence[str]) -> Scene:
    """Reserve is drawn only where some is required, so that the early drills stay plain."""
    return Scene(
        [
            replace(
                row,
                note=notes[index],
                best_mw=None if best_mw is None else best_mw[index],
                reserve_mw=row.reserve_mw if case.reserves_mw[0] else 0.0,
            )
            for index, row in enumerate(audited_rows(case, audit, 0))
        ]
    )
