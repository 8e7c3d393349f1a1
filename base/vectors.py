"""Vector (SIMD) instructions for the kernels, whose loops are too short for LLVM to vectorise unaided.

A *vector* is a few numbers of one type that one instruction works on. Each place in it is a *lane*. Where
a processor has narrower vectors than these, LLVM splits each instruction into several.

There are two kinds. `load`, `store` and `spread` serve them both, and each has a few operations more:

    FLOAT64S   the compiled engine's scores   `choose`, `differing`
    FLOAT32S   the latent engine's scores     `multiply_add`, `total`

All of these are numba *intrinsics*, which only kernels can call. An intrinsic is given the types of its
arguments, after a typing context that the caller does not pass. It returns its signature, and a function
that generates its LLVM instructions.
"""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from chartwood.base.jit import intrinsic

INT32 = ir.IntType(32)
INT64 = ir.IntType(64)


class VectorType(types.Type):  # type: ignore[misc]
    """One of LLVM's vector types, as a type of numba's."""

    def __init__(self, element: Any, native_element: Any, lanes: int) -> None:
        super().__init__(f"chartwood_{element}x{lanes}")
        self.element = element
        self.lanes = lanes
        self.native = ir.VectorType(native_element, lanes)

    @staticmethod
    def model(manager: Any, kind: "VectorType") -> Any:
        """Tell numba to hold such a value as LLVM's own vector."""
        return models.PrimitiveModel(manager, kind, kind.native)


register_model(VectorType)(VectorType.model)

FLOAT64S = VectorType(types.float64, ir.DoubleType(), 4)
FLOAT32S = VectorType(types.float32, ir.FloatType(), 8)
_VECTOR_OF = {kind.element: kind for kind in (FLOAT64S, FLOAT32S)}

WIDTH = FLOAT32S.lanes  # the latent engine pads its rows to a multiple of this


def whole_vectors(size: Any) -> Any:
    """Round a number of 32-bit floats, or each number in an array, up to a multiple of WIDTH."""
    return (size + WIDTH - 1) // WIDTH * WIDTH


def call_llvm(builder: Any, name: str, *arguments: Any, **flags: Any) -> Any:
    """Generate a call of one of LLVM's own functions, whose result has the type of its first argument."""
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments, **flags)


def shuffled(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    """Generate a vector whose lane i is lane `lanes[i]` of the given one."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(INT32, len(lanes))(lanes))


def in_every_lane(builder: Any, native: Any, number: Any) -> Any:
    """Generate a vector of one of LLVM's types that has one number in every lane."""
    in_first_lane = builder.insert_element(native(ir.Undefined), number, INT32(0))
    return shuffled(builder, in_first_lane, [0] * native.count)


def fold_lanes(builder: Any, vector: Any, add: Callable[[Any, Any], Any]) -> Any:
    """Generate the sum of a vector's lanes, where `add` generates the sum of two vectors."""
    lanes = distance = vector.type.count
    while distance := distance // 2:  # each round adds to every lane its partner at this distance
        vector = add(vector, shuffled(builder, vector, [lane ^ distance for lane in range(lanes)]))
    return builder.extract_element(vector, INT32(0))


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any) -> Any:
    """Generate a pointer to the vector that begins at array[at]."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _VECTOR_OF[array_type.dtype].native.as_pointer())


def _alignment(array_type: Any) -> int:
    """A vector may begin at any element of its array, so it is aligned only to an element's bytes."""
    return int(array_type.dtype.bitwidth) // 8


@intrinsic
def load(typing: Any, values: Any, at: Any) -> Any:
    """Return the vector that begins at values[at]. Nothing checks that it ends within the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, values, *arguments), align=_alignment(values))

    return _VECTOR_OF[values.dtype](values, types.int64), generate


@intrinsic
def store(typing: Any, values: Any, at: Any, vector: Any) -> Any:
    """Write a vector to values[at] and on. Nothing checks that it ends within the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, place, numbers = arguments
        builder.store(numbers, _address(context, builder, values, array, place), align=_alignment(values))

    return types.void(values, types.int64, _VECTOR_OF[values.dtype]), generate


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Return a vector with the number in every lane. The number's type decides the kind of vector."""
    kind = _VECTOR_OF[number]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return in_every_lane(builder, kind.native, *arguments)

    return kind(number), generate


@intrinsic
def choose(typing: Any, bits: Any, yes: Any, no: Any) -> Any:
    """Return a vector with lane i of `yes` where bit i is set, and else with that of `no`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask, if_set, if_clear = arguments
        low_bits = builder.trunc(mask, ir.IntType(FLOAT64S.lanes))
        bit_per_lane = builder.bitcast(low_bits, ir.VectorType(ir.IntType(1), FLOAT64S.lanes))
        return builder.select(bit_per_lane, if_set, if_clear)

    return FLOAT64S(types.int64, yes, no), generate


@intrinsic
def differing(typing: Any, first: Any, second: Any) -> Any:
    """Return a mask with bit i set if two vectors differ in lane i."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit_per_lane = builder.fcmp_unordered("!=", *arguments)
        return builder.zext(builder.bitcast(bit_per_lane, ir.IntType(FLOAT64S.lanes)), INT64)

    return types.int64(first, second), generate


@intrinsic
def multiply_add(typing: Any, first: Any, second: Any, addend: Any) -> Any:
    """Return first * second + addend, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call_llvm(builder, f"llvm.fmuladd.v{FLOAT32S.lanes}f32", *arguments)

    return FLOAT32S(FLOAT32S, FLOAT32S, FLOAT32S), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """Return the sum of a vector's lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return fold_lanes(builder, arguments[0], builder.fadd)

    return types.float32(FLOAT32S), generate
