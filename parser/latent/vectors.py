"""Vectors of eight 32-bit floats, and powers of two. LLVM vectorises no short loop unaided."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from chartwood.base.jit import intrinsic

WIDTH = 8


class _FloatsType(types.Type):  # type: ignore[misc]
    pass


_floats = _FloatsType("chartwood_floats")
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BIAS, _MANTISSA = 127, 23

register_model(_FloatsType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, arguments[1:2]), _FLOATS.as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, WIDTH)(lanes))


@intrinsic
def read(typing: Any, values: Any, at: Any) -> Any:
    """values[at : at + WIDTH]"""
    return _floats(values, types.int64), lambda c, b, s, a: b.load(_pointer(c, b, s, a), align=4)


@intrinsic
def write(typing: Any, values: Any, at: Any, vector: Any) -> Any:
    return types.void(
        values, types.int64, vector
    ), lambda c, b, s, a: b.store(a[2], _pointer(c, b, s, a), align=4) and c.get_dummy_value()


@intrinsic
def all_of(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    return _floats(types.float32), lambda c, b, s, a: _shuffled(
        b, b.insert_element(_FLOATS(ir.Undefined), a[0], _I32(0)), [0] * WIDTH
    )


@intrinsic
def multiply_add(typing: Any, first: Any, second: Any, addend: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v8f32"), arguments
        )

    return _floats(first, second, addend), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for step in (4, 2, 1):
            sums = builder.fadd(sums, _shuffled(builder, sums, [lane ^ step for lane in range(WIDTH)]))
        return builder.extract_element(sums, _I32(0))

    return types.float32(vector), generate


@intrinsic
def exponent(typing: Any, number: Any) -> Any:
    """The n for which a positive number is at least 2**n and below 2**(n + 1)."""
    return types.int64(types.float32), lambda c, b, s, a: b.sub(
        b.zext(b.lshr(b.bitcast(a[0], _I32), _I32(_MANTISSA)), _I64), _I64(_BIAS)
    )


@intrinsic
def power(typing: Any, n: Any) -> Any:
    """2**n, for n up to 127; and 0 where that is too small for a float."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        biased = builder.add(arguments[0], _I64(_BIAS))
        biased = builder.select(builder.icmp_signed(">", biased, _I64(0)), biased, _I64(0))
        return builder.bitcast(builder.shl(builder.trunc(biased, _I32), _I32(_MANTISSA)), ir.FloatType())

    return types.float32(types.int64), generate
