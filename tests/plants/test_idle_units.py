"""However a search ends, its answer pays for no unit that does nothing."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction

import evominlp


def plant(way, rng, units=12):
    """It starts with every unit built, and only a few in use. `way` is how a fee is written."""
    m, used = pyo.ConcreteModel(), rng.random(units) < 0.3
    m.units, m.rows = pyo.RangeSet(0, units - 1), pyo.ConstraintList()
    flows, fees = (used * rng.uniform(1, 9, units)).tolist(), rng.uniform(5, 20, units).tolist()
    m.flow = pyo.Var(m.units, bounds=(0, 10), initialize=dict(enumerate(flows)))
    m.rows.add(sum(m.flow.values()) == sum(flows))
    if way in ("binary", "count", "floor"):
        m.n = pyo.Var(m.units, domain=pyo.Integers, bounds=(0, 3 if way == "count" else 1))
        built = list(m.n.values())
        for n, flow in zip(built, m.flow.values(), strict=True):
            n.set_value(n.ub)
            m.rows.add(flow <= 10 * n)
    else:
        m.on, m.off = Disjunct(m.units), Disjunct(m.units)
        m.choice = Disjunction(m.units, rule=lambda m, u: [m.on[u], m.off[u]])
        built = [m.on[u].binary_indicator_var for u in m.units]
        for u in m.units:
            m.off[u].shut = pyo.Constraint(expr=m.flow[u] == 0)
            m.on[u].indicator_var.set_value(True)
            m.off[u].indicator_var.set_value(False)
    paid = [fee * n for fee, n in zip(fees, built, strict=True)]
    if way == "nested":
        for unit in m.on.values():
            unit.hot, unit.cold = Disjunct(), Disjunct()
            unit.kind = Disjunction(expr=[unit.hot, unit.cold])
            unit.hot.indicator_var.set_value(True)
            unit.cold.indicator_var.set_value(False)
    if way in ("floor", "cost", "total"):
        m.fee = pyo.Var(m.units, bounds=(0, 50), initialize=dict(enumerate(fees)))
        for u in m.units:
            if way == "floor":
                m.rows.add(m.fee[u] >= paid[u])
            else:
                m.on[u].paid = pyo.Constraint(expr=m.fee[u] == fees[u])
                m.off[u].free = pyo.Constraint(expr=m.fee[u] == 0)
        paid = list(m.fee.values())
    if way == "total":
        m.total = pyo.Var(bounds=(0, 1000), initialize=sum(fees))
        m.rows.add(m.total == sum(paid))
        paid = [m.total]
    m.cost = pyo.Objective(expr=sum(paid) + sum((1 + f) ** 0.6 for f in m.flow.values()))
    return m, built


@pytest.mark.parametrize("evaluations", [1, 20, 300])
@pytest.mark.parametrize("way", ["binary", "count", "floor", "disjunct", "nested", "cost", "total"])
def test_no_idle_unit_is_left_at_a_limit(way, evaluations):
    for seed in range(3):
        model, built = plant(way, np.random.default_rng(seed))
        result = evominlp.solve(model, seed=seed, threads=1, max_evaluations=evaluations)
        assert result.feasible
        for count, flow in zip(built, model.flow.values(), strict=True):
            assert round(count.value) == (flow.value > 1e-7)
