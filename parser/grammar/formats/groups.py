"""Groups in a right side. A choice is multiplied out; what is optional or repeated keeps its brackets."""

from collections.abc import Sequence

from chartwood.parser.grammar.rules import Symbol

# A symbol with its operators, as in `Entry.repeats`.
Term = tuple[Symbol, str]
Variants = list[list[Term]]

MOST_VARIANTS = 10_000


def joined(before: Variants, after: Variants) -> Variants:
    return [[*one, *other] for one in before for other in after]


def repeated(variants: Sequence[list[Term]], mark: str) -> Variants:
    """A group with ?, * or + after it, or with no mark."""
    if not mark:
        return list(variants)
    filled = [terms for terms in variants if terms]
    if len(filled) < len(variants):
        mark = _both(mark, "?")
    if len(filled) == 1 and len(filled[0]) == 1 and filled[0][0][1] in ("", "?", "*", "+"):
        symbol, own = filled[0][0]
        return [[(symbol, _both(mark, own))]]
    terms = [
        (symbol, ("|" if number else "(") * (place == 0) + operators)
        for number, variant in enumerate(filled)
        for place, (symbol, operators) in enumerate(variant)
    ]
    return [[*terms[:-1], (terms[-1][0], f"{terms[-1][1]}){mark}")] if terms else []]


def _both(outer: str, inner: str) -> str:
    return outer if inner in ("", outer) else "*"
