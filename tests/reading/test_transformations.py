"""A model means the same after each of Pyomo's standard transformations."""

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

import evominlp


def best(model):
    result = evominlp.solve(model, max_evaluations=30_000, threads=1)
    assert result.feasible, result.message
    return result.objective


def transformed(model, *names):
    for name in names:
        pyo.TransformationFactory(name).apply_to(model)
    return model


def disjunctive():
    """With x at least 7 it costs 4; at most 2, it costs 9."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.pick = Disjunction(expr=[[m.x <= 2, m.y == 1], [m.x >= 7, m.y == 1]])
    m.cost = pyo.Objective(expr=(m.x - 5) ** 2 + (m.y - 1) ** 2)
    return m


@pytest.mark.parametrize(
    "name",
    [
        "gdp.bigm",
        "gdp.hull",
        "gdp.binary_multiplication",
        "gdp.bound_pretransformation",
        "core.logical_to_linear",
        "contrib.logical_to_disjunctive",
    ],
)
@pytest.mark.parametrize(("low", "expected"), [(False, 4), (True, 9)])
def test_disjunctive(name, low, expected):
    m = disjunctive()
    if low:
        m.logic = pyo.LogicalConstraint(expr=~m.pick.disjuncts[1].indicator_var)
    assert best(transformed(m, name)) == pytest.approx(expected, abs=1e-5)


def test_fixed_disjuncts():
    m = disjunctive()
    for disjunct, truth in zip(m.pick.disjuncts, (True, False), strict=True):
        disjunct.indicator_var.fix(truth)
    assert best(transformed(m, "gdp.fix_disjuncts")) == pytest.approx(9)


def test_relaxed_binaries():
    m = transformed(disjunctive(), "gdp.bigm", "core.relax_integer_vars")
    assert best(m) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("name", ["mpec.nl", "mpec.simple_nonlinear", "mpec.simple_disjunction"])
def test_complementarity(name):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.either = Complementarity(expr=complements(m.x >= 0, m.y >= 0))
    m.cost = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
    assert best(transformed(m, name)) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "core.scale_model",
        "contrib.aggregate_vars",
        "contrib.constraints_to_var_bounds",
        "contrib.deactivate_trivial_constraints",
        "contrib.detect_fixed_vars",
        "contrib.integer_to_binary",
        "contrib.propagate_eq_var_bounds",
        "contrib.propagate_fixed_vars",
        "contrib.remove_zero_terms",
    ],
)
def test_preprocessing(name):
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(2, 2))
    m.n = pyo.Var(bounds=(0, 5), domain=pyo.Integers)
    m.rows = pyo.ConstraintList()
    for row in m.x == m.y, m.x <= 3, m.z == 2, m.n + m.z <= 5.5:
        m.rows.add(row)
    m.cost = pyo.Objective(expr=(m.y - 5) ** 2 - m.n)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.x] = m.scaling_factor[m.rows[1]] = 1e3
    assert best(transformed(m, name)) == pytest.approx(1, abs=1e-6)
