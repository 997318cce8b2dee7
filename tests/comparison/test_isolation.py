"""Solvers that are absent, crash, hang or lie. Each is a small program that the test writes."""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from pathlib import Path

import pyomo.environ as pyo
import pytest
from front_end.small_models import hs71, three_designs, with_black_box
from front_end.test_outside_models import btx_flash
from pyomo.dae import ContinuousSet, DerivativeVar

import evominlp
from evominlp._comparison import isolation
from evominlp._comparison.copying import pack

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts an AMPL solver on PATH, which runs the given shell code when asked to solve."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def install(code):
        script = tmp_path / "stand-in"
        script.write_text(f'#!/bin/sh\nif [ "$1" = -v ]; then echo 1.0 ASL; exit; fi\n{code}\n')
        script.chmod(0o755)
        return script.name

    return install


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_running(process_id):
    try:
        os.kill(process_id, 0)
        state = Path(f"/proc/{process_id}/stat")
        return not (state.exists() and state.read_text().rpartition(") ")[2].startswith("Z"))
    except (ProcessLookupError, FileNotFoundError):
        return False


def test_an_absent_solver_says_how_to_install_it(tmp_path, monkeypatch):
    (tmp_path / "pyscipopt.py").write_text("raise ImportError('not here')")
    monkeypatch.syspath_prepend(tmp_path)
    absent, misspelt = evominlp.compare(hs71(), ["scip", "scipp"]).rows
    assert absent.status == misspelt.status == "unavailable"
    assert "pip install pyscipopt" in absent.message
    assert "Did you mean 'scip'" in misspelt.message


def test_a_crash_gets_a_row(stand_in):
    [row] = evominlp.compare(hs71(), [stand_in("kill -KILL $PPID")]).rows
    assert row.status == "crashed"
    assert "SIGKILL" in row.message


def test_a_relaxed_integer_is_caught(stand_in):
    answer = r"solved\n\nOptions\n3\n1\n1\n0\n0\n0\n1\n1\n2.2\nobjno 0 0\n"
    name = stand_in(
        f'for word; do case $word in *.nl) printf "{answer}" > "${{word%.nl}}.sol";; esac; done'
    )
    comparison = evominlp.compare(three_designs(), [name])
    [row] = comparison.rows
    assert (row.status, row.feasible) == ("violated", False)
    assert row.violation == pytest.approx(0.2)
    assert "stages" in row.message
    assert "No solver found a feasible point" in str(comparison)


def test_an_interface_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(isolation, "_GRACE", 0.3)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(40), bounds=(0, 1))
    m.cost = pyo.Objective(expr=sum(m.x.values()) ** 12)  # which it multiplies out
    [row] = evominlp.compare(m, ["scip"], time_limit=0.2).rows
    assert (row.status, row.objective) == ("timed_out", None)


def test_nothing_outlives_a_killed_script_that_has_no_main_guard(stand_in, tmp_path):
    record, scratch = tmp_path / "processes", tmp_path / "scratch"
    scratch.mkdir()
    name = stand_in(f"echo $$ $PPID > {record}.new; mv {record}.new {record}; exec sleep 100")
    (tmp_path / "script.py").write_text(
        "import evominlp\nprint('once', flush=True)\n"
        f"evominlp.compare(evominlp.problems.build('g11'), [{name!r}], time_limit=90)\n"
    )
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"],
        stdout=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(scratch)},
    ) as script:
        started = eventually(record.exists)
        script.kill()
        assert started
        assert script.stdout.read().split() == [b"once"]
    descendants = [int(word) for word in record.read_text().split()]
    assert eventually(lambda: not any(map(is_running, descendants)))
    assert eventually(lambda: not list(scratch.glob("evominlp-*")))


def test_a_python_function_is_refused_by_name():
    [row] = evominlp.compare(with_black_box(lambda x: x * x), ["scip"]).rows
    assert row.status == "refused"
    assert "'unit'" in row.message


def test_a_discretised_model_with_a_lock_in_it_is_copied():
    m = pyo.ConcreteModel()
    m.lock = threading.Lock()
    m.time = ContinuousSet(bounds=(0, 1))
    m.x = pyo.Var(m.time)
    m.rate = DerivativeVar(m.x)
    m.x[0].fix(1)
    m.decay = pyo.Constraint(m.time, rule=lambda m, t: m.rate[t] == -m.x[t])
    m.end = pyo.Objective(expr=m.x[1])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=3, ncp=3)
    [row] = evominlp.compare(m, ["scip"]).rows
    assert row.objective == pytest.approx(math.exp(-1), 1e-5)


def test_a_model_that_cannot_be_copied_still_gets_our_row():
    class Stubborn:
        def __reduce__(self):
            raise RuntimeError("stays here")

    model = three_designs()
    model.guest = Stubborn()
    ours, scip = evominlp.compare(model, ["evominlp", "scip"]).rows
    assert ours.objective == pytest.approx(0.04)
    assert scip.status == "refused"
    assert "stays here" in scip.message


def test_ctrl_c_returns_the_rows_so_far(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(isolation, "_wait", interrupt)
    comparison = evominlp.compare(three_designs(), ["evominlp", "scip", "highs"])
    assert comparison.interrupted
    assert [row.solver for row in comparison.rows] == ["evominlp"]


def test_an_idaes_flowsheet_is_copied():
    model, _ = btx_flash()
    copy = pickle.loads(pack(model, []))[1]
    original, copied = (
        [(row.name, str(row.expr)) for row in each.component_data_objects(pyo.Constraint)]
        for each in (model, copy)
    )
    assert len(original) > 40
    assert copied == original
