"""A checkpoint is a zip file: `summary.json`, which every later release reads, and snapshots."""

import contextlib
import io
import json
import os
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from evominlp._options import OptionError, Options
from evominlp._storage.atomic import write_atomically
from evominlp._storage.destinations import check_destinations
from evominlp._versions import __version__

_FORMAT, _VERSION, _SUMMARY = "evominlp checkpoint", 1, "summary.json"


class Contents(NamedTuple):
    summary: dict[str, Any]
    snapshots: dict[str, bytes]


class CheckpointFile:
    def __init__(self, options: Options, kind: str) -> None:
        """`kind` is "solve" or "study"."""
        self.name, self._kind, self._resume = options["checkpoint"], kind, options["resume"]
        check_destinations({"checkpoint": self.name})
        self._path = os.path.abspath(self.name)  # a model's own code may change the folder
        self._failing = False

    def refusal(self, reason: str, remedy: str = "Name another file, or delete it") -> OptionError:
        return OptionError(f"The checkpoint '{self.name}' {reason}. It is left as it is. {remedy}.")

    def damage(self) -> OptionError:
        return self.refusal("is damaged, or is no checkpoint")

    @contextlib.contextmanager
    def interpreting(self) -> Iterator[None]:
        """Meanwhile, a missing or malformed entry of the summary is reported as damage."""
        try:
            yield
        except OptionError:
            raise
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise self.damage() from error

    def read(self) -> Contents | None:
        """None if the run starts afresh, and the file is free to be written."""
        if not os.path.isfile(self._path):
            if self._resume:
                warnings.warn(
                    f"There is no checkpoint '{self.name}' yet, so the {self._kind} starts afresh.",
                    stacklevel=2,
                )
            return None
        with open(self._path, "rb") as stream:
            payload = stream.read()
        if not payload and not self._resume:  # as the tempfile module leaves one
            return None
        contents = self._unpack(payload)
        if not self._resume:
            raise self.refusal(
                "exists already",
                "Carry on from it with resume=True (--resume), or delete it to start afresh",
            )
        return contents

    def write(self, summary: Mapping[str, Any], snapshots: Mapping[str, bytes]) -> None:
        """A failure costs this one checkpoint: the one before stays, and the run goes on."""
        head = {"format": _FORMAT, "version": _VERSION, "kind": self._kind, "evominlp": __version__}
        payload = io.BytesIO()
        with zipfile.ZipFile(payload, "w") as archive:
            archive.writestr(_SUMMARY, json.dumps({**head, **summary}), zipfile.ZIP_DEFLATED)
            for name, snapshot in snapshots.items():
                archive.writestr(name, snapshot)
        try:
            write_atomically(self._path, payload.getvalue())
        except OSError as error:
            if not self._failing:
                warnings.warn(
                    f"The checkpoint '{self.name}' could not be written: "
                    f"{error.strerror or error}. The {self._kind} goes on, and will try again.",
                    stacklevel=2,
                )
            self._failing = True
        else:
            self._failing = False

    def _unpack(self, payload: bytes) -> Contents:
        try:
            with zipfile.ZipFile(io.BytesIO(payload)) as archive:  # reading checks each part's CRC
                snapshots = {name: archive.read(name) for name in archive.namelist()}
            summary = json.loads(snapshots.pop(_SUMMARY))
            ours, newer = summary["format"] == _FORMAT, summary["version"] > _VERSION
        except Exception:  # zipfile and zlib have many ways to say so
            raise self.damage() from None
        if not ours:
            raise self.damage()
        if newer:
            raise self.refusal(
                f"was written by evominlp {summary.get('evominlp')}, in a newer format",
                "Upgrade evominlp",
            )
        if summary.get("kind") != self._kind:
            raise self.refusal(f"is from a {summary.get('kind')}, not a {self._kind}")
        return Contents(summary, snapshots)
