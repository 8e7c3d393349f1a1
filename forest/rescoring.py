"""A forest with the user's own scores added to its constituents."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from chartwood.base.errors import InputError
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.source import Source, stored_part
from chartwood.forest.tree.span import Span

# No real log weight is this far from 0, and sums of larger ones would drown the grammar's own weights.
LARGEST_WEIGHT = 1e6
_QUOTED_LENGTH = 40  # how many characters of a wrong value its error shows


def as_weight(value: object, what: str) -> float:
    """Check that a user's `value` is a log weight, and return it as a float. The error calls it `what`.

    Minus infinity is allowed: it is the log of 0, and rules something out.
    """
    try:
        weight = math.nan if isinstance(value, str | bytes) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        weight = math.nan
    if abs(weight) < LARGEST_WEIGHT or weight == -math.inf:
        return weight
    shown = str(value)[:_QUOTED_LENGTH]
    raise InputError(f"{what} is {shown}: it must be a log weight, within a million of 0, or -inf")


def rescored(source: Source, score: Callable[[str, int, int], float]) -> Source | None:
    """Add `score(label, start, end)` to the log weight of each constituent. None if no tree is left."""
    old_alternatives = source.whole.alternatives

    @cache  # the variants of a constituent share one call
    def checked_score(span: Span) -> float:
        return as_weight(score(*span), f"the score of {span}")

    def new_alternatives(node: Node) -> Sequence[Alternative[Node]]:
        added = checked_score(node.span) if node.kind == CONSTITUENT else 0.0
        if added == -math.inf:
            return []
        return [(weight + added, daughters) for weight, daughters in old_alternatives[node]]

    return stored_part(source.root, new_alternatives, source.max_memory)
