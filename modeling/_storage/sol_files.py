"""Write the .sol file through which AMPL, JuMP and Pyomo receive an answer."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from evominlp._storage.atomic import write_atomically

if TYPE_CHECKING:
    from pyomo.core.base.var import VarData

    from evominlp._files.nl.reader import NlFile


def write_sol(
    path: str | os.PathLike[str],
    nl_file: NlFile,
    message: str,
    code: int,
    duals: Sequence[float] | None = None,
    *,
    primals: bool | None = None,
) -> None:
    """Write the outcome of solving `nl_file`, atomically.

    Args:
        code: AMPL's solve_result_num: 0-99 solved, 100-199 solved with doubt, 200-299
            infeasible, 300-399 unbounded, 400-499 stopped by a limit, 500-599 failure.
        duals: One for each of `nl_file.constraints`.
        primals: Whether to write the variables' current values. By default they are written
            if a solver has loaded some, so that starting values never pass for an answer.
    """
    variables, constraints = nl_file.variables, nl_file.constraints
    if duals is not None and len(duals) != len(constraints):
        raise ValueError(f"Expected {len(constraints)} duals, one a row, but got {len(duals)}.")
    if primals is None:
        primals = any(not variable.stale for variable in variables)
    values = [_value(variable) for variable in variables] if primals else []
    multipliers = [] if duals is None else list(duals)

    # The caller's options are echoed; readers expect three at least.
    options = nl_file.options if len(nl_file.options) >= 3 else (1, 1, 0)
    # A second option of 3 adds the header's bound tolerance, which counts as two options.
    tolerance = [repr(nl_file.bound_tolerance)] if options[1] == 3 else []

    lines = [
        *_message_lines(message),
        "",
        "Options",
        len(options) + 2 * len(tolerance),
        *options,
        len(constraints),
        len(multipliers),
        len(variables),
        len(values),
        *tolerance,
        *(repr(float(number)) for number in multipliers + values),
        f"objno 0 {code:d}",
    ]
    write_atomically(path, "".join(f"{line}\n" for line in lines))


def _value(variable: VarData) -> float:
    """A variable that no row uses may have no value, but the format has no way to say so."""
    if variable.value is not None:
        return variable.value
    lower, upper = variable.bounds
    if lower is not None and lower > 0:
        return math.ceil(lower) if variable.is_integer() else lower
    if upper is not None and upper < 0:
        return math.floor(upper) if variable.is_integer() else upper
    return 0.0


def _message_lines(message: str) -> list[str]:
    """An empty line or the word Options would end the message early, so neither is written."""
    # Callers decode the file in their own locale, and only ASCII is safe in all of them.
    plain = message.encode("ascii", "backslashreplace").decode()
    lines = [line.rstrip() for line in plain.splitlines() if line.strip()]
    return [f"- {line}" if line.lstrip().startswith("Options") else line for line in lines] or [
        "evominlp"
    ]
