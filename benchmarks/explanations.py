"""How often a planted specification is among the first remedies, and what a sweep saves."""

import random
import time

import numpy as np
import pyomo.environ as pyo
from large_models import heat_network
from reporting import geometric_mean, print_table

import evominlp
from evominlp import problems


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, threads=1, **options), time.perf_counter() - began


def planted(name):
    """The objective must beat its optimum, or a variable must pass the most that it can be."""
    model, rng = problems.build(name), random.Random(name)
    result, seconds = timed(evominlp.solve, model.clone())
    [goal] = model.component_data_objects(pyo.Objective, active=True)
    body, limit = int(goal.sense) * goal.expr, int(goal.sense) * result.objective
    if rng.random() < 0.5:
        other, variable = model.clone(), rng.choice(list(result.variables))
        pushed = other.find_component(goal.name)
        pushed.expr, pushed.sense = -other.find_component(variable), pyo.minimize
        if (far := evominlp.solve(other, threads=1)).status == "locally_optimal":
            body, limit = -model.find_component(variable), far.objective
    model.planted = pyo.Constraint(expr=body <= limit - 0.1 * max(abs(limit), 0.1))
    found, spent = timed(evominlp.diagnose, model)
    return "planted" in [remedy.name for remedy in found.remedies[:3]], spent / seconds


def swept():
    model, prices = heat_network(2, 2), np.linspace(20, 400, 100)
    found, seconds = timed(evominlp.sweep, model, {"price[steam]": prices})
    worse, separate = 0, 0.0
    for point, price in list(zip(found.points, prices, strict=True))[2::5]:
        model.price["steam"] = price
        result, spent = timed(evominlp.solve, model, load_solutions=False)
        worse, separate = (
            worse + (point.objective > result.objective * (1 + 1e-6)),
            separate + spent,
        )
    return [found.searches, f"{seconds / (5 * separate):.2f}", f"{worse} of 20"]


if __name__ == "__main__":
    evominlp.solve(problems.build("process09"))
    named, ratios = zip(*map(planted, problems.names()), strict=True)
    row = [len(named), sum(named), f"{geometric_mean(ratios):.1f}"]
    print_table(["Problems", "Among the first three", "Time, in solves"], [row])
    print_table(["Searches", "Time : separate solves", "Worse objectives"], [swept()])
