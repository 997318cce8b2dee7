"""Passes a named tuple to subroutines by its address.

numba copies every field of every nested array into each call, hundreds of words for a workspace.
That is slow to run and slower to compile. A kernel therefore starts with `work = shared(work)`,
and all fields read as before. A tuple of one or two fields comes out by value, to be unpacked.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import lower_getattr_generic, models, register_model

from evominlp.translate._jit.compilation import primitive


class _Reference(types.Type):
    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"Reference({bundle})")

    def field(self, name: str) -> tuple[int, types.Type]:
        index = self.bundle.fields.index(name)
        kind = self.bundle[index]
        large = isinstance(kind, types.BaseNamedTuple) and len(kind) > 2
        return index, _Reference(kind) if large else kind


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.bundle).get_value_type().as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        # Nothing writes to a tuple. Told so, LLVM need not read its fields again after each store.
        value.add_attribute("noalias")
        return value


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field(name)[1] if name in reference.bundle.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    index, kind = reference.field(name)
    field = cgutils.gep_inbounds(builder, address, 0, index)
    return field if isinstance(kind, _Reference) else builder.load(field)


@primitive
def shared(typing: Any, bundle: Any) -> Any:
    """A reference that is valid until the calling function returns."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if isinstance(bundle, _Reference):
            return arguments[0]
        return cgutils.alloca_once_value(builder, arguments[0])

    return (bundle if isinstance(bundle, _Reference) else _Reference(bundle))(bundle), lower
