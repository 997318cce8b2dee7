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

_PASSES, _LEAST_EFFORT = 100, 2_000_000  # over the model, in all; operands visited
_PER_NODE, _LEAST_ROOM = 12, 20_000  # implications that are kept
_WORTHWHILE = 0.3  # of a variable's range


class Implications(NamedTuple):
    """Where the switch has the value, side * node is at most side * bound."""

    switches: Indices
    values: Vector
    nodes: Indices
    sides: Vector  # 1 for an upper bound, -1 for a lower one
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
    """As many for the wanted nodes as a limited effort finds; and the operands visited."""
    room = max(_PER_NODE * int(wanted.sum()), _LEAST_ROOM)
    found = Implications(*(np.zeros(room, kind) for kind in (int, float, int, float, float)))
    effort = max(_PASSES * len(network.users), _LEAST_EFFORT)
    work = _Probe(network, root, Bounds(*map(np.copy, root)), new_queue(network), wanted, effort)
    kept = _probe(work, binaries, found)
    return Implications(*(part[:kept].copy() for part in found)), int(work.queue.counts[3])


@deferred_kernel
def _probe(work: _Probe, binaries: Indices, found: Implications) -> int:
    work, kept = shared(work), 0
    root, current, queue = work.root, work.current, work.queue
    for trial in range(2 * len(binaries)):
        if queue.counts[3] > work.effort:
            break
        switch = binaries[trial // 2]
        value = root.lower[switch] + trial % 2
        possible = narrow(work.network, current, queue, switch, (value, value), 0.0)
        possible = propagate(work.network, current, queue, possible, 1)
        for index in range(2 * queue.counts[2] if possible else 0):
            j, side = queue.trail[index // 2], 1.0 - 2.0 * (index % 2)
            old = root.upper[j] if side > 0 else root.lower[j]
            new = current.upper[j] if side > 0 else current.lower[j]
            gained = side * (old - new) >= _WORTHWHILE * (root.upper[j] - root.lower[j])
            gained &= side * (old - new) > 0
            if gained and work.wanted[j] and j != switch and kept < len(found.bounds):
                found.switches[kept], found.values[kept], found.nodes[kept] = switch, value, j
                found.sides[kept], found.bounds[kept] = side, new
                kept += 1
        copy_changes(queue, root, current)
    return kept
