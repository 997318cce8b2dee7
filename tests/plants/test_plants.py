"""Disjunctive, multi-period plants as engineers write them, against their exact MILP twins."""

import functools

import numpy as np
import pyomo.environ as pyo
import pytest
from plants.families import FAMILIES, solve_twin
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.gdp import Disjunct, Disjunction
from search.superstructures import Lowered

import evominlp
from evominlp.metaheur._tactics.settling import settle
from evominlp.metaheur._tactics.state import SearchState
from evominlp.translate import read_labels

SIZES = {
    "supply_chain": (3, 4, 3),
    "campaigns": (3, 2, 4),
    "process_network": (6, 5, 3),
    "gathering": (5, 3, 4),
}
twin = functools.cache(lambda family, seed: solve_twin(family, SIZES[family], seed)[0])


def reaches_the_twin(family, seed, transformation=None):
    model, optimum = FAMILIES[family](*SIZES[family], seed=seed), twin(family, seed)
    if transformation:
        pyo.TransformationFactory(transformation).apply_to(model)
    sense = next(model.component_data_objects(pyo.Objective)).sense
    near = 1e-4 * max(abs(optimum), 1)
    options = {"max_evaluations": 300_000, "target": optimum + sense * near}
    result = evominlp.solve(model, seed=seed, threads=1, **options)
    assert result.objective == pytest.approx(optimum, abs=near)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("family", FAMILIES)
def test_a_plant_reaches_its_twins_optimum(family, seed):
    reaches_the_twin(family, seed)


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
@pytest.mark.parametrize("family", FAMILIES)
def test_so_does_one_that_pyomo_has_transformed(family, transformation):
    reaches_the_twin(family, 0, transformation)


def test_a_disjunct_is_not_lost_to_the_rounding_of_its_constants():
    m = pyo.ConcreteModel()
    m.x, m.share = pyo.Var(bounds=(0, 5)), pyo.Var(range(2), initialize={0: 0.1, 1: 0.2})
    m.share.fix()
    m.on, m.off = Disjunct(), Disjunct()
    m.on.adds_up = pyo.Constraint(expr=m.share[0] + m.share[1] == 0.3)
    m.off.shut = pyo.Constraint(expr=m.x == 0)
    m.choice = Disjunction(expr=[m.on, m.off])
    m.profit = pyo.Objective(expr=m.x**1.5, sense=pyo.maximize)
    assert evominlp.solve(m, threads=1).objective == pytest.approx(5**1.5)


def test_variables_are_labelled_by_their_sets_however_those_are_made():
    m = pyo.ConcreteModel()
    m.sites, m.periods = pyo.Set(initialize="abc"), pyo.RangeSet(6)
    m.make, m.stock = pyo.Var(m.sites, m.periods), pyo.Var(range(2, 7))
    m.site = pyo.Block(m.sites, rule=lambda b, s: setattr(b, "size", pyo.Var()))
    m.mixed = pyo.Var(pyo.Set(initialize=[1, (2, 3)], dimen=None))
    m.loose, m.listed = pyo.Var(pyo.Any, dense=False), pyo.VarList()
    m.endless = pyo.Var(pyo.NonNegativeIntegers, m.sites, dense=False)
    variables = [m.make["b", 3], m.stock[3], m.site["b"].size, m.make["c", 4], m.mixed[2, 3]]
    variables += [m.loose["x", 1], m.listed.add(), m.endless[7, "a"], None]
    labels = read_labels(m, variables)
    made, stock, size, other = (
        {tuple(pair) for pair in np.transpose(labels[1:])[labels.variables == j]} for j in range(4)
    )
    assert made == stock | size and len(made) == 2
    assert not made & other


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_one_lp_settles_a_design_whose_real_variables_are_linear(family, seed):
    """The integers are those of a short search. HiGHS solves the rest on Pyomo's own rows."""
    model = FAMILIES[family](*SIZES[family], seed=seed)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    whole = Lowered(model, seed)
    assert evominlp.solve(model, seed=seed, threads=1, max_evaluations=3000).feasible
    search = SearchState(whole.context, None)
    x = np.array([round(v.value) if v.is_integer() else v.lb for v in whole.variables], float)
    search._batch_work = np.inf  # as in a model that is too large for a local solve
    with np.errstate(all="ignore"):
        settle(search, x[None])
    for variable in filter(lambda each: each.is_integer(), whole.variables):
        variable.fix(round(variable.value))
    expected = Highs().solve(model).incumbent_objective
    sense = next(model.component_data_objects(pyo.Objective)).sense
    assert sense * whole.context.archive.best.objective == pytest.approx(expected, abs=1e-4)
    assert whole.context.accounts.local_solves == 0
