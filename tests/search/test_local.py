"""The parts that improve points, each against an oracle of its own."""

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

from evominlp.metaheur._core.failures import Failures
from evominlp.metaheur._core.points import Scorer, sample_uniformly
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.elastic_solver import ElasticInteriorPoint
from evominlp.metaheur._local.pounce_solver import Pounce
from evominlp.metaheur._local.rounding import Choices, new_rounder, round_integers
from evominlp.metaheur._local.slsqp_solver import Slsqp
from evominlp.metaheur._local.solver import Task
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._symbolic.lowering import lower

RUNNING = np.zeros(1, bool)


def lowered(model):
    formulation = formulate(model)
    return lower(formulation.symbolic), [variable.name for variable in formulation.variables]


def solve_from(problem, x, low=None, high=None, kind=ElasticInteriorPoint):
    count, space = len(x), problem.space
    low = np.tile(space.lower, (count, 1)) if low is None else low
    high = np.tile(space.upper, (count, 1)) if high is None else high
    if kind is ElasticInteriorPoint:
        solver = kind(problem, analyse(problem, True), RUNNING)
    else:
        solver = kind(problem, RUNNING, Failures())
    return solver(Task(np.clip(x, low, high), low, high, budget=10**9, tolerance=1e-8))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", [ElasticInteriorPoint, Slsqp, Pounce])
def test_each_start_solves_its_own_linear_program(kind, seed):
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    rows = rng.normal(size=(8, 12)) * 10.0 ** rng.integers(-1, 4, (8, 1))
    cost, inside = rng.normal(size=12), rng.uniform(1, 4, 12)
    limits = rows @ inside
    x = model.x = pyo.Var(range(12), bounds=(0, 5))
    model.cost = pyo.Objective(expr=sum(cost[j] * x[j] for j in x))
    model.rows = pyo.Constraint(
        range(8),
        rule=lambda _, i: (
            limits[i] if i < 3 else None,
            sum(rows[i, j] * x[j] for j in x),
            limits[i],
        ),
    )
    problem, _ = lowered(model)
    fixed = rng.random((19, 12)) < 0.2  # more starts than lanes, each with other bounds
    low, high = np.where(fixed, inside, 0.0), np.where(fixed, inside, 5.0)
    ends = solve_from(problem, sample_uniformly(problem.space, 19, rng), low, high, kind)
    scores = Scorer(problem)(ends.x)
    expected = [
        linprog(cost, rows[3:], limits[3:], rows[:3], limits[:3], np.column_stack(bounds)).fun
        for bounds in zip(low, high, strict=True)
    ]
    assert (scores.violation < 1e-7).all()
    np.testing.assert_allclose(scores.objective, expected, rtol=1e-6, atol=1e-6)


def test_the_interior_point_leaves_a_saddle_and_finds_the_least_eigenvalue():
    rng, model = np.random.default_rng(0), pyo.ConcreteModel()
    matrix = rng.normal(size=(6, 6))
    x = model.x = pyo.Var(range(6), bounds=(-2, 2))
    model.cost = pyo.Objective(expr=sum(matrix[i, j] * x[i] * x[j] for i in x for j in x))
    model.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 1)
    problem, _ = lowered(model)
    ends = solve_from(problem, sample_uniformly(problem.space, 16, rng))
    least = np.linalg.eigvalsh(matrix + matrix.T)[0] / 2
    assert ends.converged.all()
    np.testing.assert_allclose(Scorer(problem)(ends.x).objective, least, rtol=1e-6)


def test_a_row_of_fixed_variables_with_a_rounding_error_does_not_derail_a_solve():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0.3 + 1e-11, 0.3 + 1e-11))
    model.settled = pyo.Constraint(expr=model.y == 0.3)
    model.cost = pyo.Objective(expr=(model.x - 2) ** 2 + model.y)
    problem, names = lowered(model)
    ends = solve_from(problem, sample_uniformly(problem.space, 8, np.random.default_rng(0)))
    assert ends.converged.all()
    np.testing.assert_allclose(ends.x[:, names.index("x")], 2, atol=1e-6)


def choice_of_units():
    model = pyo.ConcreteModel()
    model.built = pyo.Var(range(4), domain=pyo.Binary)
    model.flow = pyo.Var(range(4), bounds=(0, 100))
    model.one = pyo.Constraint(expr=sum(model.built.values()) == 1)
    model.link = pyo.Constraint(range(4), rule=lambda m, i: m.flow[i] <= 10 * (i + 1) * m.built[i])
    model.demand = pyo.Constraint(expr=sum(model.flow.values()) >= 25)
    return model


def test_rounding_completes_a_choice_and_shuts_off_the_other_flows():
    problem, names = lowered(choice_of_units())
    space, rng = problem.space, np.random.default_rng(0)
    built, flow = ([names.index(f"{kind}[{i}]") for i in range(4)] for kind in ("built", "flow"))
    choices = Choices(
        sample_uniformly(space, 40, rng),
        np.array([rng.permutation(built) for _ in range(40)]),
        np.tile(space.lower, (40, 1)),
        np.tile(space.upper, (40, 1)),
        np.zeros(40, bool),
    )
    round_integers(new_rounder(problem, RUNNING), choices)
    chosen = choices.lower[:, built]
    assert choices.consistent.all()
    assert (chosen == choices.upper[:, built]).all()
    assert set(map(tuple, chosen)) == {(0, 0, 1, 0), (0, 0, 0, 1)}  # the two that are large enough
    assert ((choices.upper[:, flow] == 0) == (chosen == 0)).all()
