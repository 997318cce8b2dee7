"""Sets each binary to 0 and to 1 in turn, and notes the bounds that follow.

That recovers what a switch governs, however the link was written: as a disjunct, a big-M row, or
one sum over many flows.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.propagation import (
    Queue,
    copy_changes,
    narrow,
    new_queue,
    propagate,
)
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._jit.compilation import deferred_kernel
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.network import Bounds, Network

_PASSES, _LEAST_EFFORT = 150, 2_000_000  # over the model, in all; operands visited
_PER_NODE, _LEAST_ROOM = 16, 20_000  # implications that are kept
_WORTHWHILE = 0.3  # of a variable's range


class Implications(NamedTuple):
    """Where the switch has the value, side * node is at most side * bound."""

    switches: Indices
    values: Vector
    nodes: Indices
    sides: Vector  # 1 for an upper bound, -1 for a lower one
    bounds: Vector


class Cases(NamedTuple):
    """Case k gives `values` to `nodes` from `starts[k]` to `starts[k + 1]`."""

    starts: Indices
    nodes: Indices
    values: Vector


class CaseBounds(NamedTuple):
    """In the case, side * node is at most side * bound."""

    cases: Indices
    nodes: Indices
    sides: Vector
    bounds: Vector


class _Probe(NamedTuple):
    network: Network
    root: Bounds
    current: Bounds
    queue: Queue
    wanted: Flags
    effort: int


def implications(
    network: Network, root: Bounds, binaries: Indices, wanted: Flags
) -> tuple[Implications, int]:
    """For both values of each binary; and the operands visited."""
    switches = binaries.repeat(2)
    values = root.lower[switches] + np.arange(len(switches)) % 2
    cases = Cases(np.arange(len(switches) + 1), switches, values)
    found, effort = bounds_in_cases(network, root, cases, wanted)
    return Implications(switches[found.cases], values[found.cases], *found[1:]), effort


def bounds_in_cases(
    network: Network, root: Bounds, cases: Cases, wanted: Flags
) -> tuple[CaseBounds, int]:
    """As many for the wanted nodes as a limited effort finds; and the operands visited."""
    room = max(_PER_NODE * int(wanted.sum()), _LEAST_ROOM)
    found = CaseBounds(*(np.zeros(room, kind) for kind in (int, int, float, float)))
    effort = max(_PASSES * len(network.users), _LEAST_EFFORT)
    work = _Probe(network, root, Bounds(*map(np.copy, root)), new_queue(network), wanted, effort)
    kept = _probe(work, cases, found)
    return CaseBounds(*(part[:kept].copy() for part in found)), int(work.queue.counts[3])


@deferred_kernel
def _probe(work: _Probe, cases: Cases, found: CaseBounds) -> int:
    work, kept = shared(work), 0
    root, current, queue = work.root, work.current, work.queue
    for case in range(len(cases.starts) - 1):
        if queue.counts[3] > work.effort:
            break
        first, possible = cases.starts[case], True
        for k in range(first, cases.starts[case + 1]):
            value = cases.values[k]
            possible &= narrow(work.network, current, queue, cases.nodes[k], (value, value), 0.0)
        possible = propagate(work.network, current, queue, possible, 1)
        for index in range(2 * queue.counts[2] if possible else 0):
            j, side = queue.trail[index // 2], 1.0 - 2.0 * (index % 2)
            old = root.upper[j] if side > 0 else root.lower[j]
            new = current.upper[j] if side > 0 else current.lower[j]
            gained = side * (old - new) >= _WORTHWHILE * (root.upper[j] - root.lower[j])
            gained &= side * (old - new) > 0
            if gained and work.wanted[j] and j != cases.nodes[first] and kept < len(found.bounds):
                found.cases[kept], found.nodes[kept] = case, j
                found.sides[kept], found.bounds[kept] = side, new
                kept += 1
        copy_changes(queue, root, current)
    return kept
