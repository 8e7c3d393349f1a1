"""The latent kernels' arithmetic on 32-bit floats: on vectors of them, and on their binary exponents.

base/vectors.py explains vectors, lanes and intrinsics. Exponents serve to rescale scores, which would
otherwise underflow. Multiplying by a power of two loses no precision.
"""

from typing import Any

from llvmlite import ir
from numba import types

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import FLOAT32S, INT32, INT64, call_llvm, shuffled

WIDTH = FLOAT32S.lanes

# An IEEE 754 float keeps its exponent, plus a bias, in the bits just above its mantissa.
_EXPONENT_BIAS = 127
_MANTISSA_BITS = 23


def whole_vectors(size: Any) -> Any:
    """Round a number, or each in an array, up to a multiple of WIDTH."""
    return (size + WIDTH - 1) // WIDTH * WIDTH


@intrinsic
def multiply_add(typing: Any, first: Any, second: Any, addend: Any) -> Any:
    """Return first * second + addend, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call_llvm(builder, f"llvm.fmuladd.v{WIDTH}f32", *arguments)

    return FLOAT32S(FLOAT32S, FLOAT32S, FLOAT32S), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """Return the sum of a vector's lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (sums,) = arguments
        for distance in (4, 2, 1):  # each round adds to every lane its partner at this distance
            partners = [lane ^ distance for lane in range(WIDTH)]
            sums = builder.fadd(sums, shuffled(builder, sums, partners))
        return builder.extract_element(sums, INT32(0))

    return types.float32(FLOAT32S), generate


@intrinsic
def exponent(typing: Any, number: Any) -> Any:
    """Return the n for which a positive number is at least 2**n and below 2**(n + 1)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], INT32)
        biased = builder.zext(builder.lshr(bits, INT32(_MANTISSA_BITS)), INT64)
        return builder.sub(biased, INT64(_EXPONENT_BIAS))

    return types.int64(types.float32), generate


@intrinsic
def power(typing: Any, n: Any) -> Any:
    """Return 2**n, for n up to 127; or 0 where that is too small for a float."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        biased = builder.add(arguments[0], INT64(_EXPONENT_BIAS))
        biased = builder.select(builder.icmp_signed(">", biased, INT64(0)), biased, INT64(0))
        bits = builder.shl(builder.trunc(biased, INT32), INT32(_MANTISSA_BITS))
        return builder.bitcast(bits, ir.FloatType())

    return types.float32(types.int64), generate
