"""A fixed number of floats that a kernel holds in the processor's vector registers.

Numba vectorises a loop over an array, but keeps the running sums of an outer loop in memory. `Lanes` keep them in
registers, on any processor, if their count is a power of two. Indices count the elements of a contiguous array,
and are not checked.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [index]), context.get_value_type(lanes).as_pointer())


def _zeros(_: Any, array: Any, count: Any) -> Any:
    """A constant `count` of zeros, in the array's precision."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = Lanes(array.dtype, count.literal_value)
    return lanes(array, count), lambda context, *_: ir.Constant(context.get_value_type(lanes), None)


def _load(_: Any, array: Any, index: Any, count: Any) -> Any:
    """A constant `count` of elements, from `index` on."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    lanes = Lanes(array.dtype, count.literal_value)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, lanes), align=4)

    return lanes(array, index, count), build


def _store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    if array.layout != "C" or array.dtype != lanes.dtype:
        return None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes), align=4)
        return context.get_dummy_value()

    return types.none(array, index, lanes), build


def _store_columns(_: Any, array: Any, index: Any, stride: Any, lanes: Any) -> Any:
    """Take single-precision lanes as four rows, and store column c at index + c · stride in an array of doubles."""
    if array.layout != "C" or (array.dtype, lanes.dtype, stride) != (
        types.float64,
        types.float32,
        types.intp,
    ):
        return None
    columns, column = lanes.count // 4, Lanes(array.dtype, 4)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def pick(values: Any, places: Any) -> Any:
            mask = ir.Constant(ir.VectorType(cgutils.int32_t, len(places)), list(places))
            return builder.shuffle_vector(values, values, mask)

        first, doubles = (
            _address(context, builder, signature, arguments, column),
            context.get_value_type(column),
        )
        start = builder.bitcast(first, doubles.element.as_pointer())
        turned = pick(arguments[3], [row * columns + c for c in range(columns) for row in range(4)])
        for c in range(columns):
            at = builder.gep(start, [builder.mul(arguments[2], context.get_constant(types.intp, c))])
            values = builder.fpext(pick(turned, range(4 * c, 4 * c + 4)), doubles)
            builder.store(values, builder.bitcast(at, doubles.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(array, index, stride, lanes), build


def _add_product(_: Any, total: Any, weight: Any, lanes: Any) -> Any:
    """total + weight · lanes, where the weight is one number, or lanes too."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        before, weights, values = arguments
        if not isinstance(weight, Lanes):
            number = context.cast(builder, weights, weight, lanes.dtype)
            first = builder.insert_element(ir.Constant(values.type, None), number, cgutils.int32_t(0))
            everywhere = ir.Constant(ir.VectorType(cgutils.int32_t, lanes.count), None)
            weights = builder.shuffle_vector(first, first, everywhere)
        return builder.fadd(before, builder.fmul(weights, values, flags=["contract"]), flags=["contract"])

    return (total(total, weight, lanes), build) if total == lanes else None


zeros: Any = intrinsic(prefer_literal=True)(_zeros)
load: Any = intrinsic(prefer_literal=True)(_load)
store: Any = intrinsic(_store)
store_columns: Any = intrinsic(_store_columns)
add_product: Any = intrinsic(_add_product)
