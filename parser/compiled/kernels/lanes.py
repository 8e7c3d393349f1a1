"""Vectors of eight scores, and the semirings on them. Rows are too short for LLVM to vectorise unaided.

The type of a kernel's `ring` argument picks the arithmetic when the kernel is compiled. LLVM splits
the vectors where a processor has narrower ones.
"""

import math
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from chartwood.base.jit import intrinsic

LANES = 8


class MaxPlus(NamedTuple):
    """Viterbi scores, as logs."""

    zero: float = -math.inf


class Real(NamedTuple):
    """Plain sums and products: fast, but of limited range."""

    zero: float = 0.0


class LogSum(NamedTuple):
    """Sums and products as logs: slow, but of any range."""

    zero: float = -math.inf


class Residue(NamedTuple):
    """Counts modulo a prime, from 1 to the prime itself, so that 0 still means no tree."""

    prime: float
    zero: float = 0.0


Ring = MaxPlus | Real | LogSum | Residue


class VectorType(types.Type):  # type: ignore[misc]
    """One of LLVM's vectors, as a type of numba's."""

    def __init__(self, name: str, native: Any) -> None:
        super().__init__(name)
        self.native = native


_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_vector = VectorType("chartwood_vector", _VECTOR)
_I32, _I64 = ir.IntType(32), ir.IntType(64)

register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.native))


def call(builder: Any, name: str, *arguments: Any, **flags: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments, **flags)


def in_every_lane(builder: Any, number: Any, kind: VectorType = _vector) -> Any:
    first = builder.insert_element(kind.native(ir.Undefined), number, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, kind.native.count)(None))


def address(context: Any, builder: Any, signature: Any, arguments: Any, kind: VectorType = _vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), kind.native.as_pointer())


@intrinsic
def load(typing: Any, values: Any, at: Any) -> Any:
    """values[at : at + LANES]"""
    return _vector(values, types.int64), lambda c, b, s, a: b.load(address(c, b, s, a), align=8)


@intrinsic
def store(typing: Any, values: Any, at: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address(context, builder, signature, arguments), align=8)

    return types.void(values, types.int64, vector), generate


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    return _vector(types.float64), lambda c, b, s, a: in_every_lane(b, a[0])


@intrinsic
def choose(typing: Any, bits: Any, yes: Any, no: Any) -> Any:
    """Lane i of `yes` where bit i is set, else of `no`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = builder.bitcast(
            builder.trunc(arguments[0], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES)
        )
        return builder.select(mask, *arguments[1:])

    return _vector(types.int64, yes, no), generate


@intrinsic
def differing(typing: Any, first: Any, second: Any) -> Any:
    """A bit for each lane in which two vectors differ."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(
            builder.bitcast(builder.fcmp_unordered("!=", *arguments), ir.IntType(LANES)), _I64
        )

    return types.int64(first, second), generate


@intrinsic
def times(typing: Any, ring: Any, first: Any, second: Any) -> Any:
    logs = ring.instance_class in (MaxPlus, LogSum)
    return _vector(ring, first, second), lambda c, b, s, a: (b.fadd if logs else b.fmul)(a[1], a[2])


@intrinsic
def plus(typing: Any, ring: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, a, b = arguments
        if ring.instance_class in (Real, Residue):
            return builder.fadd(a, b)
        if ring.instance_class is MaxPlus:
            return call(builder, "llvm.maxnum.v8f64", a, b, fastmath=["nnan", "nsz"])
        greater = builder.fcmp_ordered(">", a, b)
        high, low = builder.select(greater, a, b), builder.select(greater, b, a)
        ratio = call(builder, "llvm.exp.v8f64", builder.fsub(low, high))
        total = builder.fadd(
            high, call(builder, "llvm.log.v8f64", builder.fadd(ratio, _VECTOR([1.0] * LANES)))
        )
        return builder.select(builder.fcmp_ordered("==", low, _VECTOR([-math.inf] * LANES)), high, total)

    return _vector(ring, first, second), generate


@intrinsic
def reduced(typing: Any, ring: Any, vector: Any) -> Any:
    """Residues brought back into their range. Other rings need nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x = arguments[1]
        if ring.instance_class is not Residue:
            return x
        prime, one = in_every_lane(builder, builder.extract_value(arguments[0], 0)), _VECTOR([1.0] * LANES)
        quotient = call(builder, "llvm.trunc.v8f64", builder.fdiv(builder.fsub(x, one), prime))
        return builder.fsub(x, builder.fmul(quotient, prime))

    return _vector(ring, vector), generate


@intrinsic
def rotate(typing: Any, bits: Any, by: Any) -> Any:
    """Bit i moves to bit (i + by) mod 64."""
    signature = types.int64(types.int64, types.int64)
    return signature, lambda c, b, s, a: call(b, "llvm.fshl.i64", a[0], a[0], a[1])


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda c, b, s, a: b.cttz(a[0], ir.IntType(1)(1))
