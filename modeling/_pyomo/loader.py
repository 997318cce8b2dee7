"""Serves the answer, and the pool of alternatives, through Pyomo's solution loader."""

from collections.abc import Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError

from evominlp._checking import load
from evominlp._solving.concluding import Answer
from evominlp._solving.suffixes import load_suffixes
from evominlp._solving.unreduced import Multipliers

_UNVERIFIED = "Only a verified local optimum has them."


class PoolLoader(SolutionLoader):
    """Solutions are numbered from 0, which is the best and the default."""

    def __init__(self, answer: Answer) -> None:
        self._pyomo_model = answer.formulation.block
        self._answer = answer
        self._points = answer.points if answer.result.feasible else []
        self._known_multipliers = {0: answer.multipliers}
        self._chosen: int | None = None

    def get_number_of_solutions(self) -> int:
        return len(self._points)

    def get_solution_ids(self) -> list[int]:
        return list(range(len(self._points)))

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        if solution_id is not None and solution_id not in self.get_solution_ids():
            raise ValueError(
                f"There is no solution {solution_id!r}; the ids are {self.get_solution_ids()}."
            )
        previous, self._chosen = self._chosen, solution_id
        return previous

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        values = ComponentMap(self._points[self._position()].pairs)
        if vars_to_load is None:
            return values
        # A fixed or unused variable is whatever it is.
        return ComponentMap((each, values.get(each, each.value)) for each in vars_to_load)

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        load(self.get_vars(vars_to_load).items())

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if (multipliers := self._multipliers()) is None:
            raise NoDualsError(f"{NoDualsError.default_message} {_UNVERIFIED}")
        duals = dict(multipliers.duals)
        for constraint in cons_to_load or ():
            if constraint not in duals:
                raise NoDualsError(
                    f"Constraint '{constraint.name}' has no dual: it was inactive, inside a "
                    "disjunct, or outside the block that was solved."
                )
        return duals if cons_to_load is None else {each: duals[each] for each in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if (multipliers := self._multipliers()) is None:
            raise NoReducedCostsError(f"{NoReducedCostsError.default_message} {_UNVERIFIED}")
        costs = ComponentMap(multipliers.reduced_costs)
        if vars_to_load is None:
            return costs
        return ComponentMap((each, costs.get(each, 0.0)) for each in vars_to_load)

    def load_import_suffixes(self) -> None:
        if self._points:
            load_suffixes(self._pyomo_model, self._multipliers())

    def _position(self) -> int:
        if not self._points:
            raise NoSolutionError(
                f"{NoSolutionError.default_message}\n{self._answer.result.message}"
            )
        return self._chosen or 0

    def _multipliers(self) -> Multipliers | None:
        position = self._chosen or 0
        if position not in self._known_multipliers:
            x = self._points[position].x
            self._known_multipliers[position] = self._answer.unreduced.multipliers_at(x)
        return self._known_multipliers[position]
