"""What the tactics of one search share: the problem, its random numbers, and its accounts."""

import contextlib
from collections.abc import Iterator

import numpy as np

from evominlp.metaheur._core.accounts import UNLIMITED, Accounts, Tally, add_tallies
from evominlp.metaheur._core.archive import Archive, margin
from evominlp.metaheur._core.failures import Failures
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Progress
from evominlp.metaheur._core.points import Scorer, Scores
from evominlp.metaheur._core.random import new_streams
from evominlp.metaheur._core.settings import Settings
from evominlp.translate._jit.arrays import Flags, Matrix
from evominlp.translate._runtime.problem import Problem

_PROGRESS = 1e-6  # the relative gain that counts as progress
_NEARER = 0.9  # and the same for a violation, as a ratio
# A start confirms the best objective if it ends this near, relatively; below the floor, absolutely.
_CONFIRMING, _CONFIRMING_FLOOR = 1e-5, 0.1
_SCORING = 4e-6  # work for one point
_FAILED_TURN = 0.01  # work, so that a tactic that raises at once does not get every turn
_CALL = 1.5e-4  # work for the Python around one batch
_CALLBACK = 2e-5  # and for one call of a Python function in the model


class Context:
    def __init__(
        self, problem: Problem, settings: Settings, monitor: Monitor, is_inner: bool = False
    ) -> None:
        self.is_inner = is_inner  # it searches a part of a model that has proved hard
        self.problem, self.settings, self.monitor = problem, settings, monitor
        self.generator = np.random.default_rng(settings.seed)
        self.streams = new_streams(self.generator)
        self.scorer = Scorer(problem)
        self.archive = Archive(settings.feasibility_tolerance, settings.target)
        self.accounts = Accounts()
        self.failures = Failures()
        self.is_exhausted = False  # a complete method has found nothing better than the best
        self.history: list[Progress] = []
        self.budget = settings.max_evaluations or UNLIMITED

    @property
    def evaluations_left(self) -> int:
        return max(self.budget - self.accounts.evaluations, 0)

    def set_limits(self, budget: int) -> None:
        """A search that was restored may have been given another budget, and another target."""
        self.budget, target = budget, self.settings.target
        self.archive.target = -np.inf if target is None else target

    def spend(self, evaluations: int, work: float) -> None:
        self.accounts.evaluations += evaluations
        self.accounts.work += work + _CALL
        if callbacks := self.problem.callbacks:
            self.accounts.work += _CALLBACK * callbacks.calls
            callbacks.calls = 0

    @contextlib.contextmanager
    def turn_of(self, tactic: str) -> Iterator[None]:
        """What is spent, gained and lost meanwhile goes into this tactic's tally."""
        accounts, failures = self.accounts, self.failures
        work, new_bests, earlier_failures = accounts.work, accounts.new_bests, failures.count
        yield
        failed = failures.count - earlier_failures
        if failed and accounts.work == work:
            self.spend(0, _FAILED_TURN)
        gained, cause = accounts.new_bests - new_bests, failures.latest if failed else ""
        add_tallies(
            accounts.tallies, {tactic: Tally(1, accounts.work - work, gained, failed, cause)}
        )

    def progress(self) -> Progress:
        best = self.archive.best
        return Progress(self.accounts.evaluations, self.monitor.seconds(), *best[1:3])

    def record(self, x: Matrix, refined: Flags | None = None) -> Scores:
        """Score points whose evaluation has been paid for, and keep the best."""
        scores, archive, accounts = self.scorer(x), self.archive, self.accounts
        self.spend(0, _SCORING * len(x))
        refined = np.zeros(len(x), bool) if refined is None else refined
        # Where a solver has converged, what is left of a violation is the rounding of a large row.
        np.minimum(scores.violation, archive.tolerance, out=scores.violation, where=refined)
        was_feasible, old = archive.feasible, archive.best if archive.solutions else None
        if not archive.offer(x, scores, refined):
            return scores
        new = archive.best
        if old is None or archive.feasible != was_feasible:
            gained = True
        elif was_feasible:
            gained = new.objective < old.objective - margin(old.objective, _PROGRESS)
        else:
            gained = new.violation < _NEARER * old.violation
        if gained:
            accounts.new_bests += 1
            accounts.work_at_progress = accounts.work
            accounts.fresh_starts = accounts.confirmations = 0
            accounts.local_solves_at_progress = accounts.local_solves
        self.history.append(self.progress())
        return scores

    def confirm(self, scores: Scores, starts: int) -> None:
        """Note how many of so many independent starts have ended as well as the best."""
        best = self.archive.best.objective
        reached = scores.objective <= best + _CONFIRMING * max(abs(best), _CONFIRMING_FLOOR)
        reached &= scores.violation <= self.archive.tolerance
        self.accounts.confirmations += min(int(reached.sum()), starts)
        self.accounts.fresh_starts += starts
