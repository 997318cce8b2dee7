"""evominlp beside SCIP on sets of models: one thread each, one run at a time.

Both stop once they are within the gap that counts as solved, which changes neither's path up to
there. Building the model is not timed; our translation is. Our points are checked on the Pyomo
model, and SCIP's are taken at its word. SCIP gets disjunctions through Pyomo's `gdp.bigm`.
"""

import argparse
import math
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
import pyscipopt
from instances import Instance, Set, add_set_arguments, read_sets
from reporting import geometric_mean, print_machine, print_table
from variants import other_design

import evominlp

# With the transformation that comes first. All but SCIP are evominlp.
SOLVERS = {"evominlp": None, "SCIP": "gdp.bigm", "bigm": "gdp.bigm", "hull": "gdp.hull"}
SOLVERS |= {"no-core": None, "highs-steps": None}


class Run(NamedTuple):
    gap: float
    seconds_to_close: float  # infinite if it never got there
    seconds: float
    megabytes: float = 0.0  # the peak of its process, the Pyomo model included


def run_evominlp(model, instance: Instance, close: float, seed: int, limit: float) -> Run:
    options = {"seed": seed, "time_limit": limit, "target": instance.target(close)}
    began = time.perf_counter()
    result = evominlp.solve(model, threads=1, load_solutions=False, **options)
    seconds, gap = time.perf_counter() - began, instance.gap(result.objective)
    times = [
        step.seconds
        for step in result.history
        if step.violation <= 1e-6 and instance.gap(step.objective) <= close
    ]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Run(gap, min(times, default=seconds) if gap <= close else math.inf, seconds, peak)


def run_scip(path: Path, instance: Instance, close: float, seed: int, limit: float) -> Run:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", limit)
    model.setParam("randomization/randomseedshift", seed)
    model.setParam("limits/primal", instance.target(close))
    model.optimize()
    found = [(instance.gap(model.getSolObjVal(s)), model.getSolTime(s)) for s in model.getSols()]
    times = [seconds for gap, seconds in found if gap <= close]
    gap = min((gap for gap, _ in found), default=math.inf)
    return Run(gap, min(times, default=math.inf), model.getSolvingTime())


def measure(solver: str, instance: Instance, close: float, seeds: int, limit: float) -> list[Run]:
    if solver == "SCIP" and instance.path:
        return [run_scip(instance.path, instance, close, seed, limit) for seed in range(seeds)]
    model, transformation = instance.build(), SOLVERS[solver]
    try:
        if transformation:
            pyo.TransformationFactory(transformation).apply_to(model)
    except Exception as error:
        print(f"{transformation} refuses {instance.name}: {error}")
        return [Run(math.inf, math.inf, 0.0)] * seeds
    if solver != "SCIP":
        with other_design(solver):
            return [run_evominlp(model, instance, close, seed, limit) for seed in range(seeds)]
    with tempfile.TemporaryDirectory() as folder:
        model.write(str(path := Path(folder) / "model.nl"))
        return [run_scip(path, instance, close, seed, limit) for seed in range(seeds)]


def print_set(models: Set, arguments: argparse.Namespace) -> None:
    close, seeds = models.gaps[0], arguments.seeds
    runs: dict[str, list[list[Run]]] = {name: [] for name in arguments.solvers}
    # A process for each model, so that its memory is its own.
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for name, instance in ((name, each) for name in runs for each in models.instances):
            count = arguments.scip_seeds if name == "SCIP" else seeds
            found = pool.apply(measure, (name, instance, close, count, arguments.time_limit))
            runs[name].append((found * seeds)[:seeds])
            told = (
                f"{r.seconds_to_close:.3f} s" if r.gap <= close else f"gap {r.gap:.1e}"
                for r in found
            )
            print(f"{name:11} {instance.name:40} {', '.join(told)}", flush=True)

    gaps, times, seconds, megabytes = np.moveaxis(np.array(list(runs.values())), -1, 0)
    by_all = np.isfinite(times).all(axis=0)
    print()
    print_table(
        [models.name, *(f"Within {gap:g}" for gap in models.gaps), "Feasible", "Time to solve"],
        [
            [name]
            + [f"{(gaps[k] <= gap).sum() / seeds:.1f}" for gap in (*models.gaps, 1e300)]
            + [f"{geometric_mean(times[k][by_all], shift=0.01):.3f} s" if by_all.any() else ""]
            for k, name in enumerate(runs)
        ],
    )
    print(f"Longest run {seconds[0].max():.1f} s, peak memory {megabytes.max():.0f} MB\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_set_arguments(parser)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--scip-seeds", type=int, default=1, help="1, or as many as --seeds")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["evominlp", "SCIP"])
    arguments = parser.parse_args()
    print_machine("highspy", "pyscipopt")
    evominlp.solve(evominlp.problems.build("process09"), threads=1)  # imports and compilation
    for models in read_sets(arguments):
        print_set(models, arguments)


if __name__ == "__main__":
    main()
