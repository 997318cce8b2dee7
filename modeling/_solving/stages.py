"""Runs the stages of a solve in turn."""

import dataclasses
from typing import Any

from evominlp._checking import load
from evominlp._options import Options
from evominlp._solving.candidates import Findings
from evominlp._solving.checkpoint import prepare_with_keeper
from evominlp._solving.concluding import Answer, best_of, conclude, out_of_time
from evominlp._solving.local import local_findings, opening_findings
from evominlp._solving.preparing import formulate_one_objective, prepare, presolve_steps
from evominlp._solving.process import interruptible, one_blas_thread, warm_up
from evominlp._solving.reuse import Translations
from evominlp._solving.roots import is_mostly_equations
from evominlp._solving.searching import (
    Report,
    findings_of,
    leaving_time_to_verify,
    run_search,
    start_clock,
)
from evominlp._solving.suffixes import load_suffixes
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import Monitor, Stop
from evominlp.translate import OutOfTimeError, translating_for

_GRACE = 0.7  # seconds past the time limit that a translation may take
_SEARCHING = 5.0  # times the checking: what a search needs only to begin and end
_CHECKING = 1.5  # times the reading: how long it takes to check an answer and write its result


def run_stages(model: Any, options: Options, report: Report | None = None) -> Answer:
    """Prepare, search and conclude. It leaves the model as it is."""
    if options["preset"]:
        options.refuse(
            ("checkpoint", "client", "scheduler"),
            "to one run of a preset. Leave it out, or give it to a study of many such runs.",
        )
    if options["method"] == "local":
        options.refuse(("checkpoint", "client", "scheduler"), "to one local solve. Leave it out.")
    warm_up()
    monitor = start_clock(options)
    with one_blas_thread():
        try:
            if options["method"] == "local":
                return _solve_locally(model, options, monitor)
            with translating_for(monitor.remaining() + _GRACE):
                unreduced = Unreduced(formulate_one_objective(model))
            return _search(unreduced, options, monitor, report)
        except OutOfTimeError:
            return out_of_time(model, options, monitor)


def _solve_locally(model: Any, options: Options, monitor: Monitor) -> Answer:
    with translating_for(monitor.remaining() + _GRACE):
        translations = Translations(model)
        unreduced = translations.reused()
    if unreduced:
        answer = _descend(unreduced, options, monitor)
        if answer.result.status == "locally_optimal":
            translations.keep(unreduced)
        if answer.result.status == "locally_optimal" or answer.result.stop != "solved":
            return answer
    with translating_for(monitor.remaining() + _GRACE):
        unreduced = translations.fresh()
    return _descend(unreduced, options, monitor)


def _descend(unreduced: Unreduced, options: Options, monitor: Monitor) -> Answer:
    """The first answer that is verified, or else the best."""
    checking, answers = _CHECKING * monitor.seconds(), list[Answer]()
    with translating_for(monitor.remaining() + _GRACE - checking):
        unreduced.site  # noqa: B018
    with interruptible(monitor):
        found = local_findings(unreduced, options, monitor)
        while not answers or answers[-1].result.status not in ("locally_optimal", "diverged"):
            with leaving_time_to_verify(monitor, checking):
                if (findings := next(found, None)) is None:
                    break
            answers.append(conclude(unreduced, findings, options, monitor))
    return best_of(answers)


def _search(
    unreduced: Unreduced, options: Options, monitor: Monitor, report: Report | None
) -> Answer:
    formulation, checking = unreduced.formulation, _CHECKING * monitor.seconds()
    opening, keeper = None, None
    plain = options["method"] == "auto" and options["polish"] and not options["preset"]
    plain = plain and options["checkpoint"] is None and not unreduced.has_black_box
    if plain and is_mostly_equations(formulation):
        with translating_for(monitor.remaining() + _GRACE - checking):
            unreduced.site  # noqa: B018
        with interruptible(monitor), leaving_time_to_verify(monitor, checking):
            opening = opening_findings(unreduced, options, monitor)
    if opening and opening.candidates[0].promising and not unreduced.has_objective:
        answer = conclude(unreduced, opening, options, monitor)
        if answer.result.feasible or monitor.reason:
            return answer
    if opening and monitor.remaining() + _GRACE < _SEARCHING * checking:
        return conclude(unreduced, _at_time_limit(opening), options, monitor)
    try:
        with translating_for(monitor.remaining() + _GRACE - checking):
            if options["checkpoint"] is None:
                prepared = prepare(formulation, presolve_steps(options))
            else:
                prepared, keeper = prepare_with_keeper(formulation, options)
    except OutOfTimeError:
        if opening is None:
            raise
        return conclude(unreduced, _at_time_limit(opening), options, monitor)
    unreduced.presolved = prepared.presolved
    if opening and opening.candidates[0].promising:
        start = prepared.presolved.reduce(opening.candidates[0].x)
        prepared = dataclasses.replace(prepared, start=start)
    spent = opening.outcome.evaluations if opening else 0
    with interruptible(monitor):
        with leaving_time_to_verify(monitor, checking):
            outcome = run_search(prepared, options, monitor, report, keeper, spent)
        return conclude(unreduced, findings_of(outcome, prepared, options), options, monitor)


def _at_time_limit(findings: Findings) -> Findings:
    return findings._replace(outcome=dataclasses.replace(findings.outcome, stop=Stop.TIME_LIMIT))


def load_answer(answer: Answer) -> None:
    """Load the values and the suffixes; nothing at all unless the point is feasible."""
    if answer.result.feasible:
        load(answer.points[0].pairs)
        load_suffixes(answer.formulation.block, answer.multipliers)
