"""A tree's rank: 1 + the number of likelier trees of its sentence. Trees that tie share a rank.

The rank is found by listing the best trees, and is None if `limit` of them do not settle it.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from chartwood.forest.tree import Tree
from chartwood.parser.assessment.findings import TIE
from chartwood.parser.assessment.rows import ABOVE_START, RowParser
from chartwood.parser.grammar.rules import Symbol


def rank_among_derivations(trees: Iterable[Tree], logprob: float, limit: int) -> int | None:
    """Find the rank if each tree has one derivation. `trees` are the sentence's, best first."""
    rank = 1
    for tree in trees:
        assert tree.logprob is not None
        if tree.logprob <= logprob + TIE:
            break
        if rank == limit:
            return None
        rank += 1
    return rank


def rank_among_sums(
    trees: Iterable[Tree], given: Tree, share_of: Callable[[Tree], float], limit: int
) -> int | None:
    """Find the rank if a tree may have several derivations, and so comes up in `trees` more than once.

    `share_of` sums a tree's derivations. Many unlikely ones can add up to a likely tree, so the count is
    certain only when the trees that have not come up yet are together no likelier than the given one.
    """
    own_share = share_of(given)
    to_beat = own_share * math.exp(TIE)
    unseen_share = 1 - own_share
    seen = {given}
    rank = 1
    for listed, tree in enumerate(trees):
        if unseen_share <= to_beat:
            break
        if listed == limit:
            return None
        if tree not in seen:
            seen.add(tree)
            share = share_of(tree)
            unseen_share -= share
            if share > to_beat:
                rank += 1
    return rank


def is_deterministic(parser: RowParser) -> bool:
    """Whether a category and its daughters' labels always settle the rule, so no tree has two derivations."""
    index = parser.index
    if index.nullable:
        return False
    for category in [ABOVE_START, *index.by_lhs]:
        sides = [tuple(map(parser.shown, rule.rhs)) for rule in parser.rules_of(category)]
        if not _look_different(sides, has_words=category in index.tags):
            return False
    return True


def _look_different(sides: Sequence[tuple[Symbol | None, ...]], has_words: bool) -> bool:
    """Whether it is certain that no row fits two of a category's right sides, or one in two ways.

    None is a hidden category, which may have any width. `has_words` says that there are lexical rules too.
    """
    if not any(None in side for side in sides):
        return len(set(sides)) == len(sides)
    if any(side.count(None) > 1 for side in sides):  # they could divide a row in several ways
        return False
    # A side that begins with a hidden category may begin with anything, so it must have no rival.
    if any(side[0] is None for side in sides):
        return len(sides) == 1 and not has_words
    # Otherwise the first daughter, and whether more follow, must settle the rule.
    beginnings = {(side[0], len(side) > 1) for side in sides}
    return len(beginnings) == len(sides)
