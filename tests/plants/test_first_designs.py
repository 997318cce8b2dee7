"""Models on which a first feasible design is the hard part, each with a planted or listed one."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from search.superstructures import Lowered

from evominlp.metaheur._local.jumps.runs import Annealer
from evominlp.metaheur._tactics.foothold import Foothold
from evominlp.metaheur._tactics.state import SearchState
from evominlp.translate._structure.alive import drop_what_is_dead
from evominlp.translate._structure.choice_sets import choice_sets
from evominlp.translate._structure.decisions import true_decisions
from evominlp.translate._structure.remnant import Remnant
from evominlp.translate._structure.terms import terms_of


def blending(rng, tanks=3, periods=4):
    """Each period one tank is filled with one crude. A planted schedule meets the narrow specs."""
    m, crudes = pyo.ConcreteModel(), rng.uniform(1, 5, 3).tolist()
    arcs = list(itertools.product(range(3), range(tanks), range(periods)))
    m.on, m.flow = pyo.Var(arcs, domain=pyo.Binary), pyo.Var(arcs, bounds=(0, 10))
    m.level = pyo.Var(range(tanks), range(periods), bounds=(5, 50))
    m.sulphur = pyo.Var(range(tanks), range(periods), bounds=(1, 5))
    m.rows, planted = pyo.ConstraintList(), np.tile([5.0, 15.0], (tanks, 1))
    for t in range(periods):
        m.rows.add(sum(m.on[:, :, t]) == 1)
        planted[rng.integers(tanks)] += rng.uniform(4, 10) * np.array([1, rng.choice(crudes)])
        for k in range(tanks):
            level, sulphur = (m.level[k, t - 1], m.sulphur[k, t - 1]) if t else (5.0, 3.0)
            added = sum(crude * m.flow[c, k, t] for c, crude in enumerate(crudes))
            m.rows.add(m.level[k, t] == level + sum(m.flow[:, k, t]))
            m.rows.add(m.level[k, t] * m.sulphur[k, t] == level * sulphur + added)
    for arc in arcs:
        m.rows.add(m.flow[arc] <= 10 * m.on[arc])
    for k, (level, content) in enumerate(planted.tolist()):
        m.rows.add(m.level[k, periods - 1] == level)
        m.rows.add((content / level - 0.01, m.sulphur[k, periods - 1], content / level + 0.01))
    m.cost = pyo.Objective(expr=sum(m.flow.values()))
    return m


@pytest.mark.parametrize("seed", range(6))
def test_a_foothold_leads_to_a_schedule(seed):
    whole = Lowered(blending(np.random.default_rng(seed)), seed)
    tactic, archive = Foothold(SearchState(whole.context, None)), whole.context.archive
    with np.errstate(all="ignore"):
        for _ in range(60):
            if not archive.feasible:
                tactic.take_turn()
    assert whole.judge(archive.best.x)[1] < 1e-6


def catalogues(rng, units=3, sizes=5):
    """Each unit has at most one size, whose square is an integer of its own."""
    m = pyo.ConcreteModel()
    m.pick = pyo.Var(range(units), range(1, sizes + 1), domain=pyo.Binary)
    m.square = pyo.Var(range(units), domain=pyo.Integers, bounds=(1, (sizes + 1) ** 2))
    m.rows, m.prices = pyo.ConstraintList(), rng.uniform(1, 3, units).tolist()
    m.demand, chosen = int(rng.integers(15, 150)), []
    for u in range(units):
        picks = {k: m.pick[u, k] for k in range(1, sizes + 1)}
        m.rows.add(sum(picks.values()) <= 1)
        m.rows.add(m.square[u] == 1 + sum(k * (k + 2) * pick for k, pick in picks.items()))
        chosen.append(m.prices[u] * sum(k * pick for k, pick in picks.items()))
    m.rows.add(pyo.sqrt(pyo.prod(m.square.values())) >= m.demand)
    m.cost = pyo.Objective(expr=sum(chosen))
    return m


@pytest.mark.parametrize("seed", range(6))
def test_annealing_moves_within_catalogues(seed):
    model = catalogues(np.random.default_rng(seed))
    whole, designs = Lowered(model, seed), np.array(list(itertools.product(range(6), repeat=3)))
    assert len(true_decisions(whole.problem).columns) == len(model.pick)
    run = Annealer(whole.problem).run(whole.context, None, None, 0.3, 0.02)
    best = (designs[(designs + 1).prod(axis=1) >= model.demand] @ model.prices).min()
    assert whole.judge(run.x[0]) == pytest.approx((best, 0.0), abs=1e-9)


def test_only_what_cannot_be_on_together_is_a_choice_set_and_only_whole_values_are_computed():
    sets_found = computed = 0
    for seed in range(60):
        rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
        m.y, m.n = pyo.Var(range(4), domain=pyo.Binary), pyo.Var(domain=pyo.Integers, bounds=(0, 9))
        m.cost, m.rows = pyo.Objective(expr=sum(m.y.values()) + m.n), pyo.ConstraintList()
        weights, limit = rng.choice([0, 1, 1, 1, 1, 2, -1], 4), int(rng.choice([1, 1, 2, -1]))
        weights[0] = weights[0] or 1
        total = sum(int(w) * y for w, y in zip(weights, m.y.values(), strict=True))
        m.rows.add(total <= limit if seed % 2 else total >= limit)
        m.rows.add(int(rng.integers(1, 3)) * m.n == total + float(rng.choice([0, 0.5, 2])))
        whole, points = Lowered(m), np.array(list(itertools.product((0, 1), repeat=4)))
        problem, index = whole.problem, [each.index() for each in whole.variables]
        allowed = points[points @ weights <= limit if seed % 2 else points @ weights >= limit]
        sets = choice_sets(terms_of(*problem.source[:2]), problem.rows.equality, problem.space)
        for first, last in zip(sets.first, sets.last, strict=True):
            members = [index[j] for j in sets.members[first:last]]
            assert (allowed[:, members].sum(axis=1) <= 1).all()
            sets_found += bool(members)
        way_back = true_decisions(problem).way_back()
        if len(way_back.columns) == 4:
            assert (way_back.expand(1.0 * points) % 1 == 0).all()
            computed += 1
    assert sets_found > 3 and computed > 3


@pytest.mark.parametrize("seed", range(10))
def test_a_flow_that_is_held_at_a_trace_of_rounding_says_nothing_of_its_shares(seed):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.flow, m.part = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.share = pyo.Var(bounds=(rng.uniform(0.1, 0.5), 1))
    m.split = pyo.Constraint(expr=m.part == m.share * m.flow)
    m.cost = pyo.Objective(expr=(m.share - 0.7) ** 2)
    whole = Lowered(m)
    x = np.where(whole.columns_of(m.flow), 10 ** rng.uniform(-15, -11), 0.0)
    x[whole.columns_of(m.share)] = 0.7
    remnant = Remnant(whole.problem, x, *np.where(x < 0.7, x, whole.problem.space[:2]))
    assert whole.judge(x)[1] < 1e-9
    assert drop_what_is_dead(remnant) and remnant.problem().variables == 1
