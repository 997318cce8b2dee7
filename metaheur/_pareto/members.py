"""Turns raw points into members of a population: round, repair, then score."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.points import Scorer
from evominlp.metaheur._core.population import Measure, aimed_tolerances
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._evolution.generations import Variation
from evominlp.metaheur._evolution.run import advance, new_evolution, points
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.repair import new_repair
from evominlp.metaheur._local.rounding import Choices, new_rounder, round_integers
from evominlp.translate._jit.arrays import Flags, Indices, Matrix, Vector
from evominlp.translate._runtime.problem import Problem

_ACCEPTED = 0.5  # of the tolerance, so that rounding cannot decide the check on the model


class Members(NamedTuple):
    x: Matrix  # (members, variables)
    objectives: Matrix  # (members, objectives), minimised; infinite where the model is undefined
    violation: Vector  # zero where feasible, infinite where undefined

    def take(self, chosen: Indices | Flags) -> "Members":
        return Members(*(array[chosen] for array in self))

    def joined(self, others: "Members") -> "Members":
        return Members(*map(np.concatenate, zip(self, others, strict=True)))


class OffspringEvaluator:
    """Holds the work arrays of one run, and counts its evaluations."""

    def __init__(
        self, problem: Problem, settings: Settings, generator: np.random.Generator, halt: Flags
    ) -> None:
        self._problem, self._generator, self._halt = problem, generator, halt
        self.scorer = Scorer(problem)
        self.evaluations = 0
        self._accepted = _ACCEPTED * settings.feasibility_tolerance
        aim = aimed_tolerances(problem.rows.equality, settings.feasibility_tolerance)
        rows = problem.rows
        self._measure = Measure(rows.objectives, rows.equality, aim, self.scorer.weights)
        self._repair = new_repair(
            problem,
            analyse(problem, with_hessian=False),
            halt,
            steps=settings.repair_steps,
            probability=settings.repair_probability,
        )
        self._integers = np.flatnonzero(problem.space.integer)
        self._rounder = new_rounder(problem, halt)

    def __call__(self, x: Matrix, budget: int) -> Members:
        """`budget` is the most evaluations to spend, and at least one for each point."""
        if len(self._integers) and self._problem.outputs > self._problem.rows.objectives:
            x = self._rounded(x)
        # The first generation of an evolution only evaluates and repairs what it is given.
        run = new_evolution(
            self._problem, Variation.DIFFERENTIAL, self._measure, x, self._generator, self._halt
        )
        self.evaluations += max(advance(run, self._repair, 1, budget)[1], len(x))
        return self.score(points(self._problem.space, run.trials))

    def score(self, x: Matrix) -> Members:
        rows, outputs = self._problem.rows, self.scorer.outputs(x)
        defined = np.isfinite(outputs).all(axis=0)
        violations = np.where(rows.equality[:, None], np.abs(outputs), outputs)[rows.objectives :]
        excess = self.scorer.weights[rows.objectives :] @ np.maximum(
            violations - self._accepted, 0.0
        )
        objectives = np.where(defined, outputs[: rows.objectives], np.inf).T
        return Members(x, objectives, np.where(defined, excess, np.inf))

    def _rounded(self, x: Matrix) -> Matrix:
        """Repair cannot move an integer, so propagation makes the integers agree beforehand."""
        space, count = self._problem.space, len(x)
        order = self._generator.permuted(np.tile(self._integers, (count, 1)), axis=1)
        lower, upper = np.tile(space.lower, (count, 1)), np.tile(space.upper, (count, 1))
        choices = Choices(np.ascontiguousarray(x), order, lower, upper, np.ones(count, bool))
        round_integers(self._rounder, choices)
        return np.where(choices.consistent[:, None], np.clip(x, lower, upper), x)
