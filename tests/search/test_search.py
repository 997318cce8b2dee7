"""The search as a whole, against published optima, enumeration and closed forms."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

import evominlp
from evominlp import problems
from evominlp.metaheur._linalg import ordering

PROCESS = [name for name in problems.names() if name.startswith("process")]


def solve_to_optimum(name, **options):
    described = problems.describe(name)
    slack = 1e-6 * abs(described.optimum) * (1 if described.sense == "minimize" else -1)
    target = described.optimum + slack
    return evominlp.solve(problems.build(name), target=target, threads=1, **options), described


@pytest.mark.parametrize("name", problems.names())
def test_defaults_reach_the_published_optimum(name):
    result, described = solve_to_optimum(name, seed=1, max_evaluations=20_000_000)
    assert result.stop == "target"
    assert result.objective == pytest.approx(described.optimum, rel=1e-5)


@pytest.mark.parametrize("method", ["de", "pso"])
@pytest.mark.parametrize("name", PROCESS)
def test_each_method_alone_reaches_it(method, name):
    result, _ = solve_to_optimum(name, method=method, seed=1, max_evaluations=5_000_000)
    assert result.stop == "target"


@pytest.mark.parametrize("method", ["de", "pso"])
@pytest.mark.parametrize("name", ["process01", "process04", "process09", "g05", "g11"])
def test_repair_alone_meets_equalities(method, name):
    result, _ = solve_to_optimum(name, method=method, polish=False, max_evaluations=5_000_000)
    assert result.stop == "target"
    assert result.feasible


@pytest.mark.parametrize("budget", [1, 3, 17, 70, 200, 1000, 5000])
@pytest.mark.parametrize("method", ["auto", "de", "pso"])
def test_the_budget_bounds_the_points_that_a_black_box_sees(method, budget):
    seen, model = set(), pyo.ConcreteModel()

    def bowl(x, y):
        seen.add((x, y))
        return (x - 1) ** 2 + y**2

    model.x = pyo.Var(range(2), bounds=(-3, 3))
    model.unit = pyo.ExternalFunction(bowl, lambda point, fixed: [2 * point[0] - 2, 2 * point[1]])
    model.cost = pyo.Objective(expr=model.unit(*model.x.values()))
    result = evominlp.solve(model, method=method, max_evaluations=budget, threads=1)
    assert len(seen) <= result.evaluations <= budget


@pytest.mark.parametrize("seed", range(8))
def test_random_integer_programs_match_enumeration(seed):
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    costs, rows = rng.normal(size=(6, 6)), rng.integers(-3, 6, (3, 6))
    points = np.array(list(itertools.product(range(4), repeat=6)))
    limits = rows @ rng.integers(0, 4, 6)
    allowed = (points @ rows[0] == limits[0]) & (points @ rows[1:].T <= limits[1:]).all(axis=1)
    best = np.einsum("pi,ij,pj->p", points[allowed], costs, points[allowed]).min()

    n = model.n = pyo.Var(range(6), domain=pyo.Integers, bounds=(0, 3))
    model.rows = pyo.Constraint(
        range(3),
        rule=lambda _, i: (None if i else limits[0], sum(rows[i, j] * n[j] for j in n), limits[i]),
    )
    model.cost = pyo.Objective(expr=sum(costs[i, j] * n[i] * n[j] for i in n for j in n))
    result = evominlp.solve(model, seed=seed, max_evaluations=60_000, threads=1)
    assert result.objective == pytest.approx(best)


def chain(size):
    """Minimise the sum of squares with a fixed sum of exponentials: all end at log(2)."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), bounds=(0.1, 0.9))
    model.total = pyo.Constraint(expr=sum(pyo.exp(x) for x in model.x.values()) == 2 * size)
    model.cost = pyo.Objective(expr=sum(x**2 for x in model.x.values()))
    return model, size * math.log(2) ** 2


def test_a_dense_row_leaves_the_factor_sparse():
    model, optimum = chain(3000)
    result = evominlp.solve(model, target=optimum * (1 + 1e-7), max_evaluations=20_000, threads=1)
    assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("size", [5, 300])
def test_libraries_take_over_where_the_factor_is_too_large(monkeypatch, capfd, size):
    monkeypatch.setattr(ordering, "_MOST_OPERATIONS", 0)
    model, optimum = chain(size)
    result = evominlp.solve(model, max_evaluations=5000, threads=1)
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert capfd.readouterr().out == ""


def test_other_local_optima_are_kept_as_alternatives():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-2, 2))
    model.cost = pyo.Objective(expr=(model.x**2 - 1) ** 2 + 0.3 * model.x)
    result = evominlp.solve(model, max_evaluations=50_000, threads=1)
    lowest, _, other = np.sort(np.roots([4, 0, -4, 0.3]))
    found = [point.variables["x"] for point in [result, *result.alternatives]]
    assert found == pytest.approx([lowest, other], abs=1e-5)
