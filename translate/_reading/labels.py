"""Says what each variable belongs to: which site or period, and which disjunction."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.core.base.component import ComponentData
from pyomo.gdp import Disjunct, Disjunction

from evominlp.translate._jit.arrays import indices
from evominlp.translate._runtime.problem import Labels

_MOST_OF = 0.8  # so large a part of a set of numbers is taken for that set, as periods[1:] is
_Label = tuple[int, int]  # an axis, and a position on it


def read_labels(block: Any, variables: Sequence[Any]) -> Labels:
    """Anything in `variables` that is no Pyomo component gets no label."""
    reader = _Reader(block, [each for each in variables if isinstance(each, ComponentData)])
    found = [reader.labels(each) if isinstance(each, ComponentData) else () for each in variables]
    pairs = indices([number for labels in found for label in labels for number in label])
    owners = np.repeat(np.arange(len(found)), indices([len(labels) for labels in found]))
    return Labels(owners, pairs[::2].copy(), pairs[1::2].copy())


class _Reader:
    """Axis 0 is that of the outermost disjunctions. The others are index sets."""

    def __init__(self, block: Any, variables: list[Any]) -> None:
        self._positions: list[dict[Any, int]] = [{}]  # per axis
        self._axis_of_set: dict[tuple[int, int], int] = {}
        self._axes: dict[int, list[int]] = {}  # per component, for each place of its index
        self._of_block: dict[int, tuple[_Label, ...]] = {}
        every = block.component_data_objects(Disjunction, active=True, descend_into=True)
        self._disjunction = {id(d): k for k, each in enumerate(every) for d in each.disjuncts}
        components = {id(each): each for each in (v.parent_component() for v in variables)}
        # Sets that index one component together are known to differ, whatever their members.
        for component in sorted(components.values(), key=lambda each: -(each.dim() or 0)):
            self._axes_of(component)

    def labels(self, data: Any) -> tuple[_Label, ...]:
        block, own = data.parent_block(), tuple[_Label, ...]()
        if block is None:
            return ()
        if id(block) not in self._of_block:
            outermost = block.ctype is Disjunct and id(block) in self._disjunction
            disjunction = ((0, self._disjunction[id(block)]),) if outermost else ()
            self._of_block[id(block)] = self.labels(block) + disjunction
        if axes := self._axes_of(data.parent_component()):
            index = data.index()
            pairs = zip(axes, index if type(index) is tuple else (index,), strict=False)
            own = tuple((axis, self._positions[axis].get(value, 0)) for axis, value in pairs)
        return self._of_block[id(block)] + own

    def _axes_of(self, component: Any) -> list[int]:
        if id(component) not in self._axes:
            axes = self._axes[id(component)] = []
            for key, members, alone in _places(component):
                if key not in self._axis_of_set:
                    self._axis_of_set[key] = self._axis_for(members(), axes if alone else [])
                axes.append(self._axis_of_set[key])
        return self._axes[id(component)]

    def _axis_for(self, members: list[Any], taken: list[int]) -> int:
        """The shortest one that has them, or else a new one."""
        least = 0.0 if all(isinstance(each, str) for each in members) else _MOST_OF
        fitting = [
            (len(known), axis)
            for axis, known in enumerate(self._positions)
            if axis and axis not in taken and len(members) >= least * len(known)
            if all(each in known for each in members)
        ]
        if not fitting:
            self._positions.append({each: k for k, each in enumerate(members)})
        return min(fitting)[1] if fitting else len(self._positions) - 1


def _places(component: Any) -> Iterator[tuple[tuple[int, int], Any, bool]]:
    """Per place of its index: a key, a function that lists the values, and whether that place has
    a set to itself."""
    if not component.is_indexed() or not component.dim():
        return
    for part in component.index_set().subsets(expand_all_set_operators=False):
        if not part.isfinite():
            return
        for k in range(part.dimen):
            yield (id(part), k), lambda s=part, k=k: _members(s, k), part.dimen == 1


def _members(part: Any, place: int) -> list[Any]:
    members = part if part.isordered() else sorted(part, key=repr)
    return list(dict.fromkeys(each[place] if type(each) is tuple else each for each in members))
