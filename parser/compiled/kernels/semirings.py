"""The semirings of the compiled engine, on vectors of eight scores.

A *semiring* says what plus, times and zero mean, so that one kernel can find best scores, sums or counts.
A kernel takes one of the four below as its argument `ring`. The argument's type picks the arithmetic when
the kernel is compiled, so the choice costs nothing at run time.

base/vectors.py explains vectors, and how *intrinsics* like these are written.
"""

import math
from typing import Any, NamedTuple

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import FLOAT64S, call_llvm, in_every_lane
from chartwood.parser.compiled.kernels.layout import LANES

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
