"""An expression graph in which equal subexpressions are one node.

A node is an index. Building one folds constants and gathers scale factors, but never widens a
domain: `0*log(x)` and `x/x` stay undefined where Pyomo cannot evaluate them.
"""

import math
import operator
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain

import numpy as np

from evominlp.translate._deadline import check_deadline
from evominlp.translate._jit.arrays import Indices, indices
from evominlp.translate._runtime.callbacks import Callbacks, value_or_undefined
from evominlp.translate._runtime.operations import CANCELLED, NOISE, Operation
from evominlp.translate._runtime.program import Program
from evominlp.translate._runtime.schedule import GraphArrays, build_program, needed_nodes
from evominlp.translate._symbolic.black_box import Function

Node = int
Term = tuple[float, Node]  # a weight times a node

# Bound once, because looking up an enum member costs more than the rest of a test on it.
CONSTANT, VARIABLE, SUM = Operation.CONSTANT, Operation.VARIABLE, Operation.SUM
MULTIPLY, GATE, POWER = Operation.MULTIPLY, Operation.GATE, Operation.POWER
DIVIDE, CALL = Operation.DIVIDE, Operation.CALL

_ON_NUMBERS: dict[Operation, Callable[..., float]] = {
    **{
        kind: getattr(math, kind.name.lower())
        for kind in Operation
        if kind.name.lower() in dir(math)
    },
    DIVIDE: operator.truediv,
    POWER: operator.pow,
    Operation.ABS: abs,
    Operation.SIGN: lambda a: (a > 0) - (a < 0),
    Operation.MAX: max,
    Operation.MIN: min,
    Operation.LESS: operator.lt,
    Operation.LESS_EQUAL: operator.le,
    Operation.EQUAL: operator.eq,
    Operation.SIGNIFICANT: lambda a, b: a if abs(a) > NOISE * abs(b) else math.nan,
}
_UNIT_WEIGHTS = ((), (1.0,), (1.0, 1.0))


class Graph:
    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self.operands: list[tuple[Node, ...]] = []
        self.weights: list[tuple[float, ...]] = []  # one per operand; 1 except in a sum
        self.numbers: list[float] = []  # a constant's value, a sum's offset, a function's index
        self.functions: list[Function] = []
        self._known: dict[tuple, Node] = {}
        self._arrays = GraphArrays(indices([]), np.zeros(0), indices([0]), indices([]), np.zeros(0))
        self._callbacks: Callbacks | None = None
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def __len__(self) -> int:
        return len(self.operations)

    def _node(
        self, operation: Operation, operands: tuple, weights: tuple, number: float = 0.0
    ) -> Node:
        new = len(self.operations)
        node = self._known.setdefault((operation, operands, weights, number), new)
        if node == new:
            self.operations.append(operation)
            self.operands.append(operands)
            self.weights.append(weights)
            self.numbers.append(number)
        return node

    def constant(self, value: float) -> Node:
        return self._node(CONSTANT, (), (), value)

    def variable(self) -> Node:
        """A new input."""
        return self._node(VARIABLE, (), (), float(len(self.operations)))

    def is_constant(self, node: Node) -> bool:
        return self.operations[node] is CONSTANT

    def split_scale(self, node: Node) -> Term:
        """The node as a weight times a simpler node; a constant is a weight times `one`."""
        operation = self.operations[node]
        if operation is CONSTANT:
            return self.numbers[node], self.one
        if operation is SUM and len(self.operands[node]) == 1 and not self.numbers[node]:
            return self.weights[node][0], self.operands[node][0]
        return 1.0, node

    def scale(self, weight: float, node: Node) -> Node:
        return node if weight == 1.0 else self.sum(((weight, node),))

    def sum(self, terms: Iterable[Term], offset: float = 0.0) -> Node:
        operations, gathered = self.operations, dict[Node, float]()
        for weight, node in terms:
            operation = operations[node]
            if operation is CONSTANT:
                offset += weight * self.numbers[node]
                continue
            if operation is SUM:
                inner, node = self.split_scale(node)
                weight *= inner
            if node in gathered:
                total = gathered[node] + weight
                # What rounding leaves of terms that cancel would pass for a real coefficient.
                weight = 0.0 if abs(total) < CANCELLED * abs(weight) else total
            gathered[node] = weight
        weights = tuple(gathered.values())
        if 0.0 in weights:
            gathered = {n: w for n, w in gathered.items() if w or operations[n] is not VARIABLE}
            weights = tuple(gathered.values())
        if not weights:
            return self.constant(offset)
        if weights == (1.0,) and not offset:
            return next(iter(gathered))
        return self._node(SUM, tuple(gathered), weights, offset)

    def flat_sum(
        self, terms: Iterable[Term], offset: float = 0.0, only: Container[Node] | None = None
    ) -> Node:
        """A sum with the sums among its terms opened, or `only` those."""
        flat = list[Term]()
        for weight, node in terms:
            wanted = only is None or node in only
            if wanted and self.operations[node] is SUM and math.isfinite(weight):
                offset += weight * self.numbers[node]
                parts = zip(self.weights[node], self.operands[node], strict=True)
                flat += [(weight * inner, operand) for inner, operand in parts]
            else:
                flat.append((weight, node))
        return self.sum(flat, offset)

    def product(self, operation: Operation, a: Node, b: Node) -> Term:
        """A MULTIPLY or GATE of two nodes, with its scale factor apart."""
        whole = a, b
        (first, a), (second, b) = self.split_scale(a), self.split_scale(b)
        if operation is GATE:
            if not (first and second):
                return 0.0, self.one
            if not math.isfinite(first * second) and (a != self.one or b != self.one):
                # An undefined factor must stay inside, to be shut out where the other is zero.
                return 1.0, self._node(GATE, whole, _UNIT_WEIGHTS[2])
        if a == self.one or b == self.one:
            return first * second, b if a == self.one else a
        operands = (a, b) if a < b else (b, a)
        return first * second, self._node(operation, operands, _UNIT_WEIGHTS[2])

    def apply(self, operation: Operation, *operands: Node) -> Node:
        """Any operation of one or two operands."""
        if operation is MULTIPLY or operation is GATE:
            return self.scale(*self.product(operation, *operands))
        last = operands[-1]
        if self.operations[last] is CONSTANT:
            if self.operations[operands[0]] is CONSTANT:
                values = [self.numbers[operand] for operand in operands]
                return self.constant(value_or_undefined(_ON_NUMBERS[operation], values))
            if last == self.one and (operation is POWER or operation is DIVIDE):
                return operands[0]
            if operation is POWER and self.numbers[last] == 0.5:
                return self.apply(Operation.SQRT, operands[0])
        return self._node(operation, operands, _UNIT_WEIGHTS[len(operands)])

    def call(self, function: Function, operands: Sequence[Node]) -> Node:
        if all(map(self.is_constant, operands)):
            values = [self.numbers[operand] for operand in operands]
            return self.constant(value_or_undefined(function, values))
        if function not in self.functions:
            self.functions.append(function)
        index = float(self.functions.index(function))
        return self._node(CALL, tuple(operands), (1.0,) * len(operands), index)

    def rebuild(self, node: Node, operands: Sequence[Node]) -> Node:
        """The node's operation on other operands."""
        operation = self.operations[node]
        if operation is SUM:
            return self.sum(zip(self.weights[node], operands, strict=True), self.numbers[node])
        if operation is CALL:
            return self.call(self.functions[int(self.numbers[node])], operands)
        return self.apply(operation, *operands)

    def substitute(
        self, roots: Sequence[Node], replacements: dict[Node, Node], opening: bool = False
    ) -> list[Node]:
        """The roots with some nodes replaced. The replacements are taken as they are.

        With `opening`, a replacement that is a sum is merged into a sum that uses it, so that their
        constants cancel before anything is added to them.
        """
        changed = dict(replacements)
        untouched = changed.keys().isdisjoint
        for node in self.needed(roots):
            operands = self.operands[node]
            if untouched(operands) or node in changed:
                continue
            new = [changed.get(old, old) for old in operands]
            if opening and self.operations[node] is SUM:
                terms = zip(self.weights[node], new, strict=True)
                opened = {replacements[old] for old in operands if old in replacements}
                changed[node] = self.flat_sum(terms, self.numbers[node], opened)
            else:
                changed[node] = self.rebuild(node, new)
        return [changed.get(root, root) for root in roots]

    def needed(self, roots: Sequence[Node], *kinds: Operation) -> list[Node]:
        """The roots and all that they depend on, operands first; with `kinds`, only those."""
        nodes = needed_nodes(arrays := self.arrays(), indices(roots))
        if kinds:
            wanted = np.zeros(len(Operation), bool)
            wanted[list(kinds)] = True
            nodes = nodes[wanted[arrays.operations[nodes]]]
        return nodes.tolist()

    def uses(self, roots: Sequence[Node]) -> Indices:
        """Per node, how often it is an operand under the roots."""
        arrays, under = self.arrays(), np.zeros(len(self), bool)
        under[needed_nodes(arrays, indices(roots))] = True
        operands = arrays.operands[np.repeat(under, np.diff(arrays.starts))]
        return np.bincount(operands, minlength=len(self))

    def arrays(self) -> GraphArrays:
        old, done = self._arrays, len(self._arrays.operations)
        if done < len(self):
            operands = self.operands[done:]
            new = GraphArrays(
                np.frombuffer(bytes(self.operations[done:]), np.uint8),
                np.array(self.numbers[done:], float),
                old.starts[-1] + np.cumsum(np.fromiter(map(len, operands), np.int64)),
                np.fromiter(chain.from_iterable(operands), np.int64),
                np.fromiter(chain.from_iterable(self.weights[done:]), float),
            )
            self._arrays = GraphArrays(*map(np.concatenate, zip(old, new, strict=True)))
        return self._arrays

    @property
    def callbacks(self) -> Callbacks | None:
        """What the programs of this graph call into, if they call anything."""
        if self.functions and self._callbacks is None:
            self._callbacks = Callbacks(self.functions)
        return self._callbacks

    def program(self, inputs: Sequence[Node], outputs: Sequence[Node]) -> Program:
        check_deadline()
        address = 0 if self.callbacks is None else self.callbacks.address
        return build_program(self.arrays(), indices(inputs), indices(outputs), address)
