"""Keeps the last local solve's translation, for a model that comes back with other data."""

from typing import Any, NamedTuple

from evominlp._solving.preparing import formulate_one_objective, refuse_name
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import Site
from evominlp.translate import Rereader, can_be_parametric, formulate, outline

_MOST_NODES = 2_000_000  # what is kept also keeps the user's model alive


class _Kept(NamedTuple):
    rereader: Rereader
    site: Site


class Translations:
    """Data become columns only when a model comes a second time, since most never do."""

    _seen: int | None = None
    _kept: list[_Kept] = []  # noqa: RUF012  # one at most; a solve takes it out while it runs

    def __init__(self, model: Any) -> None:
        refuse_name(model)
        self._model, self._parts = model, outline(model)
        self._key = hash(tuple(map(id, self._parts)))
        self._using: Rereader | None = None

    def reused(self) -> Unreduced | None:
        try:
            rereader, site = self._kept.pop()
        except IndexError:
            if self._key != Translations._seen:
                return None
            formulation = formulate(self._model, parametric=True)
            if not can_be_parametric(formulation):
                return None
            self._using = Rereader(formulation, self._parts)
            return Unreduced(formulation)
        if (current := rereader.current(self._parts)) is None:
            return None
        self._using = rereader
        return Unreduced(current, site)

    def keep(self, unreduced: Unreduced) -> None:
        assert self._using is not None
        self._kept[:] = [_Kept(self._using, unreduced.site)]

    def fresh(self) -> Unreduced:
        formulation = formulate_one_objective(self._model)
        small = len(formulation.symbolic.graph) <= _MOST_NODES
        Translations._seen = self._key if small and can_be_parametric(formulation) else None
        return Unreduced(formulation)
