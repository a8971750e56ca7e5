"""The commands' arguments, and their exit codes."""

from __future__ import annotations

import argparse
import contextlib
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from engine import __version__, limits
from engine.commands import dispatching, reviewing, shells, training
from engine.commands.console import BAD_INPUT, DONE, print_json
from engine.commands.paths import KeepWord, add_path, assign_words
from engine.errors import InputError
from engine.files.reading import Question
from engine.files.storage import cause_of, is_out_of_room
from engine.files.tables.kinds import KIND_NAMED
from engine.rules.audit import DEFAULT_TOLERANCE_MW
from engine.schema.network import ALL_LINES
from engine.solvers.settings import SOLVER_LABELS, Settings
from engine.studies.front import MOST_POINTS, USUAL_POINTS
from engine.studies.trials import MOST_RUNS

COMMANDS = ("solve", "trials", "front", "check", "review", "convert", "drills", "exam", "grade")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\n{self.format_usage().strip()}")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        options, unknown = super().parse_known_args(args, namespace)
        if self.get_default("path_names") and (missing := assign_words(options)):
            self.error(f"the following arguments are required: {', '.join(missing)}")
        return options, unknown


class _FuelPrice(argparse.Action):
    """The flag either answers the importer's question, or gives one fuel its price."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        if values in ("multiply", "ignore"):
            namespace.fuel_price = values
        else:
            namespace.fuel_prices = [*namespace.fuel_prices, values]


def _number(kind: type, least: float = -math.inf, most: float = math.inf) -> Callable[[str], float]:
    def read(text: str) -> float:
        with contextlib.suppress(ValueError, OverflowError):
            value: float = kind(text)
            if math.isfinite(value) and least <= value <= most:
                return value
        wanted = "a whole number" if kind is int else "a number"
        if math.isfinite(least):
            wanted += f" from {least:g}"
        if math.isfinite(most):
            wanted += f" to {most:g}"
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")

    return read


def _step_and_look_ahead(text: str) -> tuple[float, float]:
    step, comma, ahead = text.partition(",")
    if not comma:
        raise argparse.ArgumentTypeError(
            f"it takes two numbers of hours, such as 24,24, not {text!r}"
        )
    return _number(float, 1e-6)(step), _number(float, 0)(ahead)


def _add_case(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_path(
        parser, "case", "a case file, a table, a workbook, a folder of them, or another tool's case"
    )
    add("--demand", type=_number(float), metavar="MW", help="instead of the case's demand")
    add("--reserve", type=_number(float, 0), metavar="MW", help="instead of the case's reserve")
    add(
        "--pin",
        action="append",
        default=[],
        metavar="UNIT=MW",
        help="hold a unit at an output; may be repeated",
    )
    add("--cap", action="append", default=[], metavar="NAME=AMOUNT",
        help="the most of a pollutant over the run; may be repeated")  # fmt: skip
    add("--emission-price", action="append", default=[], metavar="NAME=PRICE",
        help="money for each t, or lb, of a pollutant; may be repeated")  # fmt: skip
    add("--fuel-price", action=_FuelPrice, metavar="NAME=PRICE",
        help="instead of the case's own; may be repeated. Or, for a table's fuel prices beside "
        "cost coefficients: multiply, or ignore")  # fmt: skip
    parser.set_defaults(fuel_prices=[])
    add("--shortage-price", type=_number(float, 0), metavar="PRICE",
        help="let each reserve that has no such price fall short, at this one")  # fmt: skip
    add("--shed-price", type=_number(float, 0), metavar="PRICE",
        help="let load go unserved, at this price for each MWh")  # fmt: skip
    add("--network", action="store_true", help="take a MATPOWER case's buses and lines")
    add("--secure", nargs="?", const=ALL_LINES, action=KeepWord, metavar="LINE,...",
        help="be N-1 secure against the outage of these lines, or of any")  # fmt: skip
    add("--no-emergency-limits", action="store_true",
        help="in a contingency too, hold each line to its usual limit")  # fmt: skip
    add("--ignore-lines", action="store_true", help="solve a case that has lines as one bus")
    add = parser.add_argument_group("further files").add_argument
    add("--zones", type=Path, metavar="FILE", help="a table of zones")
    add("--losses", type=Path, metavar="FILE", help="a loss matrix")
    add("--profile", type=Path, metavar="FILE", help="a load for each period")
    add(
        "--availability",
        type=Path,
        metavar="FILE",
        help="MW or shares, with a column for each unit",
    )
    add("--required", type=Path, metavar="FILE", help="the least that units must give, likewise")
    add("--prices", type=Path, metavar="FILE", help="money a MWh to add to units' costs, likewise")
    add("--inflow", type=Path, metavar="FILE", help="MW that flow into stores, likewise")
    add = parser.add_argument_group("moving on in time").add_argument
    add(
        "--from",
        dest="start",
        metavar="TIME",
        help="a date, a time or a period's number to start at",
    )
    add(
        "--periods",
        type=_number(int, 1, limits.PERIODS),
        metavar="N",
        help="how many periods to take",
    )
    add("--after", type=Path, metavar="DISPATCH",
        help="open where that result, as JSON or a report, stands as the case begins")  # fmt: skip
    add("--fix-commitment", type=Path, metavar="DISPATCH",
        help="keep that result's starts and stops, and dispatch again")  # fmt: skip
    add = parser.add_argument_group("answers to what a file leaves open").add_argument
    add("--columns", type=lambda text: tuple(text.split(",")), metavar="A,B,...",
        help="what each column holds, such as p_max_mw,p_min_mw,c0,c1,c2,skip")  # fmt: skip
    add("--column", action="append", default=[], metavar="[TABLE/]HEADER=FIELD[:MEASURE]",
        help="what one column holds; may be repeated")  # fmt: skip
    add("--table", action="append", default=[], metavar="NAME=KIND",
        help=f"what one table holds: {', '.join(KIND_NAMED)}; may be repeated")  # fmt: skip
    add("--assume", action="append", default=[], metavar="[TABLE/]FIELD=VALUE",
        help="for all the units of a table that has no such column; may be repeated")  # fmt: skip
    add("--repeats", choices=("add",), help="keep all rows of one time, or of one name")
    add("--currency", metavar="LABEL", help="where the tables name several")
    add("--date-order", choices=("day-first", "month-first"), help="for such as 03/04/2026")
    add("--fill", choices=("between",), help="fill a profile's gaps from their neighbours")
    add("--cost-order", choices=("constant-first", "quadratic-first"), help="for columns a, b, c")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--loss-base", type=_number(float, 1e-6), metavar="MVA", help="for losses in per unit")
    add("--sheet", metavar="NAME", help="the sheet that holds the units")


def _add_solver(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--solver", choices=SOLVER_LABELS, default=Settings.solver)
    add("--seed", type=_number(int, 0), default=Settings.seed, metavar="N")
    add("--time-limit", type=_number(float, 1e-6), metavar="S", help="for each solver that runs")
    add(
        "--gap",
        type=_number(float, 0, 100),
        default=0.0,
        metavar="PERCENT",
        help="the exact solver may stop this close to its bound",
    )
    add("--rolling", type=_step_and_look_ahead, metavar="STEP,AHEAD",
        help="solve in windows of STEP + AHEAD hours, keeping STEP of each")  # fmt: skip
    add("--paper-settings", action="store_true", help="the paper's 50 by 5,000 iterations")
    add("--no-acceleration", action="store_true")
    add("--no-migration", action="store_true")
    add("--no-exact-step", action="store_true", help="hand no choice to branch and bound")


def _add_csv(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--csv", type=Path, metavar="FILE", help="also write a table (.csv or .xlsx)"
    )
    parser.add_argument(
        "--semicolon", action="store_true", help="with semicolons and decimal commas"
    )


def _add_setting(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("drill", type=Path, metavar="DRILL")
    parser.add_argument(
        "--roster", type=Path, required=True, metavar="FILE", help="a table, or a name on each line"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FOLDER", help="for the papers and master.json"
    )
    parser.add_argument(
        "--seed", type=_number(int, 0), metavar="N", help="to draw the same papers again"
    )


def _add_marking(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="ATTEMPT", help="or a folder")
    parser.add_argument(
        "--skills",
        type=Path,
        metavar="FILE",
        help="also write trainees by skills, and the hardest steps",
    )
    parser.add_argument("--exam", type=Path, metavar="MASTER", help="mark against this master")
    parser.add_argument(
        "--marks", type=Path, metavar="FOLDER", help="also write each marked paper, to return"
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="dispatch-desk",
        description="Economic dispatch with prohibited zones and spinning reserve. "
        "With no command, or with only a CASE, it opens the window.",
        epilog="--self-test opens the window, solves and checks an example, and exits.",
    )
    parser.add_argument("--version", action="version", version=f"Dispatch Desk {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        action: Callable[[argparse.Namespace], int],
        *groups: Callable[[argparse.ArgumentParser], None],
    ) -> argparse.ArgumentParser:
        # Abbreviated flags would stop working whenever a new flag made them ambiguous.
        one = commands.add_parser(
            action.__name__, help=action.__doc__, description=action.__doc__, allow_abbrev=False
        )
        one.set_defaults(action=action)
        for add_group in groups:
            add_group(one)
        one.add_argument("--json", action="store_true", help="print one JSON object")
        return one

    solve = command(dispatching.solve, _add_case, _add_solver, _add_csv)
    solve.add_argument(
        "--prove", action="store_true", help="follow the search with the exact solver"
    )
    solve.add_argument("--operating-sheet", type=Path, metavar="FILE",
        help="also write units against periods (.csv or .xlsx)")  # fmt: skip
    trials = command(dispatching.trials, _add_case, _add_solver, _add_csv)
    trials.add_argument("--runs", type=_number(int, 1, MOST_RUNS), required=True, metavar="N")
    front = command(dispatching.front, _add_case, _add_solver, _add_csv)
    front.add_argument("--pollutant", metavar="NAME", help="if the case has several")
    front.add_argument(
        "--points", type=_number(int, 2, MOST_POINTS), default=USUAL_POINTS, metavar="N"
    )
    check = command(dispatching.check, _add_case)
    add_path(check, "dispatch", "JSON, a report or a table")
    check.add_argument(
        "--tolerance", type=_number(float, 0), default=DEFAULT_TOLERANCE_MW, metavar="MW"
    )
    review = command(reviewing.review, _add_case, _add_csv)
    add_path(review, "meters", "a table of metered outputs")
    review.add_argument("--tripped", action="append", default=[], metavar="NAME[@TIME]",
        help="a stop that was a trip, or none; may be repeated")  # fmt: skip
    add_path(command(dispatching.convert, _add_case), "out")
    command(training.drills).add_argument("files", type=Path, nargs="*", metavar="FILE")
    command(training.exam, _add_setting)
    command(training.grade, _add_csv, _add_marking)
    return parser


def run(arguments: list[str]) -> int:
    shells.write_utf8()
    try:
        try:
            return _run(arguments)
        finally:
            sys.stdout.flush()
    except OSError as error:
        if is_out_of_room(error):
            shells.silence_output()
            print(f"Error: Cannot write the output: {cause_of(error)}.", file=sys.stderr)
            return BAD_INPUT
        if not shells.is_closed_pipe(error):  # Such as when piped into head.
            raise
        shells.silence_output()
        return DONE


def _run(arguments: list[str]) -> int:
    try:
        options = _parser().parse_args(arguments)
        if "files" in options:
            options.files = shells.expanded(options.files)
        return int(options.action(options))
    except InputError as error:
        message = f"{error}{_how_to_answer(error)}"
        print(f"Error: {message}", file=sys.stderr)
        if "--json" in arguments:
            print_json({"error": message})
        return BAD_INPUT


def _how_to_answer(error: InputError) -> str:
    if not isinstance(error, Question):
        return ""
    if error.answer == "periods":
        return "\nChoose it with --from TIME --periods N."
    lines = [""]
    for choice, meaning in error.options.items():
        flag = "--" + choice.answer.replace("_", "-")
        flags = (
            flag + ("=" if value.startswith("-") else " ") + shells.as_argument(value)
            for value in (choice.value, *choice.more)
        )
        lines.append(f"  {' '.join(flags)}: {' '.join(meaning.splitlines())}")
    if error.answer == "columns" and error.options:
        lines.append("Or name a column with --column HEADER=FIELD.")
    elif error.answer == "columns":
        lines.append(
            "Name one column with --column HEADER=FIELD, or all in turn, such as: "
            "--columns name,p_min_mw,p_max_mw,c0,c1,c2,skip"
        )
    return "\n".join(lines)
