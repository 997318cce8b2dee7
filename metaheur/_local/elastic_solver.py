"""Our own interior-point method as a local solver: it takes eight starts for the price of one."""

import numpy as np

from evominlp.metaheur._core.accounts import work_of
from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.metaheur._local.interior_point.loop import run_jobs
from evominlp.metaheur._local.interior_point.state import Jobs, new_workspace
from evominlp.metaheur._local.solver import Ends, Task
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import Problem

_ROUND = (1.5, 4, 4, 80)  # nanoseconds for each multiplication, entry, instruction and node
# For a final solve and for a rough one. Few solves that take longer go on to converge.
_ACCURACY, _ITERATIONS = {False: 1e-9, True: 1e-6}, {False: 200, True: 80}
_SMALL = 0.1
_USUAL_BARRIER_AND_PENALTY = (1e-2, 1e2)  # the middle of the range that a search draws from


def least_round_work(problem: Problem) -> float:
    """If its factor has no fill."""
    entries, nodes = len(problem.rows.jacobian.columns), problem.variables + problem.outputs
    return work_of(_ROUND, (entries, entries, len(problem.second_order.code), nodes))


class ElasticInteriorPoint:
    def __init__(
        self, problem: Problem, pattern: Pattern, halt: Flags, sizes: Vector | None = None
    ) -> None:
        """`sizes` are the variables' usual ones, for a problem that has not been rescaled."""
        self._workspace = new_workspace(problem, pattern, halt)
        if sizes is not None:
            np.copyto(self._workspace.typical, sizes, where=sizes < _SMALL)
        parts = pattern.nodes, problem.second_order.code, pattern.pivots
        self.round_work = work_of(_ROUND, (pattern.operations, *map(len, parts)))

    def __call__(self, task: Task) -> Ends:
        count, initial = len(task.x), task.barrier_and_penalty
        if initial is None:
            initial = np.tile(_USUAL_BARRIER_AND_PENALTY, (count, 1))
        barrier, penalty = initial.T.copy()
        jobs = Jobs(
            x=np.clip(task.x, task.lower, task.upper),
            lower=task.lower,
            upper=task.upper,
            barrier=barrier,
            penalty=penalty,
            accuracy=_ACCURACY[task.rough],
            tolerance=task.tolerance,
            iterations=_ITERATIONS[task.rough],
            converged=np.zeros(count, bool),
        )
        evaluations, rounds = run_jobs(self._workspace, jobs, task.budget)
        return Ends(jobs.x, jobs.converged, evaluations, rounds * self.round_work)
