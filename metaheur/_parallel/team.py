"""What cooperating islands know together, and the orders that follow from it.

Islands advance in rounds of counted work. The orders for a round depend only on the reports of the
round `_LAG` before it, taken in the islands' order. So the course of a search is the same however
its epochs are timed, and an island waits only when it is that many rounds ahead of another.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.accounts import Accounts, add_tallies
from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.outcome import Solution, Stop
from evominlp.metaheur._parallel.epochs import Orders, Report
from evominlp.metaheur._search.driver import epoch_length
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.stopping import reason_to_stop

_LAG = 6  # rounds: enough to even out the islands' paces
# The rounds that are planned must outlast a long turn: work for each Jacobian entry, and at most.
_LONG_TURN, _LONGEST_TURN = 2e-4, 2.0
_MIGRANTS = 3  # more would make the pools alike
_LEVEL = 1e-5  # the relative difference within which an island's best is the team's
_HASTENING = 4  # so many islands bring a stall sooner; more make the search more thorough
_WITH_CALLBACKS = 0.1  # of an epoch's length: a Python function may take far longer than is counted
_SERVED = 25  # with more islands than this, epochs grow so that their reports can be taken in


@dataclass
class Member:
    offset: float  # its own count of work, less the team's horizon
    accounts: Accounts  # as last reported
    budget: int = 0


class Plan(NamedTuple):
    horizon: float
    migrants: list[Solution]


class Team:
    def __init__(self, context: Context) -> None:
        """A team of none. `context` is its own, for the answer, the history and the totals."""
        self.context, self.refining = context, False
        self.members: list[Member] = []
        self.plans: list[Plan] = []  # of the rounds to come
        self.horizon = 0.0  # of the last round that was merged
        self.step_work = 0.0
        self.limits: tuple[int, float] | None = None  # the budget that was shared, and the target
        self.spent: Stop | None = None  # why no island can do any more

    def take_over(self, island: Island) -> None:
        """From the island that has been searching alone, which becomes the first member."""
        context, own = self.context, island.context
        context.accounts, context.history = own.accounts.copy(), list(own.history)
        context.archive.solutions = list(own.archive.solutions)
        self.refining = island.refining
        self.members = [Member(0.0, own.accounts.copy())]
        self.horizon, self.step_work = own.accounts.work, island.work_ahead() / (island.turns + 1)
        entries = len(context.problem.rows.jacobian.columns)
        self.step_work = max(self.step_work, min(_LONG_TURN * entries, _LONGEST_TURN) / _LAG)
        for turn in range(_LAG):
            self._plan([] if turn else [context.archive.best])

    def enlist(self, size: int) -> None:
        """Grow to so many islands. If that or a limit is new, share out the budget that is left."""
        members, context = self.members, self.context
        limits = context.budget, context.archive.target
        if size <= len(members) and limits == self.limits:
            return
        members += [Member(-self.horizon, Accounts()) for _ in range(size - len(members))]
        share, odd = divmod(context.evaluations_left, len(members))
        for index, member in enumerate(members):
            member.budget = member.accounts.evaluations + share + (index < odd)
        self.limits, self.spent = limits, None

    def orders(self, island: int, rounds_ahead: int) -> Orders:
        member, plan = self.members[island], self.plans[rounds_ahead]
        return Orders(island, member.offset + plan.horizon, member.budget, plan.migrants)

    def merge(self, reports: list[Report]) -> Stop | None:
        """Take in one round, and plan another. Says why the search is over, if it is."""
        context, before = self.context, self.context.archive.best
        for report in reports:
            self._count(report)
        known = list(context.archive.solutions)
        if found := [solution for report in reports for solution in report.found]:
            found = sorted(found, key=context.archive.rank)[: 4 * _MIGRANTS]
            context.record(np.array([s.x for s in found]), np.array([s.refined for s in found]))
        # An island's confirmations are of its own best, and count only if that is the team's.
        level = [report.accounts for report in reports if self._is_level(report.best)]
        context.accounts.confirmations = sum(accounts.confirmations for accounts in level)
        context.accounts.fresh_starts = sum(accounts.fresh_starts for accounts in level)

        news = [s for s in context.archive.solutions if not any(s is old for old in known)]
        self._plan(news[:_MIGRANTS] if context.archive.best is not before else [])
        self.horizon = self.plans.pop(0).horizon
        self.spent = reports[0].stop if all(report.stop for report in reports) else None
        return self.reason_to_stop()

    def salvage(self, reports: list[Report]) -> None:
        """Take in what was done out of turn. After a halt no point can be scored again."""
        archive, before = self.context.archive, self.context.archive.best
        for report in reports:
            self._count(report)
            for solution in report.found:
                archive.add(solution)
        if archive.best is not before:
            self.context.history.append(self.context.progress())

    def reason_to_stop(self) -> Stop | None:
        return reason_to_stop(self.context, self.refining) or self.spent

    def _count(self, report: Report) -> None:
        member, total, new = self.members[report.island], self.context.accounts, report.accounts
        old, member.accounts = member.accounts, new
        weight = min(_HASTENING / len(self.members), 1.0)
        total.evaluations += new.evaluations - old.evaluations
        total.work += weight * (new.work - old.work)
        total.local_solves += round(weight * (new.local_solves - old.local_solves))
        add_tallies(total.tallies, old.tallies, -1)
        add_tallies(total.tallies, new.tallies)

    def _is_level(self, solution: Solution) -> bool:
        archive = self.context.archive
        near = archive.best.objective + margin(archive.best.objective, _LEVEL)
        return solution.violation <= archive.tolerance and solution.objective <= near

    def _plan(self, migrants: list[Solution]) -> None:
        last = self.plans[-1].horizon if self.plans else self.horizon
        length = epoch_length(last) * max(len(self.members) / _SERVED, 1.0)
        length *= _WITH_CALLBACKS if self.context.problem.callbacks else 1.0
        self.plans.append(Plan(last + max(length, self.step_work), migrants))
