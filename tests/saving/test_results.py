"""Saved results, read by Python's own json and csv modules and by us."""

import csv
import dataclasses
import json
import math
import shutil
from pathlib import Path

import pyomo.environ as pyo
import pytest
from front_end.small_models import HS71, QUICK, START_ONLY, hs71, printed, three_designs, two_wells
from pyomo.gdp import Disjunction

import evominlp
from evominlp._cli import main
from evominlp._storage.csv_files import write_csv

SAMPLE = Path(__file__).parent / "samples" / "result-1.json"


def strictly(path):
    return json.loads(path.read_bytes().decode("utf-8"), parse_constant=pytest.fail)


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def tank():
    """The model of the sample. The wall costs 2 for each metre, and 12 m^3 need 3 m."""
    m = pyo.ConcreteModel("tank")
    m.height = pyo.Var(["süd"], bounds=(0, 5), units=pyo.units.m)
    m.rings = pyo.Var(within=pyo.Integers, bounds=(1, 2))
    m.cost = pyo.Objective(expr=2 * m.height["süd"] + m.rings**2)
    m.volume = pyo.Constraint(expr=4 * m.height["süd"] >= 12)
    m.crane = pyo.Constraint(expr=m.height["süd"] * m.rings <= 9)
    return m


def test_a_result_describes_its_model():
    result = evominlp.solve(tank(), **QUICK)
    assert result.units == {"height[süd]": "m"}
    assert result.variable_bounds == {"height[süd]": (0, 5), "rings": (1, 2)}
    assert result.active_constraints == {"volume": ("lower", 12)}
    frame = result.to_dataframe()
    assert frame.loc["height[süd]", "value"] == pytest.approx(3)
    assert frame.loc["rings", "upper"] == 2


def test_only_a_selected_disjunct_has_active_constraints():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.cost = pyo.Objective(expr=m.x)
    m.choice = Disjunction(expr=[[m.x >= 2], [m.x == 7]])
    assert list(evominlp.solve(m, **QUICK).active_constraints.values()) == [("lower", 2)]


def test_round_trip(tmp_path):
    result, path = evominlp.solve(hs71(), seed=3, **QUICK), tmp_path / "result.json"
    result.to_json(path)
    document = strictly(path)
    assert (document["format_version"], document["seed"]) == (1, 3)
    assert document["objective"] == pytest.approx(HS71)
    assert document["options"]["max_evaluations"] == 3000
    assert document["versions"]["evominlp"] == evominlp.__version__
    assert {"python", "pyomo", "numba"} <= document["versions"].keys()

    loaded, fresh = evominlp.load_result(path), hs71()
    assert loaded == result
    loaded.load(fresh)
    assert pyo.value(fresh.cost) == pytest.approx(HS71)


def test_an_undefined_model_is_still_strict_json(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 1))
    m.cost = pyo.Objective(expr=pyo.log(m.x - 5))
    evominlp.solve(m, max_evaluations=200).to_json(tmp_path / "result.json")
    assert strictly(tmp_path / "result.json")["violation"] is None
    assert evominlp.load_result(tmp_path / "result.json").violation == math.inf


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_first_format_stays_readable(encoding, tmp_path):
    path = tmp_path / "result.json"
    path.write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    result, model = evominlp.load_result(path), tank()
    result.load(model)
    assert pyo.value(model.cost) == pytest.approx(result.objective) == pytest.approx(7)
    assert result.duals["volume"] == pytest.approx(0.5)
    assert result.alternatives[0].variables["rings"] == 2


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"format_version": 2}, "Upgrade"),
        ({"format_version": None}, "format_version"),
        ({"variables": {"rings": "2"}}, "'rings', '2' is not a finite number"),
        ({"variables": {"rings": math.inf}}, "'rings'"),
        ({"variables": {"rings": 10**400}}, "'rings'"),
        ({"variables": [1]}, "'variables'"),
        ({"status": "great"}, "'status'"),
        ({"history": [{"seconds": 1}]}, "'evaluations'"),
        ({"variable_bounds": {"rings": [1]}}, "'rings'"),
        ({"options": {}}, "'seed'"),
    ],
)
def test_a_damaged_file_is_explained(change, complaint, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(strictly(SAMPLE) | change))
    with pytest.raises(evominlp.ModelError, match=complaint):
        evominlp.load_result(tmp_path / "bad.json")


@pytest.mark.parametrize(
    "text",
    ["", "[]", '{"format_version": 1', '{"format_version": 1, "rows": []}', "[" * 10**5],
    ids=["empty", "list", "cut", "comparison", "deep"],
)
def test_another_kind_of_file_is_explained(text, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(evominlp.ModelError, match=r"bad\.json"):
        evominlp.load_result(tmp_path / "bad.json")


def test_a_warm_start_is_used_and_leaves_no_trace(tmp_path):
    cold = evominlp.solve(hs71(), **QUICK)
    cold.to_json(tmp_path / "cold.json")
    brief = {**START_ONLY, "polish": False, "repair_steps": 0, "load_solutions": False}
    assert not evominlp.solve(hs71(), **brief).feasible
    for source in (cold, tmp_path / "cold.json"):
        model = hs71()
        before = printed(model)
        assert evominlp.solve(model, warm_start=source, **brief).objective == pytest.approx(HS71)
        assert printed(model) == before


def test_a_warm_start_from_another_model():
    result = evominlp.solve(two_wells(), **QUICK)
    with pytest.raises(evominlp.ModelError, match="none of the warm start's variables"):
        evominlp.solve(three_designs(), warm_start=result)
    edited = dataclasses.replace(result, variables={"x": -1.0, "gone": 2.0})
    with pytest.warns(UserWarning, match="'gone'"):
        assert evominlp.solve(two_wells(), warm_start=edited, **QUICK).feasible


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=cost", "+1", "-x", "@sum", " =a", "\t1", 'a,"b";c\nd', "ü"]
    write_csv(tmp_path / "t.csv", ["=name", "value"], [(name, -0.1 - 0.2) for name in names])
    headings, *rows = cells(tmp_path / "t.csv")
    assert headings == ["'=name", "value"]
    assert [row[0] for row in rows] == ["'" + name for name in names[:6]] + names[6:]
    assert {float(row[1]) for row in rows} == {-0.1 - 0.2}


def test_command_line_saves_and_starts_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = ["--json", "a.json", "--csv", "a.csv", "--report", "a.html"]
    assert main(["solve", "g13", "--max-evaluations", "3000", *files]) == 0
    saved = strictly(Path("a.json"))
    assert {row[0]: float(row[1]) for row in cells(Path("a.csv"))[1:]} == saved["variables"]
    assert Path("a.html").read_text("utf-8").startswith("<!DOCTYPE html>")

    brief = ["--max-evaluations", "1", "--no-polish", "--repair-steps", "0"]
    assert main(["solve", "g13", *brief, "--warm-start", "a.json", "--json", "a.json"]) == 0
    assert strictly(Path("a.json"))["objective"] == pytest.approx(saved["objective"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "a.html", "a.json"]


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--json", "plant.py"], "overwrite"),
        (["--report", "./sub/../plant.py"], "overwrite"),
        (["--json", "same", "--csv", "same"], "overwrite"),
        (["--report", "missing/a.html"], "no folder"),
        (["--csv", "sub"], "folder"),
    ],
)
def test_a_bad_destination_is_refused_before_the_model_is_read(
    command, flags, complaint, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    Path("plant.py").write_text("raise RuntimeError")
    assert main([command, "plant.py", *flags]) == 2
    assert complaint in capsys.readouterr().err
    assert Path("plant.py").read_text() == "raise RuntimeError"


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = Path(shutil.copy(SAMPLE, tmp_path))
    result = dataclasses.replace(evominlp.load_result(path), name="new")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    for write in (result.to_json, result.to_csv, result.to_html):
        with pytest.raises(OSError, match="No space"):
            write(path)
    assert path.read_bytes() == SAMPLE.read_bytes()
    assert list(tmp_path.iterdir()) == [path]
