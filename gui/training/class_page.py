"""A class's tables as a page to print."""

from __future__ import annotations

import html
from collections.abc import Sequence
from itertools import chain, repeat

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument


def class_page(by_skill: Sequence[Sequence[object]], hardest: Sequence[Sequence[object]]) -> bytes:
    document, buffer = QTextDocument(), QBuffer()
    document.setHtml(
        f"<h2>Trainees by skills</h2>{_table(by_skill)}<h2>Where most went "
        f"wrong</h2>{_table(hardest)}"
    )
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageOrientation(QPageLayout.Orientation.Landscape)
    document.print_(writer)
    return bytes(buffer.data().data())


def _table(rows: Sequence[Sequence[object]]) -> str:
    lines = (
        "".join(
            f"<{tag}>{html.escape('' if cell is None else str(cell))}</{tag}>" for cell in cells
        )
        for tag, cells in zip(chain(["th"], repeat("td")), rows, strict=False)
    )
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table border="1" cellspacing="0" cellpadding="4">{body}</table>'
