"""The `evominlp` command: in this process where that will do, else as a process of its own."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from front_end.small_models import HS71, disjoint_discs, hs71, runaway, two_wells

import evominlp
from evominlp._cli import main

COMMAND = [sys.executable, "-m", "evominlp"]
QUICK = ["--max-evaluations", "3000"]
ODD_NAMES = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.flow = pyo.Var(["/bold", "red", "é", "\\x1b[2J"], bounds=(0, 9))
model.cost = pyo.Objective(expr=sum((flow - 2) ** 2 for flow in model.flow.values()))
"""


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    return lambda *words: (main(words), *capsys.readouterr())


def write_nl(model, name="model.nl"):
    model.write(name, io_options={"symbolic_solver_labels": True})
    return name


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_solves_a_problem_by_name(run):
    code, out, err = run("solve", "g06", "--seed", "2", "--target", "-6.9e3", "--no-polish")
    assert (code, err) == (0, "")
    assert -6961.82 < float(re.search(r"Objective +(\S+) \(minimize\)", out)[1]) <= -6900


def test_solves_an_nl_file(run):
    code, out, _ = run("solve", write_nl(hs71()), *QUICK)
    assert code == 0 and "17.01401" in out
    assert re.search(r"x\[2\] +4\.74\d+ +1 +5", out)
    assert "x[2]" not in run("solve", "model.nl", "--quiet", *QUICK)[1]


def test_abstract_model_with_data(run):
    Path("fit.py").write_text(
        "from pyomo.environ import *\nm = AbstractModel()\nm.goal = Param()\nm.x = Var()\n"
        "m.cost = Objective(rule=lambda m: (m.x - m.goal) ** 2 + m.goal)\n"
    )
    Path("fit.dat").write_text("param goal := 7.25;\n")
    code, out, _ = run("solve", "fit.py", "--data", "fit.dat", *QUICK)
    assert code == 0 and re.search(r"Objective +7\.25 ", out)
    code, _, err = run("solve", "fit.py")
    assert code == 2 and "--data" in err


def test_names_are_never_markup_or_control_codes(run):
    Path("odd.py").write_text(ODD_NAMES, encoding="utf-8")
    out = run("solve", "odd.py", *QUICK)[1]
    assert "flow[/bold]" in out and "flow[red]" in out and "\x1b" not in out


def test_nothing_feasible_and_the_least_violating_point_on_request(run):
    code, out, _ = run("solve", write_nl(disjoint_discs()), *QUICK)
    assert code == 1 and "Constraint '" in out and "Least violating value" not in out
    assert "Least violating value" in run("solve", "model.nl", "--all", *QUICK)[1]


def test_unbounded_has_its_own_exit_code(run):
    assert run("solve", write_nl(runaway()))[0] == 3


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["solve", "proces01"], "Did you mean 'process01'?"),
        (["solve", "absent.py"], "absent.py"),
        (["solve", "broken"], "Did you mean 'broken.py'?"),
        (["solve", "broken.py"], "broken.py, line 2: ZeroDivisionError"),
        (["solve", "g06", "--timelimit=3"], "Did you mean '--time-limit'?"),
        (["solve", "g06", "--seed", "one"], "'seed' must be a whole number"),
        (["solve", "g06", "--method", "psso"], "Did you mean 'pso'?"),
        (["solve", "g06", "--data", "x.dat"], "leave out --data"),
        (["slove", "g06"], "Did you mean 'solve'?"),
        (["broken.py"], "evominlp solve broken.py"),
        (["solve"], "MODEL"),
        ([], "usage"),
        (["-AMPL"], "STUB"),
        (["absent", "-AMPL"], "absent.nl"),
        (["absent", "-AMPL", "sead=1"], "Did you mean 'seed'?"),
    ],
)
def test_user_errors_are_plain(run, words, expected):
    Path("broken.py").write_text("x = 1\ny = x / 0\n")
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    assert expected in err and "Traceback" not in err


def test_a_fault_of_ours_is_not_mistaken_for_no_solution(run, monkeypatch):
    monkeypatch.setattr("evominlp._solving.stages.prepare", None)
    code, _, err = run("solve", "g06")
    assert code == 70 and "TypeError" in err


def test_warnings_are_plain(run):
    path = Path(write_nl(hs71()))
    path.write_text(path.read_text().rstrip())
    code, _, err = run("solve", path.name, *QUICK)
    assert code == 0 and err.startswith("evominlp: warning: model.nl") and ".py" not in err


def test_problems_lists_them_all(run):
    code, out, _ = run("problems")
    listed = [line.split()[0] for line in out.splitlines()[2:]]
    assert (code, listed) == (0, list(evominlp.problems.names()))
    assert "Lampinen" in run("problems", "--sources")[1]


def test_help_and_version_import_nothing_heavy():
    out = python(
        "import sys; from evominlp._cli import main\n"
        "assert main(['-v']) == main(['--help']) == main(['solve', '--help']) == 0\n"
        "assert not {'pyomo', 'numpy', 'numba', 'rich'} & set(sys.modules)"
    )
    assert out.startswith(f"evominlp {evominlp.__version__}\n") and "--time-limit" in out


def test_version_is_that_of_the_package():
    project = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    assert f'version = "{evominlp.__version__}"' in project


@pytest.mark.parametrize("order", ["evominlp, pyomo.environ", "pyomo.environ, evominlp"])
def test_importing_registers_in_either_order_without_loading_the_engine(order):
    out = python(
        f"import sys, {order}\n"
        "from pyomo.contrib.solver.common.factory import SolverFactory\n"
        "for factory in (SolverFactory, pyomo.environ.SolverFactory):\n"
        "    print(type(factory('evominlp')).__module__)\n"
        "assert 'numba' not in sys.modules and 'evominlp' not in repr(sys.meta_path[0])"
    )
    assert out.split() == ["evominlp._pyomo.solver", "evominlp._pyomo.legacy"]


def test_solving_spares_scipy_stats_and_leaves_it_to_pyomo():
    out = python(
        "import sys, pyomo.environ, evominlp\n"
        "evominlp.solve\n"
        "print('scipy.stats' in sys.modules)\n"
        "from pyomo.common.dependencies import scipy\n"
        "print(scipy.stats.norm.cdf(0))"
    )
    assert out.split() == ["False", "0.5"]


def test_a_closed_pipe_is_not_an_error_to_report():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "problems"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_and_ctrl_c_on_an_ascii_terminal():
    Path("odd.py").write_text(ODD_NAMES, encoding="utf-8")
    screen, terminal = os.openpty()
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "TERM": "xterm", "COLUMNS": "100"}
    words = ["solve", "odd.py", "--max-evaluations", "1e15", "--time-limit", "100"]
    with subprocess.Popen(
        COMMAND + words,
        stdout=terminal,
        stderr=terminal,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # CI may ignore it
    ) as process:
        os.close(terminal)
        shown = b""
        while b"evaluations: objective" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    text = shown.decode("ascii")
    assert process.returncode == 130
    assert "interrupted" in text and r"flow[\xe9]" in text and "Traceback" not in text


def test_pyomo_finds_the_command_when_the_import_is_forgotten():
    out = python(
        "import sys, pyomo.environ as pyo\n"
        "from front_end.small_models import hs71\n"
        "m = hs71()\n"
        "m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)\n"
        "results = pyo.SolverFactory('evominlp').solve(m, options={'max_evaluations': 3000})\n"
        "pyo.assert_optimal_termination(results)\n"
        "assert 'evominlp' not in sys.modules\n"
        "print(pyo.value(m.cost), m.dual[m.product], m.dual[m.sphere])",
        PATH=sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        PYTHONPATH=str(Path(__file__).parents[1]),
    )
    expected = [HS71, 0.5522937, -0.1614686]
    assert list(map(float, out.split())) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("build", "option", "code", "values"),
    [
        (two_wells, "seed=1", 0, 1),
        (two_wells, "max_evaluations=1", 100, 1),
        (runaway, "seed=1", 300, 1),
        (two_wells, "time_limit=0", 400, 1),
        (disjoint_discs, "seed=1", 470, 0),
    ],
)
def test_sol_file_codes(run, monkeypatch, build, option, code, values):
    monkeypatch.setenv("evominlp_options", "max_evaluations 3000 wantsol=1 outlev=0")
    write_nl(build())
    assert run("model", "-AMPL", option) == (0, "", "")
    lines = Path("model.sol").read_text().splitlines()
    assert lines[-1] == f"objno 0 {code}"
    assert int(lines[lines.index("Options") + 8]) == values
