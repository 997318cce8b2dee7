"""Finds roots of a square system, and spends the global search on the block that needs it."""

import dataclasses

import numpy as np

from evominlp._options import Options
from evominlp._solving.analogies import Analogies
from evominlp._solving.candidates import Candidate
from evominlp._solving.searching import search_settings
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import Blocks, Monitor, Root, RootFinder, Site, find_blocks, search_alone
from evominlp.translate import (
    Formulation,
    Indices,
    Presolved,
    Vector,
    lower,
    paused_collection,
    residual_rows,
    restricted,
)

LARGE = 2000  # variables
_RESCUING = 3000  # evaluations in one global search of a block
_DISTINCT = 1e-5  # of a variable's size
_FRUITLESS = 60  # fresh starts without a new root


def is_mostly_equations(formulation: Formulation) -> bool:
    """Whether there are only real variables, and an equality for most of them."""
    model = formulation.symbolic
    equalities = int((model.row_lower == model.row_upper).sum())
    free = int((model.lower < model.upper).sum())
    share = 0.9 if free < LARGE else 0.6  # a large one may be a discretised control problem
    return equalities > 0 and equalities >= share * free and not model.integer.any()


@np.errstate(invalid="ignore")
def starting_point(site: Site, values: Vector) -> Vector:
    """A variable without a value starts at its usual size; nothing starts outside its bounds."""
    lower, upper, integer, *_ = site.space
    guess = site.origins + np.where(upper > site.origins, site.sizes, -site.sizes)
    inside = (guess > lower) & (guess < upper) | np.isinf(upper - lower)
    x = np.where(np.isnan(values), np.where(inside, guess, (lower + upper) / 2), values)
    return np.clip(np.where(integer, np.rint(np.nan_to_num(values)), x), lower, upper)


def blocks_of(site: Site) -> Blocks:
    return find_blocks(site, ~site.space.integer & (site.space.lower < site.space.upper))


class RootSearch:
    def __init__(self, unreduced: Unreduced, blocks: Blocks, options: Options, budget: int) -> None:
        self._unreduced, self._site, self._options = unreduced, unreduced.site, options
        self._blocks, self._budget = blocks, budget
        self.finder = RootFinder(
            self._site, blocks, Analogies(unreduced.formulation), options["seed"], budget
        )

    def nearest(self, x: Vector) -> Candidate:
        return self._candidate(self.finder.solve(x))

    def several(self, x: Vector, most: int) -> list[Candidate]:
        """Those that are not degenerate come first, and then the nearer to x."""
        finder, idle = self.finder, 0
        first = self._candidate(finder.solve(x, self._rescue))
        found = [first] if first.promising else []
        while 1 < most > len(found) and idle < _FRUITLESS and not finder.spent:
            start = finder.scattered(x, self._blocks.columns, everywhere=idle % 3 < 2)
            new, idle = self._candidate(finder.solve(start)), idle + 1
            if new.promising and all(self._apart(new.x, old.x).max() > _DISTINCT for old in found):
                found, idle = [*found, new], 0
        given = ~np.isnan(self._unreduced.formulation.start)
        found.sort(key=lambda each: (len(each.degenerate), self._apart(x, each.x)[given].sum()))
        return found or [first]

    def _apart(self, a: Vector, b: Vector) -> Vector:
        return np.abs(a - b) / np.maximum(self._site.own_sizes(a), self._site.sizes)

    def _candidate(self, root: Root) -> Candidate:
        """Inequalities, and equalities that no variable was left for, have yet to be met."""
        met = root.found and not self._site.missed(self._site.expand(root.x), 1e-8).any()
        met = met or (root.found and self._holds(root.x))
        return Candidate(root.x, met, met, root.degenerate.tolist())

    def _holds(self, x: Vector) -> bool:
        misses = self._site.violations(self._site.values.point(x))
        misses[self._blocks.rows] = 0.0
        return bool((misses <= self._options["feasibility_tolerance"]).all())

    def _rescue(self, x: Vector, outputs: Indices, columns: Indices, attempt: int) -> Vector | None:
        model, left = self._unreduced.model, self._budget - self.finder.evaluations
        rows = np.array([row for row, _, _ in residual_rows(model)])[outputs - 1]
        with paused_collection():
            presolved = Presolved(restricted(model, x, rows, columns))
            problem = lower(presolved.model)
        settings = dataclasses.replace(
            search_settings(Options({"seed": self._options["seed"] + 1000 * attempt})),
            max_evaluations=max(min(_RESCUING, left), 1),
        )
        start = presolved.reduce(x[columns]) if attempt == 0 else None
        outcome = search_alone(problem, settings, Monitor(self._site.seconds_left), start)
        self.finder.evaluations += outcome.evaluations
        x = x.copy()
        x[columns] = presolved.restore(outcome.solutions[0].x)
        return x
