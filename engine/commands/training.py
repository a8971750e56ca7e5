"""`drills` and `grade`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from engine.commands.console import DONE, INFEASIBLE, about, print_json, print_table
from engine.files.tables_out import rows_of, save_table
from engine.training import scoring
from engine.training.attempt import load_attempt
from engine.training.drill_file import bundled_drills, load_drill


def _print(
    records: list[dict[str, Any]], keys: tuple[str, ...], text_columns: tuple[int, ...]
) -> None:
    header = [key.replace("_", " ").capitalize() for key in keys]
    print_table([header, *([str(one[key]) for key in keys] for one in records)], text_columns)


def drills(options: Namespace) -> int:
    """Check drills, by playing each at its best and by standing still."""
    records: list[dict[str, Any]] = []
    for path in options.files or bundled_drills():
        with about(path):
            drill = load_drill(path)
        best = scoring.play_best(drill)
        records.append(
            {
                "name": drill.name,
                "steps": len(drill.steps),
                "best_score": best.score,
                "idle_score": scoring.play_idle(drill).score,
                "warnings": scoring.unwinnable_steps(best),
            }
        )
    warnings = [f"{one['name']}: {warning}" for one in records for warning in one["warnings"]]
    if options.json:
        print_json({"drills": records})
    else:
        _print(records, ("name", "steps", "best_score", "idle_score"), (0,))
        for warning in warnings:
            print(warning)
    return INFEASIBLE if warnings else DONE


def grade(options: Namespace) -> int:
    """Score saved attempts again from their moves."""
    records = []
    for path in options.files:
        with about(path):
            attempt = load_attempt(path)
        records.append({"file": path.name} | scoring.grade_record(scoring.grade(attempt)))
    if options.csv:
        save_table(options.csv, rows_of(records), semicolons=options.semicolon)
    if options.json:
        print_json({"attempts": records})
    else:
        _print(
            records, ("trainee", "drill", "score", "steps_played", "secure_steps", "hints"), (0, 1)
        )
    return DONE
