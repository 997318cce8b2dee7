"""Binary .nl files. SCIP's reader vouches for the writer that is used here."""

import math
import random
import struct

import pyomo.environ as pyo
import pytest

import evominlp
from evominlp._cli import main

HEADER = "b3 1 1 0\n 2 1 1 0 0\n 1 1\n 0 0\n 2 1 1\n 0 0 {} 1\n 0 0 0 0 0\n 2 2\n 0 0\n 0 0 0 0 0\n"
# Minimise (x - 3)**2 + y with x * y >= 4 + 0, x in [1, 2] and y >= 0: 3, at (2, 2).
PARTS = [
    ("S", "iii3sii", 0, 1, 3, b"tag", 0, 7),
    *[("C", "i", 0), ("o", "ii", 54, 3), ("o", "i", 2), ("v", "i", 0), ("v", "i", 1)],
    *[("l", "i", 0), ("s", "h", 0)],
    *[
        ("O", "ii", 0, 0),
        ("o", "i", 5),
        ("o", "i", 0),
        ("v", "i", 0),
        ("s", "h", -3),
        ("n", "d", 2),
    ],
    *[
        ("x", "iid", 1, 0, 1.5),
        ("r", ""),
        ("2", "d", 4),
        ("b", ""),
        ("0", "dd", 1, 2),
        ("2", "d", 0),
    ],
    *[("k", "ii", 1, 1), ("J", "iiidid", 0, 2, 0, 0, 1, 0), ("G", "iiidid", 0, 2, 0, 0, 1, 1)],
]


def content(order):
    body = (letter.encode() + struct.pack(order + layout, *rest) for letter, layout, *rest in PARTS)
    return HEADER.format(1 if order == "<" else 2).encode() + b"".join(body)


@pytest.mark.parametrize("order", "<>")
def test_either_byte_order_is_read_and_answered(order, tmp_path):
    import pyscipopt

    (path := tmp_path / "model.nl").write_bytes(content(order))
    scip = pyscipopt.Model()
    scip.hideOutput(), scip.readProblem(str(path)), scip.optimize()
    assert scip.getObjVal() == pytest.approx(3, abs=1e-4)
    checkpoint = f"checkpoint={tmp_path / 'my run.checkpoint'}"
    assert main([str(path), "-AMPL", "max_evaluations=2000", checkpoint]) == 0
    *_, x, y, status = (tmp_path / "model.sol").read_text().splitlines()
    assert ([float(x), float(y)], status) == (pytest.approx([2, 2]), "objno 0 0")


def test_damage_gives_an_error_with_its_place(tmp_path):
    whole, rng, path, refused = content("<"), random.Random(0), tmp_path / "model.nl", 0
    for trial in range(1500):
        damaged = bytearray(whole[: rng.randrange(3, len(whole))] if trial % 3 == 0 else whole)
        for _ in range(trial % 3):
            damaged[rng.randrange(3, len(damaged))] = rng.choice([0, 127, 255, rng.randrange(256)])
        path.write_bytes(damaged)
        try:
            evominlp.load_model(path)
        except evominlp.ModelError as error:
            assert ", offset " in str(error) or ", line " in str(error)
            refused += 1
    assert refused > 900


@pytest.mark.parametrize("x", [-800, -2, 0, 3, 800])
def test_logistic_and_signed_power(x, tmp_path):
    header = (
        "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
    )
    (path := tmp_path / "new.nl").write_text(f"{header}O0 0\no0\no79\nv0\no80\nv0\nn1.5\nb\n3\n")
    model = evominlp.load_model(path)
    model.x[0].value = x
    expected = 1 / (1 + math.exp(min(-x, 700))) + math.copysign(abs(x) ** 1.5, x)
    assert pyo.value(model.objective) == pytest.approx(expected)
