"""Makes a small problem of what is left alive when most variables are held.

With its switches fixed most of a superstructure is off. Folding that away in the graph takes
milliseconds, where translating again would take as long as the first time.
"""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices
from evominlp.translate._runtime.schedule import needed_nodes
from evominlp.translate._structure.remnant import SLACK, Remnant
from evominlp.translate._structure.terms import Terms, terms_of

_REBUILDS, _PASSES = 4, 4  # of the graph, and over the rows between two of those
_LARGEST_RATIO = 1e4  # between the weights of an alias: more would magnify rounding errors
_NARROW = 1e-9  # a relative range that leaves a variable no choice
_CROSSING = 1e-6  # by more, bounds contradict each other


def drop_what_is_dead(remnant: Remnant) -> bool:
    """Removes held variables, those that no row needs, aliases, and the rows that cannot fail.

    Returns False if the rows cannot be met.
    """
    kept, nothing = np.ones(len(remnant.outputs), bool), remnant.columns[:0]
    remnant.rebuild(kept, nothing, nothing)
    for remaining in range(_REBUILDS - 1, -1, -1):
        terms, count = terms_of(remnant.graph, remnant.outputs), len(remnant.columns)
        curved = terms.part(terms.nodes >= count)
        linear, kept = curved.by_row() == 0, np.ones(len(remnant.outputs), bool)
        linear[0], locked = False, np.zeros(len(remnant.graph.operations), bool)
        locked[needed_nodes(remnant.graph, curved.nodes)] = True
        straight = terms.part(terms.nodes < count)
        for _ in range(_PASSES):
            kept &= ~_drop_rows(remnant, straight, linear & kept)
            straight = straight.part(kept[straight.rows])
            if (remnant.lower - remnant.upper > _CROSSING * (1 + np.abs(remnant.upper))).any():
                return False
            if not _hold_harmless(remnant, straight, locked[:count]):
                break
        chosen = _aliases(remnant, terms, linear & kept) if remaining else nothing
        kept[terms.rows[chosen]] = False
        if kept.all() and (remnant.lower < remnant.upper).all():
            break
        remnant.rebuild(kept, terms.nodes[chosen], remnant.solved_for(terms, chosen))
    return True


def _varying(remnant: Remnant, terms: Terms) -> Flags:
    """Per term. A factor that is held at a trace of rounding leaves a weight that says nothing."""
    widths = np.append(remnant.upper - remnant.lower, 0.0)
    return np.abs(terms.weights) * widths[np.minimum(terms.nodes, len(widths) - 1)] > SLACK


def _drop_rows(remnant: Remnant, terms: Terms, linear: Flags) -> Flags:
    """The linear rows that cannot fail, once those of one free variable have become its bounds."""
    lower, upper, equality = remnant.lower, remnant.upper, remnant.equality
    free, weights = _varying(remnant, terms), terms.weights
    rises = np.where(weights > 0, upper[terms.nodes], lower[terms.nodes]) * weights
    counts, rest = terms.by_row(free), terms.offsets + terms.by_row(np.where(free, 0.0, rises))
    safe = ~equality & (terms.offsets + terms.by_row(rises) <= SLACK)
    single = terms.part(free & (linear & ~safe & (counts == 1))[terms.rows])
    limits, both = -rest[single.rows] / single.weights, equality[single.rows]
    np.minimum.at(upper, single.nodes, np.where(both | (single.weights > 0), limits, np.inf))
    np.maximum.at(lower, single.nodes, np.where(both | (single.weights < 0), limits, -np.inf))
    np.copyto(lower, np.ceil(lower - _CROSSING), where=remnant.integer)
    np.copyto(upper, np.floor(upper + _CROSSING), where=remnant.integer)
    np.copyto(upper, lower, where=np.abs(upper - lower) < _NARROW * np.abs(upper))
    return linear & (safe | (counts <= 1))


def _hold_harmless(remnant: Remnant, terms: Terms, locked: Flags) -> bool:
    """Holds each variable at a bound that every row and the objective prefer. Says if any is."""
    lower, upper, x = remnant.lower, remnant.upper, remnant.x[remnant.columns]
    up, down = (
        locked | (np.bincount(terms.nodes, remnant.equality[terms.rows] | side, len(x)) > 0)
        for side in (terms.weights > 0, terms.weights < 0)
    )
    ends = np.where(up, np.where(down, np.nan, lower), np.where(down, upper, x.clip(lower, upper)))
    settled = (lower < upper) & np.isfinite(ends)
    lower[settled] = upper[settled] = ends[settled]
    return bool(settled.any())


def _aliases(remnant: Remnant, terms: Terms, linear: Flags) -> Indices:
    """In equalities of two free variables, the term of the one to replace by the other."""
    free = _varying(remnant, terms)
    paired = linear & remnant.equality & (terms.by_row(free) == 2)
    pairs = np.flatnonzero(paired[terms.rows] & free).reshape(-1, 2)
    # The later variable goes, so that no circle forms. Integers count as the first.
    nodes = terms.nodes[pairs]
    swapped = np.diff(nodes - len(remnant.columns) * remnant.integer[nodes], axis=1) > 0
    going, staying = np.where(swapped, pairs[:, ::-1], pairs).T
    ratio = np.abs(np.log(np.abs(terms.weights[going] / terms.weights[staying])))
    going = going[~remnant.integer[terms.nodes[going]] & (ratio < np.log(_LARGEST_RATIO))]
    return going[np.unique(terms.nodes[going], return_index=True)[1]]
