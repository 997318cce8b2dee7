"""How translation and search grow with the model. Each solve runs in a process of its own."""

import gc
import multiprocessing
import re
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from large_models import heat_network, reactor
from reporting import print_machine, print_table, seconds_per_call

import evominlp
from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._core.population import Measure
from evominlp.metaheur._evolution.generations import Variation
from evominlp.metaheur._evolution.run import advance, new_evolution
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.repair import new_repair
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._symbolic.lowering import lower

TIME_LIMIT = 10
MODELS = {
    "Reactor": [(reactor, 1000), (reactor, 10_000)],
    "Heat network": [(heat_network, 8, 4), (heat_network, 23, 5)],
}


def nonlinear_rows(count):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(count + 2), bounds=(1, 2))
    model.rows = pyo.Constraint(
        range(count),
        rule=lambda _, i: (
            (1 + i / count) * x[i] * pyo.exp(-3 / x[i + 1]) + x[i + 2] ** 0.6 / (x[i] + x[i + 1])
            <= 1
        ),
    )
    model.cost = pyo.Objective(expr=sum(x.values()))
    return model


def translation(count):
    """Seconds and megabytes to the first Jacobian."""
    model, x = nonlinear_rows(count), np.ones(count + 2)
    gc.collect()
    seconds = seconds_per_call(lambda: evominlp.compile_model(model).jacobian(x), 0.3)
    tracemalloc.start()
    evominlp.compile_model(model).jacobian(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def generation_seconds(model):
    """Of DE with 64 members and three repair steps."""
    problem, halt = lower(formulate(model).symbolic, hessian=False), np.zeros(1, bool)
    measure = Measure(1, problem.rows.equality, np.zeros(problem.outputs), np.ones(problem.outputs))
    generator = np.random.default_rng(0)
    x = sample_uniformly(problem.space, 64, generator)
    run = new_evolution(problem, Variation.DIFFERENTIAL, measure, x, generator, halt)
    repair = new_repair(problem, analyse(problem, False), halt, steps=3)
    return seconds_per_call(lambda: advance(run, repair, 1, 1000))


def peak_megabytes():
    """From Linux's own table, since `getrusage` would include the parent's peak."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def search(build, *size):
    evominlp.solve(evominlp.problems.build("process09"), threads=1)
    before = peak_megabytes()
    model = build(*size)
    began = time.perf_counter()
    result = evominlp.solve(model, time_limit=TIME_LIMIT, threads=1)
    seconds = time.perf_counter() - began
    memory = peak_megabytes() - before
    objective = "none" if result.objective is None else f"{result.objective:.7g}"
    return (
        len(result.variables),
        generation_seconds(model),
        memory,
        seconds,
        objective,
        result.status,
    )


def locally(variables):
    evominlp.solve(reactor(50), method="local")
    result = evominlp.solve(reactor(variables), method="local")
    return f"{variables:,}", f"{result.seconds:.1f} s", f"{peak_megabytes():.0f} MB", result.status


def main() -> None:
    print_machine()
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = [pool.apply(locally, [variables]) for variables in (10_000, 100_000)]
    print_table(["Variables", "Local solve", "Peak memory", "Status"], rows)
    small, large = translation(1000), translation(10_000)
    print_table(
        ["Nonlinear rows", "Translation", "Memory"],
        [
            ["1,000", f"{small[0]:.3f} s", f"{small[1]:.1f} MB"],
            ["10,000", *(f"{b / a:.1f} times that" for a, b in zip(small, large, strict=True))],
        ],
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = [(name, *pool.apply(search, call)) for name in MODELS for call in MODELS[name]]
    print_table(
        ["Model", "Variables", "Generation", "Added memory", "Solve", "Objective", "Status"],
        [
            [
                name,
                f"{count:,}",
                f"{1e3 * step:.1f} ms",
                f"{memory:.0f} MB",
                f"{seconds:.1f} s",
                *end,
            ]
            for name, count, step, memory, seconds, *end in rows
        ],
    )


if __name__ == "__main__":
    main()
