"""Sets the annealing up for a problem, and runs it."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import nearest_allowed, sample_uniformly
from evominlp.metaheur._core.random import new_streams
from evominlp.metaheur._local.jumps.annealing import Walker, anneal, measure
from evominlp.metaheur._local.jumps.moves import Moves
from evominlp.metaheur._local.jumps.tracker import new_tracker
from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._jit.arrays import Matrix, Vector
from evominlp.translate._runtime.network import Bounds, build_network
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._structure.choice_sets import choice_sets
from evominlp.translate._structure.decisions import true_decisions
from evominlp.translate._structure.terms import terms_of

_COOLING = 20.0  # over one run
_VISIT_WORK, _SETUP_WORK, _SETUP_NODE_WORK = 8e-9, 3e-3, 1e-6
_LEAST_WEIGHT = 0.01  # of the first
_WARMING, _GAIN = 0.1, 1e-6  # what is met in this share of a run counts only if it beats the start
_MEASURING, _LEAST_PASSES = 4, 15  # times the effort of one evaluation; the latter for a run


class Run(NamedTuple):
    x: Matrix  # the best point that it met
    feasible: bool
    weights: Vector  # of the rows, for the next run


def setup_work(problem: Problem) -> float:
    """About what it takes to make an Annealer."""
    network = problem.network
    return _SETUP_WORK + _SETUP_NODE_WORK * (len(network.integer) + len(network.users))


class Annealer:
    """It keeps nothing from one run to the next."""

    def __init__(self, problem: Problem) -> None:
        remnant, generator = true_decisions(problem), np.random.default_rng(0)
        self._way_back, space, outputs = remnant.way_back(), remnant.space(), remnant.outputs
        count = len(space.lower)
        network, place = build_network(remnant.graph, np.arange(count), space.integer, outputs)
        self._tracker = new_tracker(network.graph, place[outputs], remnant.equality)
        lower, upper = (
            np.pad(side, (0, len(outputs))) for side in ranges_over_box(network, *space[:2])
        )
        stamps = np.zeros(len(lower), np.int64)
        sets = choice_sets(terms_of(remnant.graph, outputs), remnant.equality, space)
        self._moves = Moves(space, sets, Bounds(lower, upper), stamps, new_streams(generator))
        self._size = len(lower) + len(network.users)  # the effort of one evaluation
        self._origin, effects = nearest_allowed(space, np.zeros(count)), np.zeros((2, len(outputs)))
        for x in (sample_uniformly(space, 1, generator)[0], self._origin) if count else ():
            measure(self._tracker, self._moves, x, _MEASURING * self._size, effects)
        usual = np.where(effects[1] > 0, effects[0] / np.maximum(effects[1], 1), 1.0)
        self._scale, self._first_weights = usual[0], usual[0] / usual

    def run(
        self,
        context: Context,
        start: Vector | None,
        weights: Vector | None,
        heat: float,
        work: float,
    ) -> Run:
        """From a point or the origin. `heat` is against the usual effect of one change."""
        weights = self._first_weights if weights is None else weights
        tracker = self._tracker._replace(weights=weights.copy())
        moves = self._moves._replace(streams=context.streams)
        x = self._origin.copy() if start is None else self._way_back.restrict(start[None])[0]
        passes = max(work / _VISIT_WORK / self._size, _LEAST_PASSES)
        effort = min(passes, context.evaluations_left // 2) * self._size
        (violated, places), record = np.zeros((2, len(weights)), np.int64), np.full(2, np.inf)
        floors = _LEAST_WEIGHT * self._first_weights
        walker = Walker(x, x.copy(), record, floors, violated, places, context.monitor.halt)
        first = np.inf if start is None else context.scorer(start[None]).objective[0]
        hot, spent = heat * self._scale, 0
        for share, cooling in ((_WARMING, 1.0), (1 - _WARMING, _COOLING)) if len(x) else ():
            if record[1] + margin(record[1], _GAIN) >= first:
                record[:] = np.inf
            spent += anneal(tracker, moves, walker, hot, hot / cooling, int(share * effort))
        context.spend(min(spent // self._size + 1, context.evaluations_left), _VISIT_WORK * spent)
        return Run(self._way_back.expand(walker.best[None]), not record[0], tracker.weights)
