"""Prints the answer of one solve."""

from typing import Any

from rich.table import Table

from evominlp._cli.display import console
from evominlp._reports.terminal import number, plain, table
from evominlp._solving.concluding import Answer

_MOST_VARIABLES = 60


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
    if pairs and (everything or (result.feasible and not quiet)):
        shown = pairs if everything else pairs[:_MOST_VARIABLES]
        heading = "Value" if result.feasible else "Least violating value"
        output.print()
        output.print(table(["Variable", heading, "Lower", "Upper"], (_row(*p) for p in shown)))
        if len(shown) < len(pairs):
            output.print(f"and {len(pairs) - len(shown):,} more; --all lists them")
    output.print()
    output.print(plain(result.message))
    if pairs and not result.feasible and not everything:
        output.print("--all lists that point.")


def _row(variable: Any, value: float) -> list[str]:
    lower, upper = variable.bounds if variable.is_numeric_type() else (None, None)
    return [variable.name, number(value, 8), number(lower, 6), number(upper, 6)]
