"""Solves for the real variables of a point whose integers have been chosen."""

import numpy as np

from evominlp.metaheur._linear.core import Request
from evominlp.metaheur._linear.diving import dive
from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.parts import part_within
from evominlp.metaheur._tactics.state import SearchState
from evominlp.translate._jit.arrays import LANES, Indices, Matrix, Vector

_CHEAP_BATCH = 0.015  # work: with less, a solve of the whole costs no more than a reduction
_DEAR_ROUND, _USUAL = 1e-3, (1e-4, 1e3)  # work; the barrier and penalty of a solve that is so dear
# Where an LP can stand in for them, local solves get this share of the work. One is made while its
# cost is under the first of these times what is left of that share; or the second, if the LP fails.
_SHARE, _AFFORDABLE = 0.4, (0.3, 2.0)
_SPARING = 0.7  # the linearity from which that applies
_LP_WORK = 0.3


def settle(
    search: SearchState, x: Matrix, parent: Indices | None = None, rank: Vector | None = None
) -> float:
    """For a few points, best first. `rank` says which factors an LP holds. Returns the reward."""
    context = search.context
    x = x[: context.evaluations_left]
    if search.space.integer.all() or not len(x):
        context.spend(len(x), 0.0)
        return search.offer(x, context.record(x), None if parent is None else parent.repeat(len(x)))
    if search.batch_work < _CHEAP_BATCH:
        search.set_up_refiner()
    if search.batch_work < _CHEAP_BATCH:
        starts = search.keeping_integers(np.resize(x, (LANES, x.shape[1])))
        return search.refine(starts, None if parent is None else parent.repeat(LANES))[0]
    context.spend(len(x), 0.0)
    best, reward = context.record(x).part(slice(1)), 0.0
    if best.violation <= context.archive.tolerance or not len(search.pool):
        reward = search.offer(x[:1], best, parent)
    if search.is_linear_in_reals and not context.problem.callbacks:
        # Then an LP is the whole of the solve, and far quicker.
        solved = _mended(search, x[0], rank)
        return reward + (0.0 if solved is None else _offer_solved(search, solved, parent))
    left = _SHARE * context.accounts.work - search.settled_work
    sparing = search.has_linear_core and search.linearity > _SPARING
    if sparing and search.settle_work > _AFFORDABLE[0] * left:
        if (mended := _mended(search, x[0], rank)) is not None:
            return reward + search.offer(mended[None], context.record(mended[None]), parent)
        if search.settle_work > _AFFORDABLE[1] * left:
            return reward
    began = context.accounts.work
    most = max(_AFFORDABLE[1] * left, _LP_WORK) if sparing else np.inf
    gained, shirked = solve_what_is_alive(search, x[0], parent, most)
    search.settle_work = context.accounts.work - began + shirked
    search.settled_work += context.accounts.work - began
    return reward + gained + (settle(search, x[:1], parent, rank) if shirked else 0.0)


def adopt(search: SearchState, x: Vector, parent: Indices | None = None) -> float:
    """For the answer of an exact linear model, which needs no local solve if it is feasible."""
    # HiGHS leaves traces in what is switched off, and a fee may turn on them.
    x = np.clip(x, *search.rounding.bounds_with(x, np.ones(len(search.integers), bool)))
    if not search.is_feasible(x):
        return settle(search, x[None], parent)
    return _offer_solved(search, x, parent)


def _offer_solved(search: SearchState, x: Vector, parent: Indices | None) -> float:
    return search.offer(x[None], search.context.record(x[None], np.ones(1, bool)), parent)


def _mended(search: SearchState, x: Vector, rank: Vector | None) -> Vector | None:
    """A feasible point, if one LP finds it with the nonlinear variables held."""
    search.set_up_core()
    core, context, space, count = search.core, search.context, search.space, len(x)
    # First those that no row can set, since they may set the others.
    held = space.integer | (core.curved & ~core.set_by_rows)
    lower, upper = np.where(held, x, space[:2])
    if not (bounds := core.bounds(lower, upper, context)):
        return None
    x, held = np.clip(x, bounds.lower[:count], bounds.upper[:count]), held | core.curved
    rank = core.ranking(search.generator) if rank is None else rank
    lower, upper = np.where(held, x, space[:2])
    program = core.model(Request(x, lower, upper, Style.LEVELS, rank, near=False), context)
    points = dive(program, core.switches, context, np.inf, _LP_WORK).points if program else []
    return next(filter(search.is_feasible, points), None)


def solve_what_is_alive(
    search: SearchState, x: Vector, parent: Indices | None, most: float = np.inf
) -> tuple[float, float]:
    """The reward; and the work of a solve that was left because it takes more than `most`."""
    bounds = search.rounding.bounds_with(x, np.ones(len(search.integers), bool))
    if (part := part_within(search, x, bounds)) is None:
        return 0.0, 0.0
    start, shirked = part.way_back.restrict(x[None]), 0.0
    part.context.record(start)
    if start.size and (inner := SearchState(part.context, None)).set_up_refiner():
        if inner.batch_work > most:
            shirked = inner.batch_work
        elif inner.refiner:
            # All lanes wait for the slowest, so where that hurts there is only one.
            alone = inner.refiner.round_work > _DEAR_ROUND
            starts = inner.keeping_integers(start.repeat(1 if alone else LANES, axis=0))
            inner.refine(starts, None, np.array([_USUAL]) if alone else None)
    return part.close(parent), shirked
