"""Functions in compiled AMPL libraries, with their own first and second derivatives."""

import contextlib
import ctypes
import functools
import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.fileutils import find_library
from pyomo.core.base.external import _AMPLEXPORTS, _ARGLIST

from evominlp.translate._errors import ModelError
from evominlp.translate._jit.library_calls import library_entry
from evominlp.translate._runtime.callbacks import SIGNATURE

_INTERFACE_DATE = 20160307
_TEMPORARY = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
_KEPT_BUFFERS = 256  # a function uses its temporary memory only until it returns
_FROM_C = {"SprintF": "sprintf", "SnprintF": "snprintf", "VsprintF": "vsprintf"}
_FROM_C |= {"VsnprintF": "vsnprintf", "PrintF": "printf", "Strtod": "strtod", "Getenv": "getenv"}


class Registered(NamedTuple):
    address: int
    arity: int  # if negative, at least -1 - arity
    information: int | None


class Library:
    def __init__(self, path: str) -> None:
        self.functions: dict[str, Registered] = {}
        self._buffers: list[Any] = []
        self._handle, self.exports = ctypes.CDLL(path), _AMPLEXPORTS()
        self._allocate = _TEMPORARY(self._temporary)
        self._ignore = ctypes.CFUNCTYPE(None)(lambda: None)
        exports = self.exports
        exports.ASLdate, exports.Addfunc = _INTERFACE_DATE, _AMPLEXPORTS.ADDFUNC(self._add)
        exports.Addrandinit = _AMPLEXPORTS.ADDRANDINIT(lambda _, seed, state: seed(state, 1))
        exports.AtReset = _AMPLEXPORTS.ATRESET(lambda *_: None)
        exports.Tempmem = _address(self._allocate)
        exports.AtExit = exports.FprintF = _address(self._ignore)
        runtime = ctypes.CDLL("msvcrt" if os.name == "nt" else None)
        for field, name in _FROM_C.items():
            with contextlib.suppress(AttributeError):
                setattr(exports, field, _address(getattr(runtime, name)))
        self._handle.funcadd_ASL(ctypes.byref(exports))

    def _add(
        self, name: bytes, function: Any, _: int, arity: int, own: int | None, __: Any
    ) -> None:
        self.functions[name.decode(errors="replace")] = Registered(_address(function), arity, own)

    def _temporary(self, _: int, size: int) -> int:
        self._buffers = [*self._buffers[-_KEPT_BUFFERS:], ctypes.create_string_buffer(size + 1)]
        return ctypes.addressof(self._buffers[-1])


def _address(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@functools.cache
def load_library(name: str) -> Library:
    path = find_library(name) or name
    try:
        return Library(path)
    except (OSError, AttributeError) as error:
        raise ModelError(
            f"The library '{name}' cannot be loaded as one of AMPL functions ({error}). "
            "Install it, or correct its path."
        ) from None


@dataclass(frozen=True)
class CompiledFunction:
    """The function, or its derivative with respect to the numeric arguments at `positions`."""

    library: str
    name: str
    texts: tuple[str | None, ...]  # per argument; None for a number
    positions: tuple[int, ...] = ()

    def partial(self, position: int) -> "CompiledFunction":
        return replace(self, positions=tuple(sorted((*self.positions, position))))

    @property
    def entry(self) -> tuple[int, int]:
        return library_entry(), _bound_call(self)[0].ctypes.data

    def __call__(self, *arguments: float) -> float:
        (entry, call), count = self.entry, len(arguments)
        memory = (ctypes.c_double * (count + 1))(*arguments)
        SIGNATURE(entry)(call, (ctypes.c_int64 * count)(*range(count)), count, memory, 1, count, 1)
        return float(memory[count])


@functools.cache
def _bound_call(function: CompiledFunction) -> tuple[Any, ...]:
    """The addresses that `library_calls` wants, and the object that owns their memory."""
    library, positions = load_library(function.library), function.positions
    known = library.functions[function.name]
    given = [0.0 if text is None else text.encode() for text in function.texts]
    arguments = _ARGLIST(given, len(positions))
    arguments.funcinfo = known.information
    arguments.AE, here = ctypes.addressof(library.exports), ctypes.addressof(arguments)
    result = 0
    if len(positions) == 1:
        result = _address(arguments.derivs) + 8 * positions[0]
    elif positions:
        result = _address(arguments.hes) + 8 * (positions[0] + sum(range(positions[1] + 1)))
    call = [known.address, here, _address(arguments.ra), result, here + _ARGLIST.Errmsg.offset]
    return np.array(call, np.int64), arguments, given


def compiled_function(component: Any, texts: tuple[str | None, ...]) -> CompiledFunction:
    """For a call of this ExternalFunction, which is refused unless its library has it."""
    library, name = component._library, component._function
    if library is None:
        raise ModelError(
            f"ExternalFunction '{component.name}' has no library for its function '{name}'. "
            "Install the one that it comes from; for IDAES's, run 'idaes get-extensions'."
        )
    try:
        functions = load_library(library).functions
    except ModelError as error:
        raise ModelError(f"ExternalFunction '{component.name}' needs '{name}'. {error}") from None
    if name not in functions:
        raise ModelError(
            f"ExternalFunction '{component.name}' names '{name}', which the library '{library}' "
            f"lacks. It has {', '.join(sorted(functions)[:20]) or 'no functions'}."
        )
    arity = functions[name].arity
    if len(texts) != arity if arity >= 0 else len(texts) < -1 - arity:
        raise ModelError(
            f"ExternalFunction '{component.name}' is given {len(texts)} arguments, but '{name}' "
            f"takes {arity if arity >= 0 else f'at least {-1 - arity}'}. Correct the call."
        )
    return CompiledFunction(library, name, texts)
