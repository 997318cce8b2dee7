"""Lets a kernel call a function by its address."""

from typing import Any

from llvmlite import ir
from numba.core import types

from evominlp.translate._jit.compilation import primitive


@primitive
def call_function(
    typing: Any, address: Any, index: Any, terms: Any, registers: Any, target: Any, points: Any
) -> Any:
    """`address` is that of a table with an entry point and its first argument for each index."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = context.make_array(terms)(context, builder, arguments[2])
        memory = context.make_array(registers)(context, builder, arguments[3])
        width = builder.extract_value(memory.shape, 1)
        word = arguments[0].type
        table = builder.inttoptr(arguments[0], word.as_pointer())
        place = builder.add(arguments[1], arguments[1])
        entry, first = (
            builder.load(builder.gep(table, [builder.add(place, word(k))])) for k in (0, 1)
        )
        values = [first, rows.data, rows.nitems, memory.data, width, *arguments[4:]]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(entry, kind.as_pointer()), values)
        return context.get_dummy_value()

    word = types.int64
    return types.none(word, word, terms, registers, word, word), lower
