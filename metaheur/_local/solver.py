"""The one interface of the local solvers. What any of them returns is only a candidate."""

from typing import NamedTuple, Protocol

from evominlp.translate._jit.arrays import Flags, Matrix


class Task(NamedTuple):
    """One row for each start. A variable whose bounds are equal stays there; so must an integer,
    unless it is meant to be relaxed."""

    x: Matrix
    lower: Matrix
    upper: Matrix
    budget: int  # evaluations, for all starts together
    tolerance: float  # for the rows
    # The rest are wishes, which a solver may have no use for.
    rough: bool = False  # the ends only guide a later solve
    barrier_and_penalty: Matrix | None = None  # (starts, 2): see `interior_point.state.Jobs`


class Ends(NamedTuple):
    x: Matrix  # a start that failed has no row
    converged: Flags  # as far as the solver itself can tell
    evaluations: int
    work: float


class LocalSolver(Protocol):
    """It is made for one problem, and for the flag that halts it."""

    def __call__(self, task: Task) -> Ends: ...
