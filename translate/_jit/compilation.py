"""The decorators that turn functions into kernels, and the step that loads them all.

Kernels allocate nothing and release the GIL. Never use `fastmath`: NaN means "undefined" here.
"""

import copy
import importlib
import sys
import typing
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import codegen, compiler, types

from evominlp.translate._jit.cache import (
    KernelCache,
    announce_compilation,
    cache_folder,
    imported_by,
)
from evominlp.translate._jit.helpers import claim, helpers

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}

_WORTH_HELP = 3  # kernels to compile
KERNELS: list[Any] = []
_DEFERRED: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Its annotations give its one signature."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    KERNELS.append(dispatcher)
    return dispatcher


def deferred_kernel(function: Function) -> Function:
    """A kernel that a small model does not need. It must not share its file with another kind."""
    _DEFERRED.append(dispatcher := kernel(function))
    return dispatcher


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    """Code that is only ever linked into a kernel, and is optimised and assembled there.

    numba would do both for every subroutine, callees and all, which doubles the compile time.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _SubroutineCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        generator = copy.copy(self.state.targetctx.codegen())
        generator.set_env = lambda name, environment: None  # there is no code yet to put it in
        self.state.library = _LinkOnlyLibrary(generator, function.__name__)
        return super().compile_extra(function)


_SUBROUTINE: dict[str, Any] = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "pipeline_class": _SubroutineCompiler,
}


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, which needs no wrapper and no cache."""
    return numba.njit(**_SUBROUTINE)(function)


def inlined(function: Function) -> Function:
    """A subroutine so small, or so hot, that it must not cost a call."""
    return numba.njit(forceinline=True, **_SUBROUTINE)(function)


def primitive(definition: Callable[..., Any]) -> Any:
    """An operation written in LLVM's own terms. It is not called as its definition reads."""
    return numba.extending.intrinsic(definition)


def load_kernels(deferred: bool = False) -> None:
    """Load or compile every kernel imported so far, so that no clock has to count it."""
    waiting = [dispatcher for dispatcher in KERNELS if not dispatcher.overloads]
    waiting = [dispatcher for dispatcher in waiting if deferred or dispatcher not in _DEFERRED]
    missing = [dispatcher for dispatcher in waiting if not dispatcher._cache.is_stored]
    if len(missing) >= _WORTH_HELP and cache_folder():
        announce_compilation()
        modules = [dispatcher.py_func.__module__ for dispatcher in missing]
        with helpers(__name__, [name for name in modules if name.startswith("evominlp")]) as ours:
            for count, dispatcher in enumerate(_longest_first(missing), start=1):
                if sys.stderr and sys.stderr.isatty():
                    print(f"kernel {count} of {len(missing)}", end="\r", file=sys.stderr)
                if ours(dispatcher._cache.name):
                    _load(dispatcher)
    for dispatcher in waiting:
        _load(dispatcher)


def help_compile(folder: str, modules: list[str]) -> None:
    for module in modules:
        importlib.import_module(module)
    for dispatcher in _longest_first(KERNELS):
        wanted = dispatcher.py_func.__module__ in modules and not dispatcher._cache.is_stored
        if wanted and claim(folder, dispatcher._cache.name):
            _load(dispatcher)


def _longest_first(dispatchers: list[Any]) -> list[Any]:
    """The more of our modules a kernel's own imports, the more it has to compile."""
    return sorted(dispatchers, key=lambda each: -len(imported_by(each.py_func.__module__)))


def _load(dispatcher: Any) -> None:
    if not dispatcher.overloads:
        hints = typing.get_type_hints(dispatcher.py_func, include_extras=True)
        del hints["return"]
        dispatcher.compile(tuple(map(_numba_type, hints.values())))


def _numba_type(annotation: Any) -> types.Type:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if typing.get_origin(annotation) is typing.Annotated:
        dtype, dimensions = annotation.__metadata__
        return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
    fields = typing.get_type_hints(annotation, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], annotation)
