"""Blocks, data, units, grids and callbacks: all that becomes one row per constraint."""

import math
import pickle
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.repn.beta.matrix import compile_block_linear_constraints
from reading.oracles import worst

from evominlp._checking import assigned
from evominlp.translate._compiled import compile_model
from evominlp.translate._reading.formulation import formulate


def assert_values_match(block, low=0.5, high=2.0):
    compiled = compile_model(block)
    point = np.random.default_rng(1).uniform(low, high, len(compiled.variables))
    objective, bodies = compiled.evaluate([point])
    with assigned(zip(compiled.variables, point.tolist(), strict=True)):
        assert_allclose(bodies[0], [pyo.value(c.body) for c in compiled.constraints], rtol=1e-11)
        for goal in block.component_data_objects(pyo.Objective, active=True):
            assert_allclose(objective, pyo.value(goal))
    return compiled


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.p = pyo.Param(initialize=2, mutable=True)
    return m


def test_a_single_block_with_outside_variables(m):
    m.outer = pyo.Constraint(expr=m.y >= 0)
    m.b = pyo.Block()
    m.b.z = pyo.Var()
    m.b.c = pyo.Constraint(expr=m.b.z * m.x == m.p)
    m.b.idle = pyo.Block()
    m.b.idle.c = pyo.Constraint(expr=m.y <= 0)
    m.b.idle.deactivate()
    m.b.again = pyo.Reference(m.b.c)
    compiled = assert_values_match(m.b)
    assert [each.name for each in compiled.variables + compiled.constraints] == ["b.z", "x", "b.c"]


def test_data_is_read_anew_each_time(m):
    m.y.fix(3)
    m.x.setub(m.p)
    m.c = pyo.Constraint(expr=pyo.inequality(m.p, m.p * m.x + m.y, 4 * m.y))
    for p, y in (2, 3), (5, 7):
        m.p.value, m.y.value = p, y
        assert_values_match(m)
        symbolic = formulate(m).symbolic
        assert [*symbolic.row_lower, *symbolic.row_upper, *symbolic.upper] == [p, 4 * y, p]


def test_units(m):
    u = pyo.units
    m.length = pyo.Var(units=u.m, bounds=(50 * u.cm, 2 * u.km))
    m.limit = pyo.Param(initialize=3, units=u.ft)
    m.c = pyo.Constraint(expr=u.convert(m.length, u.ft) ** 2 / u.ft <= m.limit)
    compiled = assert_values_match(m)
    assert_allclose([*compiled.lower, *compiled.upper], [0.5, 2000])


@pytest.mark.parametrize("huge", [1e20, 1e30, 10**20, sys.float_info.max, math.inf])
def test_huge_bounds_are_no_bounds(m, huge):
    m.p.value = huge
    m.x.bounds = -huge, m.p
    m.c = pyo.Constraint(expr=(-huge, m.x, m.p / 0.5))
    symbolic = formulate(m).symbolic
    assert [*symbolic.lower, *symbolic.row_lower] == [-math.inf] * 2
    assert [*symbolic.upper, *symbolic.row_upper] == [math.inf] * 2
    with assigned([(m.x, 3e25)]):
        assert worst(m) == 0


def test_integer_bounds_forgive_rounding_and_values_are_ints(m):
    m.n = pyo.Var(within=pyo.Integers, bounds=((0.1 + 0.2) * 10, 0.7 / 0.1))
    m.cost = pyo.Objective(expr=m.n)
    formulation = formulate(m)
    assert [*formulation.symbolic.lower, *formulation.symbolic.upper] == [3, 7]
    assert repr(formulation.assignments(np.array([4.0]))[0][1]) == "4"


@pytest.mark.parametrize("scheme", ["dae.finite_difference", "dae.collocation"])
def test_a_discretised_model(m, scheme):
    m.t = ContinuousSet(bounds=(0, 1))
    m.c = pyo.Var(m.t)
    m.rate = DerivativeVar(m.c)
    m.decay = pyo.Constraint(m.t, rule=lambda m, t: m.rate[t] == -m.x * m.c[t] ** 2)
    m.area = Integral(m.t, rule=lambda m, t: m.c[t] ** 2)
    m.cost = pyo.Objective(expr=m.area)
    pyo.TransformationFactory(scheme).apply_to(m, nfe=4)
    assert len(assert_values_match(m).constraints) == 2 * len(m.t) - 1


def test_scaling_factors_and_plain_rows(m):
    m.z = pyo.Var([1, 2])
    m.cost = pyo.Objective(expr=m.x + m.y + m.z[1] + m.z[2])
    m.c = pyo.Constraint([1, 2], rule=lambda m, i: m.z[i] >= m.p * m.x)
    assert not formulate(m).symbolic.sizes
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor.update([(m.x, 1e-3), (m.z, 10), (m.c[2], -5), (m.cost, 7)])
    formulation = formulate(m)
    symbolic = formulation.symbolic
    assert list(map(symbolic.sizes.get, symbolic.variables)) == [1e3, None, 0.1, 0.1]
    assert formulation.plain_rows.all() and formulation.is_linear and not formulation.reformulated
    m.cost.expr += m.x * m.y
    assert not formulate(m).is_linear


def pressure(fluid, temperature, count, volume):
    return {"water": 2.0}[fluid] * [0, 1, 2, 3][count] * math.log(temperature) / volume


def slopes(arguments, fixed):
    _, temperature, _, volume = arguments
    value = pressure(*arguments)
    return [0, value / math.log(temperature) / temperature, 0, -value / volume]


def together(arguments, order, fixed):
    return pressure(*arguments), slopes(arguments, fixed) if order else None, None


@pytest.mark.parametrize("fluid", ["text", "param"])
@pytest.mark.parametrize(
    ("given", "accuracy"),
    [
        ({"function": pressure}, 1e-8),
        ({"function": pressure, "gradient": slopes}, 1e-15),
        ({"fgh": together}, 1e-15),
    ],
)
def test_python_callbacks(m, given, accuracy, fluid):
    m.fluid = pyo.Param(initialize="water", mutable=True, within=pyo.Any)
    m.f = pyo.ExternalFunction(**given, units=pyo.units.Pa)
    m.cost = pyo.Objective(expr=m.f("water" if fluid == "text" else m.fluid, m.x**2, 3, m.y))
    compiled = assert_values_match(m)
    assert_allclose(compiled.gradient([2, 4]), [1.5, -6 * math.log(4) / 16], rtol=accuracy)
    assert np.isnan(compiled.evaluate([[0, 1], [2, 0]])[0]).all()
    [copy] = pickle.loads(pickle.dumps(formulate(m).symbolic.graph.functions))
    assert copy(4.0, 3.0, 4.0) == pressure("water", 4, 3, 4)


def test_a_callback_may_index_by_an_integer_variable(m):
    m.n = pyo.Var(within=pyo.Integers, bounds=(0, 3))
    m.f = pyo.ExternalFunction(pressure)
    m.cost = pyo.Objective(expr=m.f("water", math.e, m.n, m.y))
    compiled = compile_model(m)
    assert compiled.evaluate([[2, 1]])[0] == 4
    assert_allclose(compiled.gradient([2, 1]), [0, -4])


def test_an_idaes_flowsheet():
    pytest.importorskip("idaes")
    from idaes.core import FlowsheetBlock
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import (
        BTXParameterBlock,
    )
    from idaes.models.unit_models import Flash, Heater
    from pyomo.network import Arc

    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.properties = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    m.fs.heater = Heater(property_package=m.fs.properties)
    m.fs.flash = Flash(property_package=m.fs.properties)
    m.fs.feed = Arc(source=m.fs.heater.outlet, destination=m.fs.flash.inlet)
    unexpanded = formulate(m)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    compiled = assert_values_match(m, 300, 400)
    assert len(unexpanded.constraints) == len(compiled.constraints)
    assert set(map(id, unexpanded.variables)) == set(map(id, compiled.variables))


def test_constraints_compiled_into_a_matrix(m):
    m.c = pyo.Constraint(expr=(1, 2 * m.x + 3 * m.y, 4))
    compile_block_linear_constraints(m, "matrix")
    assert len(assert_values_match(m).constraints) == 1
    with assigned([(m.x, 1), (m.y, 2)]):
        assert worst(m) == 4
