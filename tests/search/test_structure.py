"""Smaller problems that are derived from a lowered one, each against the Pyomo model."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.calculus.derivatives import differentiate
from search.superstructures import Lowered, plants, train

from evominlp.metaheur._core.points import Scorer
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._structure.alive import drop_what_is_dead
from evominlp.translate._structure.decisions import true_decisions
from evominlp.translate._structure.independence import independent_parts
from evominlp.translate._structure.remnant import Remnant


def alive(lowered, x, held):
    lower, upper = (np.where(held, x, bound) for bound in lowered.problem.space[:2])
    remnant = Remnant(lowered.problem, x, lower, upper)
    assert drop_what_is_dead(remnant)
    return remnant.problem(), remnant.way_back()


def test_only_the_plants_that_may_be_built_are_left():
    model = plants(30)
    whole = Lowered(model)
    off = whole.columns_of(model.built) & [each.index() >= 4 for each in whole.variables]
    problem, way_back = alive(whole, np.zeros(len(off)), off)
    assert (problem.variables, problem.outputs) == (12, 10)
    y = np.random.default_rng(0).uniform(*problem.space[:2])
    objective, _ = whole.judge(way_back.expand(y[None])[0])
    values, slopes = np.split(Evaluator(problem.first_order).point(y), [problem.outputs])
    left = [whole.variables[j] for j in way_back.columns]
    assert values[0] == pytest.approx(objective)
    assert slopes[:12] == pytest.approx(differentiate(model.cost.expr, wrt_list=left))


@pytest.mark.parametrize("seed", range(8))
def test_temperatures_across_units_that_are_off_become_one(seed):
    model, rng = train(40, seed), np.random.default_rng(seed)
    whole, on = Lowered(model), rng.choice(40, 3, replace=False)
    built = whole.columns_of(model.built)
    x = 1.0 * (built & [each.index() in on for each in whole.variables])
    problem, way_back = alive(whole, x, built)
    assert problem.variables <= 7  # three duties, their outlets and the peak
    points = rng.uniform(*problem.space[:2], (4, problem.variables))
    for point, objective, violation, _ in zip(points, *Scorer(problem)(points), strict=True):
        expected = whole.judge(way_back.expand(point[None])[0])
        assert objective == pytest.approx(expected[0])
        assert (violation > 1e-6) == (expected[1] > 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_true_decisions_give_the_rest(seed):
    model = train(12, seed)
    whole = Lowered(model)
    remnant = true_decisions(whole.problem)
    way_back = remnant.way_back()
    left = {whole.variables[j].parent_component().name for j in way_back.columns}
    assert left == {"built", "duty"} and not remnant.equality.any()
    y = np.where(way_back.left.integer, 1.0, np.random.default_rng(seed).uniform(0, 9, 24))
    objective, violation = whole.judge(way_back.expand(y[None])[0])
    assert violation < 1e-9
    assert model.peak.value == pytest.approx(max(q.value for q in model.duty.values()) ** 2 / 9)
    assert Scorer(remnant.problem())(y[None]).objective[0] == pytest.approx(objective)


def test_parts_are_joined_by_binding_rows_and_by_nonlinear_terms():
    m = pyo.ConcreteModel()
    x = m.x = pyo.Var(range(6), bounds=(0, 1))
    m.cost = pyo.Objective(expr=sum(x.values()) + x[0] * x[1])
    m.binding, m.slack = pyo.Constraint(expr=x[2] == x[3]), pyo.Constraint(expr=x[3] + x[4] <= 9)
    problem = Lowered(m).problem
    parts = independent_parts(problem, np.arange(6) < 5, problem.rows.equality)
    assert parts.tolist() == [0, 0, 1, 1, 2, -1]


@pytest.mark.parametrize("hidden", [pyo.floor, lambda x: pyo.Expr_if(x >= 2, 1, 0)])
def test_a_variable_under_a_jump_is_not_computed_from_itself(hidden):
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(bounds=(1, 5)), pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    m.cost = pyo.Objective(expr=m.x + m.n)
    m.row = pyo.Constraint(expr=m.x + hidden(m.x) == m.n)
    assert len(true_decisions(Lowered(m).problem).columns) == 2
