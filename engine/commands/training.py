"""`drills`, `exam` and `grade`."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import Any

from engine.commands.console import (
    BAD_INPUT,
    DONE,
    INFEASIBLE,
    print_json,
    print_table,
    running,
    show_progress,
)
from engine.errors import InputError, about
from engine.files.tables.writing import save_table
from engine.solvers.outcome import StoppedError
from engine.training.checking import best_play, check_drill
from engine.training.drill_file import bundled_drills, load_drill
from engine.training.exams.class_marks import ClassMarks, mark_class, return_marks
from engine.training.exams.master import MASTER_FILE, load_master
from engine.training.exams.roster import load_roster
from engine.training.exams.setting import refuse_if_taken, save_exam, set_exam
from engine.training.lazy import DO_NOTHING, lazy_attempt
from engine.training.marking import Marked, mark
from engine.wording import count, listing


def _print(
    records: list[dict[str, Any]], keys: tuple[str, ...], text_columns: tuple[int, ...]
) -> None:
    def text(value: object) -> str:
        return ("yes" if value else "no") if isinstance(value, bool) else str(value)

    header = [key.replace("_", " ").capitalize() for key in keys]
    print_table([header, *([text(one[key]) for key in keys] for one in records)], text_columns)


def drills(options: Namespace) -> int:
    """Check drills, by playing each at its best and in every lazy way."""
    records: list[dict[str, Any]] = []
    for path in options.files or bundled_drills():
        with about(path):
            drill = load_drill(path)
        check = check_drill(drill)
        records.append(
            {
                "name": drill.name,
                "steps": len(drill.steps),
                "best_score": check.best.attempt.score,
                "idle_score": mark(lazy_attempt(DO_NOTHING, drill)).attempt.score,
                "warnings": check.doubts if drill.standards else check.warnings,
                "skills": list(drill.taught),
                "live": drill.live is not None,
                "myopic_score": best_play(drill, horizon=0).attempt.score,
                "best_passes": check.best.attempt.passed,
                "lazy_passes": bool(check.lazy_passing),
            }
        )
    warnings = [f"{one['name']}: {warning}" for one in records for warning in one["warnings"]]
    if options.json:
        print_json({"drills": records})
    else:
        scores = ("best_score", "idle_score", "myopic_score")
        _print(records, ("name", "steps", *scores, "best_passes", "lazy_passes"), (0,))
        for warning in warnings:
            print(warning)
    return INFEASIBLE if warnings else DONE


def exam(options: Namespace) -> int:
    """Set an exam: a paper for each name on a roster, and a master to mark against."""
    with about(options.drill):
        drill = load_drill(options.drill)
    with about(options.roster):
        names = load_roster(options.roster)
    refuse_if_taken(options.out, names)

    def show(done: int) -> None:
        show_progress(done / len(names), f"{done} of {count(len(names), 'paper')}")

    try:
        with running() as stop:
            show(0)
            drawn = set_exam(drill, names, options.seed, show, stop)
    except StoppedError as error:
        raise KeyboardInterrupt from error
    save_exam(drawn.master, options.out)
    records = [entry.record for entry in drawn.master.entries]
    notes = [*drawn.notes, drawn.warning] if drawn.warning else list(drawn.notes)
    if options.json:
        print_json({"master": MASTER_FILE, "papers": records, "notes": notes})
    else:
        _print(records, tuple(records[0]), (0, 1))
        print(*notes, f"Keep {options.out / MASTER_FILE} from the trainees.", sep="\n")
    return INFEASIBLE if drawn.warning else DONE


def _as_json(one: Marked, record: dict[str, Any]) -> dict[str, Any]:
    standards = [{"name": v.name, "met": v.met, "sentence": v.sentence} for v in one.verdicts]
    skills = dict(one.attempt.skills)
    return record | {"flags": list(one.flags), "standards": standards, "skills": skills}


def grade(options: Namespace) -> int:
    """Score saved attempts again from their moves. A bad file does not stop the others."""
    master = None
    if options.exam:
        with about(options.exam):
            master = load_master(options.exam)
    elif options.marks:
        raise InputError("--marks returns an exam's papers, so it needs --exam MASTER.")
    results = mark_class(options.files, master)
    if not (results.marks or results.unread or master):
        raise InputError("There is no attempt to mark.")
    errors = [f"{path}: {reason}" for path, reason in results.unread.items()]
    for error in errors:
        print(f"Error: {error}", file=sys.stderr)
    if results.marks:
        _write_marks(results, options)
    if options.json:
        unread = [{"file": path.name, "reason": why} for path, why in results.unread.items()]
        attempts = list(map(_as_json, results.marks, results.records(results.marks)))
        data: dict[str, Any] = {"attempts": attempts, "unread": unread}
        if master is not None:
            data |= {"missing": results.missing, "absences": results.absences}
        print_json(data | {"error": "\n".join(errors)} if errors else data)
    else:
        _print_marks(results)
    return BAD_INPUT if errors else DONE


def _write_marks(results: ClassMarks, options: Namespace) -> None:
    if options.skills:
        save_table(options.skills, results.skills_table, semicolons=options.semicolon)
    if options.csv:
        save_table(options.csv, results.table, semicolons=options.semicolon)
    if options.marks:
        return_marks(results, options.marks)


def _print_marks(results: ClassMarks) -> None:
    if results.marks:
        keys = ("trainee", "drill", "score", "steps_played", "secure_steps", "hints")
        _print([one.record for one in results.marks], (*keys, "passed", "missed"), (0, 1, 6, 7))
    for one in results.marks:
        for flag in one.flags:
            print(f"Flag on {one.file}: {flag}")
    if results.missing:
        print(f"Nothing was marked for {listing(results.missing, len(results.missing))}.")
    for sentence in results.absences.values():
        print(sentence)
