"""Where the compiled search is kept. Importing this does not import numba."""

from __future__ import annotations

import hashlib
import platform
import sys
from functools import cache
from pathlib import Path

from engine import locations


@cache
def cache_folder() -> Path:
    if getattr(sys, "frozen", False):
        return locations.ROOT / "compiled-search"
    # numba itself would notice a change only in the file of the outermost function.
    digest = hashlib.sha256(f"{sys.version} {sys.prefix} {platform.machine()}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return locations.user_cache() / f"search-{digest.hexdigest()[:16]}"


def is_compiled() -> bool:
    return any(cache_folder().glob("*.nbc"))
