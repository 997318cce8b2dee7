"""Tactics can be swapped, each one's record is kept, and nothing fails unseen."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import highspy
import numpy as np
import pytest
import scipy.optimize
from search.superstructures import plants

import evominlp
from evominlp import problems
from evominlp._solving import preparing
from evominlp.metaheur._local.subproblem import Subproblem
from evominlp.metaheur._parallel import sizing
from evominlp.metaheur._search import island
from evominlp.metaheur._tactics.flip import Flip
from evominlp.metaheur._tactics.tactic import Tactic
from evominlp.translate import lower


@pytest.fixture
def without_hessians(monkeypatch):
    """Then even a converged answer goes to a library."""
    monkeypatch.setattr(preparing, "lower", lambda model: replace(lower(model), has_hessian=False))


def solve(name, **options):
    result = evominlp.solve(
        problems.build(name), **{"threads": 1, "max_evaluations": 20_000} | options
    )
    return result, result.objective == pytest.approx(problems.describe(name).optimum, rel=1e-6)


def fail(*arguments, **keywords):
    raise RuntimeError("broken")


@dataclass
class Corners(Tactic):
    name = "corners"
    share: float = 1.0

    def applies(self):
        return self.search.memetic

    def take_turn(self):
        search, space = self.search, self.search.space
        upper = search.generator.random((search.batch_size(), len(space.lower))) < 0.5
        x = np.where(upper, space.box_upper, space.box_lower)
        return search.refine(search.keeping_integers(x))[0]


def test_a_new_tactic_takes_one_class_and_one_line(monkeypatch):
    monkeypatch.setattr(island.Island, "kinds", [Corners])
    result, solved = solve("process01")
    assert solved
    assert list(result.statistics) == ["start", "corners", "polish"]
    assert result.statistics["corners"].new_bests > 0


@pytest.mark.parametrize(
    "options", [{}, {"threads": 2}, {"method": "pso"}, {"preset": "cantu-repair"}]
)
def test_the_shares_make_up_the_whole(monkeypatch, options):
    monkeypatch.setattr(sizing, "ALONE_FOR", 1e-9)
    monkeypatch.setattr(sizing, "_PYTHON_IN_STEP", 0.0)
    result, _ = solve("process09", max_evaluations=100_000, **options)
    rows = result.statistics.values()
    assert sum(row.work_share for row in rows) == pytest.approx(1)
    assert all(row.turns > 0 and row.failures == 0 for row in rows)
    new_bests = sum(row.new_bests for row in rows)
    assert new_bests > 0
    assert "threads" in options or new_bests <= len(result.history)  # each island counts its own


def test_a_named_method_runs_no_other():
    assert set(solve("g06", method="de", polish=False)[0].statistics) == {"start", "de"}


def test_the_log_ends_with_the_table(capsys):
    result, _ = solve("process09", tee=True)
    heading, *lines = capsys.readouterr().out.splitlines()[-1 - len(result.statistics) :]
    assert heading.split() == ["tactic", "turns", "work", "new", "bests", "failures"]
    assert [line.split()[:2] for line in lines] == [
        [name, str(row.turns)] for name, row in result.statistics.items()
    ]


@pytest.mark.parametrize(
    ("minimize", "cause"),
    [
        (fail, "SLSQP raised RuntimeError: broken"),
        (lambda f, x, **_: SimpleNamespace(x=x * np.nan), "SLSQP returned no point"),
        (lambda f, x, **_: SimpleNamespace(x=None), "SLSQP returned no point"),
        (lambda f, x, **_: SimpleNamespace(x=x + 1e9), ""),
    ],
)
@pytest.mark.usefixtures("without_hessians")
def test_a_broken_local_solver_costs_one_candidate(monkeypatch, minimize, cause):
    monkeypatch.setattr(scipy.optimize, "minimize", minimize)
    result, solved = solve("process01")
    assert solved
    assert result.statistics["polish"][-2:] == (bool(cause), cause)


def test_a_broken_milp_solver_costs_its_own_turns(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", fail)
    model = plants(50)
    result = evominlp.solve(model, threads=1, max_evaluations=100_000)
    row = result.statistics["skeleton"]
    assert result.objective == pytest.approx(sum(sorted(model.fees)[:3]) + 20 / 3)
    assert row.failures == row.turns > 0
    assert row.last_failure == "HiGHS raised RuntimeError: broken"


def test_a_fault_of_our_own_is_raised_here_and_counted_for_users(monkeypatch):
    monkeypatch.setattr(Flip, "take_turn", fail)
    with pytest.raises(RuntimeError, match="broken"):
        solve("process09")
    monkeypatch.delenv("EVOMINLP_STRICT")
    result, _ = solve("process09")
    assert result.feasible
    assert result.statistics["flip"].failures == result.statistics["flip"].turns > 0


@pytest.mark.usefixtures("without_hessians")
def test_our_fault_inside_a_library_is_still_ours(monkeypatch):
    monkeypatch.setattr(Subproblem, "dense", fail)
    with pytest.raises(RuntimeError, match="broken"):
        solve("process01")
