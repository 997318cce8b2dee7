"""What can be seen in a model without solving it."""

from typing import Any, NamedTuple

import numpy as np

from evominlp._solving.roots import blocks_of, starting_point
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import Blocks, Site
from evominlp.translate import Flags, NodeBounds, Vector

_LARGE, _SMALL = 1e8, 1e-8  # for a row's terms, and for its slopes
_MOST_DENSE = 4_000_000  # entries, for the test of dependence
_DEPENDENT = 1e-9


class Structure(NamedTuple):
    degrees_of_freedom: int  # free variables less equalities
    overdetermined: list[str]  # equalities that have too few variables between them
    underdetermined: list[str]  # variables that the equalities leave open
    dependent: list[str]  # equalities that follow from the others, to first order
    unbounded: list[str]  # variables that neither a bound nor a row is seen to hold on some side
    badly_scaled: list[str]  # constraints
    undefined_at_start: list[str]  # constraints and objectives


@np.errstate(all="ignore")
def examine(unreduced: Unreduced, solution: Vector | None) -> Structure:
    formulation, site, model = unreduced.formulation, unreduced.site, unreduced.model
    sources = [(formulation.objectives or [None])[0], *unreduced.sources[1:]]

    def rows(chosen: Flags) -> list[str]:
        return _names(sources[i] for i in np.flatnonzero(chosen))

    def columns(chosen: Flags) -> list[str]:
        return _names(
            formulation.variables[j] for j in np.flatnonzero(chosen & ~formulation.auxiliary)
        )

    start, blocks = starting_point(site, formulation.start), blocks_of(site)
    known = NodeBounds(model)
    known.tighten()
    x = start if solution is None else solution
    at = site.expand(x)
    sums = np.array([site.terms(at, np.abs(x)), site.terms(at, np.ones(len(x)))])
    extreme = (sums > _LARGE).any(axis=0) | ((sums < _SMALL).all(axis=0) & (sums[1] > 0))
    over, under = _unmatched_parts(site, blocks)
    free = model.lower < model.upper
    return Structure(
        degrees_of_freedom=int(free.sum() - (site.equality & site.entered_by(free)).sum()),
        overdetermined=rows(over),
        underdetermined=columns(under),
        dependent=rows(_dependent(site, x)),
        unbounded=columns(np.isinf(np.subtract(*known.of(model.variables)))),
        badly_scaled=rows(site.is_row & extreme),
        undefined_at_start=rows(~np.isfinite(site.values.point(start))),
    )


def _names(components: Any) -> list[str]:
    return list(dict.fromkeys(each.name for each in components if each is not None))


def _unmatched_parts(site: Site, blocks: Blocks) -> tuple[Flags, Flags]:
    """Dulmage and Mendelsohn's: all that an alternating path reaches from what is unmatched."""
    over, under = np.zeros(len(site.equality), bool), np.zeros(len(site.sizes), bool)
    over[blocks.spare_rows] = under[blocks.spare_columns] = True
    count = -1
    while count < (count := int(over.sum() + under.sum())):
        over[blocks.rows] |= site.by_column(over[site.rows])[blocks.columns] > 0
        under[blocks.columns] |= site.entered_by(under)[blocks.rows]
    return over, under


def _dependent(site: Site, x: Vector) -> Flags:
    """At a point beside x, so that a coincidence there does not count."""
    from scipy.linalg import qr

    found, space = np.zeros(len(site.equality), bool), site.space
    free = space.lower < space.upper
    rows, sizes = (
        np.flatnonzero(site.equality & site.entered_by(free)),
        np.maximum(abs(x), site.sizes),
    )
    if not 0 < len(rows) * len(x) <= _MOST_DENSE:
        return found
    moved = x + 1e-3 * sizes * np.random.default_rng(0).uniform(-1, 1, len(x))
    at = site.expand(np.clip(moved, space.lower, space.upper))
    matrix, inside = np.zeros((len(rows), len(x))), np.isin(site.rows, rows)
    entries = (at.slopes * (sizes * free)[site.columns])[inside]
    matrix[np.searchsorted(rows, site.rows[inside]), site.columns[inside]] = entries
    norms = np.linalg.norm(matrix, axis=1)
    rows, matrix = rows[norms > 0], matrix[norms > 0] / norms[norms > 0, None]
    if len(rows):
        triangle, order = qr(matrix.T, mode="r", pivoting=True)
        found[rows[order[int((np.abs(np.diag(triangle)) > _DEPENDENT).sum()) :]]] = True
    return found
