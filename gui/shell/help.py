"""The manual, offline, and About."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QWidget,
)

from engine import __version__
from engine.locations import ROOT
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, label, named, row
from gui.widgets.theme import theme

DOCS = ROOT / "docs"
CONTENTS = DOCS / "README.md"
MOST_PICTURE_WIDTH = 800
CONTENTS_WIDTH = 190
_BY_SUFFIX = QTextDocument.ResourceType.UnknownResource
_ENTRY = re.compile(r"^## (?P<reader>.+)|^\| \[(?P<title>.+?)\]\((?P<page>.+?)\)", re.MULTILINE)


def anchor_of(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@cache
def _words_of(page: Path) -> str:
    """As they are shown, with no marks of emphasis and no addresses of links."""
    shown = QTextDocument()
    shown.setMarkdown(page.read_text("utf-8"))
    return shown.toPlainText().casefold()


class _Page(QTextBrowser):
    def doSetSource(
        self, name: QUrl | str, /, type: QTextDocument.ResourceType = _BY_SUFFIX
    ) -> None:
        """A link is relative to its page, and the contents know each page by its whole path."""
        super().doSetSource(self.source().resolved(QUrl(name)), type)
        if fragment := QUrl(name).fragment():
            self._scroll_to_heading(fragment)

    def _scroll_to_heading(self, fragment: str) -> None:
        """Qt makes no anchors for Markdown's headings."""
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == fragment:
                self.moveCursor(QTextCursor.MoveOperation.End)  # So that it comes in at the top.
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(DOCS / "images" / QUrl(name).fileName()))
        ratio = self.devicePixelRatioF()
        width = min(image.width(), MOST_PICTURE_WIDTH, self.viewport().width() - 60)
        image = image.scaledToWidth(
            round(width * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    """Its contents are those of the manual's first page."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Dispatch Desk manual")
        self.page = named(_Page(), "Page of the manual")
        self.page.document().setDocumentMargin(16)
        self.search = named(QLineEdit(), "Search the manual", "Enter goes to the next match.")
        self.search.setPlaceholderText("Search")
        self.search.setClearButtonEnabled(True)
        self.contents = named(QListWidget(), "Contents")
        self._items: dict[Path, QListWidgetItem] = {}
        self._list_pages()
        self.no_match = label("No page has these words.", tone="muted", wrap=True)
        self.no_match.hide()
        self.back = button("Back", self.page.backward, "To the page before (Alt+Left).")
        self.back.setAutoDefault(False)  # Enter belongs to the search.
        self.back.setEnabled(False)
        self.page.backwardAvailable.connect(self.back.setEnabled)
        for widget in (self.search, self.contents):
            widget.setFixedWidth(CONTENTS_WIDTH)
        self.search.textChanged.connect(self._list_matches)
        self.search.returnPressed.connect(self._find_next)
        self.contents.currentItemChanged.connect(self._turn_to)
        self.page.sourceChanged.connect(self._follow_link)
        self.setLayout(
            row(
                column(self.search, self.no_match, self.contents, self.back),
                (self.page, 1),
                margin=8,
            )
        )
        self.resize(1100, 680)
        self.contents.setCurrentRow(0)

    def _list_pages(self) -> None:
        self._items[CONTENTS] = QListWidgetItem("Contents", self.contents)
        for entry in _ENTRY.finditer(CONTENTS.read_text("utf-8")):
            item = QListWidgetItem(entry["reader"] or f"   {entry['title']}", self.contents)
            if entry["page"]:
                self._items[DOCS / entry["page"]] = item
                continue
            font = item.font()
            font.setBold(True)
            item.setFont(font)
            item.setFlags(Qt.ItemFlag.NoItemFlags)
        self._ink_readers()
        theme.changed.connect(self._ink_readers)

    def _ink_readers(self) -> None:
        """They cannot be chosen, and so would be greyed."""
        for item in map(self.contents.item, range(self.contents.count())):
            if item.flags() == Qt.ItemFlag.NoItemFlags:
                item.setForeground(QColor(theme.colours.text))

    def _turn_to(self, item: QListWidgetItem | None) -> None:
        for path, own in self._items.items():
            if own is item and Path(self.page.source().toLocalFile()) != path:
                self.page.setSource(QUrl.fromLocalFile(path))
                self.page.find(self.search.text())

    def _follow_link(self, source: QUrl) -> None:
        if item := self._items.get(Path(source.toLocalFile())):
            self.contents.setCurrentItem(item)

    def _list_matches(self, words: str) -> None:
        for path, item in self._items.items():
            item.setHidden(words.casefold() not in _words_of(path))
        self.no_match.setVisible(all(item.isHidden() for item in self._items.values()))

    def _find_next(self) -> None:
        """On this page, or else on the next that has the words."""
        if self.page.find(self.search.text()):
            return
        rows = [self.contents.row(item) for item in self._items.values() if not item.isHidden()]
        later = [one for one in rows if one > self.contents.currentRow()]
        if rows == [self.contents.currentRow()]:
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())
        elif rows:
            self.contents.setCurrentRow((later or rows)[0])


def show_about(parent: QWidget) -> None:
    dialogs.ask(
        parent,
        f"Dispatch Desk {__version__}\n\n"
        "Its search follows C.-L. Chiang, “Improved Immune Algorithm for Power Economic Dispatch "
        "Considering Units with Prohibited Operating Zones and Spinning Reserve”. The immune "
        "operators are our own reading of that paper.\n\n"
        "Proofs use SCIP and HiGHS. The window uses Qt, through PySide6, and pyqtgraph.\n\n"
        "Dispatch Desk is under the MIT licence, and Qt and PySide6 are under the LGPL 3. In an "
        "installed copy, the folder “licences” has every notice.",
    )
