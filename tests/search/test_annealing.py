"""The search by jumps, and the other tactics that need no solve of the whole model."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linear_sum_assignment
from search.superstructures import Lowered, train

import evominlp
from evominlp.metaheur._local.jumps.runs import Annealer
from evominlp.metaheur._tactics.cross import Cross
from evominlp.metaheur._tactics.state import SearchState


def annealed(whole, work=0.02):
    run = Annealer(whole.problem).run(whole.context, None, None, 0.3, work)
    objective, violation = whole.judge(run.x[0])
    assert run.feasible and violation < 1e-6
    return objective


@pytest.mark.parametrize("seed", range(4))
def test_the_best_half_of_a_binary_quadratic(seed):
    weights, m = np.random.default_rng(seed).integers(-9, 10, (14, 14)), pyo.ConcreteModel()
    m.y = pyo.Var(range(14), domain=pyo.Binary)
    m.half = pyo.Constraint(expr=sum(m.y.values()) == 7)
    terms = (int(w) * m.y[i] * m.y[j] for (i, j), w in np.ndenumerate(weights))
    m.cost = pyo.Objective(expr=sum(terms))
    best = min(weights[np.ix_(on, on)].sum() for on in itertools.combinations(range(14), 7))
    assert annealed(Lowered(m, seed)) == best


@pytest.mark.parametrize("seed", range(4))
def test_an_assignment(seed):
    costs, m, items = np.random.default_rng(seed).random((8, 8)), pyo.ConcreteModel(), range(8)
    m.y = pyo.Var(items, items, domain=pyo.Binary)
    m.rows = pyo.Constraint(items, rule=lambda m, i: sum(m.y[i, :]) == 1)
    m.columns = pyo.Constraint(items, rule=lambda m, j: sum(m.y[:, j]) == 1)
    m.cost = pyo.Objective(expr=sum(float(c) * m.y[key] for key, c in np.ndenumerate(costs)))
    assert annealed(Lowered(m, seed)) == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("seed", range(4))
def test_a_nonlinear_target_is_met_without_a_local_solve(seed):
    m = train(30, seed)
    m.target = pyo.Constraint(expr=m.temperature[30] ** 2 == 400**2)
    annealed(Lowered(m, seed))


def test_a_move_to_where_the_model_has_no_value_is_undone():
    m = pyo.ConcreteModel()
    m.n = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 9))
    m.cost = pyo.Objective(expr=pyo.log(11 - sum(m.n.values())) + 1 / (9 - m.n[0]))
    assert annealed(Lowered(m)) == pytest.approx(1 / 9)


def test_a_crossing_takes_the_better_of_each_part():
    m, wells = pyo.ConcreteModel(), range(20)
    m.x, m.y = pyo.Var(wells, bounds=(-1, 1)), pyo.Var(wells, bounds=(-1, 1))
    m.pairs = pyo.Constraint(wells, rule=lambda m, i: m.x[i] == m.y[i])
    m.cost = pyo.Objective(expr=sum(m.x[i] - 2 * m.x[i] * m.y[i] for i in wells))
    whole = Lowered(m)
    search = SearchState(whole.context, None)
    x = np.array([1.0 if each.index() % 3 else -1.0 for each in whole.variables])
    parents = np.array([x, -x])
    search.offer(parents, whole.context.record(parents))
    Cross(search).take_turn()
    assert whole.judge(whole.context.archive.best.x) == pytest.approx((-60, 0), abs=1e-4)


def test_a_large_bilinear_model_is_improved_by_linear_programs():
    """Each blender is best fed by its one cheapest feed."""
    prices, m = np.random.default_rng(0).uniform(1, 3, (60, 5)), pyo.ConcreteModel()
    m.share, m.flow = pyo.Var(range(60), range(5), bounds=(0, 1)), pyo.Var(range(60), bounds=(0, 4))
    m.whole = pyo.Constraint(range(60), rule=lambda m, i: sum(m.share[i, :]) == 1)
    m.supply = pyo.Constraint(expr=sum(m.flow.values()) <= 40)
    terms = ((float(p) - 2) * m.share[i, j] * m.flow[i] for (i, j), p in np.ndenumerate(prices))
    m.cost = pyo.Objective(expr=sum(terms))
    result = evominlp.solve(m, max_evaluations=3000, threads=1)
    assert result.objective == pytest.approx(4 * (np.sort(prices.min(axis=1))[:10] - 2).sum())
    assert result.statistics["alternate"].new_bests
