import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import evominlp
from evominlp._sweeps import sweep

BRIEF = {"max_evaluations": 3000, "threads": 1}
FEES, USES = (1, 4, 9), (3, 1.5, 0.5)


def choice():
    """One of three units meets the demand. Those that cost more use less of what has a price."""
    m = pyo.ConcreteModel()
    m.price, m.demand = pyo.Param(mutable=True, initialize=1), pyo.Var(initialize=2)
    m.demand.fix()
    m.chosen, m.made = pyo.Var(range(3), domain=pyo.Binary), pyo.Var(range(3), bounds=(0, 5))
    m.one = pyo.Constraint(expr=sum(m.chosen.values()) == 1)
    m.size = pyo.Constraint(range(3), rule=lambda m, i: m.made[i] <= 5 * m.chosen[i])
    m.met = pyo.Constraint(expr=sum(m.made.values()) >= m.demand)
    m.used = pyo.Expression(expr=sum(use * m.made[i] for i, use in enumerate(USES)))
    m.cost = pyo.Objective(expr=m.price * m.used + pyo.sum_product(FEES, m.chosen, index=range(3)))
    return m


def best(price, demand=2):
    return min(fee + price * use * demand for fee, use in zip(FEES, USES, strict=True))


def test_every_point_gets_the_best_design_from_few_searches(tmp_path):
    m, prices = choice(), np.linspace(0, 20, 60)
    found = evominlp.sweep(m, {"price": prices}, outputs=["used"], **BRIEF)
    frame = found.to_dataframe()
    assert list(frame.columns) == ["price", "objective", "status", "design", "used"]
    assert frame.objective.tolist() == pytest.approx(list(map(best, prices)), abs=1e-6)
    assert found.searches < 12 and len(found.plot().lines) == 3
    assert (m.price.value, m.made[0].value) == (1, None)
    found.to_json(tmp_path / "s.json"), found.to_html(tmp_path / "s.html")
    assert evominlp.load_result(tmp_path / "s.json") == found


def test_infeasible_points_do_not_use_up_the_searches():
    found = evominlp.sweep(choice(), {"price": range(8), "demand": [2, 7]}, **BRIEF)
    assert [point.objective for point in found.points[::2]] == pytest.approx(
        list(map(best, range(8)))
    )


def test_grids_tables_and_infeasible_points():
    m = choice()
    grid = evominlp.sweep(m, [(m.price, [1, 3]), ("demand", [1, 7])], **BRIEF).to_dataframe()
    assert grid.status.tolist() == ["locally_optimal", "no_solution"] * 2
    table = evominlp.sweep(m, pd.DataFrame({"price": [1, 3], "demand": [4, 1]}), **BRIEF)
    assert [p.objective for p in table.points] == pytest.approx([best(1, 4), best(3, 1)])


@pytest.mark.parametrize(
    ("values", "words"),
    [({"prize": [1]}, "'price'"), ({"made[0]": [1]}, "not fixed"), ({"price": ["a"]}, "finite")],
)
def test_bad_values_are_named(values, words):
    with pytest.raises(evominlp.ModelError, match=words):
        evominlp.sweep(choice(), values)


def test_resuming_repeats_no_search(tmp_path, monkeypatch):
    options = {"checkpoint": tmp_path / "sweep.checkpoint", **BRIEF}
    first, solve = evominlp.sweep(choice(), {"price": [0, 2, 9]}, **options), sweep.run_stages
    methods = []
    monkeypatch.setattr(
        sweep, "run_stages", lambda m, o: methods.append(o["method"]) or solve(m, o)
    )
    assert (
        evominlp.sweep(choice(), {"price": [0, 2, 9]}, resume=True, **options).points
        == first.points
    )
    assert "auto" not in methods


def test_a_result_has_its_expressions_and_sensitivities():
    m = choice()
    m.need, m.least = pyo.Param(mutable=True, initialize=3), pyo.Param(mutable=True, initialize=1)
    m.met.set_value(sum(m.made.values()) >= m.need**2 / 3)
    m.spare = pyo.Var(bounds=(2 * m.least, None))
    m.cost.expr += m.spare
    result = evominlp.solve(m, **BRIEF)
    assert result.expressions == pytest.approx({"used": 4.5})
    assert result.sensitivities == pytest.approx({"price": 4.5, "need": 3, "least": 2})


def test_the_samples_of_version_1_still_open(tmp_path):
    samples = Path(__file__).parent / "samples"
    assert evominlp.load_result(samples / "diagnosis-1.json").remedies[0].amount == pytest.approx(
        4, abs=1e-4
    )
    saved = evominlp.load_result(samples / "sweep-1.json")
    shutil.copy(samples / "sweep-1.checkpoint", path := tmp_path / "copy")
    resumed = evominlp.sweep(choice(), {"price": [0, 2, 9]}, checkpoint=path, resume=True)
    assert resumed.points == saved.points
    assert [point.objective for point in saved.points] == pytest.approx([best(0), best(2), best(9)])
