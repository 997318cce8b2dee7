"""Prints the answer of one solve."""

from dataclasses import replace
from typing import Any

from rich.table import Table

from evominlp._cli.display import console
from evominlp._reports.design import design_tables, differences
from evominlp._reports.terminal import number, plain, table
from evominlp._result import Result
from evominlp._solving.concluding import Answer
from evominlp._solving.describing import in_declared_order

_FEW = 12  # variables are listed one by one
_MOST_ROWS, _MOST_TABLES, _MOST_ALTERNATIVES = 30, 6, 3


def print_answer(title: str, answer: Answer, *, everything: bool, quiet: bool) -> None:
    result, output = answer.result, console()
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold")
    facts.add_column(overflow="fold")
    colour = "green" if result.feasible and result.status != "diverged" else "red"
    facts.add_row("Model", plain(title))
    facts.add_row("Status", plain(result.status.replace("_", " "), colour))
    if result.objective is not None:
        facts.add_row("Objective", f"{number(result.objective)} ({result.sense})")
    if result.bound is not None:
        facts.add_row("Proved bound", number(result.bound))
    facts.add_row("Violation", number(result.violation, 2))
    facts.add_row("Evaluations", f"{result.evaluations:,}")
    facts.add_row("Seconds", f"{result.seconds:.2f}")
    output.print(facts)

    pairs = answer.points[0].pairs
    showing = result.feasible and not quiet
    if pairs and (everything or (showing and len(pairs) <= _FEW)):
        heading = "Value" if result.feasible else "Least violating value"
        rows = (_row(*pair) for pair in in_declared_order(answer.formulation.block, pairs))
        output.print()
        output.print(table(["Variable", heading, "Lower", "Upper"], rows))
    if showing:
        _print_design(result, with_variables=not everything and len(pairs) > _FEW)
    output.print()
    output.print(plain(result.message))
    if pairs and not result.feasible and not everything:
        output.print("--all lists that point.")


def _print_design(result: Result, with_variables: bool) -> None:
    output, tables = (
        console(),
        design_tables(result if with_variables else replace(result, variables={})),
    )
    for title, headings, rows, note, text in tables[:_MOST_TABLES]:
        cells = (
            [number(c, 8) if not isinstance(c, str) else c for c in row]
            for row in rows[:_MOST_ROWS]
        )
        output.print()
        output.print(plain(title, "bold"))
        output.print(table(headings, cells, text))
        if rows[_MOST_ROWS:]:
            output.print(f"and {len(rows) - _MOST_ROWS:,} more; --all lists them")
        if note:
            output.print(plain(note, "dim"))
    if tables[_MOST_TABLES:]:
        output.print("\n--all and --report give the other variables.")
    for k, other in enumerate(result.alternatives[:_MOST_ALTERNATIVES]):
        worth = "" if other.objective is None else f" ({number(other.objective, 8)})"
        words = differences(result.variables, other.variables)
        output.print(plain(f"{'' if k else chr(10)}Alternative {k}{worth}: {words}"))


def _row(variable: Any, value: float) -> list[str]:
    lower, upper = variable.bounds if variable.is_numeric_type() else (None, None)
    return [variable.name, number(value, 8), number(lower, 6), number(upper, 6)]
