"""The semirings of the compiled engine, on vectors of eight scores; and operations on masks of bits.

A *semiring* says what plus, times and zero mean, so that one kernel can find best scores, sums or counts.
A kernel takes one of the four below as its argument `ring`. The argument's type picks the arithmetic when
the kernel is compiled, so the choice costs nothing at run time.

A *lane* is one of a vector's eight places. base/vectors.py explains how these functions are written.
"""

import math
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import FLOAT64S, INT64, call_llvm, in_every_lane

LANES = FLOAT64S.lanes

_BIT = ir.IntType(1)
_ONES = FLOAT64S.native([1.0] * LANES)
_MINUS_INFINITIES = FLOAT64S.native([-math.inf] * LANES)


class MaxPlus(NamedTuple):
    """Viterbi scores, as logs: plus takes the larger, and times adds."""

    zero: float = -math.inf


class Real(NamedTuple):
    """Plain sums and products: fast, but of limited range."""

    zero: float = 0.0


class LogSum(NamedTuple):
    """Sums and products as logs: slow, but of any range."""

    zero: float = -math.inf


class Residue(NamedTuple):
    """Counts modulo a prime. They run from 1 to the prime itself, so that 0 still means no tree."""

    prime: float
    zero: float = 0.0


Ring = MaxPlus | Real | LogSum | Residue


@intrinsic
def times(typing: Any, ring: Any, first: Any, second: Any) -> Any:
    """Multiply two vectors in a semiring."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, a, b = arguments
        if ring.instance_class in (MaxPlus, LogSum):
            return builder.fadd(a, b)
        return builder.fmul(a, b)

    return FLOAT64S(ring, first, second), generate


@intrinsic
def plus(typing: Any, ring: Any, first: Any, second: Any) -> Any:
    """Add two vectors in a semiring."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, a, b = arguments
        if ring.instance_class is MaxPlus:
            # With the promise of no NaN and no signed zero, this is a single instruction.
            return call_llvm(builder, f"llvm.maxnum.v{LANES}f64", a, b, fastmath=["nnan", "nsz"])
        if ring.instance_class is LogSum:
            return _log_add(builder, a, b)
        return builder.fadd(a, b)

    return FLOAT64S(ring, first, second), generate


def _log_add(builder: Any, a: Any, b: Any) -> Any:
    """Generate log(exp(a) + exp(b)) as high + log(1 + exp(low - high)), which cannot overflow."""
    a_is_higher = builder.fcmp_ordered(">", a, b)
    high = builder.select(a_is_higher, a, b)
    low = builder.select(a_is_higher, b, a)
    ratio = call_llvm(builder, f"llvm.exp.v{LANES}f64", builder.fsub(low, high))
    total = builder.fadd(high, call_llvm(builder, f"llvm.log.v{LANES}f64", builder.fadd(ratio, _ONES)))
    # If both are -inf, their difference is NaN.
    return builder.select(builder.fcmp_ordered("==", low, _MINUS_INFINITIES), high, total)


@intrinsic
def reduced(typing: Any, ring: Any, vector: Any) -> Any:
    """Bring residues back into their range, as x - prime * trunc((x - 1) / prime). Other scores stay."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        semiring, x = arguments
        if ring.instance_class is not Residue:
            return x
        prime = in_every_lane(builder, FLOAT64S, builder.extract_value(semiring, ring.fields.index("prime")))
        quotient = call_llvm(builder, f"llvm.trunc.v{LANES}f64", builder.fdiv(builder.fsub(x, _ONES), prime))
        return builder.fsub(x, builder.fmul(quotient, prime))

    return FLOAT64S(ring, vector), generate


@intrinsic
def choose(typing: Any, bits: Any, yes: Any, no: Any) -> Any:
    """Return a vector with lane i of `yes` where bit i is set, and else with that of `no`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask, if_set, if_clear = arguments
        bit_per_lane = builder.bitcast(builder.trunc(mask, ir.IntType(LANES)), ir.VectorType(_BIT, LANES))
        return builder.select(bit_per_lane, if_set, if_clear)

    return FLOAT64S(types.int64, yes, no), generate


@intrinsic
def differing(typing: Any, first: Any, second: Any) -> Any:
    """Return a mask with bit i set if two vectors differ in lane i."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit_per_lane = builder.fcmp_unordered("!=", *arguments)
        return builder.zext(builder.bitcast(bit_per_lane, ir.IntType(LANES)), INT64)

    return types.int64(first, second), generate


@intrinsic
def rotate(typing: Any, bits: Any, by: Any) -> Any:
    """Move each bit i of a mask to bit (i + by) mod 64. That adds `by` to every member of the set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask, distance = arguments
        return call_llvm(builder, "llvm.fshl.i64", mask, mask, distance)

    return types.int64(types.int64, types.int64), generate


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """Return the number of a mask's lowest set bit. `bits &= bits - 1` then clears that bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_never_zero = _BIT(1)
        return builder.cttz(arguments[0], is_never_zero)

    return types.int64(types.int64), generate
