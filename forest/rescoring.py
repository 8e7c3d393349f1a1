"""A forest with the user's own scores added to its constituents."""

import math
from collections.abc import Callable, Sequence
from functools import cache, singledispatch

from chartwood.base.errors import InputError
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.source import Source, stored_part
from chartwood.forest.tree.span import Span

Score = Callable[[str, int, int], float]  # given a label, a start and an end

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


def rescored(source: Source, score: Score) -> Source | None:
    """Add a user's `score(label, start, end)` to each constituent's log weight. None if no tree is left."""

    def checked_score(label: str, start: int, end: int) -> float:
        value = score(label, start, end)
        if type(value) is float and abs(value) < LARGEST_WEIGHT:
            return value  # there may be millions of calls, so the error's text is not prepared for each
        return as_weight(value, f"the score of {Span(label, start, end)}")

    return with_scores(source, checked_score)


def written_out_with_scores(source: Source, score: Score) -> Source | None:
    """Do what `with_scores` does, for any forest, by writing it out."""
    old_alternatives = source.whole.alternatives
    score = cache(score)  # the variants of a constituent share one call

    def new_alternatives(node: Node) -> Sequence[Alternative[Node]]:
        added = score(*node.span) if node.kind == CONSTITUENT else 0.0
        if added == -math.inf:
            return []
        return [(weight + added, daughters) for weight, daughters in old_alternatives[node]]

    return stored_part(source.root, new_alternatives, source.max_memory)


@singledispatch
def with_scores(source: Source, score: Score) -> Source | None:
    """Add scores that are known to be log weights. Each constituent of the forest costs one call at most.

    An engine that holds its forests as arrays registers its own function for their class.
    """
    return written_out_with_scores(source, score)
