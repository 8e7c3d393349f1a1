"""A *mask* is a set of positions, held in an integer with position i at bit i mod 64.

Each operation takes a few instructions at most. base/vectors.py explains how *intrinsics* are written.
"""

from typing import Any

from llvmlite import ir
from numba import types

from chartwood.base.jit import helper, intrinsic
from chartwood.base.vectors import INT64, call_llvm, in_every_lane
from chartwood.parser.compiled.kernels.layout import MASK_BITS


@intrinsic
def from_position(typing: Any, mask: Any, position: Any) -> Any:
    """Rotate a mask so that bit 0 stands for `position`, bit 1 for the next position, and so on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, distance = arguments
        return call_llvm(builder, "llvm.fshr.i64", bits, bits, distance)

    return types.int64(types.int64, types.int64), generate


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """Return the number of a mask's lowest set bit. `bits &= bits - 1` then clears that bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_never_zero = ir.Constant(ir.IntType(1), 1)
        return builder.cttz(arguments[0], is_never_zero)

    return types.int64(types.int64), generate


@helper
def after_first(mask: int) -> int:
    """Return the mask of all bits above this one's lowest. It is empty if this one is."""
    return -mask ^ mask  # negation flips just the bits above the lowest that is set


@intrinsic
def before_last(typing: Any, mask: Any) -> Any:
    """Return the mask of all bits below this one's highest. It is empty if this one is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_never_zero = ir.Constant(ir.IntType(1), 1)
        leading_zeros = builder.ctlz(builder.or_(arguments[0], INT64(1)), is_never_zero)
        all_but_the_top_bit = INT64(2 ** (MASK_BITS - 1) - 1)
        return builder.lshr(all_but_the_top_bit, leading_zeros)

    return types.int64(types.int64), generate


@intrinsic
def mirror_image(typing: Any, mask: Any, length: Any) -> Any:
    """Return the mask that has position `length - i` for each position i of the given one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, last = arguments
        backwards = builder.bitreverse(bits)  # bit i is now at 63 - i, which is -1 - i mod 64
        return call_llvm(builder, "llvm.fshl.i64", backwards, backwards, builder.add(last, last.type(1)))

    return types.int64(types.int64, types.int64), generate


@intrinsic
def with_position(typing: Any, masks: Any, first: Any, position: Any) -> Any:
    """Test 64 masks at once: bit i of the result tells whether masks[first + i] has the position.

    Nothing checks that the array has 64 masks from `first` on.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, at, bit = arguments
        vector = ir.VectorType(INT64, MASK_BITS)
        address = builder.gep(context.make_array(masks)(context, builder, array).data, [at])
        loaded = builder.load(builder.bitcast(address, vector.as_pointer()), align=8)
        # Shift the position's bit to the top, where it is the sign.
        distance = builder.and_(builder.not_(bit), INT64(MASK_BITS - 1))
        shifted = builder.shl(loaded, in_every_lane(builder, vector, distance))
        return builder.bitcast(builder.icmp_signed("<", shifted, vector(None)), INT64)

    return types.int64(masks, types.int64, types.int64), generate
