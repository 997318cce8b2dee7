"""One local solve of any model, with its integers held."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.failures import Failures
from evominlp.metaheur._local.elastic_solver import ElasticInteriorPoint
from evominlp.metaheur._local.pounce_solver import PounceAfresh
from evominlp.metaheur._local.solver import Task
from evominlp.metaheur._verification.expansion import LEANING, Site
from evominlp.translate._jit.arrays import Flags, Vector

# Initial barriers and penalties. The first is tried alone; a larger barrier forgets more of x.
_NEAR, _OTHERS = [(1e-4, 1e4)], [(1e-8, 1e4), (1e-5, 1e2), (1e-3, 1e4), (1e-2, 1e2), (1e-1, 1e4)]
_PER_ITERATION = 3  # evaluations that a library may use


class Descent(NamedTuple):
    x: Vector
    converged: bool  # as far as the solver can tell
    evaluations: int


def descents(
    site: Site, x: Vector, tolerance: float, iterations: int, halt: Flags
) -> Iterator[Descent]:
    """Ends of solves from x, by one method after another, until the caller has one that will do."""
    problem, space = site.problem, site.space
    lower, upper = (np.where(space.integer, x, bound)[None] for bound in space[:2])
    if not problem.callbacks and site.pattern:
        solver = ElasticInteriorPoint(problem, site.pattern, halt, site.sizes)
        for initial in map(np.array, (_NEAR, _OTHERS)):
            starts, low, high = (
                np.repeat(each, len(initial), 0) for each in (x[None], lower, upper)
            )
            task = Task(starts, low, high, iterations * len(initial), tolerance, False, initial)
            ends = solver(task)
            first = int(np.argmax(ends.converged))
            yield Descent(ends.x[first], bool(ends.converged[first]), ends.evaluations)
    task = Task(x[None], lower, upper, _PER_ITERATION * iterations, tolerance)
    ends = PounceAfresh(problem, halt, Failures(), site.sizes)(task)
    for end in ends.x:
        yield Descent(end, not site.missed(site.expand(end), LEANING).any(), ends.evaluations)
