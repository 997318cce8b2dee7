"""DE/rand/1/bin; by default self-adaptive, as the jDE of Brest et al."""

from typing import NamedTuple

from evominlp.metaheur._core.population import Population
from evominlp.metaheur._core.random import below, uniform
from evominlp.metaheur._evolution.bounds import BoundHandling, confined
from evominlp.translate._jit.arrays import LANES, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import (
    Lanes,
    Mask,
    floor,
    gather,
    lane,
    lanes,
    larger,
    smaller,
    spread,
    where,
)

_FIRST_FACTOR, _FIRST_RATE, _LEAST_FACTOR, _FACTOR_RANGE = 0.5, 0.9, 0.1, 0.9  # jDE's own
_NEXT_BITS = 2.0**13
_RENEWAL = 0.1  # the chance that a member tries a new value of each of its parameters


class Differential(NamedTuple):
    parameters: Matrix  # per member: scale factor, crossover rate, and the two on trial
    factor_renewal: float
    rate_renewal: float
    bound_handling: int
    # Neighbours in one vector take donors that are neighbours too, so a load replaces a gather.
    # Each member's donors are still uniform and distinct. The papers draw them independently.
    in_step: bool


def new_differential(
    size: int,
    factor: float | None = None,
    rate: float | None = None,
    bound_handling: BoundHandling = BoundHandling.REBOUND,
    in_step: bool = False,
) -> Differential:
    """A parameter that is not given adapts itself."""
    parameters = lane_matrix(4, size)
    # Those on trial too: the first generation is accepted with them.
    parameters[0::2] = _FIRST_FACTOR if factor is None else factor
    parameters[1::2] = _FIRST_RATE if rate is None else rate
    return Differential(
        parameters,
        _RENEWAL * (factor is None),
        _RENEWAL * (rate is None),
        int(bound_handling),
        in_step,
    )


@inlined
def _three_others(
    streams: Matrix, members: Lanes, size: int, in_step: bool
) -> tuple[Lanes, Lanes, Lanes]:
    # Distinct offsets from each member, without rejection: skip over those already drawn.
    a, b, c = below(streams, size - 1), below(streams, size - 2), below(streams, size - 3)
    if in_step:
        a, b, c = spread(lane(a, 0)), spread(lane(b, 0)), spread(lane(c, 0))
    b += where(b >= a, 1.0, 0.0)
    c += where(c >= smaller(a, b), 1.0, 0.0)
    c += where(c >= larger(a, b), 1.0, 0.0)
    a, b, c = members + 1.0 + a, members + 1.0 + b, members + 1.0 + c
    return where(a < size, a, a - size), where(b < size, b, b - size), where(c < size, c, c - size)


@inlined
def _first_of_run(donors: Lanes, in_step: bool) -> int:
    """The first donor, if the others follow it without wrapping around; else -1."""
    first = lane(donors, 0)
    return int(first) if in_step and lane(donors, LANES - 1) == first + (LANES - 1) else -1


@inlined
def _genes(x: Matrix, j: int, donors: Lanes, first: int) -> Lanes:
    return lanes(x, first)[j] if first >= 0 else gather(x, j, donors)


@subroutine
def mutate(
    state: Differential,
    parents: Population,
    trials: Population,
    limits: Matrix,
    members: Vector,
    streams: Matrix,
) -> None:
    """Make one trial for each parent."""
    count = len(parents.x)
    for first in range(0, parents.size, LANES):
        own, parent, trial = (
            lanes(state.parameters, first),
            lanes(parents.x, first),
            lanes(trials.x, first),
        )
        renewed = uniform(streams) < state.factor_renewal
        own[2] = factor = where(renewed, _LEAST_FACTOR + _FACTOR_RANGE * uniform(streams), own[0])
        own[3] = rate = where(uniform(streams) < state.rate_renewal, uniform(streams), own[1])
        base, plus, minus = _three_others(
            streams, lanes(members, first)[0], parents.size, state.in_step
        )
        runs = (
            _first_of_run(base, state.in_step),
            _first_of_run(plus, state.in_step),
            _first_of_run(minus, state.in_step),
        )
        always = below(streams, count)
        # In a rebound, half of those that cross a bound land on it, where process optima often
        # lie; the rest go halfway there, which keeps the population from collapsing onto it.
        halfway = rate * (0.5 if state.bound_handling == BoundHandling.REBOUND else 0.0)
        if state.bound_handling == BoundHandling.HALFWAY:
            halfway = spread(1.0)
        draw = spread(0.0)
        for j in range(count):
            difference = _genes(parents.x, j, plus, runs[1]) - _genes(parents.x, j, minus, runs[2])
            gene = _genes(parents.x, j, base, runs[0]) + factor * difference
            if state.in_step and j % 4:  # one number's 52 bits serve four genes
                draw = _NEXT_BITS * draw - floor(_NEXT_BITS * draw)
            else:
                draw = uniform(streams)
            kept = confined(state.bound_handling, limits, j, gene, streams)
            gene = where((kept != gene) & (draw < halfway), 0.5 * (kept + parent[j]), kept)
            trial[j] = where((draw < rate) | (always == j), gene, parent[j])


@inlined
def adapt(state: Differential, first: int, accepted: Mask) -> None:
    """Parameters survive with the trial that they made."""
    own = lanes(state.parameters, first)
    own[0], own[1] = where(accepted, own[2], own[0]), where(accepted, own[3], own[1])
