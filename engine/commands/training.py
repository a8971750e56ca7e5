"""`drills` and `grade`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from engine.commands.console import DONE, INFEASIBLE, print_json, print_table
from engine.files.tables.writing import rows_of, save_table
from engine.model.errors import about
from engine.training.drill_file import bundled_drills, load_drill
from engine.training.marking import check_drill, class_tables, lazy_scores, mark_files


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
        (best, faults), (idle, myopic) = check_drill(drill), lazy_scores(drill)
        records.append(
            {
                "name": drill.name,
                "steps": len(drill.steps),
                "best_score": best,
                "idle_score": idle,
                "warnings": faults,
                "skills": list(drill.taught),
                "live": drill.live is not None,
                "myopic_score": myopic,
            }
        )
    warnings = [f"{one['name']}: {warning}" for one in records for warning in one["warnings"]]
    if options.json:
        print_json({"drills": records})
    else:
        _print(records, ("name", "steps", "best_score", "idle_score", "myopic_score"), (0,))
        for warning in warnings:
            print(warning)
    return INFEASIBLE if warnings else DONE


def grade(options: Namespace) -> int:
    """Score saved attempts again from their moves."""
    marks = mark_files(options.files)
    records, (by_skill, hardest) = [one.record for one in marks], class_tables(marks)
    if options.skills:
        save_table(options.skills, [*by_skill, [], *hardest], semicolons=options.semicolon)
    if options.csv:
        save_table(options.csv, rows_of(records), semicolons=options.semicolon)
    if options.json:
        print_json({"attempts": records})
    else:
        _print(
            records, ("trainee", "drill", "score", "steps_played", "secure_steps", "hints"), (0, 1)
        )
    return DONE
