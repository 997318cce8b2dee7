"""Solves a `pyomo.kernel` model through an ordinary copy, and answers in its own objects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from evominlp._files.kernel import Mirror
from evominlp._solving.concluding import Answer


def solve_kernel(block: Any, solve: Callable[[Any], Answer]) -> Answer:
    mirror = Mirror(block)
    answer = solve(mirror.model)

    def own(pairs: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
        return [(mirror.originals[id(copy)], value) for copy, value in pairs]

    multipliers = answer.multipliers and answer.multipliers._replace(
        duals=own(answer.multipliers.duals), reduced_costs=own(answer.multipliers.reduced_costs)
    )
    return replace(
        answer,
        formulation=replace(answer.formulation, block=block),
        points=[point._replace(pairs=own(point.pairs)) for point in answer.points],
        multipliers=multipliers,
    )
