"""Pickles of the first release open whole, and can do what a new result can."""

import math
import pickle
from pathlib import Path

import pytest

import evominlp

SAMPLES = Path(__file__).parent / "samples"


def sample(kind):
    return pickle.loads((SAMPLES / f"{kind}-1.pickle").read_bytes())


def test_a_result():
    """Of (x**2 - 1)**2 + 0.3*x + 0.1*y, with x >= -0.9 and a binary y."""
    result = sample("result")
    assert type(result) is evominlp.Result
    assert result.objective == pytest.approx(0.19**2 - 0.27)
    assert result.duals["cap"] == pytest.approx(4 * 0.9 * 0.19 + 0.3)
    assert result.active_constraints["cap"].side == "lower"
    assert result.alternatives[0].variables["y"] == 1
    assert math.isclose(result.history[-1].objective, result.objective)
    assert result.statistics == {}


@pytest.mark.parametrize("kind", ["result", "comparison", "front", "study"])
def test_each_kind_can_be_saved_and_shown(kind, tmp_path):
    record = sample(kind)
    record.to_json(tmp_path / "saved.json")
    assert evominlp.load_result(tmp_path / "saved.json") == record
    assert pickle.loads(pickle.dumps(record)) == record
    assert "<table" in record._repr_html_()
