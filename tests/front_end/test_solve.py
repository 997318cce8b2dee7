"""`evominlp.solve`: its answers, its limits, and what it does to the model and the process."""

import dataclasses
import pickle
import random
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyomo.environ as pyo
import pytest
import threadpoolctl
from front_end.small_models import (
    HS71,
    HS71_INTEGER,
    QUICK,
    START_ONLY,
    disjoint_discs,
    hs71,
    printed,
    three_designs,
    two_wells,
    with_black_box,
)
from pyomo.gdp import Disjunction

import evominlp
from evominlp._solving import searching
from evominlp.metaheur._core.outcome import Outcome, Solution, Stop


@pytest.mark.parametrize("method", ["auto", "de", "pso"])
def test_answer_is_loaded_and_described(method):
    m = hs71(integer=True)
    result = evominlp.solve(m, method=method, seed=4, max_evaluations=20_000)
    assert result.objective == pyo.value(m.cost) == pytest.approx(HS71_INTEGER, rel=1e-6)
    assert (result.status, result.stop, result.seed) == ("locally_optimal", "evaluation_limit", 4)
    assert result.variables == {x.name: x.value for x in m.x.values()}
    assert type(m.x[2].value) is int
    misses = [abs(pyo.value(m.sphere.body) - 40), 25 - pyo.value(m.product.body)]
    assert result.violation == pytest.approx(max(misses), abs=1e-13)
    assert 0 < result.history[-1].evaluations <= result.evaluations <= 20_000
    assert result.history[-1].objective == pytest.approx(result.objective)


@pytest.mark.parametrize("limit", [None, float("inf")])
def test_with_no_limit_it_stops_by_itself(limit):
    result = evominlp.solve(hs71(), time_limit=limit)
    assert (result.stop, result.objective) == ("stalled", pytest.approx(HS71, rel=1e-7))


def test_target_and_history_are_in_the_users_sense():
    m = two_wells()
    m.cost.set_value(7 - m.cost.expr)
    m.cost.sense = pyo.maximize
    result = evominlp.solve(m, target=6.9)
    assert (result.stop, result.sense) == ("target", "maximize")
    assert 6.9 <= result.objective <= 7
    assert result.history[-1].objective == pytest.approx(result.objective)
    assert evominlp.solve(m, target=7.1, **QUICK).stop == "evaluation_limit"


def test_current_values_are_a_starting_point():
    m = two_wells()
    m.x.value = 0.3
    assert evominlp.solve(m, **START_ONLY).variables == {"x": 0.3}
    assert evominlp.solve(m, time_limit=0).stop == "time_limit"


def test_repeatable_by_default_and_global_random_state_untouched():
    before = random.getstate(), np.random.get_state()[1].tolist()
    first, second = (evominlp.solve(hs71(), polish=False, **QUICK) for _ in range(2))
    assert (first.variables, first.evaluations) == (second.variables, second.evaluations)
    assert evominlp.solve(hs71(), polish=False, seed=1, **QUICK).variables != first.variables
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


def test_result_is_plain_data_and_loads_into_another_model():
    m = three_designs()
    before = printed(m)
    result = evominlp.solve(m, load_solutions=False, **QUICK)
    assert printed(m) == before
    stored = pickle.dumps(result)
    assert b"pyomo." not in stored and b"numpy." not in stored  # `versions` holds the bare names
    copy, other = pickle.loads(stored), three_designs()
    assert copy == result
    copy.load(other)
    assert other.stages.value == 2
    copy.load(other, alternative=0)
    assert other.stages.value == 3
    assert [each.objective for each in copy.alternatives] == pytest.approx([0.64, 1.44])


def test_loading_into_the_wrong_model_changes_nothing():
    result, m = evominlp.solve(two_wells(), **QUICK), two_wells()
    with pytest.raises(evominlp.ModelError, match="no variable 'cost'"):
        dataclasses.replace(result, variables={"x": 1.0, "cost": 2.0}).load(m)
    assert m.x.value is None


def test_disjunction_loads_its_indicators_by_name_too():
    def build():
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.cost = pyo.Objective(expr=(m.x - 4) ** 2)
        m.size = Disjunction(expr=[[m.x <= 1], [m.x >= 6]])
        return m

    m, other = build(), build()
    evominlp.solve(m, **QUICK).load(other)
    for model in (m, other):
        assert model.x.value == pytest.approx(6)
        assert [each.indicator_var.value for each in model.size.disjuncts] == [False, True]


def test_square_system_in_one_block_with_a_variable_outside():
    m = pyo.ConcreteModel()
    m.feed = pyo.Var(bounds=(0, None))
    m.impossible = pyo.Constraint(expr=m.feed <= -1)
    m.unit = pyo.Block()
    m.unit.x = pyo.Var()
    m.unit.cube = pyo.Constraint(expr=m.unit.x**3 + m.unit.x == 10)
    m.unit.link = pyo.Constraint(expr=m.feed**2 == 8 * m.unit.x)
    result = evominlp.solve(m.unit)
    assert (result.status, result.stop, result.objective) == ("locally_optimal", "solved", None)
    assert result.variables == pytest.approx({"unit.x": 2, "feed": 4})


def test_scaling_factor_says_where_to_look():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=-pyo.exp(-(((m.x - 3e11) / 1e9) ** 2)))  # flat everywhere else
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.x] = 1 / 4e11
    assert evominlp.solve(m, max_evaluations=10_000).objective == pytest.approx(-1)
    assert m.scaling_factor[m.x] == 1 / 4e11


def test_a_row_that_holds_once_scaled_is_feasible_and_says_so():
    m = disjoint_discs()
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.left] = m.scaling_factor[m.right] = 1e-3
    assert not evominlp.solve(m, **QUICK).feasible
    m.scaling_factor[m.left] = m.scaling_factor[m.right] = 1e-9
    result = evominlp.solve(m, **QUICK)
    assert (result.status, result.violation > 1) == ("feasible", True)
    assert {each.reason for each in result.allowances.values()} == {"scaling_factor"}
    assert "only by the tolerance" in result.message


def test_solving_again_sees_new_data_without_sympy(monkeypatch):
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=2.0, mutable=True)
    m.x, m.shift = pyo.Var(bounds=(-5, 5)), pyo.Var(initialize=0.0)
    m.shift.fix()
    m.cost = pyo.Objective(expr=pyo.exp(m.x - m.shift) - m.price * m.x)

    def best():
        return evominlp.solve(m, **QUICK).variables["x"]

    assert best() == pytest.approx(np.log(2), abs=1e-6)
    monkeypatch.setitem(sys.modules, "sympy", None)  # importing it now fails
    m.price = 3.0
    assert best() == pytest.approx(np.log(3), abs=1e-6)
    m.shift.fix(1.0)
    assert best() == pytest.approx(1 + np.log(3), abs=1e-6)
    m.x.setub(0.5)
    assert best() == pytest.approx(0.5)


def test_a_point_that_fails_on_the_users_model_gives_way_to_the_next(monkeypatch):
    m = two_wells()
    m.away = pyo.Constraint(expr=pyo.cos(3 * m.x) <= 0.5)
    claimed = [Solution(np.array([x]), -9.0, 0.0, False) for x in (0.0, 1.0)]
    for kept, expected in ((2, (True, 1.0)), (1, (False, None))):
        outcome = Outcome(claimed[:kept], Stop.STALLED, 2, [])
        monkeypatch.setattr(searching, "search", lambda *given, outcome=outcome, **more: outcome)
        result = evominlp.solve(m, threads=1)
        assert (result.feasible, result.objective) == expected


def test_ctrl_c_returns_the_best_point_so_far():
    calls = []

    def cost(x):
        calls.append(x)
        if len(calls) == 300:
            signal.raise_signal(signal.SIGINT)
        return (x - 1) ** 2

    m, handler = with_black_box(cost), signal.getsignal(signal.SIGINT)
    result = evominlp.solve(m, max_evaluations=10**9)
    assert (result.stop, result.feasible) == ("interrupted", True)
    assert result.objective == pyo.value(m.cost) < 2.25
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("stage", ["violations", "objective_value"])
def test_model_and_process_are_as_they_were_after_an_abort(monkeypatch, stage):
    def abort(*arguments):
        raise KeyboardInterrupt

    m = hs71()
    evominlp.solve(hs71(), **QUICK)
    before = printed(m), signal.getsignal(signal.SIGINT), threadpoolctl.threadpool_info()
    monkeypatch.setattr(f"evominlp._solving.points.{stage}", abort)
    with pytest.raises(KeyboardInterrupt):
        evominlp.solve(m, **QUICK)
    assert before == (printed(m), signal.getsignal(signal.SIGINT), threadpoolctl.threadpool_info())


def test_blas_is_held_to_one_thread_meanwhile():
    def blas_threads():
        pools = threadpoolctl.threadpool_info()
        ours = [p for p in pools if p["user_api"] == "blas" and "numpy" in p["filepath"]]
        return [pool["num_threads"] for pool in ours]

    seen = []

    def cost(x):
        if not seen:
            seen.append(blas_threads())
        return x**2

    with threadpoolctl.threadpool_limits(2, "blas"):
        before = blas_threads()
        evominlp.solve(with_black_box(cost), **QUICK)
        assert (seen[0], blas_threads()) == ([1] * len(before), before)


def test_solves_in_several_threads_at_once():
    def solve(model):
        return evominlp.solve(model, **QUICK).variables

    with ThreadPoolExecutor(3) as threads:
        answers = list(threads.map(solve, [hs71() for _ in range(3)]))
    assert answers == [solve(hs71())] * 3


def test_tee_prints_progress_and_the_outcome(capsys):
    evominlp.solve(hs71(), **QUICK)
    assert capsys.readouterr().out == ""
    evominlp.solve(hs71(), tee=True, **QUICK)
    shown = capsys.readouterr().out
    assert "evaluations" in shown and "Objective 17.01401" in shown
