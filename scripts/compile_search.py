"""Compiles the search into an extension module, in the folder that is given.

A frozen build ships this instead of numba. It never waits for a compile, and is half the size.
"""

from __future__ import annotations

import sys
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from engine.solvers.immune.compiled.loading import ENTRY_POINTS, PREBUILT_MODULE
from engine.solvers.immune.compiled.numba_internals import compile_ahead
from engine.solvers.searching import prepare

if __name__ == "__main__":
    prepare()
    functions = {name: getattr(import_module(at), name) for name, at in ENTRY_POINTS.items()}
    compile_ahead(PREBUILT_MODULE, sys.argv[1], functions)
