"""Light and dark colours."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    """One theme's palette, named by what each colour is used for."""

    window: str
    surface: str
    stripe: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str
    allowed: str
    zone: str
    good: str
    bad: str
    series: tuple[str, ...]


# fmt: off
LIGHT = Colours(
    window="#f1f3f6", surface="#ffffff", stripe="#f7f9fb", line="#d3d9e1", text="#1b2430",
    muted="#5d6877", accent="#1663c7", on_accent="#ffffff", selected="#dbe9fb", allowed="#a5c6ef",
    zone="#b45f06", good="#14784a", bad="#c42b2b",
    series=("#1663c7", "#d9730d", "#14966b", "#a347ba", "#c9a100", "#2aa3c4", "#d1496f", "#6b7a8f"),
)
DARK = Colours(
    window="#161b22", surface="#1e252e", stripe="#222a34", line="#38424f", text="#e4e9f0",
    muted="#9aa6b5", accent="#62a8ff", on_accent="#0c1420", selected="#29405e", allowed="#3f6ca3",
    zone="#f0a545", good="#4fcf92", bad="#ff7b72",
    series=("#62a8ff", "#f0a545", "#4fcf92", "#cf8de0", "#e3d05a", "#5cd0e8", "#f5849f", "#9aa6b5"),
)
# fmt: on

_STYLE = """
QToolBar {{ border: 0; border-bottom: 1px solid {line}; spacing: 5px; padding: 0 4px; }}
QToolBar QToolButton {{ padding: 1px 2px; }}
QFrame#switch QToolButton {{ padding: 0 3px; max-height: 17px; }}
QToolBar::separator {{ background: {line}; width: 1px; margin: 4px; }}
QPushButton, QToolButton {{ background: {surface}; border: 1px solid {line}; border-radius: 5px;
    padding: 3px 10px; }}
QPushButton:hover, QToolButton:hover, QPushButton:checked, QToolButton:checked {{
    background: {selected}; }}
QPushButton:focus, QToolButton:focus, QLineEdit:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator, QPushButton::menu-indicator {{ image: none; width: 0; }}
QPushButton#fold {{ padding: 2px 6px; }}
QToolButton#fill {{ padding: 0; }}
QFileDialog QToolButton {{ padding: 3px; }}
QTabBar QToolButton, QLineEdit QToolButton {{ padding: 0; border: 0; }}
*[tone="primary"] {{ background: {accent}; color: {on_accent}; border-color: {accent};
    font-weight: bold; }}
*[tone="primary"]:hover, *[tone="primary"]:focus {{ background: {accent}; border-color: {text}; }}
QPushButton:disabled, QToolButton:disabled, *[tone="primary"]:disabled {{ background: {window};
    color: {faint}; border-color: {line}; }}
QPushButton[tone="tab"], QPushButton[tone="view"] {{ background: transparent; color: {muted};
    border: 0; border-bottom: 2px solid transparent; border-radius: 0; padding: 4px 5px 3px; }}
QPushButton[tone="view"] {{ font-weight: bold; padding: 4px 9px 3px; }}
QPushButton[tone="tab"]:checked, QPushButton[tone="view"]:checked {{ color: {text};
    border-bottom-color: {accent}; }}
QPushButton[tone="tab"]:hover, QPushButton[tone="view"]:hover {{ background: {selected}; }}
QPushButton[tone="tab"]:focus:checked, QPushButton[tone="view"]:focus:checked {{ color: {accent}; }}
QPushButton[tone="tab"]:focus:!checked, QPushButton[tone="view"]:focus:!checked {{
    border-bottom: 2px dotted {muted}; }}
QPushButton[tone="command"] {{ text-align: left; padding: 6px 10px; }}
QPushButton[tone="entry"] {{ background: transparent; border-color: transparent; padding: 0; }}
QPushButton[tone="entry"]:hover {{ background: {selected}; }}
QPushButton[tone="entry"]:focus {{ border-color: {accent}; }}
QMenu#described {{ background: {surface}; border: 1px solid {line}; }}
QMenu#described::item:selected {{ background: {selected}; color: {text}; }}
QLineEdit {{ background: {surface}; border: 1px solid {line}; border-radius: 5px; padding: 3px; }}
QAbstractItemView QLineEdit {{ border-radius: 0; padding: 0; }}
QLineEdit[tone="bad"] {{ border: 2px solid {bad}; padding: 2px; }}
QTabWidget::pane {{ border: 1px solid {line}; background: {surface}; top: -1px; }}
QTabBar::tab {{ padding: 5px 6px; color: {muted}; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover, QTabBar::tab:focus {{ background: {selected}; }}
QHeaderView::section {{ background: {stripe}; color: {muted}; border: 0; padding: 2px 4px;
    border-bottom: 1px solid {line}; border-right: 1px solid {line}; }}
QTableView {{ gridline-color: {window}; border: 0; }}
QTableView#frozen {{ border-right: 1px solid {line}; }}
QFrame#card {{ background: {surface}; border: 1px solid {line}; border-radius: 6px; }}
QLabel[tone="muted"] {{ color: {muted}; }}
QLabel[tone="link"] {{ color: {accent}; }}
QLabel[tone="good"] {{ color: {good}; }}
QLabel[tone="bad"] {{ color: {bad}; }}
*[tone="warning"] {{ color: {zone}; }}
QLabel[tone="guide"] {{ background: {selected}; border-radius: 6px; padding: 8px; }}
QHeaderView {{ background: {surface}; }}
QTableCornerButton::section {{ background: {stripe}; border: 0; }}
QCheckBox::indicator:unchecked, QTableView::indicator:unchecked {{ border: 1px solid {muted};
    border-radius: 2px; width: 12px; height: 12px; background: {surface}; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {faint}; }}
QSlider::handle:horizontal {{ width: 12px; margin: -5px 0; border-radius: 6px;
    border: 1px solid {muted}; background: {surface}; }}
QSlider::handle:horizontal:enabled {{ border-color: {accent}; background: {accent}; }}
QSlider::handle:horizontal:focus {{ border-color: {text}; }}
QScrollBar {{ background: {surface}; }}
QAbstractScrollArea::corner {{ background: {surface}; border: 0; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {line}; border-radius: 4px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QSplitter::handle {{ background: {window}; }}
QProgressBar {{ border: 0; background: {line}; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
"""


class Theme(QObject):
    changed = Signal()
    colours = LIGHT
    choice = "system"

    def apply(self, choice: str) -> None:
        """`light`, `dark` or `system`."""
        self.choice = choice
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        is_dark = choice == "dark" or (choice != "light" and system_is_dark)
        self.colours = colours = DARK if is_dark else LIGHT
        faint = tint(colours.muted, 140)
        role = QPalette.ColorRole
        palette = QPalette(QColor(colours.surface), QColor(colours.window))
        for colour, roles in (
            (colours.surface, (role.Base, role.ToolTipBase)),
            (colours.stripe, (role.AlternateBase,)),
            (colours.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
            (colours.text, (role.HighlightedText,)),
            (colours.muted, (role.PlaceholderText,)),
            (colours.selected, (role.Highlight,)),
            (colours.accent, (role.Link, role.Accent)),
        ):
            for one in roles:
                palette.setColor(one, QColor(colour))
        for one in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, one, faint)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(palette)
        faint_name = faint.name(QColor.NameFormat.HexArgb)
        application.setStyleSheet(_STYLE.format(faint=faint_name, **vars(colours)))
        self.changed.emit()

    @contextlib.contextmanager
    def on_paper(self) -> Iterator[None]:
        """What is drawn meanwhile is light, whatever the window is."""
        was = self.colours
        self.colours = LIGHT
        try:
            yield
        finally:
            self.colours = was

    def series(self, number: int) -> str:
        return self.colours.series[number % len(self.colours.series)]


def tint(colour: str, alpha: int) -> QColor:
    """A colour that shows what is behind it: `alpha` is from 0, clear, to 255."""
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


theme = Theme()
