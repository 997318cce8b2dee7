"""Whom a particle follows: the best remembered position among its neighbours and itself."""

from enum import IntEnum

from evominlp.metaheur._evolution.comparison import no_worse
from evominlp.translate._jit.arrays import Matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import Lanes, gather, spread, where


class Topology(IntEnum):
    RING = 0
    GLOBAL = 1
    WHEEL = 2  # the first particle sees all, and the others see it alone
    GROWING = 3  # a ring that takes in the whole swarm by the end of the run


@subroutine
def champion(standings: Matrix, size: int, level: float) -> int:
    best = 0
    for i in range(1, size):
        mine, theirs = max(standings[1, i], level), max(standings[1, best], level)
        if mine < theirs or (mine == theirs and standings[0, i] < standings[0, best]):
            best = i
    return best


@inlined
def _better(standings: Matrix, one: Lanes, other: Lanes, level: float) -> Lanes:
    first = gather(standings, 0, one), gather(standings, 1, one)
    second = gather(standings, 0, other), gather(standings, 1, other)
    return where(no_worse(first, second, level), one, other)


@subroutine
def ring_leader(standings: Matrix, own: Lanes, size: int, neighbours: int, level: float) -> Lanes:
    leader, best = own, (gather(standings, 0, own), gather(standings, 1, own))
    for k in range(neighbours):
        neighbour = own + (size - 1 - k // 2 if k % 2 else 1 + k // 2)
        neighbour = where(neighbour < size, neighbour, neighbour - size)
        other = gather(standings, 0, neighbour), gather(standings, 1, neighbour)
        better = no_worse(other, best, level)
        leader = where(better, neighbour, leader)
        best = where(better, other[0], best[0]), where(better, other[1], best[1])
    return leader


@subroutine
def wheel_leader(standings: Matrix, own: Lanes, best: int, level: float) -> Lanes:
    return where(own == 0.0, best, _better(standings, spread(0.0), own, level))
