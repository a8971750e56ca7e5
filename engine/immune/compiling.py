"""How the search is compiled and cached."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from engine.immune.loading import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counts, which would otherwise be
# touched for every array of a named tuple in every call.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    compile_it = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Function, compile_it(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def without_type_checks(function: Function) -> Function:
    """An entry point's one compiled form, once it has been called.

    numba takes longer to work out the types of our arguments than a small case takes to solve.
    """
    dispatcher: Any = function
    if not getattr(dispatcher, "signatures", None):
        return function
    return cast(Function, dispatcher.get_overload(dispatcher.signatures[0]))


class _Locator(caching._CacheLocator):
    """Finds the cache wherever the program was started from."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return "in the folder's name"

    def get_disambiguator(self) -> str:
        return "search"

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> _Locator:
        return cls()


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012 (numba's own attribute)


class _Cache(caching.FunctionCache):
    """A cache that is damaged or cannot be written costs a compile and nothing else."""

    _impl_class = _CacheImpl

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
