"""The epsilon-constrained comparison of Takahama and Sakai, as Cantú et al. use it."""

from typing import NamedTuple

from evominlp.translate._jit.compilation import inlined
from evominlp.translate._jit.lanes import Lanes, Mask, larger


class EpsilonLevel(NamedTuple):
    """Violations below the level count as none. It falls from `start` to zero."""

    start: float
    generations: int
    exponent: float
    counts_evaluations: bool = False  # if so, `generations` is a number of evaluations


@inlined
def level_at(schedule: EpsilonLevel, generation: int) -> float:
    if generation >= schedule.generations:
        return 0.0
    return schedule.start * (1.0 - generation / schedule.generations) ** schedule.exponent


@inlined
def no_worse(first: tuple[Lanes, Lanes], second: tuple[Lanes, Lanes], level: float) -> Mask:
    """Compare two (objective, violation) pairs."""
    # Violations under the level tie once clamped, so the objective decides.
    mine, theirs = larger(first[1], level), larger(second[1], level)
    return (mine < theirs) | ((mine == theirs) & (first[0] <= second[0]))
