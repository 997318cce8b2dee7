"""Searches at a few points, and carries their designs to the others by local solves."""

import contextlib
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from evominlp._checking import assigned
from evominlp._options import Options
from evominlp._solving.preparing import refuse_name
from evominlp._solving.stages import run_stages
from evominlp._storage.checkpoint_files import CheckpointFile
from evominlp._storage.fingerprints import model_fingerprint
from evominlp._storage.json_files import plain
from evominlp._storage.typed_json import read_field
from evominlp._sweeps.record import Sweep, SweepPoint
from evominlp._sweeps.scenarios import Scenarios, find
from evominlp._versions import versions
from evominlp.translate import outline

_SEARCHED = 12  # one point in so many gets a search from the start, and at least three do
_GAIN = 1e-7  # relative
_MOST_OUTPUTS = 200  # beyond it, only those without an index are listed unasked
_KEEPING = ("checkpoint", "checkpoint_every", "resume")


def sweep(
    model: Any, values: Any, *, outputs: Iterable[Any] | None = None, **options: Any
) -> Sweep:
    """Solve a model for many values of its mutable Params or fixed variables.

    The model is left as it is. Ctrl-C returns what has been found.

    Args:
        values: A dict of lists, for their grid; or a table with a row for each scenario.
        outputs: The variables and Expressions for the table, by name or as components.
        options: Those of `solve`. The limits hold for each search.
    """
    refuse_name(model)
    outline(model)  # which refuses what is no model
    began, chosen = time.perf_counter(), Options(options)
    scenarios, kinds = Scenarios(model, values), (pyo.Var, pyo.BooleanVar, pyo.Expression)
    wanted = [
        find(model, each, kinds)
        for each in ([outputs] if isinstance(outputs, str) else outputs or ())
    ]
    names = [m.name for each in wanted for m in (each.values() if each.is_indexed() else [each])]
    run = _Run(model, scenarios, chosen)
    with contextlib.suppress(KeyboardInterrupt), _progress_bar(len(scenarios.points)) as show:
        run.complete(show)
    run.save()
    if outputs is None:
        names = list({name: 0 for p in run.points for name in (*p.variables, *p.expressions)})
        names = [name for name in names if len(names) <= _MOST_OUTPUTS or "[" not in name]
    return Sweep(
        name=model.name,
        points=run.points,
        outputs=names,
        searches=len(run.searched),
        seconds=time.perf_counter() - began,
        options={name: value for name, value in chosen.given.items() if name in chosen},
        versions=versions(),
    )


class _Run:
    def __init__(self, model: Any, scenarios: Scenarios, options: Options) -> None:
        self._model, self._scenarios, self._options = model, scenarios, options
        inputs = (dict(zip(scenarios.names, point, strict=True)) for point in scenarios.points)
        self.points = [SweepPoint(each, "not_run", None, {}, {}) for each in inputs]
        self.searched: list[int] = []
        self._sign, self._saved = 1.0, time.perf_counter()
        kinds, inside = (pyo.Var, pyo.BooleanVar), (pyo.Block, Disjunct)
        self._variables = {
            v.name: v for v in model.component_data_objects(kinds, descend_into=inside)
        }
        self._file = CheckpointFile(options, "sweep") if options["checkpoint"] else None
        self._identity = (
            [model_fingerprint(model), scenarios.names, scenarios.points] if self._file else []
        )
        if self._file and (contents := self._file.read()):
            with self._file.interpreting():
                if contents.summary["identity"] != self._identity:
                    raise self._file.refusal("is from another model, or from other values")
                self.points = read_field("points", list[SweepPoint], contents.summary)
                self.searched = read_field("searched", list[int], contents.summary)
                self._sign = read_field("sign", float, contents.summary)

    def complete(self, show: Callable[[int], None]) -> None:
        self._show = show
        self._spread(self.searched)
        while (index := self._next_search()) is not None:
            self._solve(index, self.points[index].variables, local=False)
            self.searched.append(index)
            self._spread([index])
            if time.perf_counter() - self._saved >= self._options["checkpoint_every"]:
                self.save()

    def save(self) -> None:
        self._saved = time.perf_counter()
        if self._file:
            state = {"points": self.points, "searched": self.searched, "sign": self._sign}
            self._file.write({"identity": self._identity, **plain(state)}, {})

    def _next_search(self) -> int | None:
        """Points far apart; then those where nothing is feasible, or the design changes."""
        count, scenarios = len(self.points), self._scenarios
        if not self.searched:
            return 0
        # A search that found nothing says nothing of the designs around it.
        fruitful = [index for index in self.searched if self.points[index].variables]
        apart = np.min([scenarios.distances(j) for j in fruitful or self.searched], axis=0)
        apart[self.searched] = -1.0
        if len(fruitful) >= max(3, count // _SEARCHED):
            apart[[not self._is_doubtful(index) for index in range(count)]] = -1.0
        return int(np.argmax(apart)) if apart.max() >= 0 else None

    def _is_doubtful(self, index: int) -> bool:
        """Between two designs a third may be best. A search on one side of the change shows it."""
        point = self.points[index]
        others = (j for j in self._scenarios.neighbours(index) if j not in self.searched)
        changes = (
            self.points[j].variables and self.points[j].choices != point.choices for j in others
        )
        return not point.variables or any(changes)

    def _spread(self, sources: list[int]) -> None:
        """A design goes on from neighbour to neighbour as long as it is the best there."""
        waiting = deque((j, index) for index in sources for j in self._scenarios.neighbours(index))
        reached = set(sources)
        while waiting:
            index, source = waiting.popleft()
            design = self.points[source].variables
            if design and index not in reached and self._solve(index, design, local=True):
                reached.add(index)
                waiting += [(j, index) for j in self._scenarios.neighbours(index)]

    def _solve(self, index: int, start: dict[str, float], local: bool) -> bool:
        """Whether the point has got better."""
        given = {name: v for name, v in self._options.given.items() if name not in _KEEPING}
        if local:
            given = {"method": "local", "time_limit": given.get("time_limit")}
            given["feasibility_tolerance"] = self._options["feasibility_tolerance"]
        values = [(self._variables[n], value) for n, value in start.items() if n in self._variables]
        with self._scenarios.applied(index), assigned(values):
            result, old = run_stages(self._model, Options(given)).result, self.points[index]
        if result.stop == "interrupted":
            raise KeyboardInterrupt
        self._sign = -1.0 if result.sense == "maximize" else 1.0
        gain = self._sign * ((old.objective or 0.0) - (result.objective or 0.0))
        better = result.feasible and (not old.variables or gain > _GAIN * abs(old.objective or 0.0))
        if better:
            found = result.objective, result.variables, result.expressions
            self.points[index] = SweepPoint(old.inputs, result.status, *found)
        elif not (local or old.variables):
            self.points[index] = old._replace(status=result.status)
        self._show(sum(point.status != "not_run" for point in self.points))
        return better


@contextlib.contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("sweep", total=total + 1)  # the last step is the searches that remain
        yield lambda done: bar.update(task, completed=done)
