"""One module for each way to call another solver. They run only in that solver's process."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from evominlp._comparison.flattening import Flat
from evominlp._comparison.protocol import Claim, Task

INSTALL_EXTRA = "Install it with: pip install pyscipopt (for SCIP) or maingopy (for MAiNGO)"
_OWN_MODULES = {"scip": "scip", "scip_direct": "scip", "pounce": "interior_point"}
_OWN_MODULES |= {"maingo": "maingo", "appsi_maingo": "maingo"}


class Peer(NamedTuple):
    version: str | None
    # It leaves its point in the model's variables, and says so with `values=()`.
    solve: Callable[[Flat, Task, Path], Claim]


def find_peer(name: str) -> Peer:
    """Everything slow to import is imported here, before the solver's clock starts."""
    return import_module(f"{__name__}.{_OWN_MODULES.get(name, 'factory')}").find(name)
