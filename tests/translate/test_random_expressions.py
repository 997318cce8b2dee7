"""Values and derivatives of random expression trees, against Pyomo's."""

import logging
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.core.expr.numeric_expr import Expr_ifExpression, MaxExpression, MinExpression

from evominlp.translate._compiled import compile_model
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.lowering import lower

# Those that Pyomo can differentiate by itself.
SMOOTH = [pyo.exp, pyo.log, pyo.log10, pyo.sqrt, pyo.sin, pyo.cos, pyo.tan, pyo.asin, pyo.atan]
SMOOTH += [pyo.acos, lambda a: -a, lambda a: a**2, lambda a: a**-3, lambda a: 1.7**a]
OTHERS = [pyo.sinh, pyo.cosh, pyo.tanh, pyo.asinh, pyo.acosh, pyo.atanh, abs, pyo.floor, pyo.ceil]
ARITHMETIC = [lambda a, b: a + b, lambda a, b: a - 2.5 * b, lambda a, b: a * b, lambda a, b: a / b]
KINKED = [
    lambda a, b: MaxExpression((a, b, 0.3)),
    lambda a, b: MinExpression((a, b)),
    lambda a, b: pyo.Expr_if(a <= b, a * b, a - b),
    lambda a, b: pyo.Expr_if(pyo.inequality(-1, a, 1, strict=True), b, a),
    lambda a, b: pyo.Expr_if(pyo.floor(a) == 0, b, 2),
    # Pyomo lets a negative base turn complex, which abs or a product can turn real again.
    lambda a, b: pyo.sqrt(a) ** b,
]


def random_model(seed, unary, binary):
    rng = random.Random(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4))
    model.fixed = pyo.Var(initialize=0.7)
    model.fixed.fix()
    model.p = pyo.Param(initialize=1.3, mutable=True)
    model.shared = pyo.Expression(expr=model.x[0] * model.x[1] + model.p * model.x[2])

    def tree(depth):
        if depth == 0:
            x = model.x[rng.randrange(4)]
            return rng.choice([x, x, model.shared, x * model.fixed, x + rng.random()])
        if rng.random() < 0.45:
            return rng.choice(unary)(tree(depth - 1))
        return rng.choice(binary)(tree(depth - 1), tree(rng.randrange(depth)))

    model.cost = pyo.Objective(expr=tree(3), sense=rng.choice([pyo.minimize, pyo.maximize]))
    model.rows = pyo.Constraint(range(12), rule=lambda _, i: tree(1 + i % 4) <= 1)
    return model


def branches_taken(node):
    """Pyomo evaluates both branches of an Expr_if, where a solver evaluates one."""
    if isinstance(node, Expr_ifExpression):
        condition, then, otherwise = node.args
        return branches_taken(then if pyo.value(branches_taken(condition)) else otherwise)
    if getattr(node, "is_expression_type", bool)() and not node.is_named_expression_type():
        return node.create_node_with_local_data(tuple(map(branches_taken, node.args)))
    return node


def pyomo_values(compiled, model, x):
    for variable, value in zip(compiled.variables, x.tolist(), strict=True):
        variable.set_value(value)
    values = []
    for expression in [model.cost.expr] + [row.body for row in compiled.constraints]:
        try:
            values.append(float(pyo.value(branches_taken(expression))))
        except (ArithmeticError, ValueError):
            values.append(math.nan)
    return np.array(values)


def derivatives(compiled, x):
    return np.vstack([compiled.gradient(x), compiled.jacobian(x).toarray()])


@pytest.fixture(autouse=True)
def quiet_pyomo(caplog):
    caplog.set_level(logging.CRITICAL, logger="pyomo.core")
    caplog.set_level(logging.CRITICAL, logger="pyomo.common.numeric_types")


@pytest.mark.parametrize("seed", range(30))
def test_values_and_domains_match_pyomo(seed):
    model = random_model(seed, SMOOTH + OTHERS, ARITHMETIC + KINKED)
    compiled = compile_model(model)
    points = np.random.default_rng(seed).uniform(-1, 2, (43, len(compiled.variables)))
    points[:3] = np.array([0.0, 1.0, -1.0])[:, None]
    expected = np.array([pyomo_values(compiled, model, x) for x in points])
    assert_allclose(np.column_stack(compiled.evaluate(points)), expected, rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_derivatives_match_pyomo(seed):
    model = random_model(seed, SMOOTH, ARITHMETIC)
    compiled = compile_model(model)
    expressions = [model.cost.expr] + [row.body for row in compiled.constraints]
    for x in np.random.default_rng(seed).uniform(0.05, 0.9, (4, len(compiled.variables))):
        defined = ~np.isnan(pyomo_values(compiled, model, x))
        found = derivatives(compiled, x)
        assert np.isnan(found[~defined]).any(axis=1).all()
        for row in np.flatnonzero(defined):
            expected = differentiate(expressions[row], wrt_list=compiled.variables)
            assert_allclose(found[row], expected, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_derivatives_that_pyomo_lacks_match_its_differences(seed):
    model = random_model(seed, OTHERS, ARITHMETIC[:3] + KINKED)
    compiled = compile_model(model)
    x = np.random.default_rng(seed).uniform(0.1, 1.4, len(compiled.variables))
    expected = np.transpose(
        [
            (pyomo_values(compiled, model, x + step) - pyomo_values(compiled, model, x - step))
            / 2e-6
            for step in 1e-6 * np.eye(len(x))
        ]
    )
    defined = ~np.isnan(expected)
    assert_allclose(derivatives(compiled, x)[defined], expected[defined], rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_hessian_matches_pyomo(seed):
    model = random_model(seed, SMOOTH, ARITHMETIC)
    compiled, problem = compile_model(model), lower(formulate(model).symbolic)
    rng, variables = np.random.default_rng(seed), compiled.variables
    x = rng.uniform(0.05, 0.9, len(variables))
    defined = ~np.isnan(pyomo_values(compiled, model, x))
    multipliers = rng.normal(size=problem.outputs) * defined
    outputs = [int(model.cost.sense) * model.cost.expr] + [row.body for row in compiled.constraints]
    lagrangian = sum(multipliers[row] * outputs[row] for row in np.flatnonzero(defined))
    gradient = differentiate(lagrangian, wrt_list=variables, mode="reverse_symbolic")
    expected = np.tril([differentiate(entry, wrt_list=variables) for entry in gradient])

    entries = Evaluator(problem.second_order).point(np.concatenate([x, multipliers]))
    starts, columns = problem.hessian
    found = np.zeros_like(expected)
    found[np.repeat(np.arange(len(x)), np.diff(starts)), columns] = entries[-len(columns) :]
    assert_allclose(found, expected, rtol=1e-7, atol=1e-7)
