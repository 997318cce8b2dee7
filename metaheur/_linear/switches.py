"""What each binary governs, which of its two values is "off", and which go together."""

import numpy as np

from evominlp.metaheur._core.points import nearest_allowed
from evominlp.translate._intervals.probing import Implications, implications
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._structure.big_m import strengthening
from evominlp.translate._structure.bound_hulls import bound_hulls
from evominlp.translate._structure.lifting import Lifted


class Switches:
    def __init__(self, problem: Problem, lifted: Lifted, root: Bounds) -> None:
        """`root` holds the bounds that the rows put on the lifted problem's nodes."""
        space, count = problem.space, problem.variables
        lower, upper = (side[:count] for side in root)
        self.binary = space.integer & (upper - lower == 1)
        columns = np.arange(len(root.lower)) < count
        columns[lifted.terms.nodes] = True
        found, _ = implications(lifted.network, root, np.flatnonzero(self.binary), columns)
        self.strengthening = strengthening(lifted, problem.rows.equality, root, found)
        self.hulls = bound_hulls(lifted, problem.rows.equality, root, count)
        self.implied = implied = Implications(*(each[found.nodes < count] for each in found))

        # A unit that is off holds more at zero than one that is on.
        self.rest = nearest_allowed(space, np.zeros(count))
        shut = np.isclose(implied.bounds, self.rest[implied.nodes]) & ~self.binary[implied.nodes]
        votes = np.where(implied.values == upper[implied.switches], 1.0, -1.0) * shut
        votes = np.bincount(implied.switches, votes, count)
        self.rest = np.where(votes > 0, upper, np.where(votes < 0, lower, self.rest))
        jacobian, rows = problem.rows.jacobian, row_of(problem.rows.jacobian)
        entries = np.bincount(jacobian.columns, minlength=count)
        # How much of the model a variable bears on.
        self.influence = np.maximum(np.bincount(implied.switches, minlength=count), entries)

        mixed = np.bincount(rows, ~space.integer[jacobian.columns], problem.outputs) > 0
        tying = (problem.rows.equality & ~mixed)[rows]
        self._rows, self._members = rows[tying], jacobian.columns[tying]
        self._paired = (np.diff(jacobian.starts) == 2)[self._rows]
        # What stands for a unit, or a number of them. The other choices of its disjunction do not.
        priced = np.isin(np.arange(count), jacobian.columns[rows == 0])
        chosen = self.binary & np.isin(np.arange(count), self._members)
        self.is_unit = space.integer & (priced | (votes < 0) | ~chosen)

    def with_partners(self, free: Flags, x: Vector) -> Flags:
        """An integer cannot move alone in an equality of integers, such as a disjunction's.

        So the other of a pair is freed too, and in a longer row those that are not zero.
        """
        free = free.copy()
        for _ in range(2):
            touched = np.isin(self._rows, self._rows[free[self._members]])
            free[self._members[touched & (self._paired | (x[self._members] != 0))]] = True
        return free
