"""A numba value that holds one number for each of LANES points, as an LLVM vector.

Kernels written with it read like scalar code, and are vector code by construction: LLVM splits
the vector to fit whatever the processor has. Numbers mix freely with lanes; a comparison gives a
mask, which `where` takes and `&`, `|` and `~` combine.

    x = lanes(matrix, first)  # x[row] reads or writes matrix[row, first : first + LANES]
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from evominlp.translate._jit.arrays import LANES
from evominlp.translate._jit.compilation import primitive

# These exist only inside kernels, where numba and not mypy checks them.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_VIEW = ir.LiteralStructType([ir.DoubleType().as_pointer(), ir.IntType(64)])
_NUMBERS = (types.Number, types.Boolean)
_REPRESENTATIONS = {"Lanes": _DOUBLES, "Mask": _BITS, "LaneView": _VIEW}


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _REPRESENTATIONS[kind.name])


_lanes, _mask, _view = map(_VectorType, _REPRESENTATIONS)


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, _VectorType):
        return value
    number = context.cast(builder, value, kind, types.float64)
    one = builder.insert_element(_DOUBLES(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(builder, *(_spread(context, builder, kind, value) for kind, value in pairs))

    return lower


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, values)

    return emit


def _declare(function: Any, result_of: Callable[..., Any]) -> None:
    class Template(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            result = result_of(*arguments)
            return result and result(*map(types.unliteral, arguments))

    templates.infer_global(function, types.Function(templates.infer(Template)))


def _operator(function: Any, result: Any, operand: Any, emit: Any, arity: int = 2) -> None:
    def result_of(*kinds: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, _NUMBERS) for kind in kinds)
        return result if fits and operand in kinds else None

    _declare(function, result_of)
    forms = [[operand] * arity]
    if arity == 2:
        forms += [form for number in _NUMBERS for form in ([operand, number], [number, operand])]
    for form in forms:
        lower_builtin(function, *form)(_lowering(emit))


for _name, _emit in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _operator(getattr(operator, _prefix + _name), _lanes, _lanes, getattr(ir.IRBuilder, _emit))
for _name, _emit in {"and": "and_", "or": "or_"}.items():
    for _prefix in ("__", "__i"):
        _function = getattr(operator, f"{_prefix}{_name}__")
        _operator(_function, _mask, _mask, getattr(ir.IRBuilder, _emit))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _operator(
        getattr(operator, _name),
        _mask,
        _lanes,
        lambda builder, a, b, symbol=_symbol: builder.fcmp_ordered(symbol, a, b),
    )
_operator(operator.ne, _mask, _lanes, lambda builder, a, b: builder.fcmp_unordered("!=", a, b))
_operator(operator.neg, _lanes, _lanes, ir.IRBuilder.fneg, arity=1)
_operator(operator.invert, _mask, _mask, ir.IRBuilder.not_, arity=1)
_operator(abs, _lanes, _lanes, _llvm("fabs"), arity=1)


def _unary(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    return primitive(lambda typing, a: (result(a), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return primitive(lambda typing, a, b: (_lanes(a, b), _lowering(emit)))


def _ternary(emit: Callable[..., Any]) -> Any:
    return primitive(lambda typing, a, b, c: (_lanes(a, b, c), _lowering(emit)))


def _on_bits(name: str, second: str = "fptosi") -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        b = getattr(builder, second)(b, _INTEGERS)
        return builder.bitcast(getattr(builder, name)(builder.bitcast(a, _INTEGERS), b), _DOUBLES)

    return _binary(emit)


def _any(builder: Any, mask: Any) -> Any:
    packed = builder.bitcast(mask, ir.IntType(LANES))
    return builder.icmp_unsigned("!=", packed, packed.type(0))


spread = _unary(lambda builder, number: number)
square_root = _unary(_llvm("sqrt"))
floor = _unary(_llvm("floor"))
nearest = _unary(_llvm("rint"))
any_lane = _unary(_any, types.boolean)
# Where either is NaN, these two give their second argument.
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
where = _ternary(ir.IRBuilder.select)
fused = _ternary(_llvm("fma"))  # a*b + c with one rounding, in software if need be
multiply_add = _ternary(_llvm("fmuladd"))  # a*b + c, fused where that is the faster way
# These work on the bit pattern of each number; the second argument is a constant.
shift_left = _on_bits("shl")
shift_right = _on_bits("lshr")
set_bits = _on_bits("or_")
# And these on the bit patterns of both arguments.
xor_bits = _on_bits("xor", "bitcast")
add_bits = _on_bits("add", "bitcast")


@primitive
def lanes(typing: Any, matrix: Any, first: Any) -> Any:
    """A view of LANES columns of a matrix, or of a vector as its one row, from `first` on."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(matrix)(context, builder, arguments[0])
        view = builder.insert_value(_VIEW(None), builder.gep(array.data, [arguments[1]]), 0)
        return builder.insert_value(view, builder.extract_value(array.shape, matrix.ndim - 1), 1)

    if matrix.dtype == types.float64 and matrix.layout == "C":
        return _view(matrix, types.int64), lower
    return None


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.int64)
    offset = builder.mul(row, builder.extract_value(arguments[0], 1))
    address = builder.gep(builder.extract_value(arguments[0], 0), [offset])
    return builder.bitcast(address, _DOUBLES.as_pointer())


_declare(operator.getitem, lambda view, row: _lanes if view == _view else None)
_declare(operator.setitem, lambda view, row, value: types.none if view == _view else None)


@lower_builtin(operator.getitem, _view, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


@lower_builtin(operator.setitem, _view, types.Integer, _lanes)
@lower_builtin(operator.setitem, _view, types.Integer, types.Number)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = _spread(context, builder, signature.args[2], arguments[2])
    builder.store(value, _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


@primitive
def lane(typing: Any, values: Any, index: Any) -> Any:
    """One lane of a value or of a mask."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return (types.boolean if values == _mask else types.float64)(values, types.int64), lower


@primitive
def with_lane(typing: Any, values: Any, index: Any, number: Any) -> Any:
    """A copy of `values` with one lane replaced."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_element(arguments[0], arguments[2], arguments[1])

    return _lanes(_lanes, types.int64, types.float64), lower


@primitive
def gather(typing: Any, matrix: Any, row: Any, columns: Any) -> Any:
    """`matrix[row, columns]`, each lane from a column of its own."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(matrix)(context, builder, arguments[0])
        width = builder.extract_value(array.shape, matrix.ndim - 1)
        first = builder.gep(array.data, [builder.mul(arguments[1], width)])
        offsets, values = builder.fptosi(arguments[2], _INTEGERS), _DOUBLES(None)
        for index in map(ir.IntType(32), range(LANES)):
            address = builder.gep(first, [builder.extract_element(offsets, index)])
            values = builder.insert_element(values, builder.load(address), index)
        return values

    return _lanes(matrix, types.int64, _lanes), lower


@primitive
def item(typing: Any, array: Any, index: Any) -> Any:
    """`array.flat[index]` without the test for a negative index, for the hottest loops."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return context.unpack_value(builder, array.dtype, builder.gep(data, [arguments[1]]))

    return array.dtype(array, types.int64), lower
