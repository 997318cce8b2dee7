"""Options are checked before any work, and each is documented."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest

import evominlp
from evominlp._options import OPTIONS, Options, parse_assignments
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._presets.recipe import Recipe


@pytest.mark.parametrize(
    ("typo", "meant"),
    [("timelimit", "time_limit"), ("Seed", "seed"), ("maxiter", "max_evaluations")],
)
def test_a_typo_gets_the_nearest_name(typo, meant):
    with pytest.raises(ValueError, match=f"'{typo}'. Did you mean '{meant}'"):
        evominlp.solve(None, **{typo: 1})


def test_a_name_near_to_none_gets_the_list():
    with pytest.raises(ValueError, match=r"The options are .*population_size"):
        evominlp.solve(None, zzz=None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", -1),
        ("seed", 1.5),
        ("seed", True),
        ("time_limit", math.nan),
        ("time_limit", "soon"),
        ("time_limit", 10**400),
        ("max_evaluations", 0),
        ("max_evaluations", math.inf),
        ("target", math.inf),
        ("threads", 0),
        ("feasibility_tolerance", 0),
        ("population_size", 3),
        ("repair_probability", 1.1),
        ("polish", "maybe"),
        ("method", ["de"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_an_unusable_value_is_refused(name, value):
    with pytest.raises(ValueError, match=f"Option '{name}' must be"):
        evominlp.solve(None, **{name: value})


def test_text_and_numpy_values_become_plain_ones():
    given = {"max_evaluations": "1e4", "seed": np.int64(3), "polish": "0", "method": "PSO"}
    options = Options({**given, "target": None})
    assert options.given == {"max_evaluations": 10_000, "seed": 3, "polish": False, "method": "pso"}
    assert type(options["seed"]) is type(options["max_evaluations"]) is int


def test_options_as_ampl_writes_them():
    text = 'seed=1 method = "de"\ntarget -3.5'
    assert parse_assignments(text) == {"seed": "1", "method": "de", "target": "-3.5"}
    for bad in ("seed", "method='de"):
        with pytest.raises(ValueError, match=r"options|name=value"):
            parse_assignments(bad)


def test_the_search_and_the_presets_take_their_defaults_from_the_one_table():
    shared = [
        f for kind in (Settings, Recipe) for f in dataclasses.fields(kind) if f.name != "without"
    ]
    assert len(shared) > 30
    assert [
        f.name for f in shared if f.name not in OPTIONS or f.default is not dataclasses.MISSING
    ] == []


def test_every_option_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "options.md").read_text(encoding="utf-8")
    assert [name for name in OPTIONS if f"`{name}`" not in page] == []
