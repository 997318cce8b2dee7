"""One step on the linear core: make a linear model, solve it, and finish its point."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.bandit import Bandits, Option
from evominlp.metaheur._core.points import nearest_allowed, sample_uniformly
from evominlp.metaheur._linear.branching import branch_and_cut, root_work
from evominlp.metaheur._linear.core import Request
from evominlp.metaheur._linear.diving import dive
from evominlp.metaheur._linear.guesses import revived
from evominlp.metaheur._linear.program import Found, Program
from evominlp.metaheur._linear.relaxation import Relaxation
from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.parts import LEAST_BUDGET
from evominlp.metaheur._tactics.settling import adopt, settle
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import Flags, Indices, Vector

_GAIN = 1e-5  # relative, that a step must promise
_LESSER_SUCCESS = 0.15  # for a gain in the pool, against 1 for a new best
_OVERRUN = 0.2  # work beyond its own, which a step of branch and cut may take
_LARGE = 1000  # variables
_OTHERS = 3  # members of the pool whose values a model may draw on


class Engine(Enum):
    """Each one's value is how many times a step's work it gets."""

    DIVES = 1
    BRANCH_AND_CUT = 2


class Plan(NamedTuple):
    x: Vector
    lower: Vector
    upper: Vector
    near: Flags
    style: Style
    engine: Engine
    work: float
    parent: Indices | None = None  # the member of the pool that x is, which a point has to beat
    elastic: Flags | None = None


@dataclass
class LinearStep(Tactic):
    """What the tactics on the linear core share."""

    bandits: Bandits = field(default_factory=Bandits)
    scale_factors: tuple[float, float] = (0.3, 1.0)  # the range of DE's F
    penalties: tuple[float, float] = (0.3, 30.0)  # for leaving a tangent; see `Request`
    crossover: float = 0.5  # its CR

    def applies(self) -> bool:
        return self.search.has_linear_core

    def prior(self) -> float:
        """On a small model local solves are quick too, however linear it is."""
        search = self.search
        return self.share * search.linearity ** min(search.context.problem.variables / _LARGE, 1.0)

    def set_up(self) -> bool:
        return self.search.set_up_core()

    def _cost_of(self, work: float) -> float:
        search = self.search
        return (
            work + search.core_work if search.context.evaluations_left >= LEAST_BUDGET else NOT_NOW
        )

    def _draw(
        self, name: str, options: Sequence[Option], odds: Sequence[float] | None = None
    ) -> Option:
        return self.bandits.draw(name, options, self.search.generator, odds)

    def _draw_style(self) -> Style:
        return (
            self._draw("style", list(Style)) if self.search.core.is_approximate else Style.RELAXED
        )

    def _step(self, plan: Plan) -> tuple[float, Found]:
        """Returns the reward too."""
        search, context = self.search, self.search.context
        began, reward, found = context.accounts.work, 0.0, Found([], True)
        if program := search.core.model(self._request(plan), context):
            found = self._solved(program, plan.engine, plan.work, self._cutoff(plan, program))
            reward = sum(self._finish(program, x, plan.parent) for x in found.points)
        success = 1.0 if reward >= BEST_REWARD else _LESSER_SUCCESS * (reward > 0)
        self.bandits.account(context.accounts.work - began, success)
        return reward, found

    def _solved(self, program: Program, engine: Engine, work: float, cutoff: float) -> Found:
        search, context = self.search, self.search.context
        fits = program.columns.integer.any() and root_work(program) < work + _OVERRUN
        if engine is Engine.DIVES or not fits:
            return dive(program, search.core.switches, context, cutoff, work)
        found = branch_and_cut(program, context, cutoff, work)
        return found._replace(points=found.points[:1])

    def _request(self, plan: Plan) -> Request:
        search, generator, pool, x = self.search, self.search.generator, self.search.pool, plan.x
        others = pool.x[generator.permutation(len(pool))[:_OTHERS]]
        if plan.style is not Style.RELAXED:
            x = revived(search.core, search.context, x, plan.lower < plan.upper)
        if plan.style is Style.TRIAL and self._draw("mutating", (False, True)):
            # DE's mutation and crossover, on the few variables that make the model nonlinear.
            a, b = np.vstack([others, sample_uniformly(search.space, 2, generator)])[:2]
            mutant = x + generator.uniform(*self.scale_factors) * (a - b)
            if generator.random() < 0.5:
                mutant = sample_uniformly(search.space, 1, generator)[0]
            taken = search.cover & plan.near & (generator.random(len(x)) < self.crossover)
            x = nearest_allowed(search.space, np.where(taken, mutant, x))
        rank = search.core.ranking(generator)
        penalty = np.inf
        if plan.style is Style.TANGENT and search.context.problem.is_bilinear:
            penalty = search.log_uniform(*self.penalties, 1)[0]
        return Request(
            x, plan.lower, plan.upper, plan.style, rank, plan.near, others, plan.elastic, penalty
        )

    def _cutoff(self, plan: Plan, program: Program) -> float:
        """An inexact model flatters the parent too, and should not offer its integers again."""
        search, columns = self.search, program.columns
        if plan.parent is None:
            return np.inf
        infeasible, value = search.pool.keys[plan.parent[0]]
        value = np.inf if infeasible else value
        own = columns.integer & (program.places < len(plan.x))
        if not program.is_exact and own.any():
            lower, upper = np.where(columns.integer, columns.start, columns[:2])
            same = Relaxation(program, search.context).solve(lower, upper, value, plan.work)
            value = same.objective if same else value
        return value - margin(value, _GAIN) if value < np.inf else value

    def _finish(self, program: Program, x: Vector, parent: Indices | None) -> float:
        if program.is_exact and program.is_complete:
            return adopt(self.search, x, parent)
        return settle(self.search, x[None], parent)
