"""The decorators that compile the search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from engine.solvers.immune.compiled import numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    options = numba_internals.options(called_from_python=False)
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def inlined(function: Function) -> Function:
    """A kernel that is called so often that passing its arrays would cost more than its work."""
    options = numba_internals.options(called_from_python=False)
    return cast(Function, numba.njit(**_OPTIONS, **options, forceinline=True)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    options = numba_internals.options(called_from_python=True)
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    numba_internals.keep_on_disk(dispatcher)
    return cast(Function, dispatcher)
