"""The feasible share of a problem's box, estimated from uniform random points."""

import numpy as np

from evominlp._options import Options
from evominlp.metaheur import sample_uniformly
from evominlp.translate import Evaluator, Problem

_BATCH = 200_000  # numbers at a time


def tolerances_of(options: Options) -> tuple[float, float]:
    """For an equality and for an inequality: a preset has its paper's."""
    if options["preset"]:
        return options["equality_tolerance"], options["inequality_tolerance"]
    return options["feasibility_tolerance"], options["feasibility_tolerance"]


def feasible_share(problem: Problem, tolerances: tuple[float, float], samples: int) -> float:
    """A variable without bounds is drawn from the box that the search starts in."""
    generator, values = np.random.default_rng(0), Evaluator(problem.values)
    equality = problem.rows.equality[1:, None]
    upper, lower = np.where(equality, *tolerances), np.where(equality, -tolerances[0], -np.inf)
    batch, found = max(_BATCH // (problem.variables + problem.outputs), 1), 0
    for done in range(0, samples, batch):
        x = sample_uniformly(problem.space, min(batch, samples - done), generator)
        outputs = values.columns(x.T)
        inside = ((lower <= outputs[1:]) & (outputs[1:] <= upper)).all(axis=0)
        found += int((inside & np.isfinite(outputs).all(axis=0)).sum())
    return found / samples
