"""Searching part of a large discrete model, and answers without idle units."""

import itertools
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose

import evominlp
from evominlp._solving.preparing import prepare
from evominlp.metaheur._local.reduction import Reducer
from evominlp.metaheur._verification.expansion import Site
from evominlp.translate import formulate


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


def test_a_reduced_problem_agrees_with_the_whole():
    formulation = formulate(plants(30))
    problem, rng = prepare(formulation, ()).problem, np.random.default_rng(0)
    off = np.array([v.index() >= 4 and "pressure" not in v.name for v in formulation.variables])
    lower, upper = problem.space.lower, np.where(off, 0.0, problem.space.upper)
    reduced = Reducer(problem)(rng.uniform(lower, upper), lower, upper)
    assert (reduced.problem.variables, reduced.problem.outputs) == (12, 10)
    y = rng.uniform(*reduced.problem.space[:2])
    found = []
    for each, x in (reduced.problem, y), (problem, reduced.expand(y[None])[0]):
        site = Site(each, 0 * x, 1 + 0 * x)
        at, weights = site.expand(x), np.arange(each.outputs) == 0
        found.append((at.values[0], site.gradient(at), site.hessian(x, weights).toarray()))
    (value, slopes, bends), whole, kept = *found, reduced.columns
    assert value == pytest.approx(whole[0])
    assert_allclose(slopes, whole[1][kept])
    assert_allclose(bends, whole[2][np.ix_(kept, kept)])


def test_a_large_choice_is_made_and_no_design_pays_for_nothing():
    m = plants(150)
    result = evominlp.solve(m, max_evaluations=60_000, threads=1)
    assert result.objective == pytest.approx(sum(sorted(m.fees)[:3]) + 20 / 3)
    assert result.statistics["focus"].turns and result.alternatives
    for design in [result, *result.alternatives]:
        built = [i for i in m.built if design.variables[f"built[{i}]"]]
        assert all(design.variables[f"flow[{i}]"] > 1e-6 for i in built)


@pytest.mark.parametrize(
    "charge",
    [
        lambda x, fee: pyo.Expr_if(x > 0, fee, 0),
        lambda x, fee: pyo.Expr_if(x <= 0, 0, fee),
        lambda x, fee: pyo.Expr_if(x == 0, 0, fee),
        lambda x, fee: pyo.Expr_if(x >= 1e-6, fee, 0),
    ],
)
def test_a_fixed_charge_written_as_a_test_gets_a_switch(charge):
    rng, m = random.Random(1), pyo.ConcreteModel()
    m.x, fees = pyo.Var(range(12), bounds=(0, 9)), [rng.uniform(5, 20) for _ in range(12)]
    m.demand = pyo.Constraint(expr=sum(m.x.values()) == 20)
    m.cost = pyo.Objective(expr=sum(charge(m.x[i], fee) + m.x[i] for i, fee in enumerate(fees)))
    assert prepare(formulate(m)).problem.space.integer.sum() == 12
    result = evominlp.solve(m, max_evaluations=30_000, threads=1)
    assert result.objective == pytest.approx(sum(sorted(fees)[:3]) + 20)
    m.cost.expr = -m.cost.expr  # a reward could be had with nothing flowing
    assert not prepare(formulate(m)).problem.space.integer.any()


def test_the_walk_finds_the_best_of_a_binary_quadratic():
    weights, m = np.random.default_rng(0).integers(-9, 10, (14, 14)), pyo.ConcreteModel()
    m.y = pyo.Var(range(14), domain=pyo.Binary)
    m.half = pyo.Constraint(expr=sum(m.y.values()) == 7)
    m.cost = pyo.Objective(
        expr=sum(int(w) * m.y[i] * m.y[j] for (i, j), w in np.ndenumerate(weights))
    )
    best = min(weights[np.ix_(on, on)].sum() for on in itertools.combinations(range(14), 7))
    result = evominlp.solve(m, max_evaluations=150_000, threads=1)
    assert result.objective == best and result.statistics["walk"].turns
