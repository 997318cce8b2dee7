"""Presolve must keep every feasible point, and carry points back unchanged in meaning."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from evominlp.metaheur._core.points import Scorer, sample_uniformly
from evominlp.translate import lower
from evominlp.translate._presolve.chain import Presolved
from evominlp.translate._presolve.kinks import open_kinks
from evominlp.translate._reading.formulation import formulate


def presolved(model):
    formulation = formulate(model)
    return formulation, Presolved(formulation.symbolic)


def test_bounds_pass_through_nonlinear_rows_and_round_for_integers():
    model = pyo.ConcreteModel()
    model.x, model.y, model.n = pyo.Var(), pyo.Var(), pyo.Var(domain=pyo.Integers)
    model.disc = pyo.Constraint(expr=model.x**2 + model.n**2 <= 6.25)
    model.growth = pyo.Constraint(expr=pyo.log(model.y) <= model.x)
    formulation, reduced = presolved(model)
    ends = zip(*map(reduced.restore, (reduced.model.lower, reduced.model.upper)), strict=True)
    found = {each.name: end for each, end in zip(formulation.variables, ends, strict=True)}
    assert_allclose([found["x"], found["n"]], [(-2.5, 2.5), (-2, 2)])
    assert_allclose(found["y"], (0, math.exp(2.5)))
    assert model.x.bounds == (None, None)


def test_fixed_aliased_and_defined_variables_and_idle_rows_go():
    model = pyo.ConcreteModel()
    model.flow, model.copy = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(1, 7))
    model.feed, model.cost = pyo.Var(), pyo.Var()
    model.given = pyo.Constraint(expr=2 * model.feed == 6)
    model.same = pyo.Constraint(expr=model.copy == 2 * model.flow + 1)
    model.idle = pyo.Constraint(expr=model.flow + model.feed <= 100)
    model.price = pyo.Constraint(expr=model.cost == model.feed * pyo.exp(model.copy) - model.flow)
    model.objective = pyo.Objective(expr=model.cost)
    formulation, reduced = presolved(model)
    assert (len(reduced.model.variables), reduced.model.rows) == (1, [])
    for variable, value in formulation.assignments(reduced.restore(reduced.model.upper)):
        variable.set_value(value)
    assert_allclose(
        [model.feed(), model.flow(), model.copy(), model.cost()], [3, 3, 7, 3 * math.exp(7) - 3]
    )


def test_terms_that_cancel_to_rounding_noise_fix_nothing():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 10))
    model.first = pyo.Constraint(expr=model.x[1] == 0.1 * model.x[0])
    model.second = pyo.Constraint(expr=model.x[2] == 0.2 * model.x[0])
    model.balance = pyo.Constraint(expr=model.x[1] + model.x[2] == 0.3 * model.x[0])
    _, reduced = presolved(model)
    assert_allclose(reduced.restore(reduced.model.upper).max(), 10)


def test_bounds_that_only_say_positive_set_no_units():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(80), bounds=(1e-8, None))
    model.total = pyo.Constraint(expr=sum(model.x.values()) == 80)
    model.cost = pyo.Objective(expr=sum(x**2 for x in model.x.values()))
    assert presolved(model)[1].units.sizes.min() > 1e-4


def kinked(seed):
    """Kinks inside kinks, pressed one way, the other, or both."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(-2, 3))

    def tree(depth):
        if not depth:
            return float(rng.normal()) * m.x[int(rng.integers(3))] + float(rng.normal())
        a, b, c = (tree(depth - 1) for _ in range(3))
        shapes = [abs(a), MaxExpression((a, b, c)), MinExpression((a, b)), a - 2 * b]
        return [*shapes, pyo.exp(a / 9), a * (m.x[0] - 4), a * m.x[1]][rng.integers(7)]

    m.cost = pyo.Objective(expr=tree(3) + sum(m.x.values()) / 9)
    m.row = pyo.Constraint(expr=tree(2) <= 1)
    return m


@pytest.mark.parametrize("seed", range(40))
def test_opened_kinks_keep_every_point_and_never_flatter_one(seed):
    model, rng = kinked(seed), np.random.default_rng(seed)
    formulation = formulate(model)
    presolved = Presolved(formulation.symbolic, [open_kinks])
    problem = lower(presolved.model)
    for x in rng.uniform(-2, 3, (10, 3)):
        for variable, value in zip(formulation.variables, x, strict=True):
            variable.set_value(value)
        cost, excess = pyo.value(model.cost), max(pyo.value(model.row.body) - 1, 0)
        points = np.tile(presolved.reduce(x), (60, 1))
        moved = rng.random(points.shape) < 0.2
        moved[0] = moved[:, :3] = False
        points = np.where(moved, sample_uniformly(problem.space, 60, rng), points)
        objectives, violations, _ = Scorer(problem)(points)
        assert (objectives[0], violations[0]) == pytest.approx((cost, excess), abs=1e-9)
        assert (objectives[violations == 0] >= cost - 1e-9).all()
        assert not excess or violations.all()


def test_a_kink_becomes_a_variable_or_a_choice():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(-2, 3))
    m.cost = pyo.Objective(expr=MaxExpression(tuple(m.x.values())) - abs(m.x[0] - 1))
    m.row = pyo.Constraint(expr=abs(m.x[1]) == m.x[2])
    added = Presolved(formulate(m).symbolic, [open_kinks]).model.integer[3:]
    assert sorted(added) == [False, True]
