"""Saving any plot as PNG."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from engine.files.storage import write_bytes
from gui.widgets import dialogs
from gui.widgets.blocks import action

SAVE_PICTURE = "save picture"


def offer_picture(plot: QWidget, name: str, draw: Callable[[], QImage]) -> None:
    """Give a plot its right-click menu. The File menu finds the same action by its object name."""

    def save() -> None:
        if chosen := dialogs.file_to_save(plot, "Save the plot", name, "Picture (*.png)"):
            buffer = QBuffer()
            draw().save(buffer, "PNG")  # type: ignore[call-overload]
            with dialogs.reporting(plot):
                write_bytes(chosen[0], bytes(buffer.data().data()))

    saving = action(plot, f"Save “{name}” as PNG…", save)
    saving.setObjectName(SAVE_PICTURE)
    copying = action(plot, "Copy picture", lambda: QApplication.clipboard().setImage(draw()))
    plot.addActions([saving, copying])
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
