"""The manual, offline, and About."""

from __future__ import annotations

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from engine import __version__
from engine.locations import ROOT
from gui.widgets import dialogs
from gui.widgets.blocks import named, row

DOCS = ROOT / "docs"
PAGES = (
    "dispatching",
    "schedules",
    "planning",
    "operating-sheet",
    "judging",
    "years",
    "reserve",
    "energy",
    "networks",
    "training",
    "live-shifts",
    "teaching",
    "glossary",
    "files",
    "formats",
    "keys",
    "commands",
    "method",
    "benchmarks",
    "installing",
    "architecture",
)
PICTURE_WIDTH = 720


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(DOCS / "images" / QUrl(name).fileName()))
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(
            round(PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Dispatch Desk manual")
        self.page = named(_Page(), "Page of the manual")
        self.page.document().setDocumentMargin(16)
        self.contents = named(QListWidget(), "Contents")
        self.contents.addItems([page.replace("-", " ").capitalize() for page in PAGES])
        self.contents.setFixedWidth(150)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.page.sourceChanged.connect(self._follow_link)
        self.setLayout(row(self.contents, (self.page, 1), margin=8))
        self.resize(980, 660)
        self.contents.setCurrentRow(0)

    def _turn_to(self, position: int) -> None:
        if self.page.source().fileName() != f"{PAGES[position]}.md":
            self.page.setSource(QUrl.fromLocalFile(DOCS / f"{PAGES[position]}.md"))

    def _follow_link(self, source: QUrl) -> None:
        if (name := source.fileName().removesuffix(".md")) in PAGES:
            self.contents.setCurrentRow(PAGES.index(name))


def show_about(parent: QWidget) -> None:
    dialogs.ask(
        parent,
        f"Dispatch Desk {__version__}\n\n"
        "Its search follows C.-L. Chiang, “Improved Immune Algorithm for Power Economic Dispatch "
        "Considering Units with Prohibited Operating Zones and Spinning Reserve”. The immune "
        "operators are our own reading of that paper.\n\n"
        "Proofs use SCIP and HiGHS. The window uses Qt, through PySide6, and pyqtgraph.",
    )
