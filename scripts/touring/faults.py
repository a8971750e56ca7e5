"""What a user would frown at: text that cannot be read, and text that is not true."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollBar,
    QWidget,
)

from gui.shell.window import MainWindow
from gui.widgets.panels import Panel
from scripts.touring.ink import Ink, ink_of

SLACK_PIXELS = 1.0
_FIGURE = re.compile(r"[-−\d,.]+…?")
_KEY = re.compile(r"\b[a-z]+(_[a-z]+)+\b|sub-space|Cost ×")
_CLAIM = re.compile(
    r"overloads|is full|raises the cost|covers|falls short|[Oo]ptim(al|um)|Best found|bound\b"
    r"|No unit starts| is (on|off)\b| gives \d|[Rr]eserve held|output, MW|^full$|\d\.\d\d \$"
)
"""Words and sums of money that are true only of a dispatch."""


def faults_in(window: MainWindow, *, has_dispatch: bool) -> list[str]:
    """A sentence for each thing on show that is unreadable, untrue or out of reach."""
    ink = ink_of(window)
    found = [*unreadable(window, ink), *_false_invitations(window, ink)]
    sources = " ".join(window.document.draft.settings["sources"])
    keys = (key[0] for one in ink if (key := _KEY.search(one.text)))
    found += [f"“{key}” is not the user's language" for key in keys if key not in sources]
    found += [
        f"“{button.accessibleName()}” is pushed off the tool bar"
        for button in window.tools.findChildren(QAbstractButton)
        if button.accessibleName() and window.tools.isVisible() and not button.isVisible()
    ]
    if not has_dispatch:
        results = (window.dispatch.summary, window.dispatch.views)
        found += [
            f"“{one.text}” speaks of a result that is not there"
            for one in ink
            if _CLAIM.search(one.text) and any(part.isAncestorOf(one.widget) for part in results)
        ]
    return list(dict.fromkeys(found))


def unreadable(window: QWidget, ink: Sequence[Ink]) -> Iterator[str]:
    for one in ink:
        if _is_cut(one) or (one.text.endswith("…") and _FIGURE.fullmatch(one.text)):
            yield f"“{one.text}” is clipped, in {_owner(one.widget)}"
    for label in window.findChildren(QLabel):
        if label.isVisible() and label.heightForWidth(label.width()) > label.height() + 2:
            yield f"“{label.text()}” has too few lines"
    shown = sorted(((one.box.intersected(one.room), one) for one in ink), key=lambda p: p[0].top())
    for number, (box, one) in enumerate(shown):
        for other_box, other in shown[number + 1 :]:
            if other_box.top() > box.bottom():
                break
            shared = box.intersected(other_box)
            is_twice = (one.text, one.box) == (other.text, other.box)
            if min(shared.width(), shared.height()) > SLACK_PIXELS and not is_twice:
                yield f"“{one.text}” overlaps “{other.text}”, in {_owner(one.widget)}"


def _owner(widget: QWidget | None) -> str:
    while widget is not None and not widget.accessibleName():
        widget = widget.parentWidget()
    return widget.accessibleName() if widget else "the window"


def _is_cut(ink: Ink) -> bool:
    box = ink.box
    room = ink.room.adjusted(-SLACK_PIXELS, -SLACK_PIXELS, SLACK_PIXELS, SLACK_PIXELS)
    if isinstance(ink.widget.parent(), QPlainTextEdit):
        return False  # It wraps and scrolls, but sets its scroll bar a moment after its text.
    if isinstance(ink.widget, QLineEdit) and not _FIGURE.fullmatch(ink.text):
        return False  # Words scroll in their box. Half a figure is another figure.
    if ink.room.isEmpty():
        return not any(_scrolls(ink, way) for way in Qt.Orientation)
    across = box.left() < room.left() or box.right() > room.right()
    down = box.top() < room.top() or box.bottom() > room.bottom()
    return (across and not _scrolls(ink, Qt.Orientation.Horizontal)) or (
        down and not _scrolls(ink, Qt.Orientation.Vertical)
    )


def _scrolls(ink: Ink, way: Qt.Orientation) -> bool:
    """Whether the text is at the edge of something that the user can scroll that way."""
    owner: QWidget | None = ink.widget
    while owner is not None and not isinstance(owner, Panel):
        bars = owner.findChildren(QScrollBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        if isinstance(owner, QAbstractScrollArea):
            bars += [owner.horizontalScrollBar(), owner.verticalScrollBar()]
        if any(bar.maximum() > 0 and bar.orientation() == way for bar in bars):
            return way == Qt.Orientation.Vertical or _reaches_side(ink)
        owner = owner.parentWidget()
    return False


def _reaches_side(ink: Ink) -> bool:
    """A cell that cuts its text in the middle of a table is not excused by the scroll bar."""
    left = ink.widget.mapTo(ink.widget.window(), ink.widget.rect().topLeft()).x()
    return ink.box.left() < left or ink.box.right() > left + ink.widget.width() - 1


def _false_invitations(window: MainWindow, ink: Sequence[Ink]) -> Iterator[str]:
    buttons = [one for one in window.findChildren(QAbstractButton) if one.isVisible()]
    ready = [one.accessibleName() for one in buttons if one.isEnabled()]
    for one in ink:
        if asked := re.search(r"Press (\w+)", one.text):
            can_solve = asked[1] != "Solve" or window.document.case is not None
            if not (can_solve and any(name.startswith(asked[1]) for name in ready)):
                yield f"“{one.text}” asks for a button that would do nothing"
