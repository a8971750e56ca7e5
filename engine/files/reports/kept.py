"""Results that are kept under names, to compare with. Each is audited when it is read."""

from __future__ import annotations

import contextlib
import time
from functools import cache
from pathlib import Path

from engine import limits
from engine.errors import InputError, about
from engine.files.json_text import read_json, to_json
from engine.files.reports.dispatch import Dispatch, dispatch_from_json
from engine.files.reports.plan import Plan
from engine.files.storage import write_bytes
from engine.locations import user_data
from engine.model.case import Case
from engine.model.validation import case_from_dict
from engine.results.result import Result
from engine.results.solving import CHECKED, NO_PRICES_BECAUSE, vouched_for
from engine.rules.audit import Audit, audit_dispatch
from engine.schema.place import Place
from engine.schema.plain_data import case_to_dict

KIND = "kept result"
FORMAT_VERSION = 1
_KEYS = (
    "format",
    "kind",
    "name",
    "solver",
    "seed",
    "lower_bound",
    "case",
    "outputs_mw",
    "running",
    "bus_shed_mw",
    "shed_mw",
    "link_flows_mw",
    "stored_mwh",
)


def _folder() -> Path:
    return user_data() / "kept"


def keep_result(name: str, result: Result) -> Path:
    """Store a dispatch with its case among the user's data, to compare with later ones."""
    if result.audit is None:
        raise InputError("There is no dispatch to keep.")
    content = to_json(
        {
            "format": FORMAT_VERSION,
            "kind": KIND,
            "name": name,
            "solver": result.solver,
            "seed": result.seed,
            "lower_bound": result.lower_bound,
            "case": case_to_dict(result.case),
        }
        | _decisions(result.audit)
    )
    if len(content) > limits.JSON_BYTES:
        raise InputError("The result is too large to be read again.")
    path = _folder() / f"{time.time_ns()}.json"
    with contextlib.suppress(OSError):  # Writing then says why.
        path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, content)
    return path


def _decisions(audit: Audit) -> dict[str, object]:
    """The released format has no list of units, as they are in its case's order."""
    return {key: rows for key, rows in Plan.of(audit).as_data().items() if key in _KEYS}


def kept_names() -> dict[Path, str]:
    """The oldest first."""
    return {path: _name_in(path) for path in sorted(_folder().glob("*.json"))}


@cache  # A kept file is never written again, and may be large.
def _name_in(path: Path) -> str:
    """A damaged file goes by its own name, and says what is wrong if it is chosen."""
    try:
        return str(read_json(path)["name"])
    except (InputError, LookupError, TypeError):
        return path.name


def load_kept(path: Path) -> Result:
    """The result in a kept file, audited afresh."""
    with about(path):
        place = Place([])
        data = place.document(read_json(path), KIND, FORMAT_VERSION, _KEYS)
        solver = place.text(data.get("solver"), "solver")
        seed = None
        bound = None
        if data.get("seed") is not None:
            seed = place.number(data["seed"], "seed", 0)
        if data.get("lower_bound") is not None:
            bound = place.number(data["lower_bound"], "lower_bound")
        place.refuse_if_faulty()
        case = case_from_dict(data.get("case"))
        checked = _checked(dispatch_from_json(data, case), case)
        return vouched_for(checked, solver, None if seed is None else int(seed), bound)


def _checked(dispatch: Dispatch, case: Case) -> Result:
    """A year is audited in a moment, but pricing it again takes ten times as long."""
    if not case.must_roll:
        return dispatch.checked(case)
    audit = audit_dispatch(case, **dispatch._asdict())
    return Result(
        case=case,
        status="infeasible" if audit.violations else "feasible",
        solver=CHECKED,
        audit=audit,
        notes=(f"{NO_PRICES_BECAUSE} those of so long a run are not kept.",),
    )


def forget_kept(path: Path) -> None:
    """Delete a kept file, if it is still there."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot delete {path}: {error.strerror}.") from error
