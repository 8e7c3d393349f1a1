"""A forest with the user's own scores added to its constituents."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from chartwood.base.errors import InputError
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.source import Source, stored_part
from chartwood.forest.tree.span import Span


def as_weight(value: object, what: str) -> float:
    """Minus infinity rules something out."""
    try:
        weight = math.nan if isinstance(value, str | bytes) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        weight = math.nan
    if not (abs(weight) < 1e6 or weight == -math.inf):
        raise InputError(
            f"{what} is {str(value)[:40]}: it must be a log weight, within a million of 0, or -inf"
        )
    return weight


def rescored(source: Source, score: Callable[[str, int, int], float]) -> Source | None:
    @cache
    def added(span: Span) -> float:
        return as_weight(score(*span), f"the score of {span}")

    def alternatives(node: Node) -> Sequence[Alternative[Node]]:
        more = added(node.span) if node.kind == CONSTITUENT else 0.0
        return [(weight + more, below) for weight, below in whole[node] if more > -math.inf]

    whole = source.whole.alternatives
    return stored_part(source.root, alternatives, source.max_memory)
