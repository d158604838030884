"""Vector operations on words of 32 bits that hold a byte for each of four resources. See also `lanes`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from hybrid_rcpsp.kernels.lanes import LANES, add_where, broadcast, call, window

BLOCK = 16
"""The periods in one cache line of a profile that has a word per period."""

_BYTE, _WORD, _MASK = ir.IntType(8), ir.IntType(32), ir.IntType(LANES)
# For each length, a run of that many full words with a block of empty ones on either side.
_RUNS = [-(0 <= lane < length) for length in range(BLOCK + 1) for lane in range(-BLOCK, 2 * BLOCK)]


def _excess(builder: Any, words: Any, limits: Any, count: int) -> Any:
    octets = ir.VectorType(_BYTE, 4 * count)
    operands = (builder.bitcast(value, octets) for value in (words, limits))
    return builder.bitcast(call(builder, f"llvm.usub.sat.v{4 * count}i8", octets, *operands), words.type)


def _narrowed_by_avx2(builder: Any, words: Any) -> Any:
    """A byte for each word, zero where the word is. LLVM's own way takes three times as many permutations."""
    eight, halves, octets = (ir.VectorType(ir.IntType(bits), 256 // bits) for bits in (32, 16, 8))
    parts = [builder.shuffle_vector(words, words, eight([*range(at, at + 8)])) for at in range(0, LANES, 8)]
    for name, narrower in (("packssdw", halves), ("packsswb", octets)):
        pairs = zip(parts[::2], parts[1::2], strict=True)
        parts = [call(builder, f"llvm.x86.avx2.{name}", narrower, *pair) for pair in pairs]
    in_order = ir.VectorType(_WORD, 16)([at + lane for at in (0, 8) for lane in (0, 4, 1, 5, 2, 6, 3, 7)])
    joined = builder.shuffle_vector(*(builder.bitcast(part, eight) for part in parts), in_order)
    return builder.bitcast(joined, ir.VectorType(_BYTE, LANES))


@intrinsic
def excess(typing: Any, word: Any, limit: Any) -> Any:
    """In each byte, how far the word exceeds the limit."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _excess(builder, args[0], args[1], 1)

    return types.uint32(types.uint32, types.uint32), codegen


@intrinsic
def fitting_words(typing: Any, profile: Any, period: Any, room: Any) -> Any:
    """Bit i is set where no byte of the word at period + i exceeds its byte of `room`."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = ir.VectorType(_WORD, LANES)
        load = builder.load(window(context, builder, profile, args[0], args[1], words), align=4, typ=words)
        over = _excess(builder, load, broadcast(builder, words, args[2]), LANES)
        features = context.codegen().magic_tuple()[2].split(",")
        if "+avx2" in features and "+avx512bw" not in features:
            over = _narrowed_by_avx2(builder, over)
        return builder.bitcast(builder.icmp_unsigned("==", over, over.type(None)), _MASK)

    return types.uint64(profile, types.intp, types.uint32), codegen


@intrinsic
def book_words(typing: Any, profile: Any, period: Any, demand: Any, begin: Any, length: Any) -> Any:
    """Add the demand to `length` words from period + begin on. Neither of the two may exceed BLOCK."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words, number = ir.VectorType(_WORD, 2 * BLOCK), args[3].type
        runs = cgutils.global_constant(builder.module, "runs", ir.ArrayType(_WORD, len(_RUNS))(_RUNS))
        at = builder.add(builder.mul(args[4], number(3 * BLOCK)), builder.sub(number(BLOCK), args[3]))
        run = builder.bitcast(builder.gep(runs, [number(0), at]), words.as_pointer())
        pointer = window(context, builder, profile, args[0], args[1], words)
        add_where(builder, pointer, builder.load(run, align=4, typ=words), args[2])
        return context.get_dummy_value()

    return types.void(profile, types.intp, types.uint32, types.int64, types.int64), codegen
