"""A certificate is given only for the user's own model, and never overstates."""

import pyomo.environ as pyo
import pytest
from front_end.small_models import HS71, QUICK, START_ONLY, disjoint_discs, hs71, printed, two_wells
from pyomo.gdp import Disjunct, Disjunction

import evominlp
from evominlp._cli import main
from evominlp._comparison import certifying
from evominlp._comparison.exactness import doubt_about_expressions
from evominlp._comparison.flattening import flatten
from evominlp._comparison.gaps import in_words
from evominlp._comparison.numerical_range import doubt_about_numbers
from evominlp._comparison.protocol import Claim, Refusal


def test_an_optimum_is_certified():
    model = hs71()
    before = printed(model)
    result = evominlp.solve(model, certify=True, load_solutions=False, **QUICK)
    assert printed(model) == before
    assert HS71 * (1 - 1e-4) <= result.bound <= HS71 + 1e-5
    assert result.gap <= 1e-4
    assert "optimal to 1e-4" in result.message


def test_command_line_when_maximising(capsys):
    assert main(["solve", "g08", "--certify", "--max-evaluations", "3000"]) == 0
    assert "upper bound 0.0958" in capsys.readouterr().out


def test_a_poor_answer_gets_its_distance_and_the_better_point():
    model = two_wells()
    model.cost.expr += 4
    model.x.value = 1
    result = evominlp.solve(model, certify=True, polish=False, population_size=4, **START_ONLY)
    assert result.objective > 4.01
    assert result.bound == pytest.approx(4, 1e-3)
    assert result.gap == pytest.approx(result.objective / 4 - 1, abs=1e-3)
    assert "above the optimum" in result.certificate
    assert result.alternatives[0].variables["x"] == pytest.approx(-1, abs=0.01)


def test_scip_starts_from_our_point(monkeypatch):
    claims, run_apart = [], certifying.run_apart
    monkeypatch.setattr(
        certifying, "run_apart", lambda *job: claims.append(run_apart(*job)) or claims[-1]
    )
    model = evominlp.problems.build("process12")
    result = evominlp.solve(model, certify=True, certify_time_limit=0, **QUICK)
    # It had no time to find a point of its own, or a bound.
    assert claims[0].history[0][1] == pytest.approx(result.objective)
    assert result.bound is None
    assert result.certificate.startswith("No certificate")


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (Claim("optimal", bound=HS71 + 0.1), "refutes"),
        (Claim("infeasible"), "refutes"),
        (Claim("optimal", bound=HS71, doubt="it was rewritten"), "it was rewritten"),
        (Claim("unavailable", "Install it."), "Install it."),
    ],
)
def test_an_unsound_claim_is_no_certificate(claim, reason, monkeypatch):
    monkeypatch.setattr(certifying, "run_apart", lambda task, model: claim)
    result = evominlp.solve(hs71(), certify=True, **QUICK)
    assert (result.bound, result.gap, result.feasible) == (None, None, True)
    assert result.certificate.startswith("No certificate")
    assert reason in result.certificate


def test_nothing_feasible_is_proved_so():
    result = evominlp.solve(disjoint_discs(), certify=True, **QUICK)
    assert (result.bound, result.status) == (None, "infeasible")
    assert result.certificate.startswith("SCIP proved that no point")


def choice(first, second, big_m=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-3, 3))
    m.cost = pyo.Objective(expr=m.x)
    m.choice = Disjunction(expr=[[first(m.x)], [second(m.x)]])
    if big_m is not None:
        m.BigM = pyo.Suffix(direction=pyo.Suffix.LOCAL)
        m.BigM[None] = big_m
    return m


def test_a_big_m_form_that_loses_the_optimum_is_no_certificate():
    # The optimum is -3, where the root in the other disjunct has no value.
    model = choice(lambda x: x <= -1, lambda x: pyo.sqrt(x) >= 1)
    [row] = evominlp.compare(model, ["scip"]).rows
    assert (row.status, row.bound) == ("feasible", None)
    assert "not selected" in row.message


def test_a_disjunct_outside_every_disjunction_is_never_enforced():
    model = choice(lambda x: x <= -1, lambda x: x >= 2)
    model.optional = Disjunct()
    model.optional.high = pyo.Constraint(expr=model.x >= 2.5)
    with pytest.raises(Refusal, match="'optional'"):
        flatten(model, [model.x])


def test_which_rewritings_are_doubted():
    def doubt(model):
        return flatten(model, [model.x]).doubt

    assert "BigM" in doubt(choice(lambda x: x <= -1, lambda x: x >= 2, big_m=1))
    assert not doubt(choice(lambda x: x <= -1, lambda x: pyo.log(x + 4) + 1 / (x - 5) >= x**2))
    assert "not selected" in doubt(choice(lambda x: x <= -1, lambda x: x**0.6 >= 1))
    m = pyo.ConcreteModel()
    m.base, m.power = pyo.Var(bounds=(-2, 2)), pyo.Var(bounds=(1, 3), within=pyo.Integers)
    assert doubt_about_expressions([m.base**m.power])
    assert not doubt_about_expressions([m.power**m.base, m.base**3])
    # SCIP calls 0 the minimum of this, which has none.
    m.x = pyo.Var()
    m.cost = pyo.Objective(expr=m.x)
    for cubic in 1e-12 * m.x**3, m.x**3 / 1e12:
        m.cost.expr = m.x**2 + cubic
        assert "1e-12" in doubt_about_numbers(flatten(m, [m.x]))
    m.cost.expr = 1e-6 * m.x + 0 * m.x**2
    assert not doubt_about_numbers(flatten(m, [m.x]))


@pytest.mark.parametrize(
    ("objective", "bound", "sign", "words"),
    [
        (100.005, 100, 1, "optimal to 1e-4"),
        (102.21, 100, 1, "at most 2.3% above the optimum"),  # never rounded down
        (100, 102.3, -1, "at most 2.3% below the optimum"),
        (-100, -102.3, 1, "at most 2.3% above the optimum"),
        (1, -2, 1, "at most 3 above the optimum"),
        (1e-8, -1e-8, 1, "optimal to an absolute 1e-6"),
    ],
)
def test_the_words(objective, bound, sign, words):
    assert in_words(objective, bound, sign) == words
