"""Vectors of sixteen costs. A cost has 16 bits, and a sum that would pass the largest stays there."""

from typing import Any

from llvmlite import ir
from numba import types

from chartwood.base.jit import intrinsic
from chartwood.parser.compiled.kernels.lanes import VectorType, address, call, in_every_lane

LANES = 16

_vector = VectorType("chartwood_costs", ir.VectorType(ir.IntType(16), LANES))


@intrinsic
def load(typing: Any, costs: Any, at: Any) -> Any:
    return _vector(costs, types.int64), lambda c, b, s, a: b.load(address(c, b, s, a, _vector), align=2)


@intrinsic
def store(typing: Any, costs: Any, at: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address(context, builder, signature, arguments, _vector), align=2)

    return types.void(costs, types.int64, vector), generate


@intrinsic
def spread(typing: Any, cost: Any) -> Any:
    return _vector(types.uint16), lambda c, b, s, a: in_every_lane(b, a[0], _vector)


@intrinsic
def add(typing: Any, first: Any, second: Any) -> Any:
    return _vector(first, second), lambda c, b, s, a: call(b, f"llvm.uadd.sat.v{LANES}i16", *a)


@intrinsic
def least(typing: Any, first: Any, second: Any) -> Any:
    return _vector(first, second), lambda c, b, s, a: call(b, f"llvm.umin.v{LANES}i16", *a)
