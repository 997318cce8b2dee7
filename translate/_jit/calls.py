"""Lets a kernel call a function by its address."""

from typing import Any

from llvmlite import ir
from numba.core import types

from evominlp.translate._jit.compilation import primitive


@primitive
def call_python(
    typing: Any, address: Any, index: Any, terms: Any, registers: Any, target: Any, points: Any
) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = context.make_array(terms)(context, builder, arguments[2])
        memory = context.make_array(registers)(context, builder, arguments[3])
        width = builder.extract_value(memory.shape, 1)
        values = [arguments[1], rows.data, rows.nitems, memory.data, width, *arguments[4:]]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), values)
        return context.get_dummy_value()

    word = types.int64
    return types.none(word, word, terms, registers, word, word), lower
