"""NSGA-II's selection: feasible before infeasible, then by front, then by crowding."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._pareto.crowding import by_spread
from evominlp.metaheur._pareto.dominance import front_numbers
from evominlp.metaheur._pareto.members import Members
from evominlp.translate._jit.arrays import Matrix, Vector

_OF_SPREAD, _OF_SIZE = 1e-6, 1e-13  # differences in an objective that are only noise


class Ranked(NamedTuple):
    members: Members  # best first
    leaders: int  # how many are feasible and not dominated

    @property
    def front(self) -> Members:
        return self.members.take(np.arange(self.leaders))


def survivors(members: Members, size: int, previous_front: Matrix) -> Ranked:
    """The best `size` members. The objectives of the previous front tell noise from a gain."""
    feasible, infeasible = np.flatnonzero(members.violation == 0), np.flatnonzero(members.violation)
    objectives = members.objectives[feasible]
    if len(previous_front):
        # Or a point far off the front would stay for ever by leading one objective by 1e-12.
        step = _resolution(previous_front)
        objectives = np.clip(np.rint(objectives / step), -1e300, 1e300)
    numbers = front_numbers(objectives)
    order = np.argsort(numbers, kind="stable")
    leaders = int((numbers == 0).sum())
    # Crowding decides within the first front, and within the one that is cut.
    for number in {0, *numbers[order[size - 1 : size]].tolist()} if leaders else ():
        places = np.flatnonzero(numbers[order] == number)
        order[places] = order[places][by_spread(objectives[order[places]])]
    rest = infeasible[np.argsort(members.violation[infeasible], kind="stable")]
    # A copy adds nothing, whereas an infeasible point may lead to another part of the front.
    is_copy = numbers[order] == len(numbers)
    chosen = np.concatenate([feasible[order[~is_copy]], rest, feasible[order[is_copy]]])
    return Ranked(members.take(chosen[:size]), min(leaders, size))


def _resolution(front: Matrix) -> Vector:
    """A power of two for each objective, so that the grid seldom moves."""
    ordered, quarter = np.sort(front, axis=0), len(front) // 4
    spread = ordered[-1 - quarter] - ordered[quarter]
    if not quarter:  # too few points to leave a stray one out, so their typical size caps it
        typical = np.sort(np.abs(front), axis=0)[(len(front) - 1) // 2]
        spread = np.minimum(spread, np.maximum(typical, 1.0))
    step = np.maximum(_OF_SPREAD * spread, _OF_SIZE * np.abs(ordered).min(axis=0))
    return np.exp2(np.floor(np.log2(np.maximum(step, 1e-100))))
