"""Follows each product of two nodes.

It is exact where a factor is fixed, has two values (McCormick's rows), or is restricted to a few
levels with a binary for each, as Dey and Gupte restrict the shares of a pool. Otherwise it lies in
its McCormick envelope, or on its tangent plane.
"""

import numpy as np

from evominlp.metaheur._linear.draft import Draft
from evominlp.metaheur._linear.view import Style, View
from evominlp.translate._jit.arrays import IndexMatrix, Matrix
from evominlp.translate._structure.lifting import Lifted

FEW_VALUES = 8  # of one factor, at most
_PORTIONS = 600  # columns for all factors' levels; beyond that each gets fewer
_FEWEST_LEVELS = 3
_ROUNDING = 1e-7  # of a factor's range


def write_products(
    lifted: Lifted, draft: Draft, view: View, generator: np.random.Generator
) -> None:
    # Of each product the second row is now the factor that is easier to make exact.
    values = np.where(lifted.step > 0, (view.upper - view.lower) / lifted.step + 1, np.inf)
    values = np.where(view.free, np.rint(np.where(view.bounded, values, np.inf)), 1.0)
    ease = np.where(values <= FEW_VALUES, values, FEW_VALUES + 1 + view.rank)
    triples = lifted.products
    triples = np.where(ease[triples[1]] <= ease[triples[2]], triples, triples[[0, 2, 1]])
    values, near = values[triples[1]], view.near[triples[1]]
    listed = (values > 2) & (values <= FEW_VALUES)
    listed &= values[listed].sum() <= _PORTIONS or view.style is Style.LEVELS
    rest = (values > 2) & ~listed
    enveloped = rest & (near | view.near[triples[2]]) & (view.style is Style.RELAXED)
    held = rest & (view.style is Style.LEVELS)
    tangent = (values == 1) | rest & ~enveloped & ~(held & near)
    draft.is_exact &= not (rest & ~held).any()
    draft.is_complete &= not held.any() and bool(view.bounded[triples[2, values > 1]].all())

    own, kept = draft.own, triples[1, held & ~near]
    own.lower[kept] = own.upper[kept] = view.at[kept]
    draft.loosen(lifted.results[rest & ~held & ~enveloped])
    if view.style is Style.TRIAL:
        draft.loose[lifted.results] = False
    w, u, v = triples[:, tangent]
    slopes = np.where((values == 1) | held | (view.style is Style.TRIAL), 0.0, view.at[triples[2]])[
        tangent
    ]
    offsets = -slopes * view.at[u]
    terms = [(1.0, w), (-view.at[u], v), (-slopes, u)]
    if view.penalty < np.inf:
        price, most = (
            view.penalty * np.abs(own.cost).max(),
            np.where(values[tangent] > 1, np.inf, 0.0),
        )
        terms += [(sign, draft.add_columns(0 * most, most, False, price)) for sign in (1.0, -1.0)]
    draft.add_each(offsets, offsets, *terms)
    chosen = (values == 2) | enveloped
    _write_envelopes(lifted, draft, view, triples[:, chosen], lifted.results[chosen])
    if (chosen := listed | held & near).any():
        _write_levels(
            draft, view, triples[:, chosen], _levels(lifted, view, triples[1, chosen], generator)
        )


def _write_envelopes(
    lifted: Lifted, draft: Draft, view: View, triples: IndexMatrix, results: IndexMatrix
) -> None:
    quotient = results != triples[0]
    for sign, pressed in (1.0, lifted.pressed_down), (-1.0, lifted.pressed_up):
        w, u, v = triples[:, pressed[results] | quotient]
        for first, last in (view.lower, view.upper), (view.upper, view.lower):
            p, q = first[u], (first if sign > 0 else last)[v]
            draft.add_each(-np.inf, sign * p * q, (sign * q, u), (sign * p, v), (-sign, w))


def _levels(
    lifted: Lifted, view: View, factors: IndexMatrix, generator: np.random.Generator
) -> Matrix:
    """For each distinct factor: its value, its bounds, its values elsewhere, and some near by."""
    nodes = np.unique(factors)
    at, lower, upper, step = (
        each[nodes, None] for each in (view.at, view.lower, view.upper, lifted.step)
    )
    toward = np.where(np.arange(FEW_VALUES) % 2, lower, upper)
    between = at + (toward - at) * generator.random(toward.shape) ** 2
    levels = np.hstack([at, lower, upper, view.others[nodes, :1], between])[:, :FEW_VALUES]
    levels[:, max(_PORTIONS // len(factors), _FEWEST_LEVELS) :] = at
    unit = np.where(step > 0, step, 1.0)
    levels = np.where(step > 0, lower + unit * np.rint((levels - lower) / unit), levels)
    listed = (step > 0) & (upper - lower < (FEW_VALUES - 0.5) * step)
    levels = np.where(listed, lower + step * np.arange(FEW_VALUES), levels)
    return np.sort(np.clip(np.where(np.isnan(levels), at, levels), lower, upper), axis=1)


def _write_levels(draft: Draft, view: View, triples: IndexMatrix, levels: Matrix) -> None:
    """The other factor is split into portions, of which only the chosen level's is not zero."""
    (w, _, v), (nodes, place) = triples, np.unique(triples[1], return_inverse=True)
    distinct = np.diff(levels, axis=1, prepend=-np.inf) > _ROUNDING * np.ptp(levels, 1)[:, None]
    distance = np.where(distinct, np.abs(levels - view.at[nodes, None]), np.inf)
    current = np.arange(FEW_VALUES) == np.argmin(distance, axis=1)[:, None]
    picks, owners = np.zeros(levels.shape, np.int64), np.nonzero(distinct)[0]
    picks[distinct] = draft.add_columns(1.0 * current[distinct], 1.0, True)
    ones, each = np.ones(len(nodes)), np.arange(len(nodes))
    draft.add_rows(ones, ones, (owners, picks[distinct], 1.0))
    draft.add_rows(0 * ones, 0.0, (owners, picks[distinct], levels[distinct]), (each, nodes, -1.0))

    (rows, which), each = np.nonzero(distinct[place]), np.arange(len(w))
    chosen, least, width = (place[rows], which), view.lower[v], (view.upper - view.lower)[v]
    portions = draft.add_columns((view.at[v] - least)[rows] * current[chosen], width[rows])
    draft.add_each(-np.inf, 0.0, (1.0, portions), (-width[rows], picks[chosen]))
    draft.add_rows(least, least, (each, v, 1.0), (rows, portions, -1.0))
    parts = (each, w, 1.0), (each, triples[1], -least), (rows, portions, -levels[chosen])
    draft.add_rows(0 * least, 0.0, *parts)
