"""The bounds and integrality of the columns, and the way from a point back to Pyomo values."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.dae import DerivativeVar

from evominlp.translate._jit.arrays import Vector
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.bounds import read_bounds, uncrossed, whole_bounds
from evominlp.translate._reading.builder import FormulationBuilder
from evominlp.translate._reading.domains import Domain, restrict
from evominlp.translate._reading.expressions import undiscretised
from evominlp.translate._reading.scopes import Scope


@dataclass
class Columns:
    variables: list[Any]
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    domains: dict[int, Domain] = field(default_factory=dict)  # by column, those with gaps
    twins: dict[int, list[Any]] = field(default_factory=dict)  # by column, a binary's Booleans
    implied: list[tuple[Any, Any]] = field(default_factory=list)  # by a twin that is fixed

    def start(self) -> Vector:
        start = np.array([variable.value for variable in self.variables], float)
        return np.where(np.isfinite(start), start, np.nan)

    def assignments(self, x: Vector) -> list[tuple[Any, Any]]:
        pairs = []
        for column, (variable, value) in enumerate(zip(self.variables, x.tolist(), strict=True)):
            if isinstance(variable, Auxiliary):
                continue
            if column in self.domains:
                value = self.domains[column].nearest(value)
            elif self.integer[column] and np.isfinite(value):
                value = round(value) if variable.is_numeric_type() else value > 0.5
            pairs.append((variable, value))
            if column in self.twins:
                pairs += [(boolean, value > 0.5) for boolean in self.twins[column]]
        return pairs + self.implied

    def steps(self, x: Vector) -> list[tuple[int, float]]:
        """(column, value) for each neighbouring value of each discrete variable of the user's."""
        found = []
        for column in [*np.flatnonzero(self.integer).tolist(), *self.domains]:
            if not isinstance(self.variables[column], Auxiliary):
                value, domain = float(x[column]), self.domains.get(column)
                beside = domain.neighbours(value) if domain else (value - 1, value + 1)
                low, high = self.lower[column], self.upper[column]
                found += [(column, other) for other in beside if low <= other <= high]
        return found


def read_columns(builder: FormulationBuilder, root: Scope, close_gaps: bool) -> Columns:
    """With `close_gaps`, add the columns and rows that keep variables out of domains' gaps."""
    reader = builder.reader
    columns = Columns(reader.variables, implied=reader.implied)
    kinds: dict[int, tuple[float, float, bool, bool]] = {}
    for column, variable in enumerate(reader.variables):  # which grows as domains add columns
        if isinstance(variable, Auxiliary):
            lower, upper, integer = variable.lower, variable.upper, variable.integer
        elif not variable.is_numeric_type():
            lower, upper, integer = 0.0, 1.0, True
        else:
            if variable.ctype is DerivativeVar:
                raise undiscretised(variable.parent_component())
            if id(variable.domain) not in kinds:
                kinds[id(variable.domain)] = _kind(builder, variable)
            least, most, integer, has_gaps = kinds[id(variable.domain)]
            # The slots, because .bounds raises on bad data without saying which.
            lower, upper = read_bounds(builder.constants, variable._lb, variable._ub, variable)
            lower, upper = uncrossed(max(lower, least), min(upper, most), variable)
            integer |= reader.variable_nodes[column] in reader.logical
            if integer:
                lower, upper = whole_bounds(lower, upper, variable)
            elif has_gaps and close_gaps:
                node = reader.variable_nodes[column]
                domain = columns.domains[column] = restrict(
                    builder, root, variable, node, lower, upper
                )
                lower, upper = domain.lower, domain.upper
        columns.lower.append(lower)
        columns.upper.append(upper)
        columns.integer.append(integer)
    if reader.twins:
        numbered = enumerate(reader.variable_nodes)
        # A relaxed binary has no truth value.
        whole = ((j, node) for j, node in numbered if columns.integer[j])
        columns.twins = {j: reader.twins[node] for j, node in whole if node in reader.twins}
    return columns


def _kind(builder: FormulationBuilder, variable: Any) -> tuple[float, float, bool, bool]:
    """Of the variable's domain: its bounds, and whether it is integer or has other gaps."""
    domain = variable.domain
    if domain is pyo.Any:
        return -np.inf, np.inf, False, False
    if domain.isfinite() and not isinstance(domain, pyo.RangeSet):
        members = list(domain)
        if not members or not all(member in pyo.Reals for member in members):
            return -np.inf, np.inf, False, True  # `restrict` says what is wrong with it
    integer = variable.is_integer()
    least, most = domain.bounds()
    lower, upper = read_bounds(builder.constants, least, most, variable)
    return lower, upper, integer, not (integer or variable.is_continuous())
