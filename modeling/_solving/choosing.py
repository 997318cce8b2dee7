"""Chooses the answer and its alternatives among the points of a search."""

import math
import time
from typing import NamedTuple

from evominlp._checking.evaluation import Evaluation
from evominlp._options import Options
from evominlp._solving.candidates import Findings
from evominlp._solving.finishing import Finished, Finisher
from evominlp._solving.points import Point, check
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import LONGEST_UNLIMITED, UNLIMITED, Monitor, Stop

_OVERTIME, _OVERTIME_SHARE = 0.3, 0.05  # past the time limit, in seconds and of it, to verify in
_LISTING_OVERTIME = 0.1  # and to check alternatives in
_AFTER_INTERRUPT = 0.5  # seconds
_SAME_DESIGN = 5e-3
_MOST_FINISHED = 3  # points


class Choice(NamedTuple):
    answer: Finished  # if none is feasible, the least violating
    alternatives: list[Point]  # best first
    evaluations: int  # on top of the search's
    evaluate: Evaluation  # for the answer


def choose(unreduced: Unreduced, findings: Findings, options: Options, monitor: Monitor) -> Choice:
    outcome = findings.outcome
    limit = monitor.time_limit
    overtime = max(_OVERTIME, _OVERTIME_SHARE * min(limit or 0.0, LONGEST_UNLIMITED))
    seconds = max(min(monitor.remaining(), LONGEST_UNLIMITED), 0.0) + overtime
    seconds = _AFTER_INTERRUPT if outcome.stop is Stop.INTERRUPTED else seconds
    if not unreduced.is_lowered and findings.lowering_seconds > seconds + _OVERTIME:
        x, tolerance = findings.candidates[0].x, options["feasibility_tolerance"]
        evaluate = Evaluation()
        return Choice(
            Finished(check(unreduced.formulation, x, tolerance, evaluate)), [], 0, evaluate
        )
    began = time.perf_counter()
    unreduced.site  # noqa: B018
    # Lowering cannot be cut short. The last check and the result will take about as long again.
    seconds = max(seconds - 2 * (time.perf_counter() - began), min(seconds, overtime))
    with unreduced.until(time.perf_counter() + seconds) as site:
        budget = (options["max_evaluations"] or UNLIMITED) - outcome.evaluations
        budget *= limit != 0
        finisher = Finisher(unreduced, site, options, budget)
        answer, *others = _ranked(unreduced, findings, finisher, monitor)
    if limit == 0:  # with no time at all, a point is only checked
        answer = answer._replace(multipliers=None)
    alternatives = [other.point for other in others if answer.leaning or not other.leaning]
    return Choice(
        answer, alternatives, finisher.evaluations, finisher.evaluation_at(answer.point.x)
    )


def _ranked(
    unreduced: Unreduced, findings: Findings, finisher: Finisher, monitor: Monitor
) -> list[Finished]:
    sign, outcome = unreduced.formulation.signs[0], findings.outcome

    def rank(finished: Finished) -> tuple[bool, float]:
        """A point that leans on the tolerance must not beat one that does not."""
        return bool(finished.leaning), sign * (finished.point.objective or 0.0)

    answers: list[Finished] = []
    others: list[Finished] = []
    rejected: list[Finished] = []
    integer, designs = unreduced.model.integer, set()
    listed: dict[bytes, float] = {}  # the objective of each choice of integers
    refining = any(solution.refined for solution in findings.candidates)
    # Who sets a target, or interrupts, is waiting for one answer.
    hurried = outcome.stop in (Stop.TARGET, Stop.INTERRUPTED, Stop.DIVERGED)
    for solution in findings.candidates:
        design, promising = solution.x[integer].tobytes(), solution.promising
        late = monitor.remaining() < -_LISTING_OVERTIME
        if (answers and (hurried or late)) or (rejected and late and not promising):
            break
        if refining and not solution.refined and design in designs:
            continue  # only a step on the way to an optimum that is already listed
        first = promising and solution.refined and not answers
        found = (first and finisher.exact(solution.x)) or finisher.repaired(solution.x, promising)
        if not found.point.feasible:
            rejected.append(found)
            continue
        if answers and integer.any():
            found = finisher.without_idle_units(found)
            # With the same choices and nearly the same worth, it is only less well converged.
            same = listed.get(found.point.x[integer].tobytes(), math.inf)
            near = math.isclose(same, found.point.objective or 0.0, rel_tol=_SAME_DESIGN)
            if near and not rank(found) < min(map(rank, answers)):
                continue
        designs.add(design)
        listed.setdefault(found.point.x[integer].tobytes(), found.point.objective or 0.0)
        if len(answers) < _MOST_FINISHED and all(rank(found) < rank(each) for each in answers):
            singular = tuple(unreduced.formulation.variables[j] for j in solution.degenerate)
            answers.append(finisher.finished(found)._replace(degenerate=singular))
            last = answers[-1].point
            listed[last.x[integer].tobytes()] = last.objective or 0.0
        else:
            others.append(found)
    if not answers:
        return [min(rejected, key=lambda found: found.point.violation)]
    answers.sort(key=rank)
    best = answers[0].point.objective
    distinct = (
        each for each in answers[1:] + others if each.point.objective != best or best is None
    )
    wanted = best is not None or "blocks" in outcome.tallies  # other roots are alternatives too
    return [answers[0], *sorted(distinct if wanted else (), key=rank)]
