"""Small models in an engineer's units, each with an answer from outside the solver."""

import math

import pyomo.environ as pyo
import pytest
from scipy.optimize import brentq

import evominlp

BRIEF = {"max_evaluations": 20_000, "threads": 1}


@pytest.fixture
def m():
    return pyo.ConcreteModel()


def optimum(model):
    result = evominlp.solve(model, **BRIEF)
    assert result.status == "locally_optimal", result.message
    return result


@pytest.mark.parametrize("flow", [2e3, 2.3e6, 7.7e9])
def test_heat_balance_in_joules(m, flow):
    m.T = pyo.Var(bounds=(250, 500))
    m.balance = pyo.Constraint(expr=4180 * flow * (m.T - 300) == 4180 * flow * 50.1)
    result = optimum(m)
    assert m.T.value == pytest.approx(350.1, rel=1e-12)
    assert (result.violation > 1e-6) == bool(result.allowances)


def test_a_row_that_no_float_meets_is_allowed_its_rounding(m):
    m.x = pyo.Var(bounds=(0, 10))
    m.square = pyo.Constraint(expr=1e15 * m.x * m.x - 2e15 == 0.03)
    result = optimum(m)
    assert result.violation > 1e-6 and result.allowances["square"].reason == "rounding"
    assert "rounding error" in result.message


@pytest.mark.parametrize(
    ("constant", "acid", "base", "most"), [(1.8e-5, 0.1, 0.05, 1), (5e-10, 0.01, 0.5, None)]
)
def test_buffer(m, constant, acid, base, most):
    m.acid, m.anion, m.H, m.OH = (pyo.Var(bounds=(0, most)) for _ in range(4))
    m.total = pyo.Constraint(expr=m.acid + m.anion == acid)
    m.charge = pyo.Constraint(expr=m.H + base == m.OH + m.anion)
    m.water = pyo.Constraint(expr=m.H * m.OH == 1e-14)
    m.dissociation = pyo.Constraint(expr=m.H * m.anion == constant * m.acid)
    optimum(m)

    def charge(h):
        return h + base - 1e-14 / h - acid * constant / (constant + h)

    expected = 10 ** brentq(lambda power: charge(10**power), -16, 1, xtol=1e-14)
    assert (m.H.value, m.OH.value) == pytest.approx((expected, 1e-14 / expected), rel=1e-6, abs=0)


@pytest.mark.parametrize("temperature", [300, 1000, 2000])
def test_trace_species_meet_their_equilibrium_constants(temperature):
    energies = {"H2O": -200e3, "H2": 0, "O2": 0, "H": 180e3}
    species = {name: {"gibbs_energy": energy, "feed": 0} for name, energy in energies.items()}
    species["H2O"]["feed"] = 1
    model = evominlp.problems.chemical_equilibrium(species, temperature=temperature, pressure=1)
    optimum(model)
    y = {name: pyo.value(model.mole_fraction[name]) for name in species}
    ratios = y["H2"] * y["O2"] ** 0.5 / y["H2O"], y["H"] / y["H2"] ** 0.5
    constants = [math.exp(energy / 8.314462618 / temperature) for energy in (-200e3, -180e3)]
    assert ratios == pytest.approx(constants, rel=1e-4, abs=0)
    assert y["H2"] + y["H"] / 2 == pytest.approx(2 * y["O2"], rel=1e-4, abs=0)


@pytest.mark.parametrize("start", [None, 1])
def test_a_tiny_parameter_within_wide_bounds(m, start):
    m.diffusivity, m.height = (pyo.Var(bounds=(0, 1e6), initialize=start) for _ in range(2))
    misses = (
        m.height * pyo.exp(-m.diffusivity * t / 1e-8) - 3 * math.exp(-1e-3 * t)
        for t in range(0, 2000, 100)
    )
    m.error = pyo.Objective(expr=sum(miss**2 for miss in misses))
    optimum(m)
    assert (m.diffusivity.value, m.height.value) == pytest.approx((1e-11, 3), rel=1e-5, abs=0)


def test_an_optimum_on_a_branch_of_a_square(m):
    m.x = pyo.Var(bounds=(0.1, 1))
    m.apart = pyo.Constraint(expr=(m.x - 0.3) ** 2 >= 0.04)
    m.cost = pyo.Objective(expr=m.x)
    assert optimum(m).objective == pytest.approx(0.1)


def test_a_guard_keeps_a_root_from_its_edge(m):
    m.x = pyo.Var(bounds=(-4, 4))
    root = pyo.Expr_if(m.x >= 0, pyo.sqrt(m.x) + pyo.log(m.x + 0.5) + 5, (m.x + 2) ** 2)
    m.cost = pyo.Objective(expr=root)
    optimum(m)
    assert m.x.value == pytest.approx(-2)


@pytest.mark.parametrize(
    ("bounds", "cost", "unbounded"),
    [
        ((1, None), lambda x: 1e6 - pyo.log(x), True),
        ((0, 1), pyo.log, True),
        ((0, 1), lambda x: 1 / (x - 0.3), True),
        ((0, None), lambda x: 5 - 1e-12 * x, True),
        ((1, None), lambda x: 1e12 / x - 2e12, False),
        ((1, 1e19), lambda x: -x, False),
        ((0, 500), lambda x: -pyo.exp(x), False),
        ((1, None), lambda x: x / 1e25 - pyo.log(x), False),
    ],
)
def test_diverged_means_unbounded(m, bounds, cost, unbounded):
    m.x = pyo.Var(bounds=bounds)
    m.cost = pyo.Objective(expr=cost(m.x))
    assert (evominlp.solve(m, **BRIEF).status == "diverged") == unbounded


def test_an_integer_with_a_better_neighbour_is_not_optimal(m):
    m.n = pyo.Var(bounds=(0, 1000), domain=pyo.Integers, initialize=3)
    m.cost = pyo.Objective(expr=(m.n - 612.2) ** 2)
    assert evominlp.solve(m.clone(), max_evaluations=1).status == "feasible"
    assert optimum(m).variables == {"n": 612}


def test_a_better_neighbour_counts_where_the_objective_has_no_slope(m):
    m.n = pyo.Var(bounds=(0, 9), domain=pyo.Integers, initialize=1)
    m.cost = pyo.Objective(expr=pyo.Expr_if(m.n >= 2, 0, 5))
    assert evominlp.solve(m, max_evaluations=1).status == "feasible"


def test_an_optimum_is_one_when_the_clock_ends_the_search(m):
    m.x = pyo.Var(range(30), bounds=(-5, 5))
    m.cost = pyo.Objective(expr=sum(x**2 - 10 * pyo.cos(6 * x + i) for i, x in m.x.items()))
    results = pyo.SolverFactory("evominlp").solve(m, options={"time_limit": 0.3})
    pyo.assert_optimal_termination(results)
