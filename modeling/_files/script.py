"""Find the Pyomo model in a Python file."""

import codecs
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.environ import ConcreteModel, Model, Param, Set

from evominlp._files.text import decode, read_bytes
from evominlp._files.user_code import explained, module_for
from evominlp.translate import ModelError

_BUILDERS = ("build_model", "create_model", "pyomo_create_model", "make_model", "get_model")
_CODING = re.compile(rb"(?:[ \t]*(?:#[^\r\n]*)?\r?\n)??[ \t]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)")
_GIVE_DATA = "Give its .dat file with data= in Python, or --data on the command line."


def read_script(path: Path, data: Path | None) -> ConcreteModel:
    source = _read_source(path)
    if data is not None:
        data = data if data.is_absolute() else Path.cwd() / data  # the file may change folder
    with module_for(path) as module:
        with explained(path, source):
            exec(compile(source, str(module.__file__), "exec", dont_inherit=True), vars(module))
        model = _choose_model(module, path, wants_abstract=data is not None)
        if model is None:
            model = _build_model(module, path, source)
        if not model.is_constructed():
            model = _instantiate(model, path, source, data)
        elif data is not None:
            raise ModelError(
                f"{path}: the model is a ConcreteModel, which takes no data file. Leave out "
                f"{data.name}, or make the model an AbstractModel."
            )
    if model.local_name == "unknown":
        model.name = path.stem
    return model


def _read_source(path: Path) -> str:
    content = read_bytes(path)
    declared = None
    if coding := _CODING.match(content):
        name = coding[1].decode()
        try:
            b"#".decode(name)
        except (LookupError, UnicodeError):
            raise ModelError(
                f"{path}: the file declares the encoding '{name}', which Python cannot read it "
                "in. Remove that comment and save the file as UTF-8."
            ) from None
        declared = codecs.lookup(name).name
    return decode(content, path, declared)


def _choose_model(module: ModuleType, path: Path, *, wants_abstract: bool) -> Any:
    """The model at module level, if there is one."""
    models = {name: thing for name, thing in vars(module).items() if isinstance(thing, Model)}
    # A script often holds both an abstract model and an instance of it.
    suitable = {
        name: model for name, model in models.items() if model.is_constructed() != wants_abstract
    }
    models = suitable or models
    models = {name: model for name, model in models.items() if model.parent_block() is None}
    if "model" in models:
        return models["model"]
    return _only(models, path, "models", "Name the one to solve 'model'.")


def _build_model(module: ModuleType, path: Path, source: str) -> Any:
    things = vars(module)
    builders = {name: things[name] for name in _BUILDERS if callable(things.get(name))}
    own = {
        name: thing
        for name, thing in things.items()
        if getattr(thing, "__module__", None) == module.__name__
        and (name in builders or (isinstance(thing, type) and issubclass(thing, Model)))
    }
    # A function of the file's own comes first, then an imported one, then a model class.
    candidates = {name: own[name] for name in builders if name in own} or builders or own
    remedy = "Add a line such as 'model = {}(...)' at module level."
    builder = _only(
        candidates, path, "ways to build a model", remedy.format(next(iter(candidates), ""))
    )
    if builder is None:
        raise ModelError(
            f"{path}: the file defines no Pyomo model. Assign one to 'model' at module level, "
            "outside 'if __name__ == \"__main__\":', or define build_model() to return it."
        )
    name = next(iter(candidates))
    required = _required_parameters(builder)
    if required and name != "pyomo_create_model":
        raise ModelError(
            f"{path}: {name}() needs arguments ({', '.join(required)}). Give them default "
            f"values. Or: {remedy.format(name)}"
        )
    with explained(path, source):
        # Pyomo's own command passes its hook two sets of options.
        model = builder(*(Bunch() for _ in required))
    if not isinstance(model, Model):
        raise ModelError(
            f"{path}: {name}() returned {type(model).__name__}, not a Pyomo model. "
            "End it with 'return model'."
        )
    return model


def _only(found: dict[str, Any], path: Path, what: str, remedy: str) -> Any:
    if len({id(thing) for thing in found.values()}) > 1:
        raise ModelError(f"{path}: the file has several {what} ({', '.join(found)}). {remedy}")
    return next(iter(found.values()), None)


def _required_parameters(builder: Callable[..., Any]) -> list[str]:
    try:
        parameters = inspect.signature(builder).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        parameter.name
        for parameter in parameters
        if parameter.default is parameter.empty
        and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]


def _instantiate(model: Any, path: Path, source: str, data: Path | None) -> ConcreteModel:
    if data is not None:
        from evominlp._files.dat import read_dat

        portal = read_dat(data, model)
        with explained(path, source, f"The data came from {data}."):
            return model.create_instance(portal)

    with explained(path, source, f"The model is an AbstractModel. {_GIVE_DATA}"):
        instance = model.create_instance()
    # Sets without data are simply empty, and would leave an empty model to solve.
    for component in instance.component_objects((Set, Param), descend_into=False):
        if _lacks_data(component):
            raise ModelError(
                f"{path}: the model is an AbstractModel, and '{component.name}' has no data. "
                + _GIVE_DATA
            )
    return instance


def _lacks_data(component: Any) -> bool:
    if component.ctype is Param:
        return not component.is_indexed() and len(component) == 0
    return getattr(component, "_init_values", True) is None and len(component) == 0
