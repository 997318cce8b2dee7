"""The ten lines that open a .nl file."""

from typing import NamedTuple

from evominlp._files.nl.lines import Lines


class Counts(NamedTuple):
    """Numbers of variables, by where they appear nonlinearly."""

    constraints: int
    objectives: int
    both: int


class Header(NamedTuple):
    options: tuple[int, ...]
    bound_tolerance: float  # present if the second option is 3; a .sol file must repeat it
    variables: int
    constraints: int
    objectives: int
    defined_variables: int
    jacobian_entries: int
    gradient_entries: int
    nonlinear_constraints: int
    nonlinear_variables: Counts
    nonlinear_integers: Counts
    linear_binaries: int
    linear_integers: int
    discrete_line: int  # where the counts of integers stand, for errors
    commented: bool


def read_header(lines: Lines, length: int | None = None) -> Header:
    """`length` is the file's, if the lines are only its start."""
    options, bound_tolerance = _read_options(lines)

    variables, constraints, objectives, _, _, logical = _read_counts(lines, 3, 6, "model sizes")
    if logical:
        raise lines.error(
            "the model has logical constraints, which are not supported in .nl files",
            "State them with binary variables, or as a Pyomo model with disjunctions.",
        )
    end = f"offset {length}" if length else f"line {len(lines)}"
    # Each of these takes a line at least, so the file's length bounds what is allocated.
    if variables + constraints + objectives > (length or len(lines)):
        raise lines.error(
            f"the header declares {variables} variables, {constraints} constraints and "
            f"{objectives} objectives, but the file ends at {end}, so it is "
            "truncated or the header is wrong"
        )
    commented = bool(lines.comment())
    nonlinear_constraints = _read_counts(lines, 2, 6, "counts of nonlinear rows")[0]
    _read_counts(lines, 2, 2, "counts of network constraints")
    in_rows, in_objectives, in_both = _read_counts(lines, 2, 3, "counts of nonlinear variables")
    if max(in_rows, in_objectives) > variables or in_both > min(in_rows, in_objectives):
        raise lines.error("the counts of nonlinear variables do not fit the number of variables")
    _read_counts(lines, 2, 4, "counts of arcs and functions")

    binary, integer, of_both, of_rows, of_objectives = _read_counts(
        lines, 2, 5, "counts of discrete variables"
    )
    discrete_line = lines.number

    jacobian_entries, gradient_entries = _read_counts(lines, 2, 2, "counts of nonzeros")
    _read_counts(lines, 2, 2, "lengths of names")
    defined_variables = sum(_read_counts(lines, 3, 5, "counts of defined variables"))
    return Header(
        options,
        bound_tolerance,
        variables,
        constraints,
        objectives,
        defined_variables,
        jacobian_entries,
        gradient_entries,
        nonlinear_constraints,
        Counts(in_rows, in_objectives, in_both),
        Counts(of_rows, of_objectives, of_both),
        binary,
        integer,
        discrete_line,
        commented,
    )


def _read_options(lines: Lines) -> tuple[tuple[int, ...], float]:
    expected = "a .nl header such as 'g3 1 1 0'"
    line = lines.next_or_none()
    if line is None:
        raise lines.error("the file is empty")
    if line[0] != "g":
        raise lines.unexpected(expected)
    first, *fields = line[1:].split() or ["0"]
    count = lines.count(first, expected)
    if count > len(fields):
        raise lines.unexpected(expected)
    options = tuple(
        (-1 if field[0] == "-" else 1) * lines.count(field.removeprefix("-"), expected)
        for field in fields[:count]
    )
    has_tolerance = options[1:2] == (3,) and len(fields) > count
    return options, lines.real(fields[count]) if has_tolerance else 0.0


def _read_counts(lines: Lines, least: int, most: int, what: str) -> list[int]:
    """Older writers leave out the last counts of a line, which are then zero."""
    expected = f"the header's {what}"
    fields = lines.next(expected).split()
    if len(fields) < least:
        raise lines.unexpected(expected)
    counts = [lines.count(field, expected) for field in fields[:most]]
    return counts + [0] * (most - len(counts))
