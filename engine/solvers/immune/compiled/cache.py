"""Where the compiled search is kept. Importing this does not import numba."""

from __future__ import annotations

import hashlib
import platform
import sys
from functools import cache
from pathlib import Path

from engine import locations
from engine.model.case import Case
from engine.solvers.choosing import is_annealed
from engine.solvers.settings import Settings

IS_PREBUILT = bool(getattr(sys, "frozen", False))


@cache
def cache_folder() -> Path:
    # numba itself would notice a change only in the file of the outermost function.
    digest = hashlib.sha256(f"{sys.version} {sys.prefix} {platform.machine()}".encode())
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return locations.user_cache() / f"search-{digest.hexdigest()[:16]}"


def is_compiled(case: Case | None = None) -> bool:
    """Whether all that a case needs is; without one, whether everything is."""
    last = "anneal" if case is None or is_annealed(case, Settings()) else "advance"
    return IS_PREBUILT or any(cache_folder().glob(f"*{last}*.nbc"))
