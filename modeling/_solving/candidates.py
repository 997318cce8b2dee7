"""What any way of searching hands to the last stage, in the columns and units of the model."""

from collections.abc import Sequence
from typing import NamedTuple

from evominlp._records import Improvement
from evominlp.metaheur import Outcome
from evominlp.translate import Vector


class Candidate(NamedTuple):
    x: Vector
    promising: bool  # its finder takes it for feasible
    refined: bool  # a local solver converged there
    degenerate: Sequence[int] = ()  # of a root: the columns in which its Jacobian is singular


class Findings(NamedTuple):
    candidates: list[Candidate]  # best first
    outcome: Outcome  # for its stop and its accounts
    history: list[Improvement]
    lowering_seconds: float = 0.0  # what the unreduced model is expected to take
