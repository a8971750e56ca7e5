"""Compiles the search into an extension module, in the folder that is given.

A frozen build ships this instead of numba. It never waits for a compile, and is half the size.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from numba.core.compiler import Flags
from numba.pycc import CC, compiler

from engine.immune import driver, generations
from engine.immune.loading import PREBUILT_MODULE


def kernel_flags() -> Any:
    """pycc has no options for these, and the window freezes if the search holds the lock."""
    flags = Flags()
    flags.release_gil = True
    flags.error_model = "numpy"
    return flags


def compile_into(folder: str) -> None:
    driver.prepare()
    advance: Any = generations.advance
    compiler.Flags = kernel_flags
    module = CC(PREBUILT_MODULE)
    module.output_dir = folder
    module.use_nrt = False
    module.export("advance", advance.nopython_signatures[0])(advance.py_func)
    module.compile()


if __name__ == "__main__":
    compile_into(sys.argv[1])
