"""The first stage: from the user's model to the arrays that a search runs on."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from evominlp._options import Options
from evominlp.translate import (
    CAUTIOUS_STEPS,
    CONSTANT,
    ENCODING_STEPS,
    STEPS,
    Formulation,
    ModelError,
    Presolved,
    Problem,
    Step,
    Vector,
    formulate,
    guard_cancellation,
    is_held_at_singularity,
    lower,
    paused_collection,
    read_labels,
)


@dataclass(frozen=True)
class Prepared:
    formulation: Formulation
    presolved: Presolved
    problem: Problem
    start: Vector  # over the problem's variables; NaN where the user gave no value
    seconds: float  # that presolve and lowering took

    def to_user(self, objective: float) -> float:
        """A value of the search's first objective, in the user's sense and units."""
        (origin, *_), (size, *_) = self.presolved.objective_units
        return float(self.formulation.signs[0] * (origin + size * objective)) + 0.0  # never -0.0

    def to_search(self, objective: float) -> float:
        (origin, *_), (size, *_) = self.presolved.objective_units
        return (float(self.formulation.signs[0]) * objective - float(origin)) / float(size)


def refuse_name(model: Any) -> None:
    """For a caller who gives the name of a file or a problem in place of a model."""
    if isinstance(model, str | os.PathLike):
        raise ModelError(
            f"Expected a Pyomo model, not the name {os.fspath(model)!r}. Read a file with "
            "evominlp.load_model(path), or build a problem with evominlp.problems.build(name)."
        )


def formulate_one_objective(model: Any) -> Formulation:
    refuse_name(model)
    formulation = formulate(model)
    if len(formulation.objectives) > 1:
        names = [f"'{objective.name}'" for objective in formulation.objectives]
        raise ModelError(
            f"The model has {len(names)} active objectives "
            f"({', '.join(names[:5])}{', ...' if names[5:] else ''}), and a solve takes one. "
            "Call deactivate() on the others, combine them into one objective, or find their "
            "trade-offs with evominlp.pareto(model)."
        )
    return formulation


def presolve_steps(options: Options) -> Sequence[Step]:
    """No paper behind a preset has a presolve."""
    return ENCODING_STEPS if options["preset"] else STEPS


def prepare(formulation: Formulation, steps: Sequence[Step] = STEPS) -> Prepared:
    """`steps` are those of the presolve; with none the search sees the model as it was read."""
    began = time.perf_counter()
    with paused_collection():  # translation makes many tuples and no cycles
        presolved = Presolved(formulation.symbolic, steps)
        problem = lower(presolved.model)
        if guard_cancellation in steps and is_held_at_singularity(presolved.model, problem):
            presolved = Presolved(formulation.symbolic, CAUTIOUS_STEPS)
            problem = lower(presolved.model)
        kept = [formulation.variables[j] if j >= 0 else None for j in presolved.kept.tolist()]
        problem = replace(problem, labels=read_labels(formulation.block, kept))
    start = presolved.reduce(formulation.start)
    return Prepared(formulation, presolved, problem, start, time.perf_counter() - began)


def false_constants(formulation: Formulation, tolerance: float) -> list[Any]:
    """The violated constraints that no free variable enters. One proves infeasibility."""
    model = formulation.symbolic
    operations, numbers = model.graph.operations, model.graph.numbers
    return [
        formulation.constraints[i]
        for i, row in enumerate(model.rows)
        if operations[row] is CONSTANT
        and formulation.plain_rows[i]
        and max(model.row_lower[i] - numbers[row], numbers[row] - model.row_upper[i]) > tolerance
    ]
