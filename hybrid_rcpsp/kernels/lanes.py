"""Vector operations on 64 consecutive periods of resource load.

They are written in portable LLVM IR, so LLVM picks AVX-512, AVX2, SSE or NEON for the host. A profile is
raw memory, and the type of the scalar argument gives the width of a lane. Nothing is bounds-checked: a
profile needs spare periods past its horizon.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 64
BLOCK = 16
"""The periods in one cache line of a profile that has a 32-bit word per period."""


def _window(context: Any, builder: Any, array_type: Any, array: Any, index: Any, vector: Any) -> Any:
    """A pointer to the vector that begins at that index, counted in its lanes."""
    data = context.make_array(array_type)(context, builder, array).data
    lanes = builder.bitcast(data, vector.element.as_pointer())
    return builder.bitcast(builder.gep(lanes, [index], source_etype=vector.element), vector.as_pointer())


def _broadcast(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
    return builder.shuffle_vector(first, first, everywhere)


def _add_where(builder: Any, pointer: Any, vector: Any, busy: Any, amount: Any) -> None:
    taken = builder.and_(builder.sext(busy, vector), _broadcast(builder, vector, amount))
    builder.store(builder.add(builder.load(pointer, align=1, typ=vector), taken), pointer, align=1)


@intrinsic
def fitting_periods(typing: Any, profile: Any, index: Any, room: Any) -> Any:
    """Bit i is set where the load in lane index + i is at most `room`."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(args[2].type, LANES)
        load = builder.load(_window(context, builder, profile, args[0], args[1], vector), align=1, typ=vector)
        fits = builder.icmp_unsigned("<=", load, _broadcast(builder, vector, args[2]))
        return builder.bitcast(fits, ir.IntType(LANES))

    return types.uint64(profile, types.intp, room), codegen


@intrinsic
def book_periods(typing: Any, profile: Any, index: Any, amount: Any, length: Any) -> Any:
    """Add the amount to `length` lanes from the index on, for a length up to LANES."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(args[2].type, LANES)
        busy = builder.icmp_signed("<", vector(list(range(LANES))), _broadcast(builder, vector, args[3]))
        _add_where(
            builder, _window(context, builder, profile, args[0], args[1], vector), vector, busy, args[2]
        )
        return context.get_dummy_value()

    return types.void(profile, types.intp, amount, amount), codegen


@intrinsic
def fitting_words(typing: Any, profile: Any, period: Any, room: Any) -> Any:
    """Bit i is set where no byte of the 32-bit word at period + i exceeds its byte of `room`."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words, octets = ir.VectorType(ir.IntType(32), LANES), ir.VectorType(ir.IntType(8), 4 * LANES)
        load = builder.load(_window(context, builder, profile, args[0], args[1], words), align=4, typ=words)
        subtract = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(octets, [octets, octets]), f"llvm.usub.sat.v{4 * LANES}i8"
        )
        operands = [builder.bitcast(value, octets) for value in (load, _broadcast(builder, words, args[2]))]
        excess = builder.bitcast(builder.call(subtract, operands), words)
        return builder.bitcast(builder.icmp_unsigned("==", excess, words(None)), ir.IntType(LANES))

    return types.uint64(profile, types.intp, types.uint32), codegen


@intrinsic
def book_words(typing: Any, profile: Any, period: Any, demand: Any, begin: Any, length: Any) -> Any:
    """Add the demand to `length` words from period + begin on. They must lie within two blocks."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = ir.VectorType(ir.IntType(32), 2 * BLOCK)
        since = builder.sub(words(list(range(2 * BLOCK))), _broadcast(builder, words, args[3]))
        busy = builder.icmp_unsigned("<", since, _broadcast(builder, words, args[4]))
        _add_where(builder, _window(context, builder, profile, args[0], args[1], words), words, busy, args[2])
        return context.get_dummy_value()

    return types.void(profile, types.intp, types.uint32, types.uint32, types.uint32), codegen


@intrinsic
def trailing_zeros(typing: Any, word: Any) -> Any:
    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.uint64), codegen


@intrinsic
def leading_zeros(typing: Any, word: Any) -> Any:
    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctlz(args[0], ir.IntType(1)(0))

    return types.int64(types.uint64), codegen


@intrinsic
def byte_distance(typing: Any, octets: Any, one: Any, other: Any) -> Any:
    """The sum of the absolute differences of the 2 * LANES bytes from each of two indices on."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow, wide = (ir.VectorType(ir.IntType(bits), 2 * LANES) for bits in (8, 32))
        left, right = (
            builder.zext(
                builder.load(_window(context, builder, octets, args[0], index, narrow), align=1, typ=narrow),
                wide,
            )
            for index in args[1:]
        )
        difference = builder.sub(left, right)
        size = builder.select(
            builder.icmp_signed("<", difference, wide(None)), builder.sub(wide(None), difference), difference
        )
        total = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(wide.element, [wide]), f"llvm.vector.reduce.add.v{2 * LANES}i32"
        )
        return builder.zext(builder.call(total, [size]), ir.IntType(64))

    return types.int64(octets, types.intp, types.intp), codegen
