"""The first-order test, and the duals and reduced costs that come with it."""

import highspy
import pyomo.environ as pyo
import pytest
from front_end.small_models import QUICK, START_ONLY, hs71

import evominlp


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_multipliers_are_the_slopes_of_the_optimum(sense, integer):
    def optimum(product=25.0, sphere=40.0, least=1.0):
        m = hs71(integer)
        m.cost.set_value(int(sense) * m.cost.expr)
        m.cost.sense = sense
        m.product.set_value((product, m.product.body, 99))
        m.sphere.set_value(m.sphere.body == sphere)
        m.slack = pyo.Constraint(expr=m.x[1] + m.x[4] <= 9)
        m.x[1].setlb(least)
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        return m, evominlp.solve(m, **QUICK)

    def slope(name, value, step=1e-3):
        above, below = (optimum(**{name: value + s})[1].objective for s in (step, -step))
        return pytest.approx((above - below) / (2 * step), rel=1e-3)

    m, result = optimum()
    assert m.dual[m.product] == result.duals["product"] == slope("product", 25.0)
    assert m.dual[m.sphere] == slope("sphere", 40.0)
    assert m.rc[m.x[1]] == result.reduced_costs["x[1]"] == slope("least", 1.0)
    assert m.dual[m.slack] == m.rc[m.x[3]] == 0


def test_rows_that_presolve_removes_have_duals_too():
    m = pyo.ConcreteModel()
    m.x, m.y, m.cost = pyo.Var(), pyo.Var(), pyo.Var()
    m.objective = pyo.Objective(expr=m.cost)
    m.total = pyo.Constraint(expr=m.cost - m.y**2 == 0)
    m.alias = pyo.Constraint(expr=m.y - 2 * m.x == 0)
    m.least = pyo.Constraint(expr=m.x >= 3)
    duals = evominlp.solve(m, **QUICK).duals
    assert duals == pytest.approx({"total": 1, "alias": 12, "least": 24})


@pytest.mark.parametrize("size", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize(("x", "status"), [(1.0, "locally_optimal"), (1.01, "feasible")])
def test_only_a_stationary_point_passes_whatever_the_units(size, x, status):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-9, 9), initialize=x)
    m.cost = pyo.Objective(expr=size * (m.x - 1) ** 2)
    assert evominlp.solve(m, **START_ONLY).status == status


def test_a_multiplier_of_the_wrong_sign_does_not_pass_and_old_duals_go():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1.0), pyo.Var(initialize=1.0)
    m.cost = pyo.Objective(expr=m.x + m.y)
    m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 2)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.dual[m.disc] = 7.0
    result = evominlp.solve(m, **START_ONLY)
    assert (result.status, result.duals, len(m.dual)) == ("feasible", {}, 0)


def test_a_steep_slope_against_a_bound_does_not_hide_another_variables_slope():
    m = pyo.ConcreteModel()
    m.area, m.x = pyo.Var(bounds=(0, 9), initialize=0), pyo.Var(bounds=(0, 9), initialize=2)
    m.cost = pyo.Objective(expr=1e3 * m.area**0.6 + (m.x - 1) ** 2)
    assert evominlp.solve(m, **START_ONLY).status == "feasible"
    m.x.value = 1
    assert evominlp.solve(m, **START_ONLY).status == "locally_optimal"


def test_highs_still_takes_any_thread_count_afterwards():
    for threads in (3, 2):
        highspy.Highs.resetGlobalScheduler(True)
        assert evominlp.solve(hs71(), polish=False, **QUICK).feasible  # only HiGHS can verify it
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", threads)
        solver.maximize(solver.addVariable(0, 5))
        assert solver.getObjectiveValue() == 5
    highspy.Highs.resetGlobalScheduler(True)
