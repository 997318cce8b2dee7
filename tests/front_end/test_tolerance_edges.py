"""Models whose feasible points exist only by the tolerance, or by the last digit of a float."""

import math
import sys

import pyomo.environ as pyo
import pytest

import evominlp


def balanced_exchanger(mean):
    """Equal heat capacity flows make both ends 150 - duty/10; the cost is least at duty 500."""
    m = pyo.ConcreteModel()
    m.duty, m.area = pyo.Var(bounds=(0, 1000)), pyo.Var(bounds=(0, None))
    m.hot, m.cold = pyo.Var(bounds=(300, 450)), pyo.Var(bounds=(300, 450))
    m.a, m.b = pyo.Var(bounds=(1, 200)), pyo.Var(bounds=(1, 200))
    m.rows = pyo.ConstraintList()
    m.rows.add(m.duty == 10 * (450 - m.hot))
    m.rows.add(m.duty == 10 * (m.cold - 300))
    m.rows.add(m.a == 450 - m.cold)
    m.rows.add(m.b == m.hot - 300)
    m.rows.add(m.area == m.duty / mean(m.a, m.b))
    m.cost = pyo.Objective(expr=6 * m.area - 0.09 * m.duty)
    return m


@pytest.mark.parametrize(
    "mean",
    [
        lambda a, b: (a - b) / pyo.log(a / b),
        lambda a, b: (a - b) / (pyo.log(a) - pyo.log(b)),
        lambda a, b: b * (a / b - 1) / pyo.log(a / b),
    ],
)
def test_log_mean_whose_ends_the_balances_make_equal(mean):
    result = evominlp.solve(balanced_exchanger(mean), max_evaluations=300_000, threads=1)
    assert result.objective == pytest.approx(-15, rel=1e-4)


def test_log_mean_whose_ends_bilinear_balances_make_equal():
    m = balanced_exchanger(lambda a, b: (a - b) / pyo.log(a / b))
    m.flow = pyo.Var(bounds=(5, 10))
    m.rows[1].set_value(m.duty == m.flow * (450 - m.hot))
    m.rows[2].set_value(m.duty == m.flow * (m.cold - 300))
    result = evominlp.solve(m, max_evaluations=300_000, threads=1)
    assert result.objective == pytest.approx(-15, rel=1e-4)


def test_entropy_of_a_species_that_the_balances_exclude():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 1))
    m.total = pyo.Constraint(expr=sum(m.x.values()) == 1)
    m.carbon = pyo.Constraint(expr=m.x[0] + m.x[1] == 1)
    m.gibbs = pyo.Objective(expr=sum(x * pyo.log(x) for x in m.x.values()))
    result = evominlp.solve(m, max_evaluations=30_000, threads=1)
    assert result.objective == pytest.approx(-math.log(2), rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_cost_so_large_that_its_definition_must_hold_to_the_last_digit(seed):
    m = pyo.ConcreteModel()
    m.x, m.total = pyo.Var([1, 2], bounds=(0, None)), pyo.Var()
    m.demand = pyo.Constraint(expr=m.x[1] * m.x[2] >= 1e12)
    m.define = pyo.Constraint(expr=m.total == 1e6 * (m.x[1] + m.x[2]))
    m.cost = pyo.Objective(expr=m.total)
    result = evominlp.solve(m, max_evaluations=30_000, threads=1, seed=seed)
    assert result.objective == pytest.approx(2e12, rel=1e-6)
    assert abs(pyo.value(m.define.body)) <= 1e-6


def test_logarithm_that_grows_until_the_floats_run_out():
    m = pyo.ConcreteModel()
    m.flow = pyo.Var(bounds=(1, None), initialize=1e200)
    m.profit = pyo.Objective(expr=pyo.log(m.flow), sense=pyo.maximize)
    result = evominlp.solve(m, max_evaluations=2000, threads=1)
    assert result.status == "diverged" and "'flow' had run to" in result.message


def test_logarithm_that_falls_until_the_floats_run_out():
    m = pyo.ConcreteModel()
    m.purity = pyo.Var(bounds=(0, 1), initialize=1e-200)
    m.cost = pyo.Objective(expr=pyo.log(m.purity))
    assert "'purity' had run to" in evominlp.solve(m, max_evaluations=2000, threads=1).message
    m.purity.value, m.cost.expr = 1e-200, 1 - m.purity * pyo.log(m.purity) + m.purity
    assert "unbounded" not in evominlp.solve(m, max_evaluations=2000, threads=1).message


def black_box_model(function):
    m = pyo.ConcreteModel()
    m.x, m.unit = pyo.Var(bounds=(-5, 5), initialize=3), pyo.ExternalFunction(function)
    m.cost = pyo.Objective(expr=m.unit(m.x))
    return m


def test_black_box_that_calls_exit():
    m = black_box_model(lambda x: (x - 2) ** 2 if x > 1 else sys.exit("out of range"))
    evominlp.solve(m, max_evaluations=2000, threads=1)
    assert m.x.value == pytest.approx(2, abs=1e-4)


def test_black_box_is_hardly_called_once_the_time_is_up():
    calls = []
    m = black_box_model(lambda x: calls.append(x) or x**2)
    result = evominlp.solve(m, time_limit=0, threads=1, polish=False)
    assert result.objective == 9  # the starting point
    assert len(calls) < 10
