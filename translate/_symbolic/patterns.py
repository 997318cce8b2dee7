"""sympy differentiates each pattern once; the result is a recipe that fits all its instances.

A pattern is one operation on placeholders. Constants and nesting never reach sympy, whose
automatic evaluation would widen domains (`exp(log(x))`) and overflow (`exp(50.0*(x - 20.0))`).
"""

import functools
import json
from collections.abc import Sequence
from typing import Any

from evominlp.translate._jit.cache import read_entry, source_digest, write_entry
from evominlp.translate._runtime.operations import Operation

# ("operand", position), ("value",), ("number", x), ("sum", ...), ("product", ...),
# or the name of an Operation followed by its operands.
Recipe = Sequence[Any]

_STEPWISE = ("SIGN", "FLOOR", "CEIL", "LESS", "LESS_EQUAL", "EQUAL")
_WITHOUT_RECIPE = (*_STEPWISE, "CONSTANT", "VARIABLE", "SUM", "INTEGER_POWER", "CALL")


def partial_derivatives(operation: Operation) -> Sequence[Recipe]:
    """One recipe for each operand; none for an operation that is flat between its jumps."""
    return load_recipes().get(operation.name, ())


@functools.cache
def load_recipes() -> dict[str, Sequence[Recipe]]:
    """They are kept beside the compiled kernels, because importing sympy takes half a second."""
    name = f"derivatives-{source_digest(__name__)}.recipes"
    if stored := read_entry(name):
        return json.loads(stored)
    patterns = [operation for operation in Operation if operation.name not in _WITHOUT_RECIPE]
    recipes = {operation.name: _differentiate(operation) for operation in patterns}
    write_entry(name, json.dumps(recipes).encode())
    return recipes


def _differentiate(operation: Operation) -> Sequence[Recipe]:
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
    leaves: dict[Any, Recipe] = {a: ("operand", 0), b: ("operand", 1), value: ("value",)}
    return tuple(_recipe(derivative, leaves) for derivative in derivatives)


def _recipe(formula: Any, leaves: dict[Any, Recipe]) -> Recipe:
    if formula in leaves:
        return leaves[formula]
    if formula.is_number:
        return "number", float(formula)
    if formula.is_Pow and formula.exp.is_negative:
        return "DIVIDE", ("number", 1.0), _recipe(formula.base**-formula.exp, leaves)
    name = type(formula).__name__
    parts = [_recipe(part, leaves) for part in formula.args]
    if name == "Heaviside":
        return "product", ("number", 0.5), ("sum", ("number", 1.0), ("SIGN", parts[0]))
    return {"Add": "sum", "Mul": "product", "Pow": "POWER"}.get(name, name.upper()), *parts
