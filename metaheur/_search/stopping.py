"""Decides when a search is over."""

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.outcome import Stop

_RUNAWAY, _BOTTOMLESS = 1e18, -1e9  # a variable and an objective that no design has
# Progress has ceased when all of these have passed since the last gain:
_PATIENCE = 0.15  # work
_PATIENCE_IN_SOLVES, _SLOW_SOLVES = 400, 30  # or, where solves are slow, so many times the work
_PATIENCE_OF_PAST = 2.0  # times the work that it took to get there
# Unless several fresh starts have ended as well as the best, the wait is this much longer.
_CONFIRMATIONS, _DOUBT = 4, 10.0
# Who gives a time limit gets all of it, unless this part of the fresh starts end at the best.
# Even then the wait is longer, in proportion to the limit, and at most so many times.
_EASY, _PATIENCE_OF_LIMIT, _MOST_PATIENCE = 0.05, 0.06, 30.0


def reason_to_stop(context: Context, refining: bool) -> Stop | None:
    archive, problem, settings = context.archive, context.problem, context.settings
    if archive.at_target:
        return Stop.TARGET
    if archive.feasible:
        if context.is_exhausted or _objective_is_constant(context):
            return Stop.SOLVED
        if archive.best.objective < _BOTTOMLESS and _has_run_away(context):
            return Stop.DIVERGED
    if not problem.variables:
        return Stop.SOLVED
    if context.monitor.reason:
        return context.monitor.reason
    # An evaluation budget is spent in full, so that it alone fixes the length of a run.
    if settings.max_evaluations is None and _has_stalled(context, refining):
        return Stop.STALLED
    return None


def _has_run_away(context: Context) -> bool:
    space, x = context.problem.space, context.archive.best.x
    return bool((np.isinf(np.where(x > 0, space.upper, space.lower)) & (abs(x) > _RUNAWAY)).any())


def _objective_is_constant(context: Context) -> bool:
    program = context.problem.values
    return program.inputs <= program.outputs[0] < program.inputs + len(program.constants)


def _has_stalled(context: Context, refining: bool) -> bool:
    accounts, limit = context.accounts, context.settings.time_limit
    confirmed = accounts.confirmations >= _CONFIRMATIONS
    if limit is None:
        patience = 1.0 if confirmed else _DOUBT
    elif confirmed and accounts.confirmations >= _EASY * accounts.fresh_starts:
        patience = float(np.clip(_PATIENCE_OF_LIMIT * limit / _PATIENCE, 1.0, _MOST_PATIENCE))
    else:
        return False
    idle = accounts.work - accounts.work_at_progress
    solves = accounts.local_solves - accounts.local_solves_at_progress
    return idle > max(patience * _PATIENCE, _PATIENCE_OF_PAST * accounts.work_at_progress) and (
        not refining
        or solves >= patience * _PATIENCE_IN_SOLVES
        or idle > _SLOW_SOLVES * patience * _PATIENCE
    )
