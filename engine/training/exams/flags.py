"""Flags: sentences for the instructor to weigh. None changes a score, and honest play has none."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache

from engine.files.tables.names import loosely
from engine.training.attempt import Attempt
from engine.training.drill import Drill
from engine.training.drill_file import bundled_drills, editions, load_drill
from engine.training.exams.handed_in import HandedIn
from engine.training.exams.master import Master
from engine.training.exams.paper import ExamPaper, Stage
from engine.wording import count, listing


def flags_of_file(one: HandedIn, master: Master | None) -> Iterator[str]:
    """Those that the file shows by itself."""
    attempt = one.attempt
    if master is not None:
        yield from _against_master(one, master)
    elif _is_edited_bundled_drill(attempt.drill):
        yield "Its drill has the name of a bundled one, but has been changed."
    if attempt.exam and attempt.retries:
        yield f"It is a second sitting: it followed {count(attempt.retries, 'earlier attempt')}."
    if one.paper is not None:
        yield from one.paper.irregularities
        if one.paper.stage == Stage.BEGUN:
            yield (
                "It was begun and not handed in: the window was closed, or the file copied, during "
                "the sitting. Opened again on that computer, the paper has all its answers."
            )


def flags_of_passing_off(one: HandedIn, master: Master) -> Iterator[str]:
    """Signs that one trainee's work has been handed in as another's."""
    trainee = one.attempt.trainee
    if one.paper is not None and one.paper.cover_name != trainee:
        yield (
            f"The name in the file was edited to “{one.paper.cover_name}”. "
            f"The paper was set for {trainee}, and is marked as theirs."
        )
    if others := [
        name for name in _named_in(one.label, master) if loosely(name) != loosely(trainee)
    ]:
        yield f"The file is named for {listing(others)}, but it holds {trainee}'s work."


def _against_master(one: HandedIn, master: Master) -> Iterator[str]:
    attempt = one.attempt
    entry = master.entry_of(attempt.trainee)
    if entry is None:
        yield f"“{attempt.trainee}” is not on the roster." if attempt.trainee else "It has no name."
    if entry is None or not _plays_alike(attempt.drill, entry.drill):
        owners = [
            other.name for other in master.entries if _plays_alike(attempt.drill, other.drill)
        ]
        if owners:
            yield f"It holds the paper that was set for {listing(owners)}."
        elif entry is not None:
            yield "Its drill has been changed, or is not the paper. It is marked on the master's."
    yield from flags_of_passing_off(one, master)
    if one.paper is None:
        yield "It is a plain attempt, which anyone can edit, and not the sealed paper."
    if not attempt.exam:
        yield "It was played as practice, with no clock."
    if any(attempt.hints):
        yield "Hints were taken."
    if attempt.has_instructors_trips:
        yield "It holds orders from the instructor's window, which are left out."


def _plays_alike(played: Drill, own: Drill) -> bool:
    return played.exercise == own.exercise


@cache
def _bundled_by_name() -> dict[str, Drill]:
    return {drill.name: drill for drill in map(load_drill, bundled_drills())}


def _is_edited_bundled_drill(drill: Drill) -> bool:
    """Releases from before standards had other drills under some of the same names."""
    bundled = _bundled_by_name().get(drill.present_name)
    if bundled is None or not drill.standards:
        return False
    return not any(_plays_alike(drill, edition) for edition in editions(bundled))


def _words(text: str) -> str:
    spaced = re.sub(r"[\W_]+", " ", text)
    return f" {loosely(spaced)} "


def _named_in(label: str, master: Master) -> list[str]:
    """Those whose names are in a file's, or its folder's. "Ann Lee" does not also name "Ann"."""
    rest = _words(re.sub(r"\(\d+\)", "", label.rpartition(".")[0] or label))
    named = []
    for entry in sorted(master.entries, key=lambda entry: -len(entry.name)):
        if label == entry.file:
            return [entry.name]
        words = _words(entry.name)
        # A course site adds numbers of its own.
        if words in rest and not words.strip().isdigit():
            named.append(entry.name)
            rest = rest.replace(words, " ")
    return named


def flags_of_sittings(files: Sequence[HandedIn], master: Master | None) -> list[list[str]]:
    """For each file: whether its trainee had sat the exam before, or someone else sat it."""
    by_exam = defaultdict(list)
    for position, one in enumerate(files):
        attempt = one.attempt
        if attempt.trainee and (master is not None or attempt.exam):
            exam = "" if master else attempt.drill.present_name
            by_exam[loosely(attempt.trainee), exam].append(position)
    flags: list[list[str]] = [[] for _ in files]
    for positions in by_exam.values():
        first, *later = sorted(
            positions, key=lambda n: precedence(files[n].attempt, bool(files[n].paper))
        )
        # With no master, a trainee's best attempt is the one that counts.
        first_is = "Only the first counts:" if master else "The first is"
        for position in later:
            if not _is_same_sitting(files[position], files[first]):
                flags[position].append(f"It is a second sitting. {first_is} {files[first].label}.")
    for position, flag in _rehearsals(files):
        flags[position].append(flag)
    return flags


def _is_same_sitting(one: HandedIn, other: HandedIn) -> bool:
    return bool(one.paper and other.paper and one.paper.sitting_id == other.paper.sitting_id)


def precedence(attempt: Attempt, is_sealed: bool) -> tuple[bool, float]:
    """Of one trainee's attempts the least counts: the first paper, or else the first attempt."""
    try:
        return not is_sealed, datetime.fromisoformat(attempt.started).timestamp()
    except (ValueError, OverflowError, OSError):
        return not is_sealed, math.inf


def why_missing(names: Sequence[str], files: Sequence[HandedIn], master: Master) -> dict[str, str]:
    """What the files show of each trainee who has no mark, in a sentence. It may be nothing."""
    claims = [
        [*_named_in(one.label, master), *([one.paper.cover_name] if one.paper else [])]
        for one in files
    ]
    return {name: _absence(name, files, claims) for name in names}


def _absence(name: str, files: Sequence[HandedIn], claims: Sequence[list[str]]) -> str:
    """`claims` has, for each file, the names under which it came in."""
    papers = [one.paper for one in files if one.paper]
    for one, claimed in zip(files, claims, strict=True):
        if name in claimed and loosely(one.attempt.trainee) != loosely(name):
            return (
                f"{one.label} came in under {name}'s name, but holds {one.attempt.trainee}'s work."
            )
    if seen := [paper.trainee for paper in papers if name in dict(paper.sat_before)]:
        return (
            f"{name}'s paper was begun on a computer on which {listing(seen)} then sat. "
            f"If {name} did not begin it, someone rehearsed on it."
        )
    if any(paper.trainee == name for paper in papers):
        return (
            f"{name}'s paper is there, but that copy was never begun. If {name} sat the exam, "
            "they can open the paper again on the same computer, and save a copy."
        )
    return ""


def _rehearsals(files: Sequence[HandedIn]) -> Iterator[tuple[int, str]]:
    """Sittings that a computer saw begun, and that are not their trainees' only ones.

    On a shared computer the sittings before one's own are those that the others hand in. A stray
    one is put down to whoever sat there next.
    """
    papers = [(position, one.paper) for position, one in enumerate(files) if one.paper]
    own_ids = defaultdict(set)
    next_to_sit: dict[tuple[str, str], tuple[int, ExamPaper]] = {}
    for _, paper in papers:
        own_ids[paper.trainee].add(paper.sitting_id)
    for position, paper in sorted(papers, key=lambda pair: len(pair[1].sat_before)):
        for earlier in paper.sat_before:
            next_to_sit.setdefault(earlier, (position, paper))
    for (name, sitting_id), (position, paper) in next_to_sit.items():
        if own_ids[name] <= {sitting_id}:
            continue
        if name == paper.trainee:
            yield position, "Its computer had seen another sitting of this paper."
            continue
        yield position, f"Just before it, a spare copy of {name}'s paper was sat on its computer."
        for theirs in (n for n, other in papers if other.trainee == name):
            yield theirs, f"One copy of this paper was sat on {paper.trainee}'s computer."
