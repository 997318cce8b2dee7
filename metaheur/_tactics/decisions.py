"""The problem on which DE and PSO run: the true decisions, where those are clearly fewer."""

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import sample_across_magnitudes
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.repair import Repair, new_repair
from evominlp.translate._jit.arrays import LANES, Matrix
from evominlp.translate._structure.decisions import true_decisions
from evominlp.translate._structure.remnant import WayBack

_MOST_VARIABLES = 500  # a row may come to depend on every decision
_MOST_LEFT = 0.8  # of the real variables
_LEAST_DEFINED = 0.25  # of random points: long chains of definitions may overflow


class Decisions:
    def __init__(self, outer: Context, wanted: bool) -> None:
        self._outer = self.context = outer
        self._way_back: WayBack | None = None
        whole, settings = outer.problem, outer.settings
        if wanted and whole.variables <= _MOST_VARIABLES and whole.callbacks is None:
            remnant = true_decisions(whole)
            fewer = (~remnant.integer).sum() < _MOST_LEFT * (~whole.space.integer).sum()
            if fewer and len(remnant.columns) and (problem := remnant.problem(False)):
                inner = Context(problem, settings, outer.monitor)
                x = sample_across_magnitudes(problem.space, 2 * LANES, np.random.default_rng(0))
                inner.scorer.calibrate(x)
                if (inner.scorer(x).objective < np.inf).mean() >= _LEAST_DEFINED:
                    self.context, self._way_back = inner, remnant.way_back()
        self.repair = self._new_repair()

    def lend(self) -> None:
        """Before a run: it has the search's budget, target and random numbers."""
        inner, outer = self.context, self._outer
        if inner is not outer:
            inner.budget, inner.archive.target = outer.budget, outer.archive.target
            inner.accounts, inner.generator = outer.accounts, outer.generator

    def restrict(self, x: Matrix) -> Matrix:
        return self._way_back.restrict(x) if self._way_back else x

    def expand(self, points: Matrix) -> Matrix:
        return self._way_back.expand(points) if self._way_back else points

    def _new_repair(self) -> Repair:
        problem, settings = self.context.problem, self.context.settings
        wanted = settings.repair_steps and problem.outputs > 1 and not problem.space.integer.all()
        return new_repair(
            problem,
            analyse(problem, with_hessian=False) if wanted else None,
            self.context.monitor.halt,
            steps=settings.repair_steps,
            probability=settings.repair_probability,
        )
