"""The zone map as a place to ask "what if": pins, zones and trips, by pointer or by key."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Range
from engine.studies.controls import nudged
from engine.studies.tripping import (
    Switching,
    can_return,
    can_trip,
    switched,
    with_return,
    with_trip,
)
from engine.studies.what_if import (
    allowed_near,
    pin_window_mw,
    room_for_zone,
    with_pin,
    with_zone,
    with_zone_switched,
)
from engine.wording import mw, span
from gui.document.document import Document
from gui.document.edits import has_own_pins
from gui.document.solving import Solving
from gui.plots.map_painter import Bar
from gui.plots.map_rows import MapRow
from gui.plots.zone_map import ZoneMap
from gui.widgets.blocks import action
from gui.widgets.direction import left_to_right

GRIP_PIXELS = 7
SNAP_PIXELS = 4
HELP = (
    "Drag a marker to pin the unit. Drag a zone's edge, or draw a zone with Shift. "
    "Right-click for more. "
    "Keys: up and down choose a unit; left and right move its pin, ten at a time with "
    "Shift; P pins or frees it; "
    "T trips it; Z steps through its zones' edges, for left and right to move; N makes "
    "a zone; O switches one; + and - zoom."
)
_Command = tuple[str, Callable[[], Case | Switching]]
"""Its key, and what makes the changed case."""


@dataclass(frozen=True)
class _Grip:
    """What a drag holds: a marker, or a zone by the edge that is not `anchor_mw`."""

    case: Case
    index: int
    bar: Bar
    from_x: float
    zone_mw: Range | None = None
    anchor_mw: float | None = None


class WhatIfMap(ZoneMap):
    said = Signal(str)

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self._solving = solving
        self._grip: _Grip | None = None
        self._edge: int | None = None
        self.setAccessibleDescription(HELP)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.DefaultContextMenu)
        document.selection_changed.connect(self._let_go_of_edge)

    def _let_go_of_edge(self) -> None:
        self._edge = None

    def _index(self, case: Case, row: MapRow) -> int:
        return [unit.name for unit in case.units].index(row.unit.name)

    def _grip_at(self, event: QMouseEvent) -> _Grip | None:
        position = self.position_at(event.position())
        case = self._document.case
        x = event.position().x()
        if position is None or case is None or not self.scene.rows[position].unit.online:
            return None
        row = self.scene.rows[position]
        bar = self.bar(position)
        grip = _Grip(case, self._index(case, row), bar, x)
        unit = row.unit
        draws = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if (
            not draws
            and not row.state
            and row.output_mw is not None
            and abs(bar.x(row.output_mw) - x) <= GRIP_PIXELS
        ):
            return grip
        # While the markers are still to come, a hand that reaches for one would catch an edge.
        may_change_zones = not self._solving.is_searching
        edges = [
            (abs(bar.x(zone[n]) - x), zone, zone[1 - n]) for zone in unit.zones_mw for n in (0, 1)
        ]
        if may_change_zones and edges and min(edges)[0] <= SNAP_PIXELS:
            return replace(grip, zone_mw=min(edges)[1], anchor_mw=min(edges)[2])
        is_on_bar = unit.p_min_mw <= bar.mw(x) <= unit.p_max_mw
        if draws and is_on_bar:
            return replace(grip, anchor_mw=_rounded(bar.mw(x), bar))
        return grip if is_on_bar and row.output_mw is None and self._solving.result else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip = self._grip_at(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        grip = self._grip
        x = event.position().x()
        if grip is None:
            self.setCursor(
                Qt.CursorShape.SizeHorCursor if self._grip_at(event) else Qt.CursorShape.ArrowCursor
            )
        elif self._solving.trial is not None or abs(x - grip.from_x) > 2:
            wanted_mw = _rounded(grip.bar.mw(x), grip.bar)
            if grip.anchor_mw is None:
                trial = self._pinned(grip.case, grip.index, wanted_mw)
            else:
                trial = with_zone(grip.case, grip.index, grip.zone_mw, (grip.anchor_mw, wanted_mw))
            if trial != self._solving.trial:
                self._solving.try_case(trial)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        grip = self._grip
        self._grip = None
        trial = self._solving.trial
        if grip is None or trial is None:
            return
        self._solving.keep_trial("pinning" if grip.anchor_mw is None else "changing a zone")
        before = grip.case.units[grip.index]
        after = trial.units[grip.index]
        if before.zones_mw != after.zones_mw:
            self.said.emit(f"{_zone_change_text(before, after)} Ctrl+Z undoes it.")

    def _pinned(self, case: Case, index: int, wanted_mw: float) -> Case:
        period = self._document.period
        return with_pin(
            case,
            index,
            period,
            allowed_near(case.units[index], wanted_mw, pin_window_mw(case, index, period)),
        )

    def _apply(self, description: str, case: Case) -> None:
        self._solving.try_case(case)
        self._solving.keep_trial(description)

    def _make(self, text: str, change: Callable[[], Case | Switching]) -> None:
        made = change()
        if isinstance(made, Case):
            self._apply(text.lower(), made)
            return
        self._solving.try_case(made.case)
        self._solving.keep_trial(text.lower(), made.record)
        self.said.emit(" ".join(made.news))

    def _trip_commands(self, case: Case, index: int) -> dict[str, _Command]:
        unit = case.units[index]
        period = self._document.period
        name = unit.name.replace("&", "&&")
        when = case.clock.name(period)
        record = self._document.trip_record
        if not unit.online:
            return {f"Bring {name} back": ("T", partial(switched, case, index, record))}
        answer = self._solving.standing.answer(period)
        is_sound = answer is not None and answer.case == case and not answer.audit.violations
        event = case, index, period, answer.audit if answer and is_sound else None, record
        if can_return(case, index, period):
            return {f"Bring {name} back from {when}": ("T", partial(with_return, *event))}
        if not period:
            return {f"Trip {name}": ("T", partial(switched, case, index, record))}
        if can_trip(case, index, period):
            return {f"Trip {name} from {when}": ("T", partial(with_trip, *event))}
        return {}

    def _commands(self, case: Case, row: MapRow) -> dict[str, _Command]:
        """By their menu texts."""
        index = self._index(case, row)
        unit = row.unit
        period = self._document.period
        commands = self._trip_commands(case, index)
        if row.is_pinned:
            commands["Free its pin"] = "P", partial(with_pin, case, index, period, None)
        elif unit.online and not case.period_limits.is_out[period, index]:
            commands["Pin it where it is"] = (
                "P",
                partial(self._pinned, case, index, round(row.output_mw or unit.p_min_mw, 3)),
            )
        if new_mw := room_for_zone(unit):
            zoned = partial(with_zone, case, index, None, new_mw)
            commands[f"Add a zone at {span(*new_mw)}"] = "N", zoned
        chosen = (
            unit.zones_mw[self._edge // 2]
            if self._edge is not None and self._edge < 2 * len(unit.zones_mw)
            else None
        )
        for zone in sorted([*unit.zones_mw, *unit.zones_off_mw]):
            key = (
                "O" if zone == (chosen or next(iter((*unit.zones_off_mw, *unit.zones_mw)))) else ""
            )
            commands[
                f"Switch the zone {span(*zone)} {'off' if zone in unit.zones_mw else 'on'}"
            ] = key, partial(with_zone_switched, case, index, zone)
        return commands

    def menu_for(self, position: int | None) -> QMenu:
        menu = QMenu(self)
        case = self._document.case
        if position is not None and case is not None:
            for text, (key, change) in self._commands(case, self.scene.rows[position]).items():
                shown = f"{left_to_right(text)}\t{key}"
                menu.addAction(action(menu, shown, partial(self._make, text, change)))
        if has_own_pins(self._document.draft, self._document.trip_record):
            menu.addAction(action(menu, "Clear all pins\tCtrl+K", self._solving.clear_pins))
        menu.addSeparator()
        menu.addActions(self.actions())
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        is_by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
        menu = self.menu_for(
            self.selected_position if is_by_key else self.position_at(QPointF(event.pos()))
        )
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        position = self.selected_position
        case = self._document.case
        key = event.text().upper()
        if position is None or case is None:
            super().keyPressEvent(event)
            return
        row = self.scene.rows[position]
        way = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key())
        commands = [
            (text, made)
            for text, (own, made) in self._commands(case, row).items()
            if key and own == key
        ]
        if way and row.unit.online:
            self._nudge(
                case,
                row,
                way * (10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1),
            )
        elif key == "Z":
            edges_mw = [edge for zone in row.unit.zones_mw for edge in zone]
            number = 0 if self._edge is None else self._edge + 1
            self._edge = number if number < len(edges_mw) else None
            self.said.emit(
                f"Left and right move "
                f"{'the pin' if self._edge is None else f'the edge at {mw(edges_mw[number])}'}."
            )
        elif commands:
            self._make(*commands[0])
        else:
            super().keyPressEvent(event)

    def _nudge(self, case: Case, row: MapRow, step_mw: float) -> None:
        index = self._index(case, row)
        unit = row.unit
        if self._edge is not None and self._edge < 2 * len(unit.zones_mw):
            zone = unit.zones_mw[self._edge // 2]
            side = self._edge % 2
            self._apply(
                "changing a zone",
                with_zone(case, index, zone, (zone[side] + step_mw, zone[1 - side])),
            )
        elif not case.period_limits.is_out[self._document.period, index]:
            at_mw = round(unit.p_min_mw if row.output_mw is None else row.output_mw, 3)
            self._apply(
                "pinning",
                self._pinned(
                    case,
                    index,
                    nudged(
                        replace(unit, p_prev_mw=None, can_stop=False, available_mw=None),
                        at_mw,
                        step_mw,
                    ),
                ),
            )


def _zone_change_text(before: Unit, after: Unit) -> str:
    old = " and ".join(span(*zone) for zone in before.zones_mw if zone not in after.zones_mw)
    new = " and ".join(span(*zone) for zone in after.zones_mw if zone not in before.zones_mw)
    if old and new:
        return f"You changed {after.name}'s prohibited zone from {old} to {new}."
    if new:
        return f"You gave {after.name} a prohibited zone at {new}."
    return f"You removed {after.name}'s prohibited zone at {old}."


def _rounded(output_mw: float, bar: Bar) -> float:
    return float(round(output_mw, 0 if bar.mw_per_pixel > 0.2 else 1))
