"""What the user is told when a solve fails, or cannot begin."""

import math

import pyomo.environ as pyo
import pytest
from front_end.small_models import QUICK, disjoint_discs, hs71, printed, with_black_box
from pyomo.dae import ContinuousSet, DerivativeVar

import evominlp


def test_nothing_feasible_loads_nothing_and_names_the_worst():
    m = disjoint_discs()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.dual[m.left] = 3.0
    before = printed(m)
    result = evominlp.solve(m, max_evaluations=20_000)
    assert printed(m) == before
    assert (result.status, result.feasible, result.objective) == ("no_solution", False, None)
    assert "does not prove" in result.message

    result.load(m)
    misses = {row.name: pyo.value(row.body) - 1 for row in (m.left, m.right)}
    assert result.violations == pytest.approx({k: v for k, v in misses.items() if v > 1e-6})
    assert 1.25 - 1e-9 <= result.violation == pytest.approx(max(misses.values()))
    assert result.violation < 1.5
    for name, amount in result.violations.items():
        assert f"Constraint '{name}' by {amount:.6g}" in result.message


def test_a_long_list_of_violations_is_cut_short():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 1))
    m.high = pyo.Constraint(range(30), rule=lambda m, i: m.x**2 >= 2 + i)
    result = evominlp.solve(m, **QUICK)
    assert list(result.violations) == [f"high[{i}]" for i in range(29, 19, -1)]
    assert "and 25 more" in result.message


@pytest.mark.parametrize("place", ["objective", "constraint"])
def test_undefined_everywhere_names_the_expression_and_the_operation(place):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 2))
    drive = 3 + pyo.log(m.x - 5)
    if place == "objective":
        m.part = pyo.Objective(expr=drive)
    else:
        m.part = pyo.Constraint(expr=drive <= 7)
    result = evominlp.solve(m, **QUICK)
    assert (result.feasible, result.violation, m.x.value) == (False, math.inf, None)
    for words in ("undefined at every point", "'part'", "log(x - 5)"):
        assert words in result.message


def test_black_box_that_always_raises_is_quoted():
    def broken(x):
        raise RuntimeError("no steam tables")

    assert "no steam tables" in evominlp.solve(with_black_box(broken), **QUICK).message


def test_linear_model_is_solved_and_pointed_to_highs():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], within=pyo.NonNegativeIntegers)
    m.profit = pyo.Objective(expr=5 * m.x[1] + 4 * m.x[2], sense=pyo.maximize)
    m.steam = pyo.Constraint(expr=6 * m.x[1] + 4 * m.x[2] <= 24)
    m.labour = pyo.Constraint(expr=m.x[1] + 2 * m.x[2] <= 6)
    result = evominlp.solve(m, **QUICK)
    assert result.objective == 20 and "HiGHS" in result.message
    assert "HiGHS" not in evominlp.solve(hs71(), **QUICK).message


def second_objective(m):
    m.other = pyo.Objective(expr=m.x[1])


def param_without_value(m):
    m.price = pyo.Param(mutable=True)
    m.budget = pyo.Constraint(expr=m.price * m.x[1] <= 9)


def nan_data(m):
    m.budget = pyo.Constraint(expr=math.nan * m.x[1] + m.x[2] <= 9)


def crossed_bounds(m):
    m.x[3].setlb(6)


def undiscretised(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.t)
    m.rise = DerivativeVar(m.level)
    m.fill = pyo.Constraint(m.t, rule=lambda m, t: m.rise[t] == 1)


def compiled_function(m):
    m.steam = pyo.ExternalFunction(library="absent_library.so", function="enthalpy")
    m.balance = pyo.Constraint(expr=m.steam(m.x[1]) <= 9)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (second_objective, ["'cost'", "'other'", "deactivate"]),
        (param_without_value, ["'price'", "value"]),
        (nan_data, ["'budget'", "NaN"]),
        (crossed_bounds, ["'x[3]'", "bound"]),
        (undiscretised, ["'rise'", "dae."]),
        (compiled_function, ["steam", "absent_library"]),
    ],
)
def test_refused_by_name_with_the_model_unchanged(spoil, words):
    m = hs71()
    spoil(m)
    before = [(x.value, x.stale, x.bounds) for x in m.x.values()], list(m.component_map())
    with pytest.raises(evominlp.ModelError) as refusal:
        evominlp.solve(m)
    assert all(word in str(refusal.value) for word in words), refusal.value
    assert before == ([(x.value, x.stale, x.bounds) for x in m.x.values()], list(m.component_map()))


@pytest.mark.parametrize(
    ("thing", "words"), [(pyo.AbstractModel(), "create_instance"), ("plant.py", "load_model")]
)
def test_what_is_no_concrete_model_is_refused(thing, words):
    with pytest.raises(evominlp.ModelError, match=words):
        evominlp.solve(thing)
