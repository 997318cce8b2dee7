"""What a search reports, while it runs and when it ends."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from evominlp.metaheur._core.accounts import Tally
from evominlp.translate._jit.arrays import Vector


class Stop(Enum):
    STALLED = "stalled"  # progress has ceased
    SOLVED = "solved"  # nothing is left to search: no free variable or objective, or HiGHS is done
    TARGET = "target"
    TIME_LIMIT = "time_limit"
    EVALUATION_LIMIT = "evaluation_limit"
    INTERRUPTED = "interrupted"
    DIVERGED = "diverged"  # the objective keeps improving as a variable runs away


class Solution(NamedTuple):
    x: Vector
    objective: float  # minimised
    violation: float  # of the worst row; infinite where the model is undefined
    refined: bool  # a local solver converged here


class Progress(NamedTuple):
    """The best point at some moment."""

    evaluations: int
    seconds: float
    objective: float
    violation: float


@dataclass(frozen=True)
class Outcome:
    solutions: list[Solution]  # distinct and best first; if none is feasible, the least violating
    stop: Stop
    evaluations: int
    history: list[Progress]  # each improvement
    work: float = 0.0  # as the search counts it, for benchmarks
    tallies: dict[str, Tally] = field(default_factory=dict)  # by tactic
