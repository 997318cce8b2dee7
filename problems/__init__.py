"""Published test problems and builders of process models, all as ordinary Pyomo models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from evominlp.problems._catalogue import Description, build, describe, names

if TYPE_CHECKING:
    from evominlp.problems._builders.batch_plant import batch_plant
    from evominlp.problems._builders.equilibrium import chemical_equilibrium
    from evominlp.problems._builders.grid_diagram import grid_diagram
    from evominlp.problems._builders.heat_network import heat_exchanger_network
    from evominlp.problems._builders.pinch import pinch_targets
    from evominlp.problems._builders.pooling import pooling

__all__ = [
    "Description",
    "batch_plant",
    "build",
    "chemical_equilibrium",
    "describe",
    "grid_diagram",
    "heat_exchanger_network",
    "names",
    "pinch_targets",
    "pooling",
]

# Loaded on first use, so that listing the problems does not wait for Pyomo.
_BUILDER_MODULES = {
    "batch_plant": "batch_plant",
    "chemical_equilibrium": "equilibrium",
    "grid_diagram": "grid_diagram",
    "heat_exchanger_network": "heat_network",
    "pinch_targets": "pinch",
    "pooling": "pooling",
}


def __getattr__(name: str) -> Any:
    if name not in _BUILDER_MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}._builders.{_BUILDER_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
