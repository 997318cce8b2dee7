"""The best distinct points that a search has met. The answer is chosen here, apart from it."""

import numpy as np

from evominlp.metaheur._core.outcome import Solution
from evominlp.metaheur._core.points import Scores
from evominlp.translate._jit.arrays import Flags, Matrix

_CAPACITY = 10
_ROUGH = 3  # of them, at most, where no local solver has converged
_DISTINCT = 1e-4  # relative difference of objectives
# A point can beat the optimum by leaning on the tolerance. Unless a local solver has converged
# there, it pays for that, so that the answer is the design and not the lean.
_PRICE_OF_VIOLATION, _MOST_PRICE = 100.0, 1e-4  # relative to the objective
_CREDIT = 1e-8  # for having converged: about the accuracy of a local solve
_LEAST_SIZE = 1e-2  # an objective nearer to zero is compared absolutely


def margin(objective: float, relative: float) -> float:
    return relative * max(abs(objective), _LEAST_SIZE)


class Archive:
    def __init__(self, tolerance: float, target: float | None) -> None:
        self.tolerance, self.target = tolerance, -np.inf if target is None else target
        self.solutions: list[Solution] = []

    @property
    def best(self) -> Solution:
        return self.solutions[0]

    @property
    def feasible(self) -> bool:
        return bool(self.solutions) and self.best.violation <= self.tolerance

    @property
    def at_target(self) -> bool:
        return self.feasible and self.best.objective <= self.target

    def rank(self, solution: Solution) -> tuple[float, float]:
        if solution.violation > self.tolerance:
            return solution.violation, solution.objective
        lean = (
            0.0 if solution.refined else min(_PRICE_OF_VIOLATION * solution.violation, _MOST_PRICE)
        )
        merit = solution.objective + margin(solution.objective, lean - _CREDIT * solution.refined)
        return -1.0 if solution.objective <= self.target else 0.0, merit

    def offer(self, x: Matrix, scores: Scores, refined: Flags) -> bool:
        """Take in points. Says whether the best has changed."""
        before = self.solutions[0] if self.solutions else None
        feasible = np.flatnonzero(scores.violation <= self.tolerance)
        if len(self.solutions) == _CAPACITY:
            feasible = feasible[scores.objective[feasible] < self.solutions[-1].objective]
        chosen = feasible[np.argsort(scores.objective[feasible])[:_CAPACITY]].tolist()
        if not chosen and not self.feasible and len(x):
            chosen = [int(np.argmin(scores.violation))]
        for i in chosen:
            objective, violation = float(scores.objective[i]), float(scores.violation[i])
            self.add(Solution(x[i], objective, violation, bool(refined[i])))
        return bool(self.solutions) and self.best is not before

    def add(self, new: Solution) -> None:
        if not self.feasible or new.violation > self.tolerance:
            if not self.solutions or self.rank(new) < self.rank(self.best):
                self.solutions = [new._replace(x=new.x.copy())]
            return
        rank, near = self.rank(new), margin(new.objective, _DISTINCT)
        others = []
        for old in self.solutions:
            if abs(old.objective - new.objective) > near:
                others.append(old)
            elif self.rank(old) <= rank:
                return
        ranked = sorted([*others, new._replace(x=new.x.copy())], key=self.rank)
        # Steps on the way to one optimum must not crowd out the other optima.
        rough = [solution for solution in ranked if not solution.refined][_ROUGH:]
        self.solutions = [s for s in ranked if not any(s is other for other in rough)][:_CAPACITY]
