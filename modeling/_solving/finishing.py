"""Gives one point of a search its last digits on the unreduced model, and finds out what it is."""

from typing import Any, NamedTuple

import numpy as np

from evominlp._checking.evaluation import Evaluation
from evominlp._options import Options
from evominlp._solving.points import Point, check
from evominlp._solving.unreduced import Multipliers, Unreduced
from evominlp.metaheur import (
    Escape,
    Site,
    better_steps,
    find_escape,
    first_order_test,
    project,
    sharpen,
    without_idle_units,
)
from evominlp.translate import Vector, is_bounded_below

_RUNAWAY = 1e8  # times its usual size: a variable would drown any contradiction in rounding
_TRACE = 1e-4  # of its usual size: below it, the search's own accuracy says little of a variable
_PROBES = 2  # points, in the first-order test of a black box
_EXACT = 1e-12  # of a row's terms
_SAME = 1e-6  # a relative change that no design turns on
_IDLE = 1e-6  # of what a switch could let through
_MOST_NUDGES, _NUDGING_WORK = 300, 50_000  # the work is nudges times the nodes of the model


class Finished(NamedTuple):
    point: Point
    multipliers: Multipliers | None = None  # only at a verified local optimum
    escape: Escape | None = None  # only if the objective has no bound
    leaning: tuple[Any, ...] = ()  # constraints that hold only by the tolerance
    unresolved: tuple[Any, ...] = ()  # variables whose smallness is all that is known of them
    degenerate: tuple[Any, ...] = ()  # variables in which a root's Jacobian is singular


class Finisher:
    def __init__(self, unreduced: Unreduced, site: Site, options: Options, budget: int) -> None:
        """`budget` is what is left of the evaluations, for improving the objective."""
        self._unreduced, self._site, self._formulation = unreduced, site, unreduced.formulation
        self._tolerance, self._budget = options["feasibility_tolerance"], budget
        self._repairing = not options["preset"]  # a published method is shown as it ends
        self._improving = self._repairing and options["polish"]
        self._stepping = options["method"] != "local"
        self._blunt: Vector | None = None  # a point that could not be sharpened
        self._latest = np.zeros(0), Evaluation()
        self.evaluations = 0

    def evaluation_at(self, x: Vector) -> Evaluation:
        """If x was the last to be checked, this knows its values already."""
        return self._latest[1] if self._latest[0] is x else Evaluation()

    def repaired(self, x: Vector, promising: bool) -> Finished:
        """Made feasible if it nearly is, and checked. A search has found a `promising` one so."""
        if promising and self._repairing and self._site.leaning_rows(x).any():
            point = self._check(project(self._site, x).x, True)  # which spares a check of x
            if point.violation <= self._tolerance:
                return Finished(point, leaning=self._leaning(point))
        point = self._check(x, promising)
        if not self._repairing or not (promising or self._improving) or point.violation == np.inf:
            return Finished(point)
        if (
            not point.feasible
            or point.violation > self._tolerance
            or self._site.leaning_rows(x).any()
        ):
            point = self._projected(point, promising)
        return Finished(point, leaning=self._leaning(point))

    def exact(self, x: Vector) -> Finished | None:
        """For a point that a solver has converged to. Checking it only once saves much time."""
        unchecked = Point(x, [], [], [], self._tolerance)
        sharp = self._sharpened(unchecked, None) if self._unreduced.has_objective else None
        self._blunt = None if sharp else x
        return sharp

    def finished(self, start: Finished) -> Finished:
        """For a feasible point: made exact if it can be, and with its verdict."""
        result = self.without_idle_units(start)
        while True:
            result = result if result.multipliers else self._first_order(result)
            try:
                better = self._better_neighbour(result.point)
            except TimeoutError:
                return result._replace(multipliers=None)
            if better is None:
                break
            if not (self._improving and self.evaluations < self._budget):
                result = result._replace(multipliers=None)
                break
            self.evaluations += 1
            result = self.without_idle_units(Finished(better, leaning=self._leaning(better)))
            if self._site.leaning_rows(better.x)[~self._unreduced.users_own_outputs].any():
                return Finished(better)  # the auxiliary columns have not followed the step
        if result.leaning:
            result = result._replace(multipliers=None)
        return self._with_escape(result)

    def _first_order(self, start: Finished) -> Finished:
        site, unreduced, point = self._site, self._unreduced, start.point
        if not unreduced.has_objective:
            if self._repairing and not unreduced.has_black_box and not self._is_exact(point):
                point = self._projected(point, True)
            return Finished(point, unreduced.for_user(None), leaning=self._leaning(point))
        if point.x is not self._blunt and (sharp := self._sharpened(point, None)):
            return sharp
        if self._repairing and not unreduced.has_black_box and point.violation > 0:
            point = self._projected(point, True)
        # Only a black box makes its user pay for a look beside the point.
        price = _PROBES * unreduced.has_black_box
        affordable = not price or self.evaluations + price <= self._budget
        holds, found, probed = first_order_test(site, point.x, affordable)
        self.evaluations += price * probed
        traces = self._traces(point.x)
        if found and (len(traces) or not holds) and (sharp := self._sharpened(point, found.rows)):
            return sharp
        unresolved = (
            tuple(self._formulation.variables[j] for j in traces) if self._improving else ()
        )
        multipliers = unreduced.for_user(found) if holds else None
        return Finished(point, multipliers, None, self._leaning(point), unresolved)

    def _sharpened(self, point: Point, guess: Vector | None) -> Finished | None:
        budget = self._budget - self.evaluations
        if not (self._improving and self._site.problem.has_hessian and budget > 0):
            return None
        x, multipliers, unresolved, evaluations = sharpen(self._site, point.x, guess, budget)
        self.evaluations += min(evaluations, budget)
        if multipliers is None or not (sharp := self._moved(point, x, True)):
            return None
        variables = tuple(self._formulation.variables[j] for j in np.flatnonzero(unresolved))
        return Finished(sharp, self._unreduced.for_user(multipliers), unresolved=variables)

    def _traces(self, x: Vector) -> list[int]:
        """The tiny variables that cannot be zero, so that their digits matter."""
        site = self._site
        tiny = (
            (site.room(x) > 0) & (np.abs(x) < _TRACE * site.sizes) & (x != 0) & ~site.space.integer
        )
        if not tiny.any() or self._unreduced.has_black_box:
            return []
        at_zero = site.expand(np.where(tiny, 0.0, x))
        return [] if at_zero.defined else np.flatnonzero(tiny & at_zero.steep).tolist()

    def _is_exact(self, point: Point) -> bool:
        exact = not self._site.missed(self._site.expand(point.x), _EXACT).any()
        return exact and point.violation <= self._tolerance

    def _projected(self, point: Point, promising: bool) -> Point:
        return self._moved(point, project(self._site, point.x).x, promising) or point

    def _moved(self, point: Point, x: Vector, promising: bool) -> Point | None:
        """The point at x; None if that is infeasible, or needs an allowance for no real change."""
        same = np.array_equal(x, point.x) and point.pairs
        moved = self._past_rounding(point if same else self._check(x, promising))
        newly_allowed = moved.violation > self._tolerance >= point.violation
        if newly_allowed and np.allclose(x, point.x, rtol=_SAME, atol=0):
            return None
        return moved if moved.feasible else None

    def _past_rounding(self, point: Point) -> Point:
        """A neighbour, different in its last digits, that needs no allowance; or else `point`.

        Beyond 1e10 the gap between two floats exceeds the usual tolerance, so an equality holds
        only where Pyomo's order of operations happens to round well.
        """
        if not point.feasible or point.violation <= self._tolerance:
            return point
        site, space = self._site, self._site.space
        random, gaps = np.random.default_rng(0), np.spacing(point.x) * (site.room(point.x) > 0)
        for _ in range(min(_MOST_NUDGES, 1 + _NUDGING_WORK // len(self._unreduced.model.graph))):
            if site.seconds_left < 0:
                break
            x = point.x + gaps * ~space.integer * random.integers(-2, 3, len(gaps))
            neighbour = check(self._formulation, np.clip(x, space.lower, space.upper), np.inf)
            if neighbour.violation <= self._tolerance:
                return neighbour._replace(tolerance=self._tolerance)
        return point

    def _better_neighbour(self, point: Point) -> Point | None:
        site, steps = self._site, self._formulation.steps(point.x)
        if not (steps and self._stepping and self._unreduced.has_objective):
            return None
        for x in better_steps(site, point.x, steps, self._unreduced.users_own_outputs):
            if (neighbour := self._check(x, True)).feasible:
                return neighbour
            if site.seconds_left < 0:
                raise TimeoutError
        return None

    def without_idle_units(self, found: Finished) -> Finished:
        """This is no search, so it is done whatever is left of the time and the evaluations."""
        unreduced = self._unreduced
        if self._improving and self._stepping and unreduced.has_objective:
            # Where a trace of flow cannot be projected away, its unit has to stay.
            for trace in _IDLE, 0.0:
                x = without_idle_units(self._site, found.point.x, trace)
                if x is found.point.x:
                    break
                if (cleaned := self.repaired(x, True)).point.feasible:
                    return cleaned
        return found

    def _with_escape(self, result: Finished) -> Finished:
        unreduced = self._unreduced
        verified = result.multipliers is not None
        if not unreduced.has_objective or (unreduced.has_black_box and verified):
            return result
        escape = find_escape(
            self._site, result.point.x, verified, lambda: is_bounded_below(unreduced.model)
        )
        return Finished(result.point, escape=escape) if escape else result

    def _leaning(self, point: Point) -> tuple[Any, ...]:
        if not point.feasible or not self._repairing:
            return ()
        rows = np.flatnonzero(self._site.leaning_rows(point.x))
        return tuple(
            {id(each): each for each in map(self._unreduced.sources.__getitem__, rows)}.values()
        )

    def _check(self, x: Vector, promising: bool) -> Point:
        self._latest = x, Evaluation()
        point, site = check(self._formulation, x, self._tolerance, self._latest[1]), self._site
        is_open = np.isinf(site.space.upper - site.space.lower)
        if not promising and (is_open & (site.own_sizes(x) > _RUNAWAY * site.sizes)).any():
            return point.without_allowances()
        return point
