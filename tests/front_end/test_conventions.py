"""What Pyomo's own tools expect of a solver, and what a process expects of a library."""

import copy
import gc
import logging
import os
import pickle
import signal
import subprocess
import sys
import warnings

import pyomo.environ as pyo
import pyomo.kernel as kernel
import pytest
from front_end.small_models import QUICK, hs71
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.gdp import Disjunction
from threadpoolctl import threadpool_info

import evominlp


@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory])
def test_a_solver_can_be_copied_and_takes_every_keyword(factory):
    solver = factory("evominlp", solver_options=QUICK, seed=5)
    for twin in pickle.loads(pickle.dumps(solver)), copy.deepcopy(solver):
        seen = []
        twin.solve(hs71(), tee=None, callback=seen.append), twin.solve(hs71(), tee=0)
        assert seen and (twin.config.seed, dict(twin.config.solver_options)) == (5, QUICK)


def test_the_solution_is_kept_on_the_model():
    model, solver = hs71(), pyo.SolverFactory("evominlp", options=QUICK)
    results = solver.solve(model, file_determinism=10, skip_trivial_constraints=True)
    model.solutions.store_to(results)
    assert results.solution(0).variable["x[2]"]["Value"] == model.x[2].value
    assert solver.has_capability("sos2") and not solver.has_capability("proofs")
    assert pickle.loads(pickle.dumps(model.clone())).x[2].value == model.x[2].value


def test_the_pyomo_command(tmp_path):
    (tmp_path / "model.py").write_text(
        "import evominlp, pyomo.environ as pyo\nmodel = pyo.ConcreteModel()\n"
        "model.x = pyo.Var(bounds=(0, 5))\nmodel.cost = pyo.Objective(expr=(model.x - 2)**2 + 7)\n"
    )
    words = ["solve", "model.py", "--solver=evominlp", "--summary", "--save-results=out.json"]
    script = f"import evominlp; from pyomo.scripting.pyomo_main import main; main({words})"
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Solution Summary" in done.stdout and "Function Value: 7" in done.stdout
    assert '"x"' in (tmp_path / "out.json").read_text()


@pytest.mark.parametrize("loading", [True, False])
def test_a_kernel_model_with_a_cone(loading):
    m = kernel.block()
    m.x, m.size = kernel.variable_list(kernel.variable(lb=0) for _ in "ab"), kernel.parameter(2)
    m.cone = kernel.conic.rotated_quadratic.as_domain(*m.x, [2**0.5])
    m.least = kernel.constraint(m.x[0] >= m.size)
    m.cost, m.dual = kernel.objective(sum(m.x)), kernel.suffix(direction=kernel.suffix.IMPORT)
    results = pyo.SolverFactory("evominlp").solve(m, options=QUICK, load_solutions=loading)
    if not loading:
        m.load_solution(results.solution(0))
    assert (m.cost(), results.result.variables["x[1]"]) == pytest.approx((2.5, 0.5))
    assert m.dual[m.least] == pytest.approx(0.75)


def test_gdpopt_goes_on_past_a_failed_subproblem():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 4), initialize=1)
    m.cost = pyo.Objective(expr=(m.x - 1) ** 2)
    m.choice = Disjunction(expr=[[m.x >= 3], [pyo.sin(m.x) * pyo.cos(m.x) >= 0.9]])
    arguments = {"nlp_solver": "evominlp", "nlp_solver_args": {"options": QUICK}}
    pyo.SolverFactory("gdpopt.enumerate").solve(m, mip_solver="highs", **arguments)
    assert m.cost() == pytest.approx(4)


def test_the_process_is_left_as_it_was():
    def state():
        threads = [pool["num_threads"] for pool in threadpool_info()]
        loggers = [
            (each.level, list(each.handlers)) for each in map(logging.getLogger, ("", "pyomo"))
        ]
        collector = gc.isenabled(), gc.get_threshold()
        return (
            threads,
            loggers,
            collector,
            signal.getsignal(signal.SIGINT),
            warnings.filters[:],
            dict(os.environ),
        )

    evominlp.solve(hs71(), **QUICK)  # importing a library may add a filter
    before = state()
    evominlp.solve(hs71(), threads=2, **QUICK), evominlp.solve(hs71(), method="local")
    assert state() == before
