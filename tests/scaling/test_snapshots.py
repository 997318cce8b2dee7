"""A snapshot holds all of an island's state, and nothing but our own objects comes out of one."""

import json

import numpy as np
import pytest

import evominlp
from evominlp._options import Options
from evominlp._solving.preparing import formulate_one_objective, prepare
from evominlp._solving.searching import search_settings
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.snapshots import capture, restore


def island_of(problem, **settings):
    return Island(Context(problem, search_settings(Options(settings)), Monitor(None)), None)


def problem_named(name):
    return prepare(formulate_one_objective(evominlp.problems.build(name))).problem


@pytest.mark.parametrize(
    ("name", "method"),
    [("process14", "auto"), ("g10", "auto"), ("g05", "de"), ("process12", "pso")],
)
@np.errstate(all="ignore")
def test_an_island_rebuilt_before_every_step_keeps_pace_bit_for_bit(name, method):
    """This fails if state hides in scratch space, in a global, or in an overlapping view."""
    problem = problem_named(name)
    steady, rebuilt = island_of(problem, method=method), island_of(problem, method=method)
    for _ in range(50):
        rebuilt = restore(capture(rebuilt), island_of(problem, method=method, seed=99))
        for island in (steady, rebuilt):
            island.step()
            island.context.history.clear()  # it holds the time
        assert rebuilt.context.accounts == steady.context.accounts
        assert rebuilt.context.generator.bit_generator.state == (
            steady.context.generator.bit_generator.state
        )
        assert rebuilt.context.streams.tobytes() == steady.context.streams.tobytes()
        assert rebuilt.state.pool.x.tobytes() == steady.state.pool.x.tobytes()
    assert rebuilt.context.archive.best.x.tobytes() == steady.context.archive.best.x.tobytes()


def test_new_attributes_are_kept_with_their_types_and_their_sharing():
    problem = problem_named("g06")
    island, bits = island_of(problem), np.array([0x7FF0_0000_0000_0001], np.uint64).view(float)
    island.novel = {(1, "a"): [bits, bits, np.float64(0.1), -np.inf, {2}, 2**100, np.ones(9, bool)]}
    copy = restore(capture(island), island_of(problem))
    first, second, scalar, *rest, flags = copy.novel[1, "a"]
    assert first is second and first.tobytes() == bits.tobytes()
    assert type(scalar) is np.float64 and scalar == 0.1
    assert rest == [-np.inf, {2}, 2**100] and flags.tolist() == [True] * 9


def test_state_that_cannot_be_kept_is_never_dropped_in_silence():
    island = island_of(problem_named("g06"))
    island.novel = iter([1])
    with pytest.raises(TypeError, match="list_iterator"):
        capture(island)


@pytest.mark.parametrize(
    "node",
    [
        ["object", 0, "pathlib:Path", {}],
        ["object", 0, "evominlp.metaheur._search.digests:Path", {}],
        ["fixture", 0, ["__class__"]],
        ["array", 0, "|O", [1], 0],
    ],
)
def test_a_snapshot_makes_no_foreign_object(node):
    with pytest.raises(ValueError, match=r"no part of a search|OBJECT"):
        restore(json.dumps(node).encode() + b"\n" + bytes(8), object())
