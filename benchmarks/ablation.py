"""What each part of the search is worth: the instances again, with one part left out at a time.

Budget and cost are the search's own count of work (about a second a unit), so the table repeats
exactly and does not depend on the machine's load.
"""

import argparse
import dataclasses
import functools
import multiprocessing
from pathlib import Path

import numpy as np
from instances import CLOSE, read_instances
from reporting import geometric_mean, print_table
from threadpoolctl import threadpool_limits

import evominlp
from evominlp._options import Options
from evominlp._solving.preparing import formulate_one_objective, prepare
from evominlp._solving.searching import search_settings
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._search.island import Island

EVOLUTION = ("de", "pso", "breed", "recombine", "cross")
ALONE = ("shake", "flip", "anneal", "focus", "skeleton", "alternate")
VARIANTS = {
    "nothing": (),
    "evolution": EVOLUTION,
    "de, pso": EVOLUTION[:2],
    **{name: (name,) for name in (*EVOLUTION[2:], *ALONE, "library", "adaptation")},
}


def run(prepared, instance, without, seed, budget):
    """The gap reached, the work that it took, and the tactics that had a turn."""
    settings = search_settings(Options({"seed": seed, "target": instance.target}), prepared)
    settings = dataclasses.replace(settings, without=frozenset(without))
    context = Context(prepared.problem, settings, Monitor(None))
    search = Island(context, None)
    while context.accounts.work < budget and not context.archive.at_target:
        search.step()
    objective = prepared.to_user(context.archive.best.objective)
    gap = instance.gap(objective if context.archive.feasible else None)
    return gap, context.accounts.work if gap <= CLOSE else 2 * budget, set(context.accounts.tallies)


def measure(instance, names, seeds, budget):
    """Gaps and work, shaped (seed, variant, 2). What never had a turn need not be left out."""
    prepared, found = prepare(formulate_one_objective(evominlp.load_model(instance.path))), []
    with threadpool_limits(1), np.errstate(all="ignore"):
        for seed in range(seeds):
            *whole, used = run(prepared, instance, (), seed, budget)
            found.append(
                [
                    run(prepared, instance, without, seed, budget)[:2]
                    if {*used, "adaptation"} & set(without)
                    else whole
                    for without in map(VARIANTS.get, names)
                ]
            )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--work", type=float, default=6.0)
    parser.add_argument("--only", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments = parser.parse_args()
    instances = [each for folder in arguments.folders for each in read_instances(folder)]
    names, seeds = arguments.only, arguments.seeds
    with multiprocessing.Pool() as pool:
        task = functools.partial(measure, names=names, seeds=seeds, budget=arguments.work)
        gaps, work = np.array(pool.map(task, instances, 1)).T
    print_table(
        ["Left out", "Within 1e-4", "Within 1e-2", "Feasible", "Mean gap", "Work to 1e-4"],
        [
            [name]
            + [f"{(own <= gap).sum() / seeds:.1f}" for gap in (CLOSE, 1e-2, 1e300)]
            + [f"{geometric_mean(np.clip(own, CLOSE, 1.0).ravel()):.1e}"]
            + [f"{geometric_mean(spent.ravel(), shift=0.01):.3f}"]
            for name, own, spent in zip(names, gaps, work, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
