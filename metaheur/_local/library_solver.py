"""What the local solvers from libraries have in common: one start at a time, and no trust."""

import abc

import numpy as np

from evominlp.metaheur._core.failures import Failures, LibraryError
from evominlp.metaheur._local.solver import Ends, Task
from evominlp.metaheur._local.subproblem import OutOfBudgetError, Subproblem
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import Problem

_CALL_WORK = 1e-4  # for the Python around each evaluation


class LibrarySolver(abc.ABC):
    name: str
    exact_on_bounds = False  # then it can still improve a point where another has converged

    def __init__(
        self, problem: Problem, halt: Flags, failures: Failures, sizes: Vector | float = 1.0
    ) -> None:
        self._sizes = sizes
        self._problem, self._halt, self._failures = problem, halt, failures

    @staticmethod
    def suits(variables: int, rows: int) -> bool:
        """Whether it is quick enough for so many that are free."""
        return True

    @staticmethod
    @abc.abstractmethod
    def step_work(variables: int, rows: int) -> float: ...

    @abc.abstractmethod
    def minimise(self, subproblem: Subproblem) -> Vector:
        """Where the library ends, in the subproblem's scaled variables."""

    def __call__(self, task: Task) -> Ends:
        """A library that fails costs that one start."""
        ends, evaluations, work = [], 0, 0.0
        for x, lower, upper in zip(task.x, task.lower, task.upper, strict=True):
            budget = task.budget - evaluations
            subproblem = Subproblem(
                self._problem, x, (lower, upper), budget, self._halt, self._sizes
            )
            size = len(subproblem.start), len(subproblem.equality)
            if size[0] and budget > 0:
                with self._failures.tolerated():
                    ends.append(self._end(subproblem))
            evaluations += subproblem.evaluations
            work += (_CALL_WORK + self.step_work(*size)) * subproblem.evaluations
        points = np.reshape(ends, (len(ends), task.x.shape[1]))
        return Ends(points, np.zeros(len(ends), bool), evaluations, work)

    def _end(self, subproblem: Subproblem) -> Vector:
        try:
            subproblem.scale_rows()
            scaled = self.minimise(subproblem)
        except OutOfBudgetError:
            scaled = subproblem.latest
        if np.shape(scaled) != subproblem.start.shape or not np.isfinite(scaled).all():
            raise LibraryError(f"{self.name} returned no point")
        return subproblem.point(scaled)
