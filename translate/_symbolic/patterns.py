"""sympy differentiates each pattern once; the result is a recipe that fits all its instances.

A pattern is one operation on placeholders. Constants and nesting never reach sympy, whose
automatic evaluation would widen domains (`exp(log(x))`) and overflow (`exp(50.0*(x - 20.0))`).
"""

import functools
import json
from itertools import accumulate, chain
from typing import Any

from evominlp.translate._jit.arrays import indices, vector
from evominlp.translate._jit.cache import read_entry, source_digest, write_entry
from evominlp.translate._runtime.operations import STEPWISE, Operation
from evominlp.translate._runtime.problem import OPERAND, VALUE, Recipes

_Step = tuple[int, float]  # see `Recipes`

_WITHOUT_RECIPE = ("CONSTANT", "VARIABLE", "SUM", "INTEGER_POWER", "CALL")


@functools.cache
def load_recipes() -> Recipes:
    """They are kept beside the compiled kernels, because importing sympy takes half a second."""
    name = f"derivatives-{source_digest(__name__)}.recipes"
    if not (stored := read_entry(name)):
        pairs = [[*_differentiate(operation), [], []][:2] for operation in Operation]
        stored = json.dumps(list(chain.from_iterable(pairs))).encode()
        write_entry(name, stored)
    recipes = json.loads(stored)
    kinds, numbers = zip(*chain.from_iterable(recipes), strict=True)
    return Recipes(indices([0, *accumulate(map(len, recipes))]), indices(kinds), vector(numbers))


def _differentiate(operation: Operation) -> list[list[_Step]]:
    """One recipe for each operand; none for an operation that is flat between its jumps."""
    if operation in STEPWISE or operation.name in _WITHOUT_RECIPE:
        return []
    import sympy

    a, b, value = sympy.symbols("a b value", real=True)
    binary = {
        "MULTIPLY": lambda: a * b,
        "GATE": lambda: a * b,
        "DIVIDE": lambda: a / b,
        "POWER": lambda: a**b,
        "MAX": lambda: sympy.Max(a, b),
        "MIN": lambda: sympy.Min(a, b),
        "SIGNIFICANT": lambda: a,
    }
    if operation.name in binary:
        pattern, operands = binary[operation.name](), [a, b]
    else:
        unary = {"ABS": sympy.Abs, "LOG10": lambda x: sympy.log(x, 10)}.get(operation.name)
        pattern, operands = (unary or getattr(sympy, operation.name.lower()))(a), [a]
    derivatives = [sympy.diff(pattern, operand) for operand in operands]
    if operation is Operation.POWER:  # as sympy leaves it, b * a**b / a is undefined at a = 0
        derivatives[0] = sympy.powsimp(derivatives[0])
    elif operation is Operation.DIVIDE:  # the quotient is at hand, and b**2 could overflow
        derivatives[1] = derivatives[1].subs(a, value * b)
    leaves = {a: (OPERAND, 0.0), b: (OPERAND, 1.0), value: (VALUE, 0.0)}
    return [_postfix(derivative, leaves) for derivative in derivatives]


def _postfix(formula: Any, leaves: dict[Any, _Step]) -> list[_Step]:
    if formula in leaves:
        return [leaves[formula]]
    if formula.is_number:
        return [(Operation.CONSTANT, float(formula))]
    one = Operation.CONSTANT, 1.0
    if formula.is_Pow and formula.exp.is_negative:
        return [one, *_postfix(formula.base**-formula.exp, leaves), (Operation.DIVIDE, 2)]
    name, parts = type(formula).__name__, [_postfix(part, leaves) for part in formula.args]
    if name == "Heaviside":
        twice = [one, *parts[0], (Operation.SIGN, 1), (Operation.SUM, 2)]
        return [(Operation.CONSTANT, 0.5), *twice, (Operation.GATE, 2)]
    name = {"Add": "SUM", "Mul": "GATE", "Pow": "POWER"}.get(name, name.upper())
    return [*chain.from_iterable(parts), (Operation[name], len(parts))]
