"""`evominlp.pareto` on models whose fronts are known."""

import itertools
import math
import signal
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from pareto.trade_offs import QUICK, arc, minimised, undominated, worst_miss
from pyomo.gdp import Disjunction

import evominlp
from evominlp._pareto import solve
from evominlp._pareto.options import front_options


@pytest.mark.parametrize("seed", [0, 1])
def test_williams_otto(seed):
    model = evominlp.problems.build("williams_otto_biobjective")
    front = evominlp.pareto(model, seed=seed)
    assert (len(front), front.stop) == (100, "stalled")
    for index, point in enumerate(front.points):
        front.load(model, index)
        assert worst_miss(model) <= 1e-6
        assert point.objectives["profit"] == pytest.approx(pyo.value(model.profit), rel=1e-12)
    # From a multistart of SLSQP on each objective alone.
    ends = -minimised(front)[[0, -1]]
    assert ends.ravel() == pytest.approx([2425410.686, 6448582.5, 2286065.2, 7312685.675], rel=1e-3)
    assert len(undominated(minimised(front))) == 100


def test_the_front_of_a_circle_is_its_quarter_evenly_covered():
    front = evominlp.pareto(arc(), **QUICK)
    assert front.senses == {"left": "minimize", "height": "maximize"}
    angles = np.array([math.atan2(row["y"], -row["x"]) for row in front.rows])
    assert angles[[0, -1]] == pytest.approx([0, math.pi / 2], abs=2e-3)
    assert 0 < np.diff(angles).min() < np.diff(angles).max() < 2.5 * (math.pi / 2) / 29


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e12, 0), (1, 1e9)])
def test_the_units_of_an_objective_do_not_matter(scale, offset):
    m = arc()
    m.left.set_value(scale * m.x + offset)
    rows = evominlp.pareto(m, **QUICK).rows
    assert (len(rows), rows[0]["x"], rows[-1]["y"]) == pytest.approx((30, -1, 1), abs=1e-3)


def test_three_objectives_from_an_indexed_component():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 2))
    m.ball = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) <= 1)
    m.reach = pyo.Objective(range(3), rule=lambda m, i: m.x[i], sense=pyo.maximize)
    front = evominlp.pareto(m, m.reach, max_evaluations=15_000, population_size=60)
    values = -minimised(front)
    assert len(undominated(-values)) == len(front) == 60
    assert values.max(axis=0) == pytest.approx(1, abs=1e-5)
    assert np.median(np.linalg.norm(values, axis=1)) > 0.999


def test_a_knapsack_front_is_the_enumerated_one():
    weight, first, second = np.random.default_rng(3).integers(1, 30, (3, 11)).tolist()
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(11), domain=pyo.Binary)
    total = lambda sizes: sum(size * m.take[i] for i, size in enumerate(sizes))  # noqa: E731
    m.room = pyo.Constraint(expr=total(weight) <= 70)
    m.value = pyo.Objective(expr=total(first), sense=pyo.maximize)
    m.cost = pyo.Objective(expr=total(second))
    choices = np.array(list(itertools.product([0, 1], repeat=11)))
    choices = choices[choices @ weight <= 70]
    expected = undominated(np.column_stack([-(choices @ first), choices @ second]))
    front = evominlp.pareto(m, max_evaluations=20_000)
    assert sorted(map(tuple, minimised(front).tolist())) == sorted(expected)


def test_mixed_integers_with_one_choice_among_many():
    m = pyo.ConcreteModel()
    m.pick = pyo.Var(range(1, 9), domain=pyo.Binary)
    m.x = pyo.Var(bounds=(0, 10))
    m.one = pyo.Constraint(expr=sum(m.pick.values()) == 1)
    m.link = pyo.Constraint(expr=m.x**2 == sum(k * m.pick[k] for k in m.pick))
    m.small = pyo.Objective(expr=m.x)
    m.large = pyo.Objective(expr=sum(k * m.pick[k] for k in m.pick), sense=pyo.maximize)
    rows = evominlp.pareto(m, **QUICK).rows
    assert [row["large"] for row in rows] == list(range(1, 9))
    assert [row["small"] for row in rows] == pytest.approx(np.sqrt(range(1, 9)), abs=1e-6)


def test_a_disjunction_gives_a_front_in_two_parts():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 4))
    m.either = Disjunction(expr=[[m.x <= 1], [m.x >= 3]])
    m.near = pyo.Objective(expr=m.x**2)
    m.far = pyo.Objective(expr=(m.x - 4) ** 2)
    front = evominlp.pareto(m, **QUICK)
    x = np.array([row["x"] for row in front.rows])
    assert np.abs(x - 2).min() >= 1 - 1e-6
    assert min((x < 2).sum(), (x > 2).sum()) >= 10
    front.load(m, -1)
    assert [each.indicator_var.value for each in m.either.disjuncts] == [False, True]


def test_an_end_is_also_good_in_the_objective_that_it_leaves_free():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(8), bounds=(0, 1))
    m.first = pyo.Objective(expr=m.x[0])
    m.second = pyo.Objective(expr=1 - m.x[0] + sum((m.x[i] - 0.1) ** 2 for i in range(1, 8)))
    assert minimised(evominlp.pareto(m, **QUICK))[0] == pytest.approx([0, 1], abs=1e-3)


def test_objectives_that_agree_give_one_point():
    m = arc()
    m.height.set_value(5 - 2 * m.x)
    front = evominlp.pareto(m, **QUICK)
    assert minimised(front).tolist() == [pytest.approx([-1, -7], abs=1e-5)]


def test_an_objective_is_only_taken_where_the_others_have_a_value():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-5, 4))
    m.low = pyo.Objective(expr=m.x)
    m.root = pyo.Objective(expr=pyo.sqrt(m.x), sense=pyo.maximize)
    ends = minimised(evominlp.pareto(m, **QUICK))[[0, -1], 0]
    assert ends == pytest.approx([0, 4], abs=1e-4)


def test_a_python_function_in_an_objective():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-3, 3))
    m.square = pyo.ExternalFunction(lambda x: x * x)
    m.first = pyo.Objective(expr=m.square(m.x))
    m.second = pyo.Objective(expr=m.square(m.x - 2))
    rows = evominlp.pareto(m, **QUICK).rows
    assert [rows[0]["x"], rows[-1]["x"]] == pytest.approx([0, 2], abs=1e-2)
    assert len(evominlp.pareto(m, time_limit=0)) >= 1


def test_inactive_objectives_by_name_and_the_model_stays_as_it_was():
    m = arc()
    m.x.value, m.x.stale = 0.3, False
    m.left.deactivate()
    m.height.deactivate()
    m.unrelated = pyo.Var(bounds=(0, 1))  # has no value, and only the active objective uses it
    m.other = pyo.Objective(expr=m.unrelated)
    front = evominlp.pareto(m, ["height", m.left], **QUICK)
    assert (len(front), front.columns) == (30, ["height", "left", "violation", "y", "x"])
    assert front.rows[0]["height"] == pytest.approx(1)
    assert (m.x.value, m.x.stale, m.y.value) == (0.3, False, None)
    assert [m.left.active, m.height.active, m.other.active] == [False, False, True]


def test_the_users_model_has_the_last_word(monkeypatch):
    def careless(problem, *arguments):
        x = np.array([[-0.6, 0.8], [-2.0, 2.0], [0.6, 0.8], [-0.6, 0.8], [-1.0, 0.0]])
        return solve.FrontOutcome(x, solve.Stop.STALLED, 5, None)

    monkeypatch.setattr(solve, "search_front", careless)
    repaired = [-(0.5**0.5)] * 2
    found = minimised(evominlp.pareto(arc()))
    np.testing.assert_allclose(found, [[-1, 0], repaired, [-0.6, -0.8]])


def test_a_seed_and_a_budget_repeat_exactly():
    first, again, other = (evominlp.pareto(arc(), seed=seed, **QUICK) for seed in (5, 5, 6))
    assert first.points == again.points != other.points


@pytest.mark.parametrize("budget", [1, 7, 101, 450, 1234])
def test_the_budget_is_spent_and_not_passed(budget):
    front = evominlp.pareto(arc(), max_evaluations=budget)
    assert (front.evaluations, front.stop) == (budget, "evaluation_limit")


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit_ends_an_endless_budget(seconds):
    front = evominlp.pareto(arc(), time_limit=seconds, max_evaluations=10**15)
    assert front.stop == "time_limit"


@pytest.mark.parametrize("after", [0, 30_000], ids=["at the ends", "in evolution"])
def test_ctrl_c_returns_the_front_so_far(after):
    sent = []

    def press(progress):
        if progress.evaluations > after and progress.violation <= 1e-6 and not sent:
            sent.append(progress.evaluations)
            signal.raise_signal(signal.SIGINT)

    front = solve.find_front(arc(), None, front_options({"max_evaluations": 10**15}), press)
    assert front.stop == "interrupted"
    assert front.points and front.evaluations < sent[0] + 1000


def test_no_feasible_point_gives_an_empty_front_that_names_the_constraint():
    m = arc()
    m.outside = pyo.Constraint(expr=m.x * m.y >= 0.9)
    front = evominlp.pareto(m, **QUICK)
    assert front.points == front.rows == []
    assert "does not prove" in str(front) and "Constraint '" in str(front)
    with pytest.raises(IndexError, match="no points"):
        front.load(m, 0)


@pytest.mark.parametrize(("y", "points"), [(0.8, 1), (0.5, 0)])
def test_a_model_without_free_variables(y, points):
    m = arc()
    m.x.fix(0.6)
    m.y.fix(y)
    front = evominlp.pareto(m)
    assert (len(front), front.stop) == (points, "solved")
    assert ("is infeasible" in front.message) == (not points)


def test_an_unbounded_objective_is_named():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=m.x)
    m.output = pyo.Objective(expr=3 * m.x, sense=pyo.maximize)
    front = evominlp.pareto(m)
    assert front.stop == "diverged"
    assert "Objective 'output' seems to be unbounded" in front.message


def test_a_plain_solve_loads_none_of_this():
    script = (
        "import sys; from evominlp._cli import main;"
        "main(['solve', 'g06', '-q', '--max-evaluations', '100']);"
        "print([name for name in sys.modules if 'metaheur._pareto' in name])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize("seed", range(3))
def test_rounding_noise_adds_no_point_to_a_front_of_two(seed):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 5))
    model.y = pyo.Var(bounds=(0, 5))
    model.n = pyo.Var(within=pyo.Integers, bounds=(0, 2))
    model.either = Disjunction(
        expr=[[model.x >= 3, model.y >= model.n], [model.y >= 3, model.x >= 2 - model.n]]
    )
    model.first = pyo.Objective(expr=model.x + 0.1 * model.n)
    model.second = pyo.Objective(expr=model.y)
    front = evominlp.pareto(model, max_evaluations=2000, seed=seed)
    values = [value for point in front.points for value in point.objectives.values()]
    assert values == pytest.approx([0.2, 3, 3, 0], abs=1e-5)
