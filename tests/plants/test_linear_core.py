"""The linear models that HiGHS is given, and the dives on them, against enumeration and HiGHS."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.gdp import Disjunct, Disjunction
from search.superstructures import Lowered

import evominlp
from evominlp.metaheur._linear.branching import branch_and_cut
from evominlp.metaheur._linear.core import LinearCore, Request
from evominlp.metaheur._linear.diving import dive
from evominlp.metaheur._linear.relaxation import Relaxation
from evominlp.metaheur._linear.view import Style


def step(whole, x, engine="dives", style=Style.RELAXED):
    """The program around x, and the best point that it has; None for either if there is none."""
    context = whole.context
    with np.errstate(all="ignore"):
        core = LinearCore(whole.problem)
        rank = core.ranking(context.generator)
        request = Request(x, *whole.problem.space[:2], style, rank)
        if not (program := core.model(request, context)):
            return None, None
        if engine == "dives":
            found = dive(program, core.switches, context, np.inf, 1e3)
        else:
            found = branch_and_cut(program, context, np.inf, 1e3)
    return program, found.points[0] if found.points else None


def enumerated(whole):
    ranges = (range(int(a), int(b) + 1) for a, b in zip(*whole.problem.space[:2], strict=True))
    judged = [whole.judge(np.array(x, float)) for x in itertools.product(*ranges)]
    return min(objective for objective, violation in judged if violation < 1e-9)


@pytest.mark.parametrize("engine", ["dives", "branch and cut"])
@pytest.mark.parametrize("seed", range(10))
def test_terms_in_whole_numbers_are_exact(seed, engine):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    y = m.y = pyo.Var(range(5), domain=pyo.Binary)
    n = m.n = pyo.Var(range(2), domain=pyo.Integers, bounds=(-2, 2))

    def polynomial():
        factors = [*y.values(), 1 - y[0], n[0], n[1] - 2 * n[0] + 1]
        triples = [(rng.integers(5), rng.integers(5, 8), rng.integers(5)) for _ in range(6)]
        products = (factors[i] * factors[j] * y[k] for i, j, k in triples if i != k)
        return sum(int(rng.integers(-5, 6)) * each for each in products)

    curves = rng.normal() * (n[0] + 2) ** 0.6 + rng.normal() * pyo.sin(3 * n[1])
    m.cost = pyo.Objective(expr=polynomial() + curves + sum(y.values()) / 7)
    m.rows = pyo.Constraint(range(2), rule=lambda m, i: polynomial() + y[i] <= 3)
    whole = Lowered(m, seed)
    program, x = step(whole, np.zeros(7), engine)
    assert program.is_exact
    assert whole.judge(x) == pytest.approx((enumerated(whole), 0), abs=1e-4)


def test_the_pieces_of_a_convex_curve_close_in_on_its_least_value():
    m = pyo.ConcreteModel()
    m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 400))
    m.cost = pyo.Objective(expr=(m.n - 273.3) ** 2 - 500 * pyo.log(m.n + 1))
    whole, x = Lowered(m), np.ones(1)
    for _ in range(8):
        x = step(whole, x)[1]
    assert whole.judge(x)[0] == pytest.approx(enumerated(whole))


def switched_rows(seed):
    """A MILP with the loose big-M rows that people write. Some have no solution."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.y, m.x = pyo.Var(range(6), domain=pyo.Binary), pyo.Var(range(8), bounds=(-4, 20))
    m.n = pyo.Var(range(2), domain=pyo.Integers, bounds=(0, 6))
    m.rows, every = pyo.ConstraintList(), [*m.x.values(), *m.n.values()]

    def some(count):
        return sum(rng.uniform(-1, 2) * every[j] for j in rng.choice(10, count, replace=False))

    for y in [*m.y.values()] * 2:
        body, on = some(int(rng.integers(1, 4))), y if rng.random() < 0.5 else 1 - y
        m.rows.add(body <= rng.uniform(-2, 5) + 1000 * on)
        if rng.random() < 0.3:
            m.rows.add(body >= -2 - 1000 * on)
    m.rows.add(some(5) == rng.uniform(0, 30))
    m.rows.add(m.y[0] + m.y[1] + m.y[2] == 1)
    m.cost = pyo.Objective(expr=-some(10) + sum(rng.uniform(-5, 15) * y for y in m.y.values()))
    return m


def by_highs(model):
    options = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return Highs().solve(model, rel_gap=0.0, **options).incumbent_objective


@pytest.mark.parametrize("seed", range(40))
def test_stronger_rows_and_cuts_lose_no_optimum(seed):
    model = switched_rows(seed)
    expected, whole = by_highs(model), Lowered(model, seed)
    x = step(whole, np.zeros(whole.problem.variables))[1]
    if expected is None:
        assert x is None
    else:
        assert whole.judge(x) == pytest.approx((expected, 0), rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("seed", range(40, 60))
def test_a_linear_model_is_solved_by_highs_alone(seed):
    model = switched_rows(seed)
    expected = by_highs(model)
    result = evominlp.solve(model, seed=seed, threads=1, max_evaluations=3000)
    assert result.feasible == (expected is not None)
    if result.feasible:
        assert result.objective == pytest.approx(expected, rel=1e-6, abs=1e-6)
        assert result.stop == "solved"
        assert set(result.statistics) <= {"start", "highs", "polish"}


def choices_of_bounds(seed):
    """Disjunctions whose choices stop or limit some flows. Some are nested in a unit."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(range(6), bounds=(-3 * (seed % 2), 10)), pyo.ConstraintList()
    m.built, m.absent = Disjunct(), Disjunct()
    m.exists = Disjunction(expr=[m.built, m.absent])
    m.absent.idle = pyo.Constraint(expr=m.x[0] + m.x[1] <= 0)
    cost = rng.uniform(0, 9) * m.built.binary_indicator_var
    for number, holder in enumerate([m.built, m, m]):
        holder.add_component(f"ways{number}", ways := Disjunct(range(rng.integers(2, 5))))
        one = Disjunction(expr=list(ways.values()), xor=bool(rng.random() < 0.8))
        holder.add_component(f"one{number}", one)
        flows = [m.x[j] for j in (2 * number, 2 * number + 1, rng.integers(6))]
        for way in ways.values():
            way.rows = pyo.ConstraintList()
            for _ in range(rng.integers(1, 4)):
                some = sum(flows[j] for j in rng.choice(3, rng.integers(1, 3), replace=False))
                way.rows.add([some <= 0, some <= rng.uniform(0, 6), some >= 5][rng.integers(3)])
            if number or seed % 3:
                cost += rng.uniform(-2, 6) * way.binary_indicator_var
    m.rows.add(sum(m.x.values()) <= 25)
    m.cost = pyo.Objective(expr=cost + sum(rng.uniform(-3, 1) * x for x in m.x.values()))
    return m


def test_the_hull_of_a_disjunctions_bounds_loses_no_optimum_and_admits_no_other():
    added = dropped = 0
    for seed in range(120):
        model, twin = choices_of_bounds(seed), choices_of_bounds(seed)
        pyo.TransformationFactory("gdp.bigm").apply_to(twin)
        expected, whole = by_highs(twin), Lowered(model, seed)
        x = step(whole, np.zeros(whole.problem.variables))[1]
        if expected is None:
            assert x is None
            continue
        scores = whole.context.scorer(x[None])
        assert (*scores.objective, *scores.violation) == pytest.approx((expected, 0), abs=2e-3)
        with np.errstate(all="ignore"):
            hulls = LinearCore(whole.problem).switches.hulls
        added, dropped = added + len(hulls.rows.offsets), dropped + hulls.redundant.sum()
    assert added > 50 and dropped > 20


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_flow_that_only_one_choice_allows_pays_for_that_choice_in_the_relaxation(seed, nested):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    most, fee, need = rng.uniform(5, 9), rng.uniform(5, 9), rng.uniform(1, 2)
    m.flow, m.bought = pyo.Var(bounds=(0, most)), pyo.Var(bounds=(0, 9))
    m.demand, m.built, m.absent = (
        pyo.Constraint(expr=m.flow + m.bought >= need),
        Disjunct(),
        Disjunct(),
    )
    unit = m.built if nested else m
    unit.runs, unit.shut = Disjunct(), Disjunct()
    for stopped in m.absent, unit.shut:
        stopped.no_flow = pyo.Constraint(expr=m.flow == 0)
    if nested:
        unit.state = Disjunction(expr=[unit.runs, unit.shut])
    m.one = Disjunction(expr=[m.built, m.absent] if nested else [m.runs, m.shut, m.absent])
    m.cost = pyo.Objective(expr=fee * unit.runs.binary_indicator_var + 100 * m.bought)
    if not nested:
        m.del_component(m.built)
    whole = Lowered(m, seed)
    program = step(whole, np.zeros(whole.problem.variables))[0]
    root = Relaxation(program, whole.context).solve(*program.columns[:2], np.inf, 1e3)
    assert root.objective == pytest.approx(fee * need / most)
