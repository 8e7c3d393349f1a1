"""The binary exponents of 32-bit floats, by which the latent kernels rescale scores that would underflow.

Multiplying by a power of two loses no precision. base/vectors.py explains how *intrinsics* are written.
"""

from typing import Any

from llvmlite import ir
from numba import types

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import INT32, INT64

# An IEEE 754 float keeps its exponent, plus a bias, in the bits just above its mantissa.
_EXPONENT_BIAS = 127
_MANTISSA_BITS = 23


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
