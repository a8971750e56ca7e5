"""Panels in splitters. Any of them can fill the window, and their sizes are remembered."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QApplication, QFrame, QSplitter, QToolButton, QWidget

from gui.widgets import preferences
from gui.widgets.blocks import column, label, named, row, tip
from gui.widgets.flow import Flow
from gui.widgets.icons import set_icon


class FillButton(QToolButton):
    """Hides whatever shares a splitter with the panel that it is in."""

    def __init__(self, title: str) -> None:
        super().__init__()
        named(self, f"Fill the window with {title}", "Fill the window with this, or go back (F11).")
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._hidden: list[QWidget] = []
        self.toggled.connect(self._fill)
        self.setObjectName("fill")
        set_icon(self, "maximize-2", "muted")

    def sizeHint(self) -> QSize:
        side = self.fontMetrics().height() + 9
        return QSize(side, side)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def _fill(self, fills: bool) -> None:
        set_icon(self, "minimize-2" if fills else "maximize-2", "muted")
        for other in self._hidden:
            other.show()
        self._hidden = []
        inner: QWidget = self
        while fills and (outer := inner.parentWidget()) is not None:
            if isinstance(outer, Splitter):
                self._hidden += [p for p in outer.parts if p is not inner and not p.isHidden()]
            inner = outer
        focused = QApplication.focusWidget()
        if focused is not None and any(other.isAncestorOf(focused) for other in self._hidden):
            self.setFocus()
        for other in self._hidden:
            other.hide()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # Another view has been chosen.
            self.setChecked(False)


class Panel(QFrame):
    """A titled card that can be made to fill the window."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.fill = FillButton(title)

    def lay_out(self, body: QWidget, *controls: QWidget) -> None:
        title = label(f"{self.accessibleName()} ", size=1.01)
        title.setToolTip(tip("", self.accessibleName()))
        title.setMinimumHeight(self.fill.sizeHint().height())
        self.title_row = Flow(title, *controls)
        header = row((self.title_row, 1))
        header.addWidget(self.fill, alignment=Qt.AlignmentFlag.AlignTop)
        header.setContentsMargins(6, 2, 2, 1)
        self.setLayout(column(header, (body, 1), margin=1, spacing=0))


class Splitter(QSplitter):
    """Panels with handles between them, whose sizes are remembered between starts."""

    def __init__(self, key: str, *parts: tuple[QWidget, int], upright: bool = False) -> None:
        """Each part comes with its share of the room, until the user moves a handle."""
        super().__init__(Qt.Orientation.Vertical if upright else Qt.Orientation.Horizontal)
        self._key = f"layout/{key}"
        self.parts = [part for part, _ in parts]
        for position, part in enumerate(self.parts):
            self.addWidget(part)
            self.setStretchFactor(position, 1)
        self._is_moved = False
        self.share_out(*(share for _, share in parts))
        self.splitterMoved.connect(self._note_move)

    def share_out(self, *shares: int) -> None:
        """The user's own sizes win."""
        if not self._is_moved:
            self.setSizes([100 * share for share in shares])
            self.restoreState(preferences.blob(self._key))
            self.setHandleWidth(6)
            self.setChildrenCollapsible(False)

    def _note_move(self) -> None:
        self._is_moved = True

    def remember(self) -> None:
        if self._is_moved:
            preferences.store(self._key, self.saveState())
