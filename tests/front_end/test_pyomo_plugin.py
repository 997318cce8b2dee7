"""Both of Pyomo's factories: statuses, loading, options, and the pool."""

import logging
import pickle
import signal

import pyomo.environ as pyo
import pytest
from front_end.small_models import (
    HS71,
    QUICK,
    disjoint_discs,
    hs71,
    printed,
    runaway,
    three_designs,
    two_wells,
    with_black_box,
)
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
)

import evominlp  # noqa: F401


def legacy(model, **keywords):
    return pyo.SolverFactory("evominlp").solve(model, **keywords)


def new(model, **keywords):
    return SolverFactory("evominlp").solve(model, **keywords)


def false_constant():
    m = two_wells()
    m.x.fix(0)
    m.limit = pyo.Constraint(expr=m.x >= 1)
    return m


def interrupting():
    calls = []

    def cost(x):
        calls.append(x)
        if len(calls) == 100:
            signal.raise_signal(signal.SIGINT)
        return x**2

    return with_black_box(cost)


ONE_POINT = {"max_evaluations": 1, "polish": False}


@pytest.mark.parametrize(
    ("build", "options", "new_status", "legacy_status"),
    [
        (hs71, QUICK, "convergenceCriteriaSatisfied optimal", "ok locallyOptimal"),
        (two_wells, ONE_POINT, "iterationLimit feasible", "ok feasible"),
        (two_wells, {"target": 99, "polish": False}, "objectiveLimit feasible", "ok feasible"),
        (two_wells, {"time_limit": 0}, "maxTimeLimit feasible", "aborted maxTimeLimit"),
        (interrupting, {}, "interrupted feasible", "aborted resourceInterrupt"),
        (runaway, {}, "unbounded feasible", "warning unbounded"),
        (disjoint_discs, QUICK, "iterationLimit noSolution", "warning noSolution"),
        (disjoint_discs, {"time_limit": 0}, "maxTimeLimit noSolution", "warning noSolution"),
        (false_constant, {}, "provenInfeasible noSolution", "warning infeasible"),
    ],
)
def test_statuses(build, options, new_status, legacy_status):
    optimal, found = "optimal" in new_status, "noSolution" not in new_status
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = new(build(), **options, **lenient)
    assert f"{results.termination_condition.name} {results.solution_status.name}" == new_status
    assert pyo.check_optimal_termination(results) == optimal
    assert results.objective_bound is None
    assert (results.incumbent_objective is not None) == found

    m = build()
    before = printed(m)
    results = legacy(m, options=options)
    solver = results.solver
    assert f"{solver.status.name} {solver.termination_condition.name}" == legacy_status
    assert pyo.check_optimal_termination(results) == optimal
    assert (printed(m) != before) == found


def test_a_search_that_gives_up_does_not_claim_a_proof():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 1))
    m.wave = pyo.Constraint(expr=pyo.sin(m.x) >= 2)
    results = new(m, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition.name == "locallyInfeasible"


def test_plain_optimal_on_request_and_only_when_verified():
    def condition(**options):
        return legacy(two_wells(), report_optimal=True, **options).solver.termination_condition

    assert condition(**QUICK) == pyo.TerminationCondition.optimal
    assert condition(**ONE_POINT) == pyo.TerminationCondition.feasible


def test_failure_is_explained_on_both_paths(caplog):
    m = disjoint_discs()
    before = printed(m)
    with pytest.raises(NoOptimalSolutionError, match=r"Constraint '(left|right)' by"):
        new(m, **QUICK)
    with pytest.raises(NoFeasibleSolutionError, match=r"Constraint '(left|right)' by"):
        new(m, raise_exception_on_nonoptimal_result=False, **QUICK)
    with caplog.at_level(logging.WARNING, "pyomo.solvers"):
        results = legacy(m, **QUICK)
    assert "loaded nothing" in caplog.text and "Constraint '" in caplog.text
    assert printed(m) == before
    results.result.load(m)
    assert m.x.value == results.result.variables["x"] != 4.0


def test_an_unverified_point_is_not_loaded_when_that_raises_and_has_no_duals():
    m = two_wells()
    with pytest.raises(NoOptimalSolutionError):
        new(m, **ONE_POINT)
    assert m.x.value is None
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = new(m, raise_exception_on_nonoptimal_result=False, **ONE_POINT)
    assert m.x.value == results.extra_info.result.variables["x"]
    with pytest.raises(NoDualsError):
        results.solution_loader.get_duals()


def test_pool_through_the_solution_loader():
    m = three_designs()
    loader = new(m, load_solutions=False, **QUICK).solution_loader
    assert (m.stages.value, loader.get_solution_ids()) == (None, [0, 1, 2])
    loader.solution(1).load_vars()
    assert m.stages.value == 3
    assert loader.solution(2).get_reduced_costs()[m.stages] == pytest.approx(2 * (1 - 2.2))
    loader.load_solution()
    assert m.stages.value == 2
    with pytest.raises(ValueError, match="no solution 3"):
        loader.solution(3).load_vars()


def test_pool_through_legacy_results():
    m = three_designs()
    results = legacy(m, load_solutions=False, **QUICK)
    assert m.stages.value is None
    m.solutions.load_from(results)
    assert m.stages.value == 2
    results.result.load(m, alternative=0)
    assert m.stages.value == 3


def test_a_calls_options_override_the_solvers_and_do_not_stay():
    solver = pyo.SolverFactory("evominlp", options={"seed": 1})
    solver.options["max_evaluations"] = 50
    solver.set_options("method=de")

    def used(**keywords):
        options = solver.solve(two_wells(), **keywords).result.options
        return [options[name] for name in ("seed", "max_evaluations", "method", "time_limit")]

    assert used(options={"seed": 2}, timelimit=9, method="pso") == [2, 50, "pso", 9]
    assert used(options_string="seed=3") == [3, 50, "de", None]
    assert used() == [1, 50, "de", None]


def test_options_of_the_new_interface():
    solver = SolverFactory("evominlp", seed=1, threads=0)
    solver.config.max_evaluations = 2000
    assert solver.solve(hs71(), solver_options={"seed": 2}).extra_info.result.seed == 2
    assert solver.solve(hs71()).extra_info.result.seed == 1
    with pytest.raises(ValueError, match="must be a whole number"):
        solver.config.seed = -1


@pytest.mark.parametrize("solve", [legacy, new])
def test_typos_are_refused_wherever_they_are_given(solve):
    for keywords in ({"sead": 1}, {"options": {"sead": 1}}, {"solver_options": {"sead": 1}}):
        with pytest.raises(ValueError, match="Did you mean 'seed'"):
            solve(hs71(), **keywords)
    with pytest.raises(ValueError, match="Did you mean 'load_solutions'"):
        solve(hs71(), load_solution=False)


def test_a_script_written_for_another_solver_runs(tmp_path, capsys):
    m, log = hs71(), tmp_path / "solve.log"
    with pyo.SolverFactory("evominlp", solver_io="nl") as solver:
        assert solver.available() and solver.warm_start_capable()
        results = solver.solve(
            m,
            tee=True,
            keepfiles=True,
            warmstart=True,
            logfile=str(log),
            symbolic_solver_labels=True,
            suffixes=["dual"],
            report_timing=True,
            options=QUICK,
        )
    assert log.read_text() in capsys.readouterr().out
    assert "Objective 17.01401" in log.read_text()
    assert results.problem.upper_bound == pytest.approx(HS71)
    assert results.problem.lower_bound == -float("inf")
    assert pickle.loads(pickle.dumps(results)).result == results.result
    results.write(filename=str(tmp_path / "results.json"), format="json")
    assert "locallyOptimal" in (tmp_path / "results.json").read_text()
