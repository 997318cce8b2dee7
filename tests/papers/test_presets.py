"""The published methods, through `solve`."""

import math
from pathlib import Path

import pyomo.environ as pyo
import pytest

import evominlp
from evominlp import problems
from evominlp._cli import main
from evominlp._options.table import PRESET_OPTIONS
from evominlp.metaheur._presets.penalty_search import least_factor
from evominlp.metaheur._presets.recipe import BISECTIONS, HANDLERS
from evominlp.metaheur._presets.table import PRESETS


def solved(name, preset, **options):
    return evominlp.solve(problems.build(name), preset=preset, **options)


def worst_miss(model):
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return max(0, *(-min(row.lslack(), row.uslack()) for row in rows))


def mixed():
    """Its maximum is -0.16, at x = 2 and n = 2; it is undefined for negative x."""
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(initialize=2), pyo.Var(domain=pyo.Integers, bounds=(0, 5), initialize=2)
    m.f = pyo.Objective(expr=-((m.n - 2.4) ** 2) - (m.x - 2) ** 2, sense=pyo.maximize)
    m.g = pyo.Constraint(expr=pyo.sqrt(m.x) + m.n <= 8)
    return m


@pytest.mark.parametrize("preset", PRESETS)
def test_each_solves_a_users_model_and_repeats(preset):
    model = mixed()
    first, again = (evominlp.solve(model, preset=preset, max_evaluations=30_000) for _ in range(2))
    assert first.feasible
    assert first.objective == pytest.approx(-0.16, abs=1e-5) == pyo.value(model.f)
    assert model.n.value == 2
    assert first.evaluations <= 30_000
    assert first.history[0].objective < -0.17  # the start, which is the optimum, is not used
    assert (first.variables, first.evaluations) == (again.variables, again.evaluations)


def catalogues():
    """Each kind of domain with gaps. With its least cost and its pairs' feasible share."""
    sizes, walls = [0.5, 0.8, 2.0, 3.5, 9.0, 12.0, 40.0], [0.0625 * k for k in range(1, 41)]
    m = pyo.ConcreteModel()
    m.size = pyo.Var(domain=pyo.Set(initialize=sizes))
    m.wall = pyo.Var(domain=pyo.RangeSet(0.0625, 2.5, 0.0625))
    m.flow = pyo.Var(domain=pyo.RangeSet(0, 1, 0) | pyo.RangeSet(4, 6, 0))
    m.strong = pyo.Constraint(expr=m.wall >= 0.2 * m.size)
    m.cost = pyo.Objective(expr=(m.size - 4) ** 2 + m.wall + (m.flow - 5) ** 2)
    pairs = [(size, wall) for size in sizes for wall in walls if wall >= 0.2 * size]
    return m, min((size - 4) ** 2 + wall for size, wall in pairs), len(pairs) / (7 * 40)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_catalogue_is_no_equality_to_a_preset(preset):
    model, least, _ = catalogues()
    result = evominlp.solve(model, preset=preset, max_evaluations=60_000)
    assert (model.size.value, model.wall.value) == (3.5, 0.75)
    assert result.objective == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize("preset", ["cantu-repair", "lampinen", "toscano"])
def test_a_special_ordered_set(preset):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(0, 1))
    m.neighbours = pyo.SOSConstraint(var=m.x, sos=2)
    m.gain = pyo.Objective(expr=pyo.sum_product([3, 1, 4, 2], m.x), sense=pyo.maximize)
    runs = (evominlp.solve(m, preset=preset, bound_handling="clip", seed=k) for k in range(10))
    reached = {round(run.objective, 3) for run in runs}
    assert 6 in reached and reached <= {4, 5, 6}  # each pair of neighbours is a local optimum


def test_a_catalogue_is_no_equality_to_the_feasible_share():
    model, _, share = catalogues()
    model.flow.fix(5)
    row = evominlp.study({"vessel": model}, "toscano", seeds=1, max_generations=2).rows[0]
    assert row.feasible_share == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_violation_is_the_models_own(preset):
    model = problems.build("process01")
    result = evominlp.solve(model, preset=preset, max_evaluations=5000)
    result.load(model)
    assert result.violation == pytest.approx(worst_miss(model), rel=1e-9, abs=1e-15)
    assert result.feasible == (result.violation <= result.options["feasibility_tolerance"])


@pytest.mark.parametrize("repair_steps", [0, 2])
@pytest.mark.parametrize("method", ["de", "pso"])
@pytest.mark.parametrize("handler", HANDLERS)
def test_each_handler_with_each_variation(handler, method, repair_steps):
    options = {"constraint_handler": handler, "method": method, "repair_steps": repair_steps}
    if (handler, method) in [("dominance", "pso"), *((name, "de") for name in BISECTIONS)]:
        with pytest.raises(ValueError, match="Use method="):
            solved("g04", "cantu-feasibility-rules", **options)
    else:
        result = solved("g04", "cantu-feasibility-rules", max_generations=300, **options)
        assert result.objective == pytest.approx(-30665.539, rel=1e-2)


@pytest.mark.parametrize(
    ("name", "preset", "printed", "within"),
    [
        ("process02", "cantu-repair", 9490592.6, 10),
        ("process07", "cantu-repair", 99.238, 1e-3),
        ("process11", "cantu-repair", 106755.8, 0.1),
        ("process08", "cantu-stochastic-ranking", 4.57958, 1e-4),
        ("g10", "lampinen", 7049.248, 1e-3),
        ("g11", "lampinen", 0.749, 1e-6),
        ("g04", "toscano", -30665.5, 0.05),
        ("welded_beam", "innocente-bm", 1.724852, 1e-6),
        ("g11", "innocente-pfpr-rec", 0.75, 1e-3),
    ],
)
def test_printed_values(name, preset, printed, within):
    assert solved(name, preset).objective == pytest.approx(printed, abs=within)


def test_the_additive_penalty_ends_infeasible_as_printed():
    model = problems.build("g06")
    result = evominlp.solve(model, preset="innocente-apm")
    assert (result.feasible, result.objective, model.x[1].value) == (False, None, None)
    result.load(model)
    assert pyo.value(model.f) == pytest.approx(-6963.171126, abs=1e-4)
    assert solved("g06", "innocente-apm", keep_feasible=True).feasible


@pytest.mark.parametrize(
    ("preset", "evaluations"),
    [("cantu-epsilon", 200_000), ("toscano", 340_000), ("innocente-pfppr", 340_000)],
)
def test_the_papers_budget_is_spent(preset, evaluations):
    result = solved("g08", preset)
    assert (result.evaluations, result.stop) == (evaluations, "evaluation_limit")


@pytest.mark.parametrize("limit", [1, 3, 41, 1000])
@pytest.mark.parametrize(
    ("preset", "options"),
    [
        ("cantu-penalty", {}),
        ("cantu-repair", {"local_searches": 1, "polish": True}),
        ("innocente-bmem", {}),
        ("lampinen", {}),
    ],
)
def test_a_users_limit_covers_everything(preset, options, limit):
    assert 0 < solved("g04", preset, max_evaluations=limit, **options).evaluations <= limit


def test_no_time_still_gives_a_point():
    for preset in ("cantu-penalty", "innocente-pf", "lampinen"):
        result = solved("g04", preset, time_limit=0)
        assert (result.stop, len(result.variables)) == ("time_limit", 5)


def test_the_papers_tolerance_is_the_checks_unless_the_user_sets_one():
    loose, tight = solved("g11", "lampinen"), solved("g11", "lampinen", feasibility_tolerance=1e-5)
    assert loose.feasible and loose.violation == pytest.approx(1e-3, rel=1e-3)
    assert "feasible only to the preset's tolerance of 0.001" in loose.message
    assert tight.feasible and tight.objective == pytest.approx(0.75 - 1e-5, abs=1e-7)
    both = solved("g11", "lampinen", feasibility_tolerance=1e-6, equality_tolerance=1e-3)
    assert not both.feasible and both.violation == pytest.approx(1e-3)


@pytest.mark.parametrize("preset", ["innocente-pf", "innocente-bm"])
def test_drawing_a_feasible_swarm_gives_up(preset):
    result = solved("g13", preset, max_draws=1000)
    assert result.status == "no_solution"
    assert 1000 <= result.evaluations <= 1040
    assert "gave up when 1,000 random points in a row" in result.message
    assert "progress had ceased" not in result.message and "conflict" not in result.message


def test_the_minimum_penalty_rule():
    assert least_factor(lambda factor: factor > 350) == 400
    assert least_factor(lambda factor: False) == 1e11
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 9))
    m.f, m.g = pyo.Objective(expr=-25 * m.x), pyo.Constraint(expr=m.x <= 1)
    # An exact penalty must exceed the multiplier, which is 25.
    (row,) = evominlp.study(m, "cantu-penalty", seeds=1, max_generations=300).rows
    assert row.penalty_factor == 30
    result = evominlp.solve(m, preset="cantu-penalty", max_generations=300)
    assert result.objective == pytest.approx(-25)
    assert result.options["penalty_factor"] >= 30


def test_local_search_finishes_the_batch_plant():
    result = solved("process12", "cantu-repair", local_searches=0.1, target=285506.6)
    assert (result.stop, result.feasible) == ("target", True)


def black_box(calls):
    def logged(name, function):
        return pyo.ExternalFunction(lambda x: calls.append((name, x)) or function(x))

    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 100))
    m.cheap, m.dear, m.cost = (logged(name, float) for name in ("first", "second", "objective"))
    m.f = pyo.Objective(expr=-m.cost(m.x))
    m.first = pyo.Constraint(expr=m.cheap(m.x) <= 2)
    m.second = pyo.Constraint(expr=m.dear(m.x) >= 1.5)
    return m


def test_dominance_counts_to_the_first_feasible_point_and_drops_lost_trials():
    calls = []
    result = evominlp.solve(black_box(calls), preset="lampinen", max_generations=50)
    assert result.objective == pytest.approx(-2, abs=0.01)
    first, second, objective = (
        [x for name, x in calls if name == wanted] for wanted in ("first", "second", "objective")
    )
    assert len(second) < 0.8 * len(first)
    assert len(objective) < len(second)
    reached = next(step for step in result.history if step.violation == 0)
    assert f"took {reached.evaluations} evaluations" in result.message
    # Scoring the best point for the history calls the functions again, at points already seen.
    distinct = list(dict.fromkeys(first))
    assert reached.evaluations == 1 + next(i for i, x in enumerate(distinct) if 1.5 <= x <= 2)


@pytest.mark.parametrize("preset", ["cantu-repair", "lampinen", "toscano", "innocente-bmem"])
def test_odd_models(preset):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-2, -1))
    m.f = pyo.Objective(expr=pyo.log(m.x))
    undefined = evominlp.solve(m, preset=preset, max_evaluations=500)
    assert (undefined.status, undefined.violation) == ("no_solution", math.inf)
    m.f.set_value(m.x)
    assert evominlp.solve(m, preset=preset).objective == pytest.approx(-2)
    m.x.fix(-1.5)
    assert evominlp.solve(m, preset=preset).objective == -1.5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"preset": "lampinin"}, "Did you mean 'lampinen'"),
        ({"neighbours": 4}, "changes a preset"),
        ({"preset": "lampinen", "neighbours": 4}, "no effect with method='de'"),
        ({"preset": "toscano", "neighbours": 4}, "set topology to 'ring'"),
        ({"preset": "toscano", "method": "auto"}, "runs one method"),
        ({"preset": "toscano", "penalty_factor": 4}, "constraint_handler to 'penalty'"),
        ({"preset": "innocente-bm", "relax_equalities": True}, "needs a constraint_handler"),
    ],
)
def test_options_that_do_not_go_together(options, words):
    with pytest.raises(ValueError, match=words):
        evominlp.solve(None, **options)


def test_from_the_command_line_and_from_pyomo(capsys):
    assert main(["solve", "g06", "--preset", "innocente-pfpr", "--topology", "wheel"]) == 0
    assert "-6961.81" in capsys.readouterr().out
    model = problems.build("g11")
    pyo.SolverFactory("evominlp").solve(model, options={"preset": "lampinen"})
    assert pyo.value(model.f) == pytest.approx(0.749, abs=1e-6)


def test_all_are_documented():
    page = (Path(__file__).parents[2] / "docs" / "presets.md").read_text(encoding="utf-8")
    names = [*PRESETS, *PRESET_OPTIONS, *HANDLERS]
    assert [name for name in names if f"`{name}`" not in page] == []
