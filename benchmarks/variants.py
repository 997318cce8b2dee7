"""The search with one part left out, or built another way. None of this is open to users."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

from evominlp._solving import searching
from evominlp.metaheur._linear.branching import branch_and_cut
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._tactics.linear_step import LinearStep

KINDS = {kind.name: kind for kind in Island.kinds}


class Variant(NamedTuple):
    tactics: tuple[str, ...]  # that it bears on
    settings: dict[str, Any] | None = None  # of theirs; without any, they are left out

    @contextlib.contextmanager
    def applied(self) -> Iterator[None]:
        usual = searching.search_settings

        def without(*arguments):
            return dataclasses.replace(usual(*arguments), without=frozenset(self.tactics))

        with contextlib.ExitStack() as stack:
            if self.settings is None:
                stack.enter_context(mock.patch.object(searching, "search_settings", without))
            for kind in (KINDS[name] for name in self.tactics if self.settings):
                for name, value in self.settings.items():
                    # A property that takes no assignment outweighs the field of that name.
                    fixed = property(lambda _, value=value: value, lambda *_: None)
                    stack.enter_context(mock.patch.object(kind, name, fixed))
            yield


def _set(tactic: str, **settings: Any) -> tuple[str, Variant]:
    return f"{tactic}.{next(iter(settings))}", Variant((tactic,), settings)


LEFT_OUT = {
    **{name: Variant((name,)) for name in KINDS if name not in ("start", "highs", "de", "pso")},
    "adaptation": Variant(("adaptation",)),
    # The settings that turn a device on, each at the value that turns it off.
    **dict(
        [
            _set("sample", least_profile=math.inf),
            _set("flip", freeing=0.0),
            _set("flip", exchanging=0.0),
            _set("shake", everywhere=0.0),
            _set("anneal", from_pool=0.0),
            _set("subplant", lengthening=0.0),
            _set("subplant", crossover=0.0),
            _set("foothold", corrections=0),
        ]
    ),
}


def _left_to_highs(self, program, engine, work, cutoff, usual=LinearStep._solved):
    if not program.columns.integer.any():
        return usual(self, program, engine, work, cutoff)
    found = branch_and_cut(program, self.search.context, cutoff, work, thorough=True)
    return found._replace(points=found.points[:1])


def other_design(name: str) -> contextlib.AbstractContextManager:
    """`no-core` has no linear core. In `highs-steps`, HiGHS's own heuristics replace the dives."""
    if name == "no-core":
        return Variant(("skeleton", "subplant", "foothold", "alternate")).applied()
    if name == "highs-steps":
        return mock.patch.object(LinearStep, "_solved", _left_to_highs)
    return contextlib.nullcontext()
