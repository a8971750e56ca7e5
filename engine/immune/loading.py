"""Where the compiled search comes from. Importing this does not import numba."""

from __future__ import annotations

import hashlib
import importlib
import platform
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

from engine import locations
from engine.immune.layout import Fleet, Pool, Workspace

PREBUILT_MODULE = "dispatch_desk_search"
IS_PREBUILT = bool(getattr(sys, "frozen", False))

Advance = Callable[[Fleet, Pool, Workspace, int, int], None]


@cache
def cache_folder() -> Path:
    # numba itself would notice a change only in the file of the outermost function.
    digest = hashlib.sha256(f"{sys.version} {sys.prefix} {platform.machine()}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return locations.user_cache() / f"search-{digest.hexdigest()[:16]}"


def is_compiled() -> bool:
    return IS_PREBUILT or any(cache_folder().glob("*.nbc"))


def load_advance() -> Advance:
    """`generations.advance`, in the quickest form that is to hand."""
    if IS_PREBUILT:
        prebuilt: Advance = importlib.import_module(PREBUILT_MODULE).advance
        return prebuilt
    from engine.immune.compiling import without_type_checks
    from engine.immune.generations import advance

    return without_type_checks(advance)
