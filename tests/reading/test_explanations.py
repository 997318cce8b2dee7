"""Refusals name the component and the remedy; so does the account of an undefined point."""

import math

import pyomo.environ as pyo
import pyomo.kernel
import pytest
from pyomo.core.base.component import Component
from pyomo.core.expr import UnaryFunctionExpression
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port
from reading.oracles import snapshot

from evominlp.translate._compiled import compile_model
from evominlp.translate._errors import ModelError
from evominlp.translate._reading import limits
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._reading.undefined import explain_undefined


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.cost = pyo.Objective(expr=m.x + m.y)
    m.t = ContinuousSet(bounds=(0, 1))
    m.z = pyo.Var(m.t)
    return m


class Schedule(Component):
    def __init__(self):
        super().__init__(ctype=Schedule)


def row(m, relation):
    m.c = pyo.Constraint(expr=relation)


def added(m, component, name="part"):
    m.add_component(name, component)
    return component


def data(m, value=None):
    added(m, pyo.Param(mutable=True, within=pyo.Any))
    m.part(exception=False)  # Pyomo itself sets a Param up when it is first read
    if value is not None:
        m.part.value = value
    return m.part


def domain(m, members, bounds=None):
    m.n = pyo.Var(within=added(m, pyo.Set(initialize=members)), bounds=bounds)
    row(m, m.n >= 0)


def joined(m, first, second, **options):
    m.a, m.b = Port(initialize=first), Port(initialize=second)
    m.pipe = Arc(ports=(m.a, m.b), **options)


def half_deactivated(m):
    m.pick = Disjunction(expr=[[m.x <= 0], [m.x >= 1]])
    m.pick.disjuncts[0].deactivate()
    m.pick.disjuncts[0].indicator_var.unfix()


def circular(m):
    m.e = pyo.Expression(expr=m.x)
    m.e.set_value(pyo.sin(m.e))
    row(m, m.e <= 1)


def sets_by_suffix(m):
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x] = 1


REFUSALS = {
    "Schedule 'part'.*Transform": lambda m: added(m, Schedule()),
    "Schedule 'd.part'": lambda m: added(added(m, Disjunct(), "d"), Schedule()),
    "'c' contains a function erf": lambda m: row(
        m, UnaryFunctionExpression((m.x,), "erf", math.erf) <= 1
    ),
    "'c' contains a .*GetItem": lambda m: row(m, m.z[added(m, pyo.Var(within=pyo.Binary))] <= 1),
    "DerivativeVar 'part'.*dae.finite_difference": lambda m: row(
        m, added(m, DerivativeVar(m.z))[0] == 1
    ),
    "Integral 'part'.*not discretised": lambda m: row(
        m, added(m, Integral(m.t, rule=lambda m, t: m.z[t])) == 1
    ),
    "Param 'part'.*'c'.*no value.*set_value": lambda m: row(m, data(m) * m.x <= 1),
    "Param 'part', used in Constraint": lambda m: row(m, m.x <= data(m)),
    "Param 'part', used in Var 'x'.*no value": lambda m: m.x.setub(data(m)),
    "Var 'x'.*fixed but has no value": lambda m: m.x.fix(),
    "Param 'part'.*NaN": lambda m: row(m, data(m, math.nan) * m.x + m.y <= 1),
    "Constraint 'c' holds NaN": lambda m: row(m, math.nan * m.x + m.y <= 1),
    "'c' holds NaN": lambda m: row(m, m.x <= math.nan),
    "Var 'x' holds NaN": lambda m: m.x.setlb(math.nan),
    "bound of Constraint 'c' has no value": lambda m: row(m, m.x <= 1 / data(m, 0)),
    "Var 'x' has crossed bounds": lambda m: setattr(m.x, "bounds", (2, 1)),
    "Var 'y' has crossed bounds": lambda m: m.y.setlb(math.inf),
    "Var 'part' has crossed": lambda m: row(
        m, added(m, pyo.Var(within=pyo.Binary, bounds=(2, 3))) >= 0
    ),
    "Var 'part'.*no integer": lambda m: row(
        m, added(m, pyo.Var(within=pyo.Integers, bounds=(0.2, 0.8))) >= 0
    ),
    "Constraint 'c' has crossed bounds": lambda m: row(m, (2, m.x, data(m, 1))),
    "'c' has crossed bounds": lambda m: row(m, m.x == data(m, math.inf)),
    "'c' has a variable in a bound.*two inequalities": lambda m: row(
        m, pyo.inequality(m.y, m.x, 1)
    ),
    "Var 'n' has members that are not numbers": lambda m: domain(m, ["steel", 2]),
    "Var 'n' has no member between": lambda m: domain(m, [1, 2.5, 7], (3, 4)),
    "Var 'n' has no member": lambda m: domain(m, []),
    "'part'.*steam.so.*Install": lambda m: row(
        m, added(m, pyo.ExternalFunction(library="steam.so", function="h"))(m.x) <= 1
    ),
    "Expression 'part'.*is empty": lambda m: row(m, added(m, pyo.Expression()) + m.x <= 1),
    "Objective 'd.part' is inside": lambda m: added(
        added(m, Disjunct(), "d"), pyo.Objective(expr=m.x)
    ),
    "is deactivated, but Disjunction 'pick'": half_deactivated,
    "'part' must have exactly two bounds": lambda m: added(
        m, Complementarity(expr=complements(m.x >= 0, m.y))
    ),
    "Arc 'pipe' do not match at 'f'": lambda m: joined(m, {"f": m.x}, {"g": m.y}),
    "Port 'b'.*expand_arcs": lambda m: joined(m, {"f": m.x}, {"f": None}),
    "'pipe'.*no direction": lambda m: joined(m, *({"f": (v, Port.Extensive)} for v in (m.x, m.y))),
    "'c' is nested more than": circular,
    "Suffix 'sosno'.*SOSConstraint": sets_by_suffix,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(m, message, caplog):
    REFUSALS[message](m)
    caplog.clear()
    before = repr(snapshot(m))
    with pytest.raises(ModelError, match=message):
        formulate(m)
    assert not caplog.records
    assert repr(snapshot(m)) == before


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (pyo.AbstractModel, "create_instance.*--data"),
        (pyomo.kernel.block, "pyomo.kernel.*ConcreteModel"),
        (lambda: print, "Expected a Pyomo ConcreteModel"),
        (lambda: pyo.Block([1, 2]), "Pass one of its members"),
    ],
)
def test_what_is_not_a_concrete_block(build, message):
    with pytest.raises(ModelError, match=message):
        formulate(build())


@pytest.mark.parametrize("limit", ["VARIABLES", "ROWS", "NODES", "CATALOGUE"])
def test_limits(m, limit, monkeypatch):
    m.w = pyo.Var(range(9), within=added(m, pyo.Set(initialize=[k * k for k in range(9)])))
    m.c = pyo.Constraint(range(9), rule=lambda m, i: pyo.exp(m.w[i]) <= 2)
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(ModelError, match="more than 5 "):
        formulate(m)


def test_compile_model_takes_only_what_has_a_body(m):
    domain(m, [1, 2.5, 7])
    compiled = compile_model(m)
    assert [each.name for each in compiled.variables + compiled.constraints] == list("xync")
    m.pick = Disjunction(expr=[[m.x <= 0], [m.x >= 1]])
    with pytest.raises(ModelError, match=r"Disjunction 'pick'.*gdp\.bigm"):
        compile_model(m)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (lambda m: m.y * pyo.log(m.x - 3), ["log(-2) is undefined", "log(x - 3)"]),
        (lambda m: pyo.exp(m.y / (m.x - 1)), ["division 2 / 0", "y/(x - 1)"]),
        (lambda m: (m.x - m.y) ** 0.6, ["power (-1)**0.6", "(x - y)**0.6"]),
        (lambda m: 1 + added(m, pyo.Expression(expr=pyo.exp(900 * m.x))), ["exp(900)", "'part'"]),
        (
            lambda m: added(m, pyo.ExternalFunction(lambda a: 1 / (a - 1)))(m.x),
            ["'part' raises ZeroDivisionError", "at (1)", "part(x)"],
        ),
    ],
)
def test_an_undefined_point_is_explained(m, body, words):
    row(m, body(m) <= 1)
    text = explain_undefined(m, [1, 2])
    assert all(word in text for word in ["Constraint 'c'", *words]), text
    assert m.x.value is None


def test_a_deep_expression_is_not_quoted_whole(m):
    expression = m.x
    for _ in range(5000):
        expression = pyo.sin(expression)
    row(m, pyo.sqrt(expression - m.y) <= 1)
    assert len(explain_undefined(m, [1, 2])) < 200
    assert explain_undefined(m, [1, -2]) is None


def test_only_a_selected_disjunct_is_blamed(m):
    m.d = Disjunct()
    row(m.d, pyo.log(m.x) <= 1)
    formulation = formulate(m)
    assert explain_undefined(formulation, [-1, 0, 0]) is None
    assert "'d.c'" in explain_undefined(formulation, [-1, 0, 1])
