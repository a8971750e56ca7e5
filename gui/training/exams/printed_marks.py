"""A class's marks to print: the instructor's pages, and then a page for each trainee."""

from __future__ import annotations

import html
from collections.abc import Sequence
from datetime import datetime
from itertools import chain, repeat

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QFont, QPageLayout, QPageSize, QPdfWriter, QTextDocument

from engine.training.coaching import what_is_wrong
from engine.training.drill import skill_title
from engine.training.exams.class_marks import ClassMarks
from engine.training.exams.class_table import ClassTable, TraineeRow, class_table
from engine.training.marking import Marked
from engine.training.scoring import Grade
from engine.wording import fixed
from gui.widgets.direction import left_to_right

Rows = Sequence[Sequence[object]]
MOST_SKILL_COLUMNS = 7


def pages_of(title: str, results: ClassMarks) -> list[str]:
    """As HTML. Flags are on the instructor's alone."""
    table = class_table(results)
    trainees = [_trainees_page(title, row) for row in table.rows if row.marks]
    return [_instructors_pages(title, results, table), *trainees]


def printed_marks(title: str, results: ClassMarks) -> bytes:
    """As a PDF."""
    document = QTextDocument()
    font = QFont()
    font.setPointSize(9)
    document.setDefaultFont(font)
    document.setHtml("".join(pages_of(title, results)))
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("Dispatch Desk")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(0, 0, 0, 0), QPageLayout.Unit.Millimeter)  # Qt adds 2 cm.
    document.print_(writer)
    return bytes(buffer.data().data())


def began_text(one: Marked) -> str:
    """To the minute, by the trainee's clock."""
    return one.attempt.started[:16].replace("T", " ")


def _instructors_pages(title: str, results: ClassMarks, table: ClassTable) -> str:
    marks: list[Sequence[object]] = [("Trainee", "Drill", "Began", "Score", "Verdict", "Flags")]
    flags: list[Sequence[object]] = [("Trainee", "File", "Flag")]
    for row in table.rows:
        for drill, one in row.by_drill.items():
            outcome = (began_text(one), one.attempt.score, one.outcome, row.flag_count)
            marks.append((row.name, drill, *outcome))
        if not row.marks:
            marks.append((row.name, "", "", None, "nothing marked", row.flag_count))
        if row.absence:
            flags.append((row.name, "", row.absence))
        flags += [(row.name, one.file, flag) for one in row.marks for flag in one.flags]
    unread = [("File", "Why"), *((path.name, why) for path, why in results.unread.items())]
    return "".join(
        [
            f"<h1>{_text(title)}</h1>",
            f"<p>For the instructor. Marked on {datetime.now().astimezone():%Y-%m-%d}.</p>",
            _section("Marks", marks),
            _section("Flags", flags),
            _section("Files that were not marked", unread),
            *_skill_sections(table),
            _section("Where most went wrong", _hardest_steps(results)),
        ]
    )


def _hardest_steps(results: ClassMarks) -> Rows:
    rows = [
        (drill, step, f"{wrong} of {attempts}", events)
        for drill, step, wrong, attempts, events in results.summaries[1][1:]
    ]
    return [("Drill", "Hardest step", "Went wrong", "What happened"), *rows]


def _skill_sections(table: ClassTable) -> list[str]:
    sections = []
    for first in range(0, len(table.skills), MOST_SKILL_COLUMNS):
        skills = table.skills[first : first + MOST_SKILL_COLUMNS]
        rows = [(row.name, *map(row.skills.get, skills)) for row in table.rows if row.marks]
        sections.append(
            _section("Trainees by skills", [("Trainee", *map(skill_title, skills)), *rows])
        )
    return sections


def _trainees_page(title: str, row: TraineeRow) -> str:
    skills = [(skill_title(skill), score) for skill, score in row.skills.items()]
    is_only = len(row.by_drill) == 1
    return "".join(
        [
            f'<h1 style="page-break-before: always">{_text(row.name)}</h1><p>{_text(title)}</p>',
            *(_attempt(one, in_full=is_only) for one in row.by_drill.values()),
            _section("Skills", [("Skill", "Score"), *skills]),
            f"<p><br><br>Instructor {'_' * 40} &nbsp; Date {'_' * 20}</p>",
        ]
    )


def _attempt(one: Marked, *, in_full: bool) -> str:
    attempt = one.attempt
    word = "Passed" if attempt.passed else "Failed"
    verdicts = [
        (verdict.name, "met" if verdict.met else "MISSED", verdict.sentence)
        for verdict in sorted(one.verdicts, key=lambda verdict: verdict.met)
        if in_full or not verdict.met
    ]
    parts = [
        f"<h2>{word}. {_text(attempt.drill.name)}: {attempt.score:g} of 100</h2>",
        f"<p>{'An exam' if attempt.exam else 'Practice'}, begun {_text(began_text(one))}.</p>",
        _table([("Standard", "Verdict", "What it asks, and what was found"), *verdicts]),
    ]
    if in_full:
        parts.append(_section("Points", _points(one)))
        if attempt.drill.lesson:
            parts.append(f"<h3>The lesson</h3><p>{_text(attempt.drill.lesson)}</p>")
    return "".join(parts)


def _points(one: Marked) -> Rows:
    graded = one.graded
    if isinstance(graded, Grade):
        scores = [(score.points, what_is_wrong(score)) for score in graded.steps]
        steps = zip(
            one.attempt.drill.steps, chain(scores, repeat((0.0, "Not played."))), strict=False
        )
        return [
            ("Step", "What happened", "Points", "Remark"),
            *(
                (number, step.describe(), *score)
                for number, (step, score) in enumerate(steps, start=1)
            ),
        ]
    parts = zip(graded.parts, graded.points, strict=True)
    rows = [
        (part.title, float(points), float(part.points)) for part, points in parts if part.points
    ]
    return [("Part", "Points", "Of"), *rows]


def _text(cell: object) -> str:
    text = fixed(cell, 1) if isinstance(cell, float) else "" if cell is None else str(cell)
    return html.escape(left_to_right(text))


def _section(heading: str, rows: Rows) -> str:
    return f'<h3 style="margin-top: 18px">{heading}</h3>{_table(rows)}' if rows[1:] else ""


def _table(rows: Rows) -> str:
    if not rows[1:]:
        return ""
    header = "".join(f'<th align="left">{_text(cell)}</th>' for cell in rows[0])
    body = "".join(f"<tr>{''.join(map(_cell, cells))}</tr>" for cells in rows[1:])
    return (
        '<table border="1" cellspacing="0" cellpadding="3" style="border-collapse: collapse">'
        f"<thead><tr>{header}</tr></thead>{body}</table>"
    )


def _cell(cell: object) -> str:
    side = "right" if isinstance(cell, int | float) else "left"
    # After a table whose last cell is empty, Qt drops the next heading's margin.
    return f'<td align="{side}">{_text(cell) or "&nbsp;"}</td>'
