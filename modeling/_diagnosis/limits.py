"""The things that an engineer could change: constraints, bounds and fixed values."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evominlp.translate import Auxiliary, Formulation, SymbolicModel, can_be_parametric, formulate


class Limit(NamedTuple):
    component: Any
    kind: str  # "inequality", "equality", "lower bound", "upper bound" or "fixed value"
    rows: tuple[int, ...] = ()
    column: int = -1
    family: int = 1  # how many of its kind its component has: a specification tends to stand alone

    @property
    def name(self) -> str:
        return str(self.component.name)

    @property
    def is_balance(self) -> bool:
        return self.kind == "equality"


def with_fixed_values(formulation: Formulation) -> Formulation:
    """With its data as columns, where the model allows that."""
    if not (formulation.folded and can_be_parametric(formulation)):
        return formulation
    return formulate(formulation.block, formulation.objectives, parametric=True)


def limits_of(formulation: Formulation) -> list[Limit]:
    model, found = formulation.symbolic, list[Limit]()
    rows: dict[int, list[int]] = {}
    for row, source in enumerate(formulation.constraints):
        rows.setdefault(id(source), []).append(row)
    for own in rows.values():
        source = formulation.constraints[own[0]]
        if not source.is_variable_type():
            equality = getattr(source, "equality", True)
            found.append(Limit(source, "equality" if equality else "inequality", tuple(own)))
    for j, variable in enumerate(formulation.variables):
        if isinstance(variable, Auxiliary):
            if getattr(variable.owner, "fixed", False) and variable.owner.is_continuous():
                found.append(Limit(variable.owner, "fixed value", column=j))
        elif variable.is_numeric_type() and not variable.is_binary():
            ends = zip(("lower bound", "upper bound"), (model.lower, model.upper), strict=True)
            found += [Limit(variable, kind, column=j) for kind, end in ends if np.isfinite(end[j])]
    sizes = Counter(map(_family, found))
    return [limit._replace(family=sizes[_family(limit)]) for limit in found]


def without(model: SymbolicModel, dropped: Iterable[Limit]) -> SymbolicModel:
    lower, upper = model.lower.copy(), model.upper.copy()
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    for limit in dropped:
        row_lower[list(limit.rows)], row_upper[list(limit.rows)] = -np.inf, np.inf
        if limit.kind in ("lower bound", "fixed value"):
            lower[limit.column] = -np.inf
        if limit.kind in ("upper bound", "fixed value"):
            upper[limit.column] = np.inf
    kept = np.isfinite(row_lower) | np.isfinite(row_upper)
    rows = [row for row, keep in zip(model.rows, kept, strict=True) if keep]
    return replace(
        model,
        lower=lower,
        upper=upper,
        rows=rows,
        row_lower=row_lower[kept],
        row_upper=row_upper[kept],
    )


def _family(limit: Limit) -> tuple[int, str]:
    return id(limit.component.parent_component()), limit.kind
