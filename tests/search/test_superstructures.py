"""Searching part of a large discrete model, and answers without idle units."""

import random

import pyomo.environ as pyo
import pytest
from search.superstructures import plants

import evominlp
from evominlp._solving.preparing import prepare
from evominlp.translate import formulate


def test_a_large_choice_is_made_and_no_design_pays_for_nothing():
    m = plants(150)
    result = evominlp.solve(m, max_evaluations=60_000, threads=1)
    assert result.objective == pytest.approx(sum(sorted(m.fees)[:3]) + 20 / 3)
    assert result.statistics["focus"].turns and result.alternatives
    for design in [result, *result.alternatives]:
        built = [i for i in m.built if design.variables[f"built[{i}]"]]
        assert all(design.variables[f"flow[{i}]"] > 1e-6 for i in built)


@pytest.mark.parametrize(
    "charge",
    [
        lambda x, fee: pyo.Expr_if(x > 0, fee, 0),
        lambda x, fee: pyo.Expr_if(x <= 0, 0, fee),
        lambda x, fee: pyo.Expr_if(x == 0, 0, fee),
        lambda x, fee: pyo.Expr_if(x >= 1e-6, fee, 0),
    ],
)
def test_a_fixed_charge_written_as_a_test_gets_a_switch(charge):
    rng, m = random.Random(1), pyo.ConcreteModel()
    m.x, fees = pyo.Var(range(12), bounds=(0, 9)), [rng.uniform(5, 20) for _ in range(12)]
    m.demand = pyo.Constraint(expr=sum(m.x.values()) == 20)
    m.cost = pyo.Objective(expr=sum(charge(m.x[i], fee) + m.x[i] for i, fee in enumerate(fees)))
    assert prepare(formulate(m)).problem.space.integer.sum() == 12
    result = evominlp.solve(m, max_evaluations=30_000, threads=1)
    assert result.objective == pytest.approx(sum(sorted(fees)[:3]) + 20)
    m.cost.expr = -m.cost.expr  # a reward could be had with nothing flowing
    assert not prepare(formulate(m)).problem.space.integer.any()
