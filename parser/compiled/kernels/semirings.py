"""The semirings of the compiled engine, on single scores and on vectors of them.

A *semiring* says what plus, times and zero mean, so that one kernel can find best scores, sums or counts.
A kernel takes one of the four below as its argument `ring`. The argument's type picks the arithmetic when
the kernel is compiled, so the choice costs nothing at run time.

base/vectors.py explains vectors, and how *intrinsics* like these are written.
"""

import math
from typing import Any, NamedTuple

from numba import types

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import FLOAT64S, call_llvm, fold_lanes, in_every_lane
from chartwood.parser.compiled.kernels.layout import LANES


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
    """Multiply two scores, or two vectors, in a semiring."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, a, b = arguments
        if ring.instance_class in (MaxPlus, LogSum):
            return builder.fadd(a, b)
        return builder.fmul(a, b)

    return first(ring, first, first), generate


@intrinsic
def plus(typing: Any, ring: Any, first: Any, second: Any) -> Any:
    """Add two scores, or two vectors, in a semiring."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, a, b = arguments
        return _add(builder, ring, a, b)

    return first(ring, first, first), generate


@intrinsic
def lane_total(typing: Any, ring: Any, vector: Any) -> Any:
    """Add up the lanes of a vector in a semiring."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, lanes = arguments
        return fold_lanes(builder, lanes, lambda a, b: _add(builder, ring, a, b))

    return types.float64(ring, vector), generate


@intrinsic
def reduced(typing: Any, ring: Any, scores: Any) -> Any:
    """Bring residues back into their range, as x - prime * trunc((x - 1) / prime). Other scores stay."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        semiring, x = arguments
        if ring.instance_class is not Residue:
            return x
        prime = builder.extract_value(semiring, ring.fields.index("prime"))
        if scores == FLOAT64S:
            prime = in_every_lane(builder, FLOAT64S.native, prime)
        quotient = _call(builder, "trunc", builder.fdiv(builder.fsub(x, _like(x, 1.0)), prime))
        return builder.fsub(x, builder.fmul(quotient, prime))

    return scores(ring, scores), generate


def _add(builder: Any, ring: Any, a: Any, b: Any) -> Any:
    if ring.instance_class is MaxPlus:
        # With the promise of no NaN and no signed zero, this is a single instruction.
        return _call(builder, "maxnum", a, b, fastmath=["nnan", "nsz"])
    if ring.instance_class is LogSum:
        return _log_add(builder, a, b)
    return builder.fadd(a, b)


def _log_add(builder: Any, a: Any, b: Any) -> Any:
    """Generate log(exp(a) + exp(b)) as high + log(1 + exp(low - high)), which cannot overflow."""
    a_is_higher = builder.fcmp_ordered(">", a, b)
    high = builder.select(a_is_higher, a, b)
    low = builder.select(a_is_higher, b, a)
    ratio = _call(builder, "exp", builder.fsub(low, high))
    total = builder.fadd(high, _call(builder, "log", builder.fadd(ratio, _like(a, 1.0))))
    # If both are -inf, their difference is NaN.
    return builder.select(builder.fcmp_ordered("==", low, _like(a, -math.inf)), high, total)


def _call(builder: Any, name: str, *arguments: Any, **flags: Any) -> Any:
    """Generate a call of one of LLVM's functions on floats, in its form for scores or for vectors."""
    form = f"v{LANES}f64" if arguments[0].type == FLOAT64S.native else "f64"
    return call_llvm(builder, f"llvm.{name}.{form}", *arguments, **flags)


def _like(value: Any, number: float) -> Any:
    """Return a number as a constant of the same type as `value`: a score, or a vector."""
    return value.type([number] * LANES if value.type == FLOAT64S.native else number)
