"""Seeded models with switches, and the means to judge a lowered problem's points by Pyomo."""

import random

import numpy as np
import pyomo.environ as pyo

from evominlp._options import Options
from evominlp._solving.searching import search_settings
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.translate import formulate, lower


def plants(count, seed=0):
    """Each plant has a fee, a concave cost, and a pressure that matters only if it is built."""
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.built = pyo.Var(range(count), domain=pyo.Binary)
    m.flow, m.pressure = pyo.Var(range(count), bounds=(0, 9)), pyo.Var(range(count), bounds=(1, 5))
    m.size = pyo.Constraint(range(count), rule=lambda m, i: m.flow[i] <= 9 * m.built[i])
    m.rating = pyo.Constraint(range(count), rule=lambda m, i: m.pressure[i] <= 7 - 4 * m.built[i])
    m.demand = pyo.Constraint(expr=sum(m.flow.values()) == 20)
    m.fees = [rng.uniform(5, 20) for _ in range(count)]
    costs = (fee * m.built[i] + m.flow[i] / m.pressure[i] for i, fee in enumerate(m.fees))
    m.cost = pyo.Objective(expr=sum(costs))
    return m


def train(count, seed=0):
    """Heaters in series. The temperatures follow from the duties, and the peak from those."""
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.built, m.duty = pyo.Var(range(count), domain=pyo.Binary), pyo.Var(range(count), bounds=(0, 9))
    m.temperature, m.peak = pyo.Var(range(count + 1), bounds=(0, 900)), pyo.Var(bounds=(0, 20))
    m.temperature[0].fix(300)
    m.rows = pyo.ConstraintList()
    for i in range(count):
        m.rows.add(m.duty[i] <= 9 * m.built[i])
        m.rows.add(m.temperature[i + 1] == m.temperature[i] + rng.uniform(1, 2) * m.duty[i])
        m.rows.add(m.peak >= m.duty[i] ** 2 / 9)
    shapes = [pyo.sqrt, pyo.log, pyo.sin, lambda t: 300 / t, lambda t: pyo.tanh(t / 300) ** 1.5]
    losses = (rng.choice(shapes)(m.temperature[i + 1] + 1) * m.duty[i] for i in range(count))
    m.cost = pyo.Objective(expr=sum(losses) + m.peak + sum(m.built.values()))
    return m


class Lowered:
    """Without presolve, so that its columns are the model's variables."""

    def __init__(self, model, seed=0):
        self.model, formulation = model, formulate(model)
        self.variables, self.problem = formulation.variables, lower(formulation.symbolic)
        self.context = Context(
            self.problem, search_settings(Options({"seed": seed})), Monitor(None)
        )

    def columns_of(self, component):
        return np.array([each.parent_component() is component for each in self.variables])

    def judge(self, x):
        """The objective and the worst violation."""
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        rows = self.model.component_data_objects(pyo.Constraint)
        return pyo.value(self.model.cost), max([0.0, *(-row.slack() for row in rows)])
