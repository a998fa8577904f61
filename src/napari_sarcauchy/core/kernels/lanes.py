"""Sixteen float32 values as one value inside a kernel.

numba vectorises loops, but cannot keep a block of running sums in vector registers, which a fast convolution
needs. LLVM maps this type onto whatever registers the processor has. Indices are flat and unchecked.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from ..arrays import Array

WIDTH = 16
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


_LANES = _Lanes()


def aligned(shape: tuple[int, ...]) -> Array:
    """Return a float32 array, not yet set, that starts on a cache line, so that no lanes straddle two."""
    size = math.prod(shape)
    spare = np.empty(size + WIDTH, np.float32)
    first = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[first : first + size].reshape(shape)


def aligned_zeros(shape: tuple[int, ...]) -> Array:
    values = aligned(shape)
    values.fill(0)
    return values


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return array.flat[index : index + WIDTH]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, lanes: Any, array: Any, index: Any) -> Any:
    """Set array.flat[index : index + WIDTH]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *arguments[1:]), _VECTOR.as_pointer())
        builder.store(arguments[0], address, align=4)
        return context.get_dummy_value()

    return types.none(lanes, array, types.intp), emit


@intrinsic
def at_least(_: Any, lanes: Any, floor: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, floors = arguments[0], _spread(builder, arguments[1])
        return builder.select(builder.fcmp_ordered(">", values, floors), values, floors)

    return _LANES(lanes, types.float32), emit


@intrinsic
def added(_: Any, one: Any, other: Any) -> Any:
    return _LANES(one, other), lambda _, builder, __, arguments: builder.fadd(*arguments)


@intrinsic
def minus(_: Any, one: Any, other: Any) -> Any:
    return _LANES(one, other), lambda _, builder, __, arguments: builder.fsub(*arguments)


@intrinsic
def add_scaled(_: Any, total: Any, lanes: Any, array: Any, index: Any) -> Any:
    """Return total + lanes · array.flat[index]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scale = builder.load(_address(context, builder, array, *arguments[2:]))
        return _fused(builder, arguments[0], arguments[1], _spread(builder, scale))

    return _LANES(total, lanes, array, types.intp), emit


@intrinsic
def add_product(_: Any, total: Any, one: Any, other: Any) -> Any:
    return _LANES(total, one, other), lambda _, builder, __, arguments: _fused(builder, *arguments)


@intrinsic
def plus(_: Any, total: Any, scale: Any, lanes: Any) -> Any:
    """Return total + scale · lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _fused(builder, arguments[0], arguments[2], _spread(builder, arguments[1]))

    return _LANES(total, types.float32, lanes), emit


@intrinsic(prefer_literal=True)
def multiply_block(
    _: Any, rows: Any, vectors: Any, out: Any, left: Any, right: Any, places: Any, pitches: Any, depth: Any
) -> Any:
    """Set a block of a matrix product, whose running sums all stay in registers.

    The block has ``rows`` rows of ``vectors`` · WIDTH values, and both must be constants. ``places`` says where the
    blocks of out, left and right start, and ``pitches`` how far apart their rows lie.
    """
    if not isinstance(rows, types.IntegerLiteral) or not isinstance(vectors, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        starts, steps = (cgutils.unpack_tuple(builder, each) for each in arguments[5:7])

        def address(which: int, row: Any, column: Any) -> Any:
            row, column = (starts[0].type(each) if isinstance(each, int) else each for each in (row, column))
            first = _address(context, builder, signature.args[2 + which], arguments[2 + which], starts[which])
            return builder.gep(first, [builder.add(builder.mul(row, steps[which]), column)])

        def vector_at(which: int, row: Any, vector: int) -> Any:
            return builder.bitcast(address(which, row, vector * WIDTH), _VECTOR.as_pointer())

        down, across, zero = range(rows.literal_value), range(vectors.literal_value), _VECTOR([0.0] * WIDTH)
        sums = {(i, j): cgutils.alloca_once_value(builder, zero) for i in down for j in across}
        with cgutils.for_range(builder, arguments[7]) as loop:
            weights = [builder.load(vector_at(2, loop.index, j), align=4) for j in across]
            for i in down:
                scale = _spread(builder, builder.load(address(1, i, loop.index)))
                for j in across:
                    builder.store(_fused(builder, builder.load(sums[i, j]), weights[j], scale), sums[i, j])
        for (i, j), total in sums.items():
            builder.store(builder.load(total), vector_at(0, i, j), align=4)
        return context.get_dummy_value()

    three = types.UniTuple(types.intp, 3)
    return types.none(rows, vectors, out, left, right, three, three, types.intp), emit


@intrinsic
def zeros(_: Any) -> Any:
    return _LANES(), lambda *_: _VECTOR([0.0] * WIDTH)


@intrinsic
def times_pair(_: Any, lanes: Any, even: Any, odd: Any) -> Any:
    """Multiply the even lanes by one number and the odd lanes by another."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        evens, odds = (_spread(builder, each) for each in arguments[1:])
        return builder.fmul(arguments[0], builder.shuffle_vector(evens, odds, _indices([0, WIDTH] * (WIDTH // 2))))

    return _LANES(lanes, types.float32, types.float32), emit


@intrinsic
def pair_sums(_: Any, left: Any, right: Any) -> Any:
    """Return the sums of left · right over the even lanes, and over the odd lanes."""
    pair = types.UniTuple(types.float32, 2)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(builder, pair, _folded(builder, builder.fmul(*arguments), 2))

    return pair(left, right), emit


@intrinsic
def lane_sum(_: Any, lanes: Any) -> Any:
    return types.float32(lanes), lambda _, builder, __, arguments: _folded(builder, arguments[0], 1)[0]


def _folded(builder: Any, lanes: Any, count: int) -> list[Any]:
    """Add one half of the lanes to the other, until ``count`` are left."""
    size = WIDTH
    while (size := size // 2) >= count:
        lanes = builder.fadd(
            *(builder.shuffle_vector(lanes, lanes, _indices(range(at, at + size))) for at in (0, size))
        )
    return [builder.extract_element(lanes, ir.IntType(32)(lane)) for lane in range(count)]


def _fused(builder: Any, total: Any, one: Any, other: Any) -> Any:
    shape = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{WIDTH}f32")
    return builder.call(function, [one, other, total])


def _indices(values: Any) -> Any:
    return ir.VectorType(ir.IntType(32), len(values))(list(values))


def _spread(builder: Any, scalar: Any) -> Any:
    single = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, _indices([0] * WIDTH))
