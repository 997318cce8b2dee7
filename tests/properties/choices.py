"""Random disjunctive and logical models with fixed parts, against enumeration in plain Python."""

import itertools
import math
import random

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

import evominlp

RULES = [
    (lambda a, b, c: a.implies(b), lambda a, b, c: not a or b),
    (lambda a, b, c: pyo.lor(a, ~b, c), lambda a, b, c: a or not b or c),
    (lambda a, b, c: a.xor(b), lambda a, b, c: a != b),
    (lambda a, b, c: a.equivalent_to(b & c), lambda a, b, c: a == (b and c)),
    (lambda a, b, c: pyo.atmost(1, a, b, c), lambda a, b, c: a + b + c <= 1),
]
PAIRS, SWITCHES = 2, 3  # disjunctions of two disjuncts, and Booleans with a binary each


def fault(seed):
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(PAIRS), bounds=rng.choice([(-9, 9), (None, None)]))
    model.unit = Disjunct(range(2 * PAIRS))
    ranges = [sorted([rng.uniform(-5, 5), rng.uniform(-5, 5)]) for _ in model.unit]
    for k, unit in model.unit.items():
        unit.range = pyo.Constraint(expr=(ranges[k][0], model.x[k // 2], ranges[k][1]))
    model.pick = Disjunction(range(PAIRS), rule=lambda m, i: [m.unit[2 * i], m.unit[2 * i + 1]])
    model.on, model.y = pyo.BooleanVar(range(SWITCHES)), pyo.Var(range(SWITCHES), domain=pyo.Binary)
    for k in model.on:
        model.on[k].associate_binary_var(model.y[k])
    booleans = [unit.indicator_var for unit in model.unit.values()] + list(model.on.values())
    binaries = [each.get_associated_binary() for each in booleans]
    places = range(len(booleans))

    rules = [(rng.choice(RULES), rng.sample(places, 3)) for _ in range(rng.randint(0, 3))]
    model.logic = pyo.LogicalConstraintList()
    for (write, _), chosen in rules:
        model.logic.add(write(*(booleans[k] for k in chosen)))
    prices, wishes = [rng.uniform(-3, 3) for _ in places], [rng.uniform(-5, 5) for _ in model.x]
    model.cost = pyo.Objective(
        expr=pyo.sum_product(prices, binaries, index=places)
        + sum((model.x[i] - wish) ** 2 for i, wish in enumerate(wishes))
    )
    fixed = {k: rng.random() < 0.5 for k in rng.sample(places, rng.randint(1, 3))}
    for k, truth in fixed.items():
        if k < 2 * PAIRS and not truth and rng.random() < 0.3:
            model.unit[k].deactivate()
        elif rng.random() < 0.5:
            booleans[k].fix(truth)
        else:
            binaries[k].fix(int(truth))

    def cost(truths):
        allowed = all(truths[k] == truth for k, truth in fixed.items())
        allowed &= all(truths[2 * i] != truths[2 * i + 1] for i in range(PAIRS))
        if not (allowed and all(holds(*(truths[k] for k in at)) for (_, holds), at in rules)):
            return math.inf
        chosen = zip(itertools.compress(ranges, truths), wishes, strict=True)
        misses = (max(low - wish, wish - high, 0) for (low, high), wish in chosen)
        return sum(itertools.compress(prices, truths)) + sum(miss**2 for miss in misses)

    best = min(map(cost, itertools.product([False, True], repeat=len(booleans))))
    result = evominlp.solve(model, max_evaluations=20_000, threads=1)
    if not result.feasible:
        return None if best == math.inf else f"no solution, where {best} is one"
    if [each.value for each in booleans] != [each.value == 1 for each in binaries]:
        return "a Boolean and its binary disagree"
    return None if abs(result.objective - best) < 1e-6 else f"{result.objective} is not {best}"
