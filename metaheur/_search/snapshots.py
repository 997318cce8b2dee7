"""Turns the objects of a search into bytes and back, without pickle.

Whatever can be reached from the root is kept, so a new attribute needs no change here. Fixtures are
the exception: the problem, the settings, the monitor, and the kernels' scratch space. They are
noted by their path from the root, and taken from a newly built root on the way back.

The bytes are a line of JSON, then the contents of the arrays. They suit only the code that wrote
them: see `digests.code_digest`.
"""

import functools
import importlib
import json
import math
from collections import deque
from collections.abc import Iterable
from enum import Enum
from typing import Any, TypeVar

import numpy as np

from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.metaheur._linear.core import LinearCore
from evominlp.metaheur._local.interior_point.state import Workspace
from evominlp.metaheur._local.jumps.runs import Annealer
from evominlp.metaheur._local.repair import Repair
from evominlp.metaheur._local.rounding import Rounder
from evominlp.translate._jit.arrays import lane_matrix
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._structure.remnant import WayBack

Root = TypeVar("Root")

_GIVEN = (Problem, Settings, Monitor)  # these and their parts
# No call of a kernel may depend on what an earlier one has left in these.
_SCRATCH = (Annealer, Evaluator, LinearCore, Pattern, Repair, Rounder, WayBack, Workspace)
_PACKAGES = ("evominlp.metaheur.", "evominlp.translate._runtime.", "evominlp.translate._intervals.")
_PLAIN = (type(None), bool, int, float, str)
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}


def capture(root: object) -> bytes:
    writer = _Writer(_fixtures(root))
    tree = json.dumps(writer.write(root), separators=(",", ":"))
    return b"".join([tree.encode(), b"\n", *writer.contents])


def restore(snapshot: bytes, fresh: Root) -> Root:
    """What was captured. It shares the fixtures of `fresh`, so only one of the two may run."""
    tree, _, contents = snapshot.partition(b"\n")
    return _Reader(fresh, contents).read(json.loads(tree))


def parts(value: Any) -> Iterable[tuple[str, Any]]:
    """The attributes of one of our own objects, by name; nothing for any other value."""
    if not type(value).__module__.startswith(_PACKAGES) or isinstance(value, Enum):
        return ()
    return value._asdict().items() if hasattr(value, "_asdict") else vars(value).items()


def _fixtures(root: object) -> dict[int, list[str]]:
    """The shortest path to each fixture, by its id."""
    paths: dict[int, list[str]] = {}
    seen = {id(root)}
    waiting: deque[tuple[Any, list[str], bool]] = deque([(root, [], False)])
    while waiting:
        owner, path, owner_is_given = waiting.popleft()
        for name, value in owner.items() if type(owner) is dict else parts(owner):
            if type(name) is not str:
                continue
            given = owner_is_given or isinstance(value, _GIVEN)
            if type(value) in _PLAIN or id(value) in (paths if given else seen):
                continue
            seen.add(id(value))
            if given or isinstance(value, _SCRATCH):
                paths[id(value)] = [*path, name]
            if not isinstance(value, _SCRATCH):
                waiting.append((value, [*path, name], given))
    return paths


class _Writer:
    """A value becomes [kind, number, ...]. Met again, it is ["same", number]."""

    def __init__(self, fixtures: dict[int, list[str]]) -> None:
        self.contents: list[bytes] = []
        self._fixtures, self._size = fixtures, 0
        self._numbers: dict[int, int] = {}

    def write(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if id(value) in self._numbers:
            return ["same", self._numbers[id(value)]]
        number = self._numbers[id(value)] = len(self._numbers)
        kind, *details = self._describe(value)
        return [kind, number, *details]

    def _describe(self, value: Any) -> list[Any]:
        kind = type(value)
        if id(value) in self._fixtures:
            return ["fixture", self._fixtures[id(value)]]
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
            self.contents.append(value.tobytes())
            self._size += value.nbytes
            tag = "array" if kind is np.ndarray else "scalar"
            return [tag, value.dtype.str, value.shape, self._size - value.nbytes]
        if kind is np.random.Generator:
            return ["generator", value.bit_generator.state]
        if kind in _COLLECTIONS.values():
            return [kind.__name__, [self.write(item) for item in value]]
        if kind is dict:
            return ["dict", [[self.write(key), self.write(item)] for key, item in value.items()]]
        if not kind.__module__.startswith(_PACKAGES):
            raise TypeError(f"The state of a search cannot hold a {kind.__qualname__}.")
        name = f"{kind.__module__}:{kind.__name__}"
        if isinstance(value, Enum):
            return ["enum", name, value.value]
        return ["object", name, {field: self.write(part) for field, part in parts(value)}]


class _Reader:
    def __init__(self, fresh: object, contents: bytes) -> None:
        self._fresh, self._contents = fresh, contents
        self._known: dict[int, Any] = {}

    def read(self, node: Any) -> Any:
        if not isinstance(node, list):
            return node
        kind, number, *details = node
        if kind != "same":
            self._known[number] = self._build(kind, number, details)
        return self._known[number]

    def _build(self, kind: str, number: int, details: list[Any]) -> Any:
        if kind == "fixture":
            return functools.reduce(_attribute, details[0], self._fresh)
        if kind in ("array", "scalar"):
            array = self._array(*details)
            return array if kind == "array" else array[()]
        if kind == "generator":
            generator = np.random.default_rng(0)
            generator.bit_generator.state = details[0]
            return generator
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](map(self.read, details[0]))
        if kind == "dict":
            return {self.read(key): self.read(item) for key, item in details[0]}
        ours = _our_class(details[0])
        if issubclass(ours, Enum):
            return ours(details[1])
        if issubclass(ours, tuple):
            return ours(**{field: self.read(part) for field, part in details[1].items()})
        value = self._known[number] = object.__new__(ours)  # known early, for its parts to refer to
        vars(value).update({field: self.read(part) for field, part in details[1].items()})
        return value

    def _array(self, code: str, shape: list[int], offset: int) -> np.ndarray:
        stored = np.frombuffer(self._contents, np.dtype(code), math.prod(shape), offset)
        aligned = lane_matrix(1, stored.nbytes // 8 + 1).view(np.uint8)
        array = aligned[0, : stored.nbytes].view(stored.dtype)
        array[:] = stored
        return array.reshape(shape)


def _attribute(owner: object, name: str) -> Any:
    if name.startswith("__"):
        raise ValueError(f"{name} is no part of a search.")
    return owner[name] if type(owner) is dict else getattr(owner, name)


def _our_class(name: str) -> type:
    module, _, short = name.partition(":")
    if module.startswith(_PACKAGES):
        found = getattr(importlib.import_module(module), short)
        if isinstance(found, type) and found.__module__ == module:
            return found
    raise ValueError(f"{name} is no part of a search.")
