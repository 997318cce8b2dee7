"""Runs of the generation loop that a test can look inside."""

import dataclasses

import numpy as np
import pyomo.environ as pyo

from evominlp._options import Options
from evominlp._solving.preparing import formulate_one_objective, prepare
from evominlp._solving.presets import recipe_of
from evominlp.metaheur._evolution.run import advance
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.repair import new_repair
from evominlp.metaheur._presets.assembly import assemble


class Engine:
    def __init__(self, model, preset, x=None, seed=0, **changes):
        """With `x`, shaped (members, variables), that is the first generation."""
        self.prepared = prepare(formulate_one_objective(model), ())
        problem, halt = self.prepared.problem, np.zeros(1, bool)
        if x is not None:
            changes["population_size"] = len(x)
        recipe = dataclasses.replace(recipe_of(Options({"preset": preset})), **changes)
        self.state = assemble(problem, recipe, np.random.default_rng(seed), halt)
        self.size = self.state.parents.size
        pattern = analyse(problem, with_hessian=False)
        self.repair = new_repair(problem, pattern, halt, steps=recipe.repair_steps, damped=False)
        if x is not None:
            self.state.trials.x[:, : self.size] = np.transpose(x)

    def step(self, generations=1):
        advance(self.state, self.repair, generations, 10**9)
        return self

    def contest(self, x):
        """Offer these trials in place of a variation's. Returns which of them win."""
        self.state.counts[0] = 0
        self.state.trials.x[:, : self.size] = np.transpose(x)
        return (self.step().parents == x).all(axis=1)

    @property
    def parents(self):
        return self.state.parents.x[:, : self.size].T.copy()

    @property
    def trials(self):
        return self.state.trials.x[:, : self.size].T.copy()


def transparent(inequalities=1, equalities=0, bounds=(-1000, 1000)):
    """A point is its own score: the objective, then each inequality, then each equality."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(1 + inequalities + equalities), bounds=bounds)
    m.f = pyo.Objective(expr=m.x[0])
    m.g = pyo.Constraint(range(1, 1 + inequalities), rule=lambda m, i: m.x[i] <= 0)
    m.h = pyo.Constraint(range(1 + inequalities, len(m.x)), rule=lambda m, i: m.x[i] == 0)
    return m


def bowl(variables, bounds=(-10, 10)):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(variables), bounds=bounds)
    m.f = pyo.Objective(expr=sum(x**2 for x in m.x.values()))
    return m
