"""The checkpoint of a solve.

Its snapshots let the same code carry on exactly. Its summary has the best points by variable
names, the counts and the history, from which any later release carries on.
"""

import dataclasses
import warnings
from collections import Counter
from typing import Any

import numpy as np

from evominlp._options import Options
from evominlp._solving.preparing import Prepared, prepare
from evominlp._storage.checkpoint_files import CheckpointFile, Contents
from evominlp._storage.fingerprints import changed_option, model_fingerprint, options_record
from evominlp.metaheur import (
    Entry,
    Progress,
    Scorer,
    Settings,
    SnapshotKeeper,
    Solution,
    State,
    code_digest,
    nearest_allowed,
    problem_digest,
)
from evominlp.translate import Formulation, Vector, vector

_LIMITS = ("time_limit", "max_evaluations", "target")  # a resumed solve may have others
_BINDING = [field.name for field in dataclasses.fields(Settings) if field.name not in _LIMITS]


def prepare_with_keeper(
    formulation: Formulation, options: Options
) -> tuple[Prepared, SnapshotKeeper]:
    checkpoint = _Checkpoint(formulation, options)
    earlier = checkpoint.resume()
    return checkpoint.prepared, SnapshotKeeper(
        checkpoint.save, options["checkpoint_every"], earlier
    )


class _Checkpoint:
    prepared: Prepared

    def __init__(self, formulation: Formulation, options: Options) -> None:
        self._file, self._formulation = CheckpointFile(options, "solve"), formulation
        self._model = model_fingerprint(formulation.block)
        self._options = options_record(options, _BINDING)
        self._names = _column_names(formulation)

    def resume(self) -> Entry | None:
        """Translate the model as the stored run needs it, and return where that run had got to."""
        contents = self._file.read()
        if contents is None:
            self._prepare(self._formulation.start)
            return None
        with self._file.interpreting():
            self._require_ours(contents.summary)
            entry = self._entry(contents)
        if entry.state is None:
            warnings.warn(
                f"The checkpoint '{self._file.name}' was written by another version of evominlp, "
                "or the model has changed in some detail. The search carries on from its best "
                "points, so it will not end exactly as an uninterrupted one.",
                stacklevel=2,
            )
        return entry

    def save(self, entry: Entry) -> None:
        assert entry.state is not None
        state, restore = entry.state, self.prepared.presolved.restore
        to_user = self.prepared.to_user
        snapshots = {f"island-{index}": island for index, island in enumerate(state.islands)}
        if state.team:
            snapshots["team"] = state.team
        summary = {
            "model": {"name": str(self._formulation.block.name), "fingerprint": self._model},
            "options": self._options,
            "evaluations": int(entry.evaluations),
            "seconds": entry.seconds,
            "history": [
                [int(step.evaluations), step.seconds, to_user(step.objective), step.violation]
                for step in entry.history
            ],
            "variables": self._names,
            "points": [
                {
                    "objective": to_user(solution.objective),
                    "violation": solution.violation,
                    "values": restore(solution.x).tolist(),
                }
                for solution in entry.solutions
            ],
            "exact": {
                "code": code_digest(),
                "problem": self._problem,
                "start": self.prepared.formulation.start.tolist(),
                "threads": state.threads,
                "islands": len(state.islands),
                "team": state.team is not None,
            },
        }
        self._file.write(summary, snapshots)

    def _prepare(self, start: Vector) -> None:
        self.prepared = prepare(self._formulation.starting_from(start))
        self._problem = problem_digest(self.prepared.problem)

    def _require_ours(self, summary: dict[str, Any]) -> None:
        if summary["model"]["fingerprint"] != self._model:
            raise self._file.refusal(
                f"is from another model, named '{summary['model']['name']}', or from this one with "
                "other constraints, bounds or data"
            )
        if change := changed_option(summary["options"], self._options):
            raise self._file.refusal(
                f"is from a solve with {change}", "Give that option as it was, or name another file"
            )

    def _entry(self, contents: Contents) -> Entry:
        summary = contents.summary
        state, solutions = self._exact_state(contents), []
        if not (state and self._still_holds(summary)):
            self._prepare(self._columns(summary, summary["points"][0]))
            state, solutions = None, self._solutions(summary)
        to_search = self.prepared.to_search
        history = [
            Progress(int(evaluations), float(seconds), to_search(objective), float(violation))
            for evaluations, seconds, objective, violation in summary["history"]
        ]
        return Entry(
            int(summary["evaluations"]), float(summary["seconds"]), history, solutions, state
        )

    def _exact_state(self, contents: Contents) -> State | None:
        exact = contents.summary["exact"]
        if exact["code"] != code_digest() or contents.summary["variables"] != self._names:
            return None
        # The translation depends on the variables' values, and a solve may have loaded others.
        self._prepare(vector(exact["start"]))
        if exact["problem"] != self._problem:
            return None
        islands = [contents.snapshots[f"island-{index}"] for index in range(exact["islands"])]
        team = contents.snapshots["team"] if exact["team"] else None
        return State(int(exact["threads"]), team, islands)

    def _still_holds(self, summary: dict[str, Any]) -> bool:
        """No digest sees inside a model's Python functions, so the best point is tried again."""
        problem, best = self.prepared.problem, summary["points"][0]
        if not problem.callbacks:
            return True
        with np.errstate(all="ignore"):
            x = self.prepared.presolved.reduce(self._columns(summary, best))
            objective, violation, _ = Scorer(problem)(x[None])
        problem.callbacks.calls = 0  # or they would count as the search's work
        stored = [self.prepared.to_search(best["objective"]), best["violation"]]
        return bool(np.allclose([objective[0], violation[0]], stored, rtol=1e-9, atol=1e-12))

    def _columns(self, summary: dict[str, Any], point: dict[str, Any]) -> Vector:
        values = dict(zip(summary["variables"], point["values"], strict=True))
        return vector([values.get(name, np.nan) for name in self._names])

    def _solutions(self, summary: dict[str, Any]) -> list[Solution]:
        space, solutions = self.prepared.problem.space, []
        for point in summary["points"]:
            x = self.prepared.presolved.reduce(self._columns(summary, point))
            x = nearest_allowed(space, x)
            if np.isfinite(x).all():
                objective = self.prepared.to_search(point["objective"])
                solutions.append(Solution(x, objective, point["violation"], False))
        return solutions


def _column_names(formulation: Formulation) -> list[str]:
    """Distinct ones, although auxiliary columns may share a name."""
    seen: Counter[str] = Counter()
    names = []
    for variable in formulation.variables:
        name = variable.name
        names.append(f"{name} #{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names
