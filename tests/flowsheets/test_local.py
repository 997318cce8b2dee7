"""One local solve, solving again, and the roots of square systems."""

import itertools
import math

import pyomo.environ as pyo
import pytest
from front_end.small_models import hs71, two_wells
from scipy.optimize import brentq

import evominlp
from evominlp._solving import reuse, stages


def local(model, **options):
    return evominlp.solve(model, method="local", **options)


@pytest.mark.parametrize("start", [-1.4, -0.6, 0.7, 1.5])
def test_the_nearest_optimum(start):
    m = two_wells()
    m.x.value = start
    assert local(m).status == "locally_optimal"
    assert m.x.value == pytest.approx(math.copysign(1, start))


def test_integers_stay_and_bounds_get_multipliers():
    m = pyo.ConcreteModel()
    m.n, m.x = pyo.Var(domain=pyo.Integers, initialize=4), pyo.Var([0, 1], bounds=(1, 2))
    m.profit = pyo.Objective(expr=3 * m.x[1] - m.n * m.x[0], sense=pyo.maximize)
    m.ipopt_zL_out, m.ipopt_zU_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    assert local(m).variables == pytest.approx({"n": 4, "x[0]": 1, "x[1]": 2})
    assert [m.ipopt_zL_out[x] for x in m.x.values()] == pytest.approx([-4, 0])
    assert [m.ipopt_zU_out[x] for x in m.x.values()] == pytest.approx([0, 3])


def test_ipopts_options_are_taken_and_a_typo_is_not():
    result = local(hs71(), max_iter=50, constr_viol_tol=1e-5, max_cpu_time=9, mu_init=1e-3)
    taken = [result.options[name] for name in ("max_iterations", "feasibility_tolerance")]
    assert (taken, result.options["time_limit"]) == ([50, 1e-5], 9)
    with pytest.raises(ValueError, match="mu_init"):
        local(hs71(), mu_inti=1)


def adjustable():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9), initialize=1), pyo.Var(initialize=1)
    m.price, m.limit = (pyo.Param(mutable=True, initialize=value) for value in (2, 3))
    m.feed = pyo.Var(initialize=5)
    m.feed.fix()
    m.part = pyo.Expression(expr=(m.x - m.feed) ** 2)
    m.total = pyo.Constraint(expr=m.x + m.y == m.limit)
    m.range = pyo.Constraint(expr=(-m.price, m.y, 50))
    m.cost = pyo.Objective(expr=m.part + m.price * m.y**2)
    return m


DATA = [
    lambda m: m.limit.set_value(1),
    lambda m: m.feed.fix(7),
    lambda m: m.x.setub(2),
    lambda m: m.y.setlb(m.limit),
]
STRUCTURE = [
    lambda m: m.price.set_value(0.1),  # it is in a range
    lambda m: m.feed.unfix(),
    lambda m: m.y.fix(1),
    lambda m: m.total.deactivate(),
    lambda m: m.total.set_value(m.x - m.y == 1),
    lambda m: m.part.set_value((m.x - 1) ** 2),
    lambda m: m.add_component("more", pyo.Constraint(expr=m.x <= 1)),
    lambda m: setattr(m.x, "domain", pyo.UnitInterval),
    lambda m: m.cost.set_value(m.x**2 + m.y**2),
]


@pytest.mark.parametrize("change", DATA + STRUCTURE)
def test_solving_again_notices_every_change(change, monkeypatch):
    m = adjustable()
    local(m), local(m)
    change(m)
    other = m.clone()
    if change in DATA:
        monkeypatch.setattr(reuse, "formulate", None)
        monkeypatch.setattr(reuse, "formulate_one_objective", None)
    again = local(m)
    monkeypatch.undo()
    fresh = local(other)
    assert again.status == fresh.status == "locally_optimal"
    assert again.variables == pytest.approx(fresh.variables, abs=1e-7)
    assert again.duals == pytest.approx(fresh.duals, abs=1e-6)


def test_three_steady_states_of_a_stirred_tank():
    def rate(t, exp=math.exp):
        return 7.2e10 * exp(-8750 / t)

    def heat(t, c, exp=math.exp):
        return 350 - t + 5e4 / 239 * rate(t, exp) * c + 5e4 / 23900 * (300 - t)

    m = pyo.ConcreteModel()
    m.c, m.t = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(280, 450), initialize=372)
    m.mass = pyo.Constraint(expr=1 - m.c == rate(m.t, pyo.exp) * m.c)
    m.energy = pyo.Constraint(expr=heat(m.t, m.c, pyo.exp) == 0)
    ends = itertools.pairwise([300, 340, 360, 400])
    expected = [brentq(lambda t: heat(t, 1 / (1 + rate(t))), *pair) for pair in ends]
    result = evominlp.solve(m, max_roots=5)
    found = [each.variables["t"] for each in [result, *result.alternatives]]
    assert found[0] == pytest.approx(expected[2]) and sorted(found) == pytest.approx(expected)


def test_a_degenerate_root_is_told():
    m = pyo.ConcreteModel()
    m.flow, m.fraction = (pyo.Var(range(2), bounds=(0, 1), initialize=0.5) for _ in range(2))
    (a, b), (x, y), m.rows = m.flow.values(), m.fraction.values(), pyo.ConstraintList()
    for row in a + b * y == 0, a + b == 0 * x, a * x + b * y == 0, x + y + a == 1:
        m.rows.add(row)
    assert "degenerate" in evominlp.solve(m, max_evaluations=20_000).message


def test_a_limit_that_ends_the_translation(monkeypatch):
    monkeypatch.setattr(stages, "_GRACE", -1.0)
    result = pyo.SolverFactory("evominlp").solve(hs71(), timelimit=0).result
    assert (result.status, result.stop, result.variables) == ("no_solution", "time_limit", {})
