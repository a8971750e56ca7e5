"""Lucide's icons, drawn in the theme's colours at each screen's own resolution."""

from __future__ import annotations

from functools import cache

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QGuiApplication, QIcon, QImage, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton

from engine.locations import RESOURCES
from gui.widgets.theme import theme, tint

LUCIDE = RESOURCES / "icons" / "lucide"
SIDE = 16
SIZE = QSize(SIDE, SIDE)
DISABLED_ALPHA = 140


@cache
def _drawn(name: str, colour: str, pixels: int, alpha: int = 255) -> QImage:
    drawing = (LUCIDE / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    image = QImage(pixels, pixels, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(drawing).render(painter)
        # Faded as a whole, or it would be darker where its strokes cross.
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
        painter.fillRect(image.rect(), tint(colour, alpha))
    return image


def icon(name: str, role: str = "text") -> QIcon:
    """`name` is that of a file of Lucide's, and `role` that of one of the theme's colours."""
    colours = theme.colours
    made = QIcon()
    for pixels in {round(SIDE * one.devicePixelRatio()) for one in QGuiApplication.screens()}:
        usual = QPixmap.fromImage(_drawn(name, getattr(colours, role), pixels))
        faint = QPixmap.fromImage(_drawn(name, colours.muted, pixels, DISABLED_ALPHA))
        made.addPixmap(usual)
        made.addPixmap(faint, QIcon.Mode.Disabled)
    return made


class _ThemeFollower(QObject):
    """Draws its parent's icon again when the theme changes, for as long as the parent lives."""

    name = ""
    role = ""

    def __init__(self, owner: QAction | QAbstractButton) -> None:
        super().__init__(owner)
        theme.changed.connect(self.draw)

    def draw(self) -> None:
        if isinstance(owner := self.parent(), QAction | QAbstractButton):
            owner.setIcon(icon(self.name, self.role))


def set_icon(owner: QAction | QAbstractButton, name: str, role: str = "text") -> None:
    """Give a command or a button an icon that follows the theme."""
    follower = owner.findChild(_ThemeFollower) or _ThemeFollower(owner)
    follower.name = name
    follower.role = role
    follower.draw()
