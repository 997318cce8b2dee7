"""An evolutionary solver for nonconvex NLP and MINLP models written in Pyomo."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from evominlp._pyomo.registration import register_when_possible as _register_when_possible
from evominlp._versions import __version__ as __version__

if TYPE_CHECKING:
    from evominlp import problems
    from evominlp._comparison.compare import compare
    from evominlp._diagnosis.diagnose import diagnose
    from evominlp._files import load_model
    from evominlp._loading import load_result
    from evominlp._pareto.solve import pareto
    from evominlp._pyomo.standing_in import stand_in_for_ipopt
    from evominlp._result import Result
    from evominlp._solve import solve
    from evominlp._studies.study import study
    from evominlp._sweeps.sweep import sweep
    from evominlp.translate import ModelError, compile_model

__all__ = [
    "ModelError",
    "Result",
    "compare",
    "compile_model",
    "diagnose",
    "load_model",
    "load_result",
    "pareto",
    "problems",
    "solve",
    "stand_in_for_ipopt",
    "study",
    "sweep",
]

# Loaded on first use, so that the command line starts without Pyomo, numpy or numba.
_HOMES = {
    "ModelError": "translate",
    "Result": "_result",
    "compare": "_comparison.compare",
    "compile_model": "translate",
    "diagnose": "_diagnosis.diagnose",
    "sweep": "_sweeps.sweep",
    "load_model": "_files",
    "load_result": "_loading",
    "pareto": "_pareto.solve",
    "solve": "_solve",
    "stand_in_for_ipopt": "_pyomo.standing_in",
    "study": "_studies.study",
}


def __getattr__(name: str) -> Any:
    if name == "problems":
        return _import_module("evominlp.problems")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"evominlp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


_register_when_possible()
