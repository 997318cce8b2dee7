"""Bounds a variable by all the choices of its disjunction at once.

Where every choice but "runs" stops a flow, the new row is `flow <= most * runs`. That is the convex
hull of the choices' bounds. The big-M rows, one for each choice, allow far more in a relaxation.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.probing import Cases, bounds_in_cases
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.literals import (
    binaries_of,
    constraint_terms,
    literals_of,
    options_of,
    switching_terms,
    weighted,
)
from evominlp.translate._structure.terms import Terms, looked_up, members

_LEAST_OPTIONS = 3  # what one binary implies is left to the cuts of a dive


class BoundHulls(NamedTuple):
    rows: Terms  # each is at most zero
    redundant: Flags  # per output: those rows imply it


def bound_hulls(lifted: Lifted, equality: Flags, root: Bounds, count: int) -> BoundHulls:
    """So many of the first nodes are the variables."""
    terms, binary = constraint_terms(lifted, equality), binaries_of(lifted, root)
    options = options_of(terms, equality, binary, or_more=True)
    options = options.part((options.by_row() >= _LEAST_OPTIONS)[options.rows])
    # A side is twice a node, plus 1 for above. Its end is the most that +node or -node can be.
    ends, span = np.column_stack([-root.lower, root.upper]).ravel(), 2 * len(binary)
    set_of = np.full(span, -1)
    set_of[literals_of(options)] = options.rows

    switches = switching_terms(terms, equality, binary)
    switches = switches.part(set_of[literals_of(switches)] >= 0)
    owners, entries = members(terms.rows, switches.rows)
    sets, sides = set_of[literals_of(switches)], literals_of(terms)[entries]
    wanted = ~binary & (np.arange(len(binary)) < count)
    governed = wanted[sides // 2] & np.isfinite(ends[sides])
    pairs = np.unique((sets[owners] * span + sides)[governed])
    # One row over many flows would become a row for each, and is better left to cuts too.
    few = np.bincount(pairs // span, minlength=len(equality)) <= np.bincount(
        sets, None, len(equality)
    )
    pairs = pairs[few[pairs // span]]
    options = options.part(np.isin(options.rows, pairs // span))

    found, _ = bounds_in_cases(lifted.network, root, _cases(options, equality), wanted)
    keys = found.cases * span + 2 * found.nodes + (found.sides > 0)
    rows, cases = members(options.rows, pairs // span)
    loosest = ends[pairs % span][rows]
    end = looked_up(keys, found.sides * found.bounds, cases * span + pairs[rows] % span, loosest)
    kept = np.bincount(rows, end < loosest, len(pairs)) > 1
    rows, cases, end, pairs = (
        (np.cumsum(kept) - 1)[rows[kept[rows]]],
        cases[kept[rows]],
        end[kept[rows]],
        pairs[kept],
    )

    # A big-M row says nothing more if, under every choice, the new rows keep it.
    known = cases * span + pairs[rows] % span
    places, choices = members(options.rows, sets)
    owners, entries = members(terms.rows, switches.rows[places])
    sides, own = literals_of(terms)[entries], literals_of(switches)[places[owners]]
    most = looked_up(known, end, choices[owners] * span + sides, ends[sides])
    most -= (sides == own) & (own != literals_of(options)[choices[owners]])
    most = np.bincount(owners, np.abs(terms.weights[entries]) * most, len(places))
    broken = ~(most + terms.offsets[switches.rows[places]] <= 0)
    implied = (np.bincount(places, broken, len(sets)) == 0) & np.isin(sets, pairs // span)
    redundant = np.bincount(switches.rows, implied & equality[sets], len(equality)) > 0
    new = _rows(pairs % span, rows, literals_of(options)[cases], end)
    return BoundHulls(new, redundant)


def _cases(options: Terms, equality: Flags) -> Cases:
    """One for each option. In a nested disjunction it may be taken that the parents are selected.

    Their negations are options of the same row, whose own cases cover the rest.
    """
    literals = literals_of(options)
    parents = np.flatnonzero((literals % 2 == 0) & ~equality[options.rows])
    owners, places = members(options.rows[parents], np.where(literals % 2, options.rows, -1))
    owners = np.append(np.arange(len(literals)), owners)
    order = np.argsort(owners, kind="stable")
    assumed = np.append(literals, literals[parents[places]] ^ 1)[order]
    starts = np.searchsorted(owners[order], np.arange(len(literals) + 1))
    return Cases(starts, assumed // 2, 1.0 * (assumed % 2))


def _rows(sides: Indices, rows: Indices, literals: Indices, ends: Vector) -> Terms:
    """Each side is at most its least end, plus what the literals that are true add to that."""
    least = np.full(len(sides), np.inf)
    np.minimum.at(least, rows, ends)
    more = ends > least[rows]
    room = weighted(rows[more], literals[more], (least[rows] - ends)[more], len(sides))
    return Terms(
        np.append(room.rows, np.arange(len(sides))),
        np.append(room.nodes, sides // 2),
        np.append(room.weights, 2.0 * (sides % 2) - 1),
        room.offsets - least,
    )
