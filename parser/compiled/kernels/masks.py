"""Operations on a *mask*: a set of positions or of widths, held in an integer with i at bit i mod 64.

Each is one instruction of the processor. base/vectors.py explains how such *intrinsics* are written.
"""

from typing import Any

from llvmlite import ir
from numba import types

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import call_llvm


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
        is_never_zero = ir.Constant(ir.IntType(1), 1)
        return builder.cttz(arguments[0], is_never_zero)

    return types.int64(types.int64), generate
