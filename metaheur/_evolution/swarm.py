"""A particle swarm; by default with Clerc's constriction, on a ring.

The trials are the particles' positions, and the parents the best that each has visited.
"""

import math
from typing import NamedTuple

from evominlp.metaheur._core.population import Population
from evominlp.metaheur._core.random import uniform
from evominlp.metaheur._evolution.bounds import BoundHandling, box_width, confined
from evominlp.metaheur._evolution.topology import Topology, champion, ring_leader, wheel_leader
from evominlp.translate._jit.arrays import LANES, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import gather, lanes, larger, smaller, spread, where

_INERTIA, _ATTRACTION = 0.7298, 1.49618  # the usual constriction, under which a swarm converges
_TURBULENCE_EXPONENT = 1.7  # as in Toscano and Coello


class Swarm(NamedTuple):
    velocity: Matrix
    origin: Matrix  # the positions before the last move
    leaders: Vector
    coefficients: Matrix  # per particle: inertia and attraction, then how far each may rise
    random_coefficients: bool = False
    topology: int = Topology.RING.value
    neighbours: int = 2
    velocity_limit: float = math.inf  # as a part of the box's width
    turbulence: bool = False
    bound_handling: int = BoundHandling.REBOUND.value
    retreat: int = 0  # see feasibility.py


def new_swarm(variables: int, size: int) -> Swarm:
    coefficients = lane_matrix(4, size)
    coefficients[0], coefficients[1] = _INERTIA, _ATTRACTION
    velocity, origin = lane_matrix(variables, size), lane_matrix(variables, size)
    return Swarm(velocity, origin, lane_matrix(1, size)[0], coefficients)


@subroutine
def choose_leaders(
    state: Swarm, standings: Matrix, members: Vector, size: int, level: float, progress: float
) -> None:
    neighbours = size - 1 if state.topology == Topology.GLOBAL else min(state.neighbours, size - 1)
    if state.topology == Topology.GROWING:
        neighbours += int(progress * (size - 1 - neighbours) + 0.5)
    wheel = state.topology == Topology.WHEEL
    best = champion(standings, size, level) if wheel or neighbours == size - 1 else -1
    for first in range(0, size, LANES):
        own = lanes(members, first)[0]
        if wheel:
            leader = wheel_leader(standings, own, best, level)
        elif best >= 0:
            leader = spread(best)
        else:
            leader = ring_leader(standings, own, size, neighbours, level)
        lanes(state.leaders, first)[0] = leader


@inlined
def turbulence_chance(progress: float) -> float:
    return progress**_TURBULENCE_EXPONENT - 2.0 * progress + 1.0


@subroutine
def fly(
    state: Swarm,
    bests: Population,
    positions: Population,
    limits: Matrix,
    streams: Matrix,
    progress: float,
) -> None:
    chance = turbulence_chance(progress) if state.turbulence else 0.0
    for first in range(0, bests.size, LANES):
        own, leader = lanes(state.coefficients, first), lanes(state.leaders, first)[0]
        inertia, individuality, sociality, kick = own[0], own[1], own[1], spread(0.0)
        if state.random_coefficients:
            inertia += own[2] * uniform(streams)
            individuality += own[3] * uniform(streams)
            sociality += own[3] * uniform(streams)
        if chance:
            kick = where(uniform(streams) < chance, 1.0, 0.0)
        x, velocity = lanes(positions.x, first), lanes(state.velocity, first)
        for j in range(len(bests.x)):
            speed = inertia * velocity[j]
            speed += individuality * uniform(streams) * (lanes(bests.x, first)[j] - x[j])
            speed += sociality * uniform(streams) * (gather(bests.x, j, leader) - x[j])
            if chance:
                speed += kick * (uniform(streams) - 0.5) * box_width(limits, j)
            if state.velocity_limit < math.inf:
                fastest = state.velocity_limit * box_width(limits, j)
                speed = smaller(larger(speed, -fastest), fastest)
            lanes(state.origin, first)[j] = origin = x[j]
            free = origin + speed
            kept = confined(state.bound_handling, limits, j, free, streams)
            if state.bound_handling == BoundHandling.HALFWAY:
                kept = where(kept == free, kept, 0.5 * (origin + kept))
            turned = (
                -0.5 * speed if state.bound_handling == BoundHandling.REBOUND else kept - origin
            )
            x[j], velocity[j] = kept, where(kept == free, speed, turned)
