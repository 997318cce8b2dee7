import pyomo.environ as pyo
import pytest
from front_end.small_models import hs71
from understanding.streams import network

import evominlp

BRIEF = {"max_evaluations": 4000}


def short_of_feed():
    """10 of feed gives 8 of product, and 12 are wanted."""
    m = pyo.ConcreteModel()
    m.feed, m.product = pyo.Var(initialize=10), pyo.Var(bounds=(0, 99))
    m.other = pyo.Var(range(5), bounds=(0, 1))
    m.feed.fix()
    m.balance = pyo.Constraint(expr=m.product == 0.8 * m.feed)
    m.demand = pyo.Constraint(expr=m.product >= 12)
    m.bystander = pyo.Constraint(expr=sum(m.other.values()) >= 1)
    m.cost = pyo.Objective(expr=m.feed + sum(x**2 for x in m.other.values()))
    return m


def test_conflict_remedies_and_proof(tmp_path):
    m = short_of_feed()
    found = evominlp.diagnose(m, **BRIEF)
    assert (set(found.conflict), found.proof) == ({"feed", "balance", "demand"}, "propagation")
    remedies = {
        r.name: (r.direction, round(r.amount, 4), round(r.objective, 4)) for r in found.remedies
    }
    assert remedies == {
        "demand": ("lower", 4, 10.2),
        "feed": ("raise", 5, 15.2),
        "balance": ("raise", 4, 10.2),
    }
    assert found.remedies[-1].name == "balance"
    assert (m.feed.value, m.product.value) == (10, None)
    found.to_json(tmp_path / "d.json"), found.to_html(tmp_path / "d.html")
    assert evominlp.load_result(tmp_path / "d.json") == found


def test_what_is_only_not_found_is_not_called_proved():
    m = hs71()
    m.wave = pyo.Constraint(expr=pyo.sin(m.x[1]) * pyo.cos(m.x[1]) >= 0.9)
    found = evominlp.diagnose(m, **BRIEF)
    assert (found.conflict, found.proof, found.feasible) == (["wave"], None, False)
    assert found.remedies[0].amount == pytest.approx(0.4, abs=1e-4)


def test_a_steam_cap_is_named_by_the_solve_and_mended_to_the_pinch_target():
    m = network()
    m.steam_cap = pyo.Constraint(expr=m.utility_duty["steam"] <= 300)
    assert "steam_cap" in evominlp.solve(m, max_evaluations=20_000, threads=1).message
    first = evominlp.diagnose(m, time_limit=6, **BRIEF).remedies[0]
    assert (first.name, first.amount) == ("steam_cap", pytest.approx(150, abs=0.01))


def test_structure_of_a_feasible_model():
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(initialize=0), pyo.Var(), pyo.Var()
    m.once, m.twice = pyo.Constraint(expr=m.x == 2), pyo.Constraint(expr=pyo.log(m.x / 2) == 0)
    m.watts = pyo.Constraint(expr=1e12 * m.y == 1e12 * m.z)
    found = evominlp.diagnose(m, **BRIEF)
    assert (found.feasible, found.degrees_of_freedom, len(found.dependent)) == (True, 0, 1)
    assert (found.overdetermined, found.underdetermined) == (["once", "twice"], ["y", "z"])
    assert (found.unbounded, found.badly_scaled) == (["y", "z"], ["watts"])
    assert found.undefined_at_start == ["twice"]
