"""Results that are kept under names, to compare with. Each is audited when it is read."""

from __future__ import annotations

import contextlib
import time
from functools import cache
from pathlib import Path

from engine import limits
from engine.errors import InputError, about
from engine.files.json_text import read_json, to_json
from engine.files.reports.plan import Plan
from engine.files.reports.stored_prices import PRICES
from engine.files.storage import write_bytes
from engine.locations import user_data
from engine.model.validation import case_from_dict
from engine.results.result import Result
from engine.results.solving import CHECKED, NO_PRICES_BECAUSE, vouched_for
from engine.rules.audit import audit_dispatch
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
    PRICES,
)


def _folder() -> Path:
    return user_data() / "kept"


def keep_result(name: str, result: Result) -> Path:
    """Store a dispatch with its case among the user's data, to compare with later ones."""
    decisions = Plan.of_result(result).as_data()
    del decisions["units"]  # The released format has them in its case's order.
    data = {
        "format": FORMAT_VERSION,
        "kind": KIND,
        "name": name,
        "solver": result.solver,
        "seed": result.seed,
        "lower_bound": result.lower_bound,
        "case": case_to_dict(result.case),
    } | decisions
    content = to_json(data)
    if len(content) > limits.JSON_BYTES and data.pop(PRICES, None):
        content = to_json(data)
    if len(content) > limits.JSON_BYTES:
        raise InputError("The result is too large to be read again.")
    path = _folder() / f"{time.time_ns()}.json"
    with contextlib.suppress(OSError):  # Writing then says why.
        path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, content)
    return path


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
        checked = _checked(Plan.read(data, case))
        return vouched_for(checked, solver, None if seed is None else int(seed), bound)


def _checked(plan: Plan) -> Result:
    """A year is audited in a moment, but pricing it again takes ten times as long."""
    case = plan.case
    if not (case.must_roll or plan.prices):
        return plan.dispatch.checked(case)
    audit = audit_dispatch(case, **plan.dispatch._asdict())
    return plan.priced(audit) or Result(
        case=case,
        status="infeasible" if audit.violations else "feasible",
        solver=CHECKED,
        audit=audit,
        notes=(f"{NO_PRICES_BECAUSE} none were kept for this dispatch. Solve it again.",),
    )


def forget_kept(path: Path) -> None:
    """Delete a kept file, if it is still there."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot delete {path}: {error.strerror}.") from error
