"""What each part of the search is worth: the instances again, with one part left out at a time.

Budget and cost are the search's own count of work (about a second a unit), so the table repeats
exactly and does not depend on the machine's load.
"""

import argparse
import contextlib
import dataclasses
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from instances import CLOSE, read_instances
from reporting import geometric_mean, print_table
from threadpoolctl import threadpool_limits

import evominlp
from evominlp._options import Options
from evominlp._solving.preparing import prepare
from evominlp._solving.searching import search_settings
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._evolution import restarts
from evominlp.metaheur._search import island, turns
from evominlp.metaheur._tactics import extremes, sample
from evominlp.translate._presolve.chain import STEPS
from evominlp.translate._reading.formulation import formulate


class Variant(NamedTuple):
    without: tuple[str, ...] = ()
    options: tuple[tuple[str, object], ...] = ()


EASY = 0.06  # work
DE_ALONE = (("method", "de"), ("polish", False))
VARIANTS = {
    "Everything": Variant(),
    "No presolve": Variant(("presolve",)),
    "No sampling across magnitudes": Variant(("magnitudes",)),
    "No propagation after rounding": Variant(("propagation",)),
    "No local solves from random points": Variant(("sample",)),
    "No breeding": Variant(("breed",)),
    "No shaking": Variant(("shake",)),
    "No breeding or shaking": Variant(("breed", "shake")),
    "No integer flips": Variant(("flip",)),
    "No MILP steps": Variant(("linearise",)),
    "No focus on a part": Variant(("focus",)),
    "No DE or PSO": Variant(("de", "pso")),
    "No evolution at all": Variant(("de", "pso", "breed", "recombine")),
    "No library solver": Variant(("library",)),
    "No shifting of effort": Variant(("adaptation",)),
}
ENGINES = {
    "Everything": Variant(),
    "No interior point: DE, PSO and the library solvers": Variant(("interior point",)),
    "DE and damped repair alone": Variant((), DE_ALONE),
    "DE and plain repair alone": Variant(("damping",), DE_ALONE),
    "DE alone": Variant((), (*DE_ALONE, ("repair_steps", 0))),
}


def run(prepared, instance, variant, seed, budget):
    """The gap reached, and the work that it took."""
    problem = prepared.problem
    if "propagation" in variant.without:
        unlinked = problem.network._replace(user_starts=0 * problem.network.user_starts)
        problem = dataclasses.replace(problem, network=unlinked)
    options = {"seed": seed, "target": instance.target, **dict(variant.options)}
    settings = search_settings(Options(options), prepared)
    settings = dataclasses.replace(settings, without=frozenset(variant.without))
    context = Context(problem, settings, Monitor(None))
    with contextlib.ExitStack() as patches, np.errstate(all="ignore"):
        for module in (
            (turns, extremes, sample, restarts) if "magnitudes" in variant.without else ()
        ):
            patches.enter_context(
                mock.patch.object(module, "sample_across_magnitudes", sample_uniformly)
            )
        search = island.Island(context, None)
        while context.accounts.work < budget and not context.archive.at_target:
            search.step()
    objective = prepared.to_user(context.archive.best.objective)
    gap = instance.gap(objective if context.archive.feasible else None)
    return gap, context.accounts.work if gap <= CLOSE else 2 * budget


def measure(cases, variant, seeds, budget):
    """Gaps and work, each shaped (case, seed)."""
    which = "presolve" in variant.without
    runs = [
        [run(problems[which], instance, variant, seed, budget) for seed in seeds]
        for instance, problems in cases
    ]
    return np.moveaxis(np.array(runs), -1, 0)


def row(name, gaps, work):
    counts = [(gaps <= gap).sum() / gaps.shape[1] for gap in (CLOSE, 1e300)]
    mean_gap = geometric_mean(np.clip(gaps, CLOSE, 1.0).ravel())
    mean_work = geometric_mean(work.ravel(), shift=0.01)
    return [name, *(f"{count:.1f}" for count in counts), f"{mean_gap:.1e}", f"{mean_work:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--work", type=float, default=1.5)
    parser.add_argument("--only", nargs="+", help="these variants, on all the instances")
    parser.add_argument("--part", default="0/1", help="i/n: every n-th variant, from the i-th")
    arguments = parser.parse_args()
    first, stride = map(int, arguments.part.split("/"))
    cases = []
    for instance in read_instances(arguments.folder):
        model = formulate(evominlp.load_model(instance.path))
        cases.append((instance, [prepare(model, steps) for steps in (STEPS, ())]))
    header = ["Variant", "Within 1e-4", "Feasible", "Mean gap", "Work to 1e-4"]

    if arguments.only:
        seeds, budget = range(arguments.seeds), arguments.work
        names = arguments.only
        print_table(header, (row(n, *measure(cases, VARIANTS[n], seeds, budget)) for n in names))
        return

    # Most instances fall at once whatever is left out. Other seeds choose those that do not.
    slowest = measure(cases, Variant(), (100, 101), EASY)[1].max(axis=1)
    hard = [case for case, work in zip(cases, slowest, strict=True) if work > EASY]
    for chosen, variants, seeds in (hard, VARIANTS, arguments.seeds), (cases, ENGINES, 1):
        budget = arguments.work if chosen is hard else arguments.work / 3
        print(f"{len(chosen)} instances, {seeds} seeds, {budget:g} units of work each\n")
        rows = (
            row(name, *measure(chosen, variant, range(seeds), budget))
            for name, variant in list(variants.items())[first::stride]
        )
        print_table(header, rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
