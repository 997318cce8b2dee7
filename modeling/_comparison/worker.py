"""The inside of a solver's process."""

import pickle
import time
from pathlib import Path
from typing import Any

from evominlp._comparison.flattening import flatten
from evominlp._comparison.peers import find_peer
from evominlp._comparison.protocol import (
    CLAIM,
    MODEL,
    STARTED,
    TASK,
    Claim,
    Refusal,
    Task,
    Unavailable,
)
from evominlp._storage.atomic import write_atomically


def work(folder_name: str) -> None:
    folder = Path(folder_name)
    task = pickle.loads((folder / TASK).read_bytes())
    write_atomically(folder / CLAIM, pickle.dumps(_claim(task, folder)))


def _claim(task: Task, folder: Path) -> Claim:
    try:
        peer = find_peer(task.solver)
    except Unavailable as absence:
        return Claim("unavailable", str(absence))
    _whole_model, block, variables = pickle.loads((folder / MODEL).read_bytes())

    (folder / STARTED).touch()
    began = time.perf_counter()
    try:
        flat = flatten(block, variables)
        preparing = time.perf_counter() - began
        claim = peer.solve(flat, task._replace(time_limit=task.time_limit - preparing), folder)
        claim = claim._replace(
            values=None if claim.values is None else [_value(each) for each in variables],
            doubt=flat.doubt or claim.doubt,
            history=[(preparing + seconds, objective) for seconds, objective in claim.history],
        )
    except Refusal as refusal:
        claim = Claim("refused", str(refusal))
    except Exception as error:  # an interface may raise anything
        claim = Claim("crashed", f"{type(error).__name__}: {' '.join(str(error).split()):.300}")
    return claim._replace(seconds=time.perf_counter() - began, version=peer.version)


def _value(variable: Any) -> float | bool | None:
    if variable.is_numeric_type():
        return None if variable.value is None else float(variable.value)
    binary = variable.get_associated_binary()
    return variable.value if binary is None or binary.value is None else bool(binary.value > 0.5)
