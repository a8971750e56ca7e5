"""The PDF report: a schedule's operating sheet, then the summary, the plots and the network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage

from engine import InputError, Result, Settings
from engine.results.accounts import energy_prices
from engine.results.best import beaten_text, cheaper_text
from engine.results.long_run.table import lasts_over_a_week, totals_table
from engine.results.long_run.usage import usages
from engine.results.network.congestion import network_text
from engine.results.network.tables import bus_prices, line_flows, link_flows
from engine.results.operating.fuel import fuel_lines
from engine.results.operating.pages import Span, days_of, pages_of
from engine.results.overview import MOST_ROWS, overview_of
from engine.results.readout import UnitLine, describe_price, unit_lines, verdict
from engine.results.reserve.figures import plain_reserve_phrases, reserve_lines
from engine.results.violations import violation_texts
from engine.solvers.settings import SOLVER_LABELS
from engine.studies.next_day import outage_texts
from engine.wording import decimals_in, fixed, listing, money, mw
from gui.document.document import Selection
from gui.document.runs import Run
from gui.document.standing import NOT_PROVEN, Answer
from gui.files.paper import TABLE_PIXELS, TABLE_ROW, Paper, font_of, pdf_of
from gui.files.printed_schedule import print_schedule
from gui.files.printed_sheet import print_sheets
from gui.plots.convergence import ConvergencePlot, Progress
from gui.plots.map_layout import EDGE_FIGURES
from gui.plots.map_painter import MapPainter
from gui.plots.map_rows import Scene, audited_rows
from gui.plots.network.diagram import opening_buses
from gui.plots.network.painter import NetworkPainter
from gui.plots.network.scene import dispatched
from gui.tables.figures import Column
from gui.tables.fuel_columns import fuel_table
from gui.tables.long_run_columns import USAGE_COLUMNS, totals_grid
from gui.tables.network_columns import BUS_COLUMNS, LINE_COLUMNS, LINK_COLUMNS, bus_row, line_row
from gui.tables.rows import LEFT, RIGHT, Value
from gui.widgets.theme import LIGHT, theme

MOST_REPORT_CELLS = 30_000
MOST_SHEET_CELLS = 200_000
"""Units times periods. The window waits while they are drawn."""
MEASURES_ACROSS = 8
MOST_OUTAGES = 12
LEAST_ROW = 40
MOST_ROW = 70
MAP_SHARE = 0.56
SCREEN_WIDTH = 800
"""Plots are laid out as if on a screen this wide, and then magnified to the page."""
# Each column's header, its alignment, and its share of the table's width.
_COLUMNS = (
    ("$/h", RIGHT, 0.2),
    ("$/MWh", RIGHT, 0.15),
    ("Reserve", RIGHT, 0.15),
    ("Held by", LEFT, 0.5),
)
_RESERVE_COLUMNS = (
    Column("Rule"),
    Column("Kind"),
    Column("Required\nMW", 1),
    Column("Held\nMW", 1),
    Column("Short\nMW", 1),
    Column("Price\n$/MWh", 2),
    Column("Largest loss"),
)
_CONTINGENCY_COLUMNS = (
    Column("Line"),
    Column("Worst outage"),
    Column("Flow after it\nMW", 1),
    Column("Limit after it\nMW", 1),
    Column("Over by\nMW", 1),
    Column("Guarded"),
)


def report_pdf(result: Result, period: int, runs: Sequence[Run] = (), held: int = 0) -> bytes:
    """`runs` are those to plot. By default the result's own is. `held` periods are past."""
    if result.audit is None:
        raise InputError("There is no dispatch to report.")
    case = result.case
    answer = Answer(result, result.audit, min(period, case.periods - 1))
    convergence = _convergence(result, [run for run in runs if run.case == case])
    fill = partial(_report, answer=answer, convergence=convergence, held=held)
    return pdf_of(case.name, fill, is_landscape=case.periods > 1)


def _report(paper: Paper, answer: Answer, convergence: QImage | None, held: int) -> None:
    """What was decided comes first, and how the solver got there comes last."""
    result = answer.result
    case = answer.case
    if _is_long(result):
        _totals(paper, answer)
    if case.periods > 1:
        _opening_sheets(paper, answer, held)
    paper.paragraph(case.name or "Dispatch report", 58, bold=True)
    for number, text in enumerate(_summary(answer)):
        paper.paragraph(text, bold=number == 0)
    _overview(paper, answer)
    if case.periods > 1:
        print_schedule(paper, answer.audit, energy_prices(result))
    if _is_long(result):
        paper.table("Capacity factors", USAGE_COLUMNS, usages(answer.audit), case)
    _fuel(paper, answer)
    when = f": {case.clock.title(answer.period)}" if case.periods > 1 else ""
    _reserves(paper, answer, when)
    paper.heading(f"Zone map{when}", LEAST_ROW * (min(len(case.units), 12) + 6))
    _units(paper, answer)
    if case.buses:
        _network(paper, answer, when)
    if convergence is not None:
        height = paper.width * convergence.height() / convergence.width()
        paper.heading("Convergence", height)
        paper.painter.drawImage(paper.take(height), convergence)


def sheet_pdf(result: Result, pages: Sequence[Span], held: int = 0) -> bytes:
    """Some pages of the operating sheet, and nothing else. `held` periods are past."""
    if result.audit is None:
        raise InputError("There is no dispatch to put on an operating sheet.")
    if _cells_on(result, pages) > MOST_SHEET_CELLS and len(pages) > 1:
        raise InputError("That is too much to print at once. Print one day, or export the sheet.")
    fill = partial(print_sheets, result=result, pages=pages, held=held)
    return pdf_of(result.case.name, fill, is_landscape=True)


def _cells_on(result: Result, pages: Sequence[Span]) -> int:
    return len(result.case.units) * sum(len(page.periods) for page in pages)


def _is_long(result: Result) -> bool:
    case = result.whole_case or result.case
    return lasts_over_a_week(case.clock, case.periods)


def _totals(paper: Paper, answer: Answer) -> None:
    """In as many parts as it takes to fit across the page."""
    case = answer.case
    table = totals_table(answer.audit)
    paper.paragraph(case.name or "Dispatch report", 58, bold=True)
    paper.paragraph(f"{money(answer.audit.cost, case.cost_unit)}: {verdict(answer.result)}")
    for note in [*_doubts(answer), *answer.result.notes, *_outages(answer)]:
        paper.paragraph(note, 30)
    for first in range(0, len(table.measures), MEASURES_ACROSS):
        part = table._replace(measures=table.measures[first : first + MEASURES_ACROSS])
        title = f"{'More totals' if first else 'Totals'} by {table.per}"
        paper.keep_together(TABLE_ROW * (len(table.titles) + 4))
        paper.table(title, *totals_grid(part, case.clock), case)
    paper.new_page()


def _opening_sheets(paper: Paper, answer: Answer, held: int) -> None:
    """Every day's; or of a long or very large run, that of the selected period."""
    pages = pages_of(answer.case)
    is_large = _cells_on(answer.result, pages) > MOST_REPORT_CELLS
    if (is_large or _is_long(answer.result)) and len(pages) > 1:
        pages = [page for page in pages if answer.period in page.periods]
        print_sheets(paper, answer.result, pages, held)
        paper.paragraph("The run is long, so this report has only the selected day's sheet.", 30)
    else:
        print_sheets(paper, answer.result, pages, held)
    paper.turn_upright()


def _fuel(paper: Paper, answer: Answer) -> None:
    case = answer.case
    if not case.fuels:
        return
    tables = {}
    if len(case.fuels) > MOST_ROWS:  # Of fewer, the totals have them all.
        tables["Fuel burnt"] = fuel_lines(answer.audit)
    if len(days_of(case)) > 1 and not _is_long(answer.result):
        tables["Fuel by day"] = fuel_lines(answer.audit, by_day=True)
    tables["Fuel by unit"] = fuel_lines(answer.audit, by_unit=True)
    for title, lines in tables.items():
        if lines:
            paper.table(title, *fuel_table(lines), case)


def _doubts(answer: Answer) -> list[str]:
    """The exact solver's better answer, or the lack of a proof. A bound is in the verdict."""
    if cheaper := cheaper_text(answer.result):
        return [cheaper]
    is_unproven = answer.result.status == "feasible" and answer.result.gap is None
    return [NOT_PROVEN] if is_unproven and not answer.audit.violations else []


def _outages(answer: Answer) -> list[str]:
    texts = outage_texts(answer.case)
    if len(texts) > MOST_OUTAGES:
        texts[MOST_OUTAGES:] = [f"There are {len(texts):,} outages and derates in all."]
    return [" ".join(texts)] if texts else []


def _summary(answer: Answer) -> list[str]:
    result = answer.result
    case = answer.case
    audit = answer.audit
    period = answer.period
    seed = "" if result.seed is None else f", seed {result.seed}"
    when = f"{case.clock.title(period)} of {case.periods}. " if case.is_schedule else ""
    system = [
        f"Demand {mw(case.demands_mw[period])}",
        f"transmission loss {mw(audit.loss_mw[period])}",
        *plain_reserve_phrases(audit, period),
    ]
    lines = [
        f"{money(audit.cost, case.cost_unit)}: {verdict(result)}",
        *_doubts(answer),
        *filter(None, [beaten_text(result)]),
        *case.left_out,
        f"Source: {SOLVER_LABELS.get(result.solver, 'an audited dispatch')}{seed}",
        when + ", ".join(system),
    ]
    if result.prices:
        price = describe_price(answer.prices, case.currency, case.money_scale)
        lines.append(f"Marginal price: {price}")
    lines += violation_texts(audit, 4)
    if case.pinned:
        lines.append(f"Pinned: {listing(case.pinned, 12)}")
    overview = overview_of(result)
    lines += [*_outages(answer), *overview.warnings, *overview.notes]
    return lines + network_text(result, period, 4)


def _overview(paper: Paper, answer: Answer) -> None:
    """The totals as the window has them."""
    overview = overview_of(answer.result)
    if overview.figures or overview.tables:
        paper.heading("Totals")
    paper.figures([(one.label, one.text) for one in overview.figures])
    for table in overview.tables:
        names, *measures = table.headings
        columns = [Column(names), *(Column(measure, 0) for measure in measures)]
        paper.table("", columns, table.rows, answer.case)
        if table.note:
            paper.paragraph(table.note, TABLE_PIXELS)


def _convergence(result: Result, runs: list[Run]) -> QImage | None:
    """None if there is nothing to plot."""
    if result.solver not in SOLVER_LABELS:
        return None
    settings = Settings(solver=result.solver, seed=result.seed or 0)
    runs = runs or [Run(settings, result.case, list(result.frames))]
    if result.status == "optimal" and all(run.settings.solver == "exact" for run in runs):
        return None  # A level line would say no more than the verdict does.
    with theme.on_paper():
        plot = ConvergencePlot()
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.resize(SCREEN_WIDTH, 270)
        plot.show()
        progress = Progress(runs, result.cost, result.lower_bound, "There is no bound.")
        plot.show_progress(replace(progress, is_exact_solvers=result.beaten is not None))
        picture = None if plot.when_empty else plot.picture(3)
    plot.hide()
    plot.deleteLater()
    return picture


def _reserves(paper: Paper, answer: Answer, when: str) -> None:
    rows: list[list[Value]] = [
        [one.label, one.rule.kind, one.required_mw, one.held_mw, one.short_mw, one.price,
         one.largest_unit]
        for one in reserve_lines(answer.audit, answer.period, answer.prices)
    ]  # fmt: skip
    if rows:
        paper.table(f"Reserve rules{when}", _RESERVE_COLUMNS, rows, answer.case)


def _cells(line: UnitLine, money_scale: float) -> list[str]:
    decimals = decimals_in(money_scale)
    slope = "–" if line.incremental_cost is None else fixed(line.incremental_cost, decimals)
    return [fixed(line.cost_per_h, 2), slope, fixed(line.reserve_mw, 1), line.held_by]


def _column_widths(paper: Paper, table: list[list[str]], pixels: float) -> list[float]:
    """Figures widen their column so as to stand whole. Words leave the map what they can."""
    widths = []
    for position, (header, align, share) in enumerate(_COLUMNS):
        needed = paper.width_of([header, *(cells[position] for cells in table)], pixels)
        usual = share * (1 - MAP_SHARE) * paper.width
        if align == RIGHT:
            widths.append(max(usual, needed + pixels))
        else:
            widths.append(min(usual, needed + 3 * pixels))
    return widths


def _units(paper: Paper, answer: Answer) -> None:
    """Each unit's row of the map carries on as its row of the table."""
    rows = audited_rows(answer.case, answer.audit, answer.period)
    height = min(max(paper.room / (1.3 * len(rows) + 3), LEAST_ROW), MOST_ROW)
    pixels = min(0.62 * height, 30)
    lines = unit_lines(answer.audit, answer.period, answer.prices)
    table = [_cells(line, answer.case.money_scale) for line in lines]
    widths = _column_widths(paper, table, 0.9 * pixels)
    map_width = paper.width - sum(widths)
    drawing = MapPainter(Scene(rows), font_of(pixels), LIGHT)
    legend = drawing.legend(paper.width)
    drawing.paint_legend(paper.painter, legend, paper.take(legend.height + 10).topLeft())

    def write_row(top: float, cells: list[str], *, bold: bool = False) -> None:
        left = map_width
        for text, (_, align, _), width in zip(cells, _COLUMNS, widths, strict=True):
            cell = QRectF(left, top, width, height)
            paper.write(
                cell.adjusted(pixels if align == LEFT else 0, 0, 0, 0),
                text,
                0.9 * pixels,
                align,
                bold=bold,
            )
            left = cell.right()

    for number, (row, cells) in enumerate(zip(rows, table, strict=True)):
        strip = EDGE_FIGURES * drawing.line if row.unit.zones_mw else 0
        if not number or paper.room < height + strip:
            paper.keep_together(2 * height + strip)
            top = paper.take(height).top()
            header = QRectF(0, top, map_width, height)
            paper.write(
                header.adjusted(0.6 * drawing.line, 0, 0, 0), "Unit", 0.9 * pixels, bold=True
            )
            paper.write(drawing.output_box(header), "Output, MW", 0.9 * pixels, RIGHT, bold=True)
            write_row(
                top, [answer.case.in_currency(header) for header, _, _ in _COLUMNS], bold=True
            )
        box = paper.take(height + strip)
        if number % 2 == 0:
            paper.painter.fillRect(box, QColor(LIGHT.stripe))
        drawing.paint_row(paper.painter, row, QRectF(0, box.top(), map_width, height))
        write_row(box.top(), cells)


def _network(paper: Paper, answer: Answer, when: str) -> None:
    view = answer.audit, answer.period, answer.prices
    scene = dispatched(*view, with_unguarded=True)
    scale = paper.width / SCREEN_WIDTH
    box = QRectF(0, 0, SCREEN_WIDTH, min(260 + 6 * len(scene.buses), SCREEN_WIDTH))
    paper.heading(f"Network{when}", scale * box.height())
    corner = paper.take(scale * box.height()).topLeft()
    paper.painter.save()
    paper.painter.translate(corner)
    paper.painter.scale(scale, scale)
    NetworkPainter(scene, opening_buses(scene), box, font_of(12), LIGHT).paint(
        paper.painter, Selection()
    )
    paper.painter.restore()
    at_risk: list[list[Value]] = [
        [
            one.line,
            one.lost,
            one.flow_mw,
            one.limit_mw,
            one.over_mw,
            "yes" if one.is_guarded else "no",
        ]
        for one in scene.contingencies.values()
    ]
    if at_risk:
        title = "Lines that an outage would overload or fill"
        paper.table(title, _CONTINGENCY_COLUMNS, at_risk, answer.case)
    lines = sorted(line_flows(*view), key=lambda line: -(line.loading_percent or 0))
    paper.table(
        "Lines, the fullest first", LINE_COLUMNS, [line_row(line) for line in lines], answer.case
    )
    if links := link_flows(*view):
        paper.table("Links", LINK_COLUMNS, [line_row(link) for link in links], answer.case)
    buses = sorted(bus_prices(*view), key=lambda bus: -(bus.price or 0))
    paper.table(
        "Buses, the highest LMP first", BUS_COLUMNS, [bus_row(bus) for bus in buses], answer.case
    )
