"""Hand the best point to a library's solver, where our own has not converged or cannot run."""

from dataclasses import dataclass

from evominlp.metaheur._local.polish import POLISH_EVALUATIONS, polish
from evominlp.metaheur._local.pounce_solver import Pounce
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic


@dataclass
class Library(Tactic):
    name = "library"
    share: float = 0.2
    import_work: float = 2e-3
    usual: float = 0.1  # of the steps that it is allowed
    started_from: float = -1.0  # the progress at its last turn, so that no point is tried twice

    def applies(self) -> bool:
        return self.search.context.settings.polish

    def cost(self) -> float:
        context, problem = self.search.context, self.search.context.problem
        if problem.callbacks and not self.last_work:
            return 0.0  # beside the others: with no second derivatives it calls a black box least
        if context.archive.best.refined or context.accounts.work_at_progress <= self.started_from:
            return NOT_NOW
        steps = POLISH_EVALUATIONS * Pounce.step_work(problem.variables, problem.outputs)
        return self.last_work or self.import_work + self.usual * steps

    def set_up(self) -> bool:
        return False

    def take_turn(self) -> float:
        context = self.search.context
        progress = context.accounts.work_at_progress
        x, scores = polish(context, context.monitor.halt)
        self.search.pool.offer(x, scores, None)
        self.started_from = context.accounts.work_at_progress
        return BEST_REWARD * (self.started_from > progress)
