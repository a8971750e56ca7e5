"""Small building blocks. Users' text stays text in all of them."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QLocale, QRect, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence, QPainter, QShowEvent, QValidator
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QMenu,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QStyledItemDelegate,
    QVBoxLayout,
    QWidget,
)

from gui.widgets.direction import left_to_right
from gui.widgets.glossary import explanations
from gui.widgets.number_line import NumberLine
from gui.widgets.theme import theme

Control = TypeVar("Control", bound=QWidget)
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A widget or layout, perhaps with its stretch. None is empty stretch."""


def tip(text: str, caption: str = "") -> str:
    """A tooltip that wraps, and in which <b>G1 is not markup.

    It explains the field's words in itself, and in the `caption` that it is shown for.
    """
    paragraphs = [html.escape(left_to_right(text)).replace("\n", "<br>")] if text else []
    paragraphs += [f"<i>{html.escape(entry)}</i>" for entry in explanations(f"{caption} {text}")]
    return "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs)


def named(control: Control, name: str, explanation: str = "") -> Control:
    """Give a control its name for screen readers, and its tooltip."""
    control.setAccessibleName(name)
    control.setToolTip(tip(explanation))
    return control


def set_tone(widget: QWidget, tone: str) -> None:
    """Choose the style sheet's look for a widget that may already be on show."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class _Label(QLabel):
    def setText(self, text: str) -> None:
        super().setText(left_to_right(text))


class SentenceDelegate(QStyledItemDelegate):
    """Draws an item's text `left_to_right`, and leaves the item as it is."""

    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return left_to_right(super().displayText(value, locale))


def sentence_list(name: str) -> QListWidget:
    """A list whose items may have users' names among their figures."""
    made = named(QListWidget(), name)
    made.setItemDelegate(SentenceDelegate(made))
    return made


def label(text: str = "", tone: str = "", *, size: float = 1.0, wrap: bool = False) -> QLabel:
    """Plain text, never markup. Its `size` is a multiple of the usual font's."""
    made = _Label()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("tone", tone)
    if wrap:
        made.setMinimumWidth(1)
    if size != 1:
        font = made.font()
        font.setPointSizeF(font.pointSizeF() * size)
        font.setBold(True)
        made.setFont(font)
    return made


def button(
    text: str, slot: Callable[[], object], explanation: str = "", tone: str = ""
) -> QPushButton:
    """One that is never a dialog's default, and whose slot gets no argument."""
    made = named(QPushButton(text), text, explanation)
    made.setProperty("tone", tone)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: slot())
    return made


def action_button(shown: QAction) -> QPushButton:
    """A button for a menu's command, which is there only while the command can be given."""
    keys = shown.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made = button(shown.text().replace("&", ""), shown.trigger, f"Or press {keys}.")
    if not shown.isEnabled():  # To show it now, with no parent, would open a window of its own.
        made.hide()
    shown.enabledChanged.connect(made.setVisible)
    return made


def action(
    owner: QWidget, text: str, slot: Callable[[], object], keys: str | QKeySequence.StandardKey = ""
) -> QAction:
    """A command for a menu or a shortcut, whose slot gets no argument."""
    made = QAction(text, owner)
    made.setShortcut(QKeySequence(keys))
    made.triggered.connect(lambda: slot())
    return made


class _WholeBox(QSpinBox):
    def __init__(self) -> None:
        super().__init__()
        self.setLineEdit(NumberLine(self))

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """Qt's own drops a decimal mark, and so makes 375 of 37.5. Here it stays 37."""
        if re.fullmatch(
            r"\d*[.,]\d*", text.removeprefix(self.prefix()).removesuffix(self.suffix())
        ):
            return QValidator.State.Intermediate, text, position
        return super().validate(text, position)

    def fixup(self, text: str) -> str:
        return text


def spin_box(name: str, least: int, most: int, value: int, explanation: str = "") -> QSpinBox:
    """A box for a whole number, named for screen readers."""
    made = named(_WholeBox(), name, explanation)
    made.setRange(least, most)
    made.setValue(value)
    return made


def choice_box(name: str, choices: dict[str, str], explanation: str = "") -> QComboBox:
    """`choices` maps each value to its label."""
    made = named(QComboBox(), name, explanation)
    for value, text in choices.items():
        made.addItem(text, value)
    return made


def tick_box(text: str, explanation: str = "") -> QCheckBox:
    """One whose text is also its name for screen readers."""
    made = named(QCheckBox(text), text)
    made.setToolTip(tip(explanation, text))
    return made


def tick_action(owner: QWidget, text: str, slot: Callable[[], object]) -> QAction:
    """A menu entry that is on or off. Its slot must ask it which."""
    made = action(owner, text, slot)
    made.setCheckable(True)
    return made


def menu_button(text: str, actions: Sequence[QAction], explanation: str = "") -> QPushButton:
    """A button that drops a menu, and that a click does not give the focus to."""
    made = named(QPushButton(f"{text} ▾"), text, explanation)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    menu = QMenu(made)
    menu.addActions(list(actions))
    made.setMenu(menu)
    return made


def filter_box(name: str) -> QLineEdit:
    """A narrow box for part of a name. The caller connects it to what it filters."""
    made = named(QLineEdit(), name, "Show only the names that have this in them.")
    made.setPlaceholderText("Filter")
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance("Filter") + 22)
    made.setMaximumWidth(150)
    return made


def paint_notice(painter: QPainter, area: QRect, text: str) -> None:
    """Say why a table or a plot is empty."""
    painter.setPen(QColor(theme.colours.muted))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(area.adjusted(16, 0, -16, 0), flags, left_to_right(text))


def progress_bar() -> QProgressBar:
    """One that counts in thousandths, and is hidden until there is work."""
    made = named(QProgressBar(), "Progress")
    made.setRange(0, 1000)
    made.setTextVisible(False)
    made.setFixedWidth(140)
    made.hide()
    return made


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, stretch)
        else:
            layout.addLayout(item, stretch)
    return layout


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Lay parts out side by side."""
    return _fill(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Lay parts out from top to bottom."""
    return _fill(QVBoxLayout(), parts, margin, spacing)


def holder(layout: QLayout, *, card: bool = False) -> QFrame:
    """A widget around a layout, for where Qt takes only widgets."""
    made = QFrame()
    made.setObjectName("card" if card else "")
    made.setLayout(layout)
    return made


def commit_typing() -> None:
    """Take in what is half typed, before a shortcut acts on the document."""
    if (focused := QApplication.focusWidget()) is not None:
        view = focused.parentWidget() and focused.parentWidget().parentWidget()  # type: ignore[union-attr]
        focused.clearFocus()
        (focused if focused.isVisible() or view is None else view).setFocus()


class Figure(QWidget):
    """A caption over a value."""

    def __init__(self, caption: str, explanation: str, size: float = 1.15) -> None:
        super().__init__()
        self.caption = label(caption, "muted")
        self.value = label("–", size=size)
        self.setLayout(column(self.caption, self.value, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        named(self, caption, explanation)

    def show_value(self, text: str, tone: str = "") -> None:
        self.value.setText(text)
        set_tone(self.value, tone)


class Lazy(QWidget):
    """Builds its content when it is first shown, so that the window opens sooner."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self._content: QWidget | None = None

    @property
    def content(self) -> QWidget:
        if self._content is None:
            self._content = self._build()
            self.setLayout(column(self._content))
            self._content.setGeometry(self.rect())
        return self._content

    def showEvent(self, event: QShowEvent) -> None:
        self.content.show()
        super().showEvent(event)
