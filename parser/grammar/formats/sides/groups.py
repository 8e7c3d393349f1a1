"""What a right side is read into, and how its groups combine.

A term is a symbol with the operators around it. A variant is a row of terms, and becomes one `Entry`.
A choice is multiplied out, so `A (B | C)` has the variants `A B` and `A C`. A group that is optional or
repeated keeps its brackets, as operators of its terms.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.parser.grammar.rules import Entry, Symbol

REPETITIONS = ("?", "*", "+")
MOST_VARIANTS = 10_000  # of one alternative; each choice multiplies their number
DEEPEST = 20  # groups within groups; Python's stack must hold them


class Term(NamedTuple):
    symbol: Symbol
    operators: str = ""  # as in `Entry.repeats`
    is_head: bool = False


Variants = list[list[Term]]


def entry_of(lhs: str, terms: Sequence[Term], weight: float | None, place: str) -> Entry:
    """Make the entry for one variant."""
    rhs = tuple(term.symbol for term in terms)
    repeats = tuple(term.operators for term in terms)
    heads = tuple(at for at, term in enumerate(terms) if term.is_head)
    return Entry(lhs, rhs, weight, place, repeats if any(repeats) else (), heads)


def extend(variants: Variants, following: Variants) -> None:
    """Change `variants` so that each is followed by each of the `following`."""
    if len(following) == 1:  # in place, or a long rule would be copied once for each symbol
        for terms in variants:
            terms += following[0]
    else:
        variants[:] = [[*before, *after] for before in variants for after in following]


def repeated(variants: Sequence[list[Term]], mark: str) -> Variants:
    """Return the group of these variants with a `mark` after it: ?, *, + or none."""
    if not mark:
        return list(variants)
    filled = [terms for terms in variants if terms]
    if not filled:
        return [[]]
    if len(filled) < len(variants):  # an empty variant makes the whole group optional
        mark = _combined(mark, "?")
    first = filled[0][0]
    if len(filled) == 1 and len(filled[0]) == 1 and first.operators in ("", *REPETITIONS):
        return [[first._replace(operators=_combined(mark, first.operators))]]  # which needs no brackets
    group: list[Term] = []
    for opening, *rest in filled:
        operator = "|" if group else "("
        group += [opening._replace(operators=operator + opening.operators), *rest]
    group[-1] = group[-1]._replace(operators=f"{group[-1].operators}){mark}")
    return [group]


def _combined(outer: str, inner: str) -> str:
    """Return the one mark that does the work of two. (A+)? and every other mixed pair is A*."""
    return outer if inner in ("", outer) else "*"
