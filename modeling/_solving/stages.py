"""Runs the stages of a solve in turn."""

from typing import Any

from evominlp._checking import load
from evominlp._options import Options
from evominlp._solving.checkpoint import prepare_with_keeper
from evominlp._solving.concluding import Answer, conclude
from evominlp._solving.preparing import formulate_one_objective, prepare, presolve_steps
from evominlp._solving.process import interruptible, one_blas_thread, warm_up
from evominlp._solving.searching import Report, leaving_time_to_verify, run_search, start_clock
from evominlp._solving.suffixes import load_suffixes


def run_stages(model: Any, options: Options, report: Report | None = None) -> Answer:
    """Prepare, search and conclude. It leaves the model as it is."""
    if options["preset"]:
        options.refuse(
            ("checkpoint", "client", "scheduler"),
            "to one run of a preset. Leave it out, or give it to a study of many such runs.",
        )
    warm_up()
    monitor = start_clock(options)
    with one_blas_thread():
        formulation, keeper = formulate_one_objective(model), None
        if options["checkpoint"] is None:
            prepared = prepare(formulation, presolve_steps(options))
        else:
            prepared, keeper = prepare_with_keeper(formulation, options)
        with interruptible(monitor):
            with leaving_time_to_verify(monitor):
                outcome = run_search(prepared, options, monitor, report, keeper)
            answer = conclude(prepared, outcome, options, monitor)
    return answer


def load_answer(answer: Answer) -> None:
    """Load the values and the suffixes; nothing at all unless the point is feasible."""
    if answer.result.feasible:
        load(answer.points[0].pairs)
        load_suffixes(answer.formulation.block, answer.multipliers)
