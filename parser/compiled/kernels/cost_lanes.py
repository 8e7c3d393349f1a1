"""The rough chart's arithmetic, on vectors of sixteen 16-bit costs.

A *cost* is minus a log weight, in whole units. So the costs of a tree's rules add up, and the best tree has
the least cost. base/vectors.py explains vectors, lanes, and how these functions are written.
"""

from typing import Any

from chartwood.base.jit import intrinsic
from chartwood.base.vectors import UINT16S, call_llvm

LANES = UINT16S.lanes
NEVER = 0xFFFF  # the largest cost, which stands for no tree


@intrinsic
def add(typing: Any, first: Any, second: Any) -> Any:
    """Add two vectors. A sum that would pass NEVER stays there, so adding NEVER strikes a lane out."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call_llvm(builder, f"llvm.uadd.sat.v{LANES}i16", *arguments)

    return UINT16S(UINT16S, UINT16S), generate


@intrinsic
def least(typing: Any, first: Any, second: Any) -> Any:
    """Return the lesser cost in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call_llvm(builder, f"llvm.umin.v{LANES}i16", *arguments)

    return UINT16S(UINT16S, UINT16S), generate
