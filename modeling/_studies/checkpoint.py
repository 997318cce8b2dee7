"""The checkpoint of a study: its finished runs. Problems, methods or seeds may be added later."""

import dataclasses
import time
from typing import Any

from evominlp._options import OPTIONS, PLACEMENT, Options
from evominlp._storage.checkpoint_files import CheckpointFile
from evominlp._storage.fingerprints import changed_option, model_fingerprint, options_record
from evominlp._studies.choices import Subject
from evominlp._studies.records import Run

_BINDING = [name for name in OPTIONS if name not in PLACEMENT]
_JUDGING = ("success_gap", "stop_at_optimum")
_PAUSE = 10  # times as long as the last writing took


class StudyCheckpoint:
    def __init__(
        self,
        options: Options,
        subjects: list[Subject],
        methods: dict[str, Options],
        settings: dict[str, Any],
    ) -> None:
        self._file = CheckpointFile(options, "study")
        self._every = options.given.get("checkpoint_every", 0.0)
        self._due, self._unsaved = 0.0, False
        self._summary: dict[str, Any] = {
            "problems": {
                subject.name: [model_fingerprint(subject.model), subject.optimum]
                for subject in subjects
            },
            "methods": {name: options_record(own, _BINDING) for name, own in methods.items()},
            "settings": {name: settings[name] for name in _JUDGING},
            "runs": [],
        }
        self.earlier: dict[tuple[str, str, int], Run] = {}
        if contents := self._file.read():
            with self._file.interpreting():
                self._take_over(contents.summary)

    def add(self, run: Run) -> None:
        self._summary["runs"].append(dataclasses.asdict(run))
        self._unsaved = True

    def save(self, now: bool = False) -> None:
        began = time.perf_counter()
        if self._unsaved and (now or began >= self._due):
            self._file.write(self._summary, {})
            ended = time.perf_counter()
            self._due, self._unsaved = ended + max(self._every, _PAUSE * (ended - began)), False

    def _take_over(self, stored: dict[str, Any]) -> None:
        ours = self._summary
        shared = [name for name in ours["problems"] if name in stored["problems"]]
        if not shared:
            raise self._file.refusal(f"is from a study of {', '.join(stored['problems']):.200}")
        for name in shared:
            if stored["problems"][name] != ours["problems"][name]:
                raise self._file.refusal(f"has another model or optimum as the problem {name!r}")
        changes = [
            changed_option(stored["methods"][name], record)
            for name, record in ours["methods"].items()
            if name in stored["methods"]
        ] + [
            f"{name}={stored['settings'][name]!r}, not {value!r}"
            for name, value in ours["settings"].items()
            if stored["settings"][name] != value
        ]
        for change in filter(None, changes):
            raise self._file.refusal(
                f"is from a study with {change}", "Give that option as it was, or name another file"
            )
        for part in ("problems", "methods"):
            ours[part] = stored[part] | ours[part]
        ours["runs"] = stored["runs"]
        runs = [Run(**fields) for fields in stored["runs"]]
        self.earlier = {(run.problem, run.method, run.seed): run for run in runs}
