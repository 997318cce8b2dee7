"""Chooses the answer and its alternatives among the points of a search."""

import time
from typing import NamedTuple

from evominlp._options import Options
from evominlp._solving.finishing import Finished, Finisher
from evominlp._solving.points import Point
from evominlp._solving.preparing import Prepared
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import LONGEST_UNLIMITED, UNLIMITED, Monitor, Outcome, Stop

_OVERTIME, _OVERTIME_SHARE = 0.3, 0.05  # past the time limit, in seconds and of it, to verify in
_LISTING_OVERTIME = 0.1  # and to check alternatives in
_AFTER_INTERRUPT = 0.5  # seconds
_MOST_FINISHED = 3  # points


class Choice(NamedTuple):
    answer: Finished  # if none is feasible, the least violating
    alternatives: list[Point]  # best first
    evaluations: int  # on top of the search's


def choose(
    prepared: Prepared, unreduced: Unreduced, outcome: Outcome, options: Options, monitor: Monitor
) -> Choice:
    limit = monitor.time_limit
    overtime = max(_OVERTIME, _OVERTIME_SHARE * min(limit or 0.0, LONGEST_UNLIMITED))
    seconds = max(min(monitor.remaining(), LONGEST_UNLIMITED), 0.0) + overtime
    seconds = _AFTER_INTERRUPT if outcome.stop is Stop.INTERRUPTED else seconds
    unreduced.site  # noqa: B018  # lowering cannot be cut short, so the seconds come after it
    with unreduced.until(time.perf_counter() + seconds) as site:
        budget = (options["max_evaluations"] or UNLIMITED) - outcome.evaluations
        budget *= limit != 0
        finisher = Finisher(unreduced, site, options, budget)
        answer, *others = _ranked(prepared, outcome, options, finisher, monitor)
    if limit == 0:  # with no time at all, a point is only checked
        answer = answer._replace(multipliers=None)
    alternatives = [other.point for other in others if answer.leaning or not other.leaning]
    return Choice(answer, alternatives, finisher.evaluations)


def _ranked(
    prepared: Prepared, outcome: Outcome, options: Options, finisher: Finisher, monitor: Monitor
) -> list[Finished]:
    sign, tolerance = prepared.formulation.signs[0], options["feasibility_tolerance"]

    def rank(finished: Finished) -> tuple[bool, float]:
        """A point that leans on the tolerance must not beat one that does not."""
        return bool(finished.leaning), sign * (finished.point.objective or 0.0)

    answers: list[Finished] = []
    others: list[Finished] = []
    rejected: list[Finished] = []
    integer, designs = prepared.problem.space.integer, set()
    refining = any(solution.refined for solution in outcome.solutions)
    # Who sets a target, or interrupts, is waiting for one answer.
    hurried = outcome.stop in (Stop.TARGET, Stop.INTERRUPTED, Stop.DIVERGED)
    for solution in outcome.solutions:
        design, promising = solution.x[integer].tobytes(), solution.violation <= tolerance
        late = monitor.remaining() < -_LISTING_OVERTIME
        if (answers and (hurried or late)) or (rejected and late and not promising):
            break
        if refining and not solution.refined and design in designs:
            continue  # only a step on the way to an optimum that is already listed
        found = finisher.repaired(prepared.presolved.restore(solution.x), promising)
        if not found.point.feasible:
            rejected.append(found)
            continue
        designs.add(design)
        if len(answers) < _MOST_FINISHED and all(rank(found) < rank(each) for each in answers):
            answers.append(finisher.finished(found))
        else:
            others.append(found)
    if not answers:
        return [min(rejected, key=lambda found: found.point.violation)]
    answers.sort(key=rank)
    best = answers[0].point.objective
    distinct = (each for each in answers[1:] + others if each.point.objective != best)
    return [answers[0], *sorted(distinct, key=rank)]
