"""Finds the objectives that the user means."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from evominlp._solving.preparing import refuse_name
from evominlp.problems._spelling import suggestion
from evominlp.translate import ModelError, describe, scopes

_LISTED = 8


def choose_objectives(block: Any, wanted: Any) -> list[Any]:
    """Two or more, from components or names; an indexed one stands for all of its members."""
    refuse_name(block)
    root = scopes(block)[0]  # which refuses whatever is not a model
    if wanted is None:
        chosen = list(root.active(pyo.Objective))
    else:
        single = isinstance(wanted, str) or hasattr(wanted, "ctype")
        entries = [wanted] if single or not isinstance(wanted, Iterable) else wanted
        chosen = [objective for entry in entries for objective in _members(block, entry)]
    if len(chosen) < 2:
        raise ModelError(
            f"A front takes two or more objectives, and {len(chosen)} "
            f"{'is' if chosen else 'are'} {'active' if wanted is None else 'given'}. "
            f"{_available(block)} Name those to trade off, active or not, or use solve for one."
        )
    seen = set()
    for objective in chosen:
        if id(objective) in seen:
            raise ModelError(f"{describe(objective)} is given twice. List each objective once.")
        if objective.expr is None:
            raise ModelError(f"{describe(objective)} has no expression. Give it one with expr=.")
        seen.add(id(objective))
    return chosen


def _members(block: Any, entry: Any) -> list[Any]:
    component = _named(block, entry) if isinstance(entry, str) else entry
    if getattr(component, "ctype", None) is not pyo.Objective:
        is_component = hasattr(component, "ctype")
        shown = describe(component) if is_component else f"A value of type {type(entry).__name__}"
        raise ModelError(
            f"{shown} is not an Objective, so it has no sense. Declare "
            "pyo.Objective(expr=..., sense=...) on the model, and give that or its name."
        )
    if component.model() is not block.model():
        raise ModelError(
            f"{describe(component)} is not part of this model. Give this model's own, or its name."
        )
    return list(component.values()) if component.is_indexed() else [component]


def _named(block: Any, name: str) -> Any:
    known = {objective.name: objective for objective in _declared(block)}
    if name in known:
        return known[name]
    for owner in (block, block.model()):
        try:
            component = owner.find_component(name)
        except Exception:  # Pyomo's parser of names raises several kinds of error
            break
        if component is not None:
            return component
    hint = suggestion(name, known) or f" {_available(block)}"
    raise ModelError(f"The model has no objective {name!r}.{hint}")


def _declared(block: Any) -> list[Any]:
    return list(block.component_data_objects(pyo.Objective))


def _available(block: Any) -> str:
    names = [f"'{objective.name}'" for objective in _declared(block)]
    if not names:
        return "The model declares none."
    return f"The model declares {', '.join(names[:_LISTED])}{', ...' if names[_LISTED:] else ''}."
