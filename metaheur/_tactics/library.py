"""Hand the best point to a library's solver, where our own has not converged or cannot run."""

from dataclasses import dataclass

from evominlp.metaheur._local.polish import POLISH_EVALUATIONS, polish
from evominlp.metaheur._local.pounce_solver import Pounce
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic


@dataclass
class Library(Tactic):
    name = "library"
    share: float = 0.2
    started_from: float = -1.0  # the progress at its last turn, so that no point is tried twice

    def applies(self) -> bool:
        return self.search.context.settings.polish

    def opens(self) -> bool:
        """It needs no second derivatives, and so far fewer calls of a black box."""
        return bool(self.search.context.problem.callbacks)

    def is_ready(self) -> bool:
        context, accounts = self.search.context, self.search.context.accounts
        untried = accounts.work_at_progress > self.started_from
        size = context.problem.variables, context.problem.outputs
        dearest = POLISH_EVALUATIONS * Pounce.step_work(*size) * bool(self.search.refiner)
        return (
            accounts.work >= max(SLOW_TO_START, 2 * dearest)
            and untried
            and not context.archive.best.refined
        )

    def take_turn(self) -> float:
        context = self.search.context
        progress = context.accounts.work_at_progress
        x, scores = polish(context, context.monitor.halt)
        self.search.pool.offer(x, scores, None)
        self.started_from = context.accounts.work_at_progress
        return BEST_REWARD * (self.started_from > progress)
