"""Readings: the trees that have the same phrases, tags and unary chains aside, taken together.

A *phrase* here is a constituent with two or more daughters that have words. A reading is then a set of
phrases, and its share is that of all the trees that have just those.

The search goes bottom-up, like the inside pass, but splits each node's inside score by the set of phrases
under the node. There are exponentially many such sets, so it runs twice:

1. A beam search over the likely part of the forest keeps the best few sets at each node. Those at the root
   are the candidates.
2. A pass over a much larger part adds up the candidates' trees. It keeps every set that can grow into one.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from heapq import nlargest
from itertools import islice
from typing import NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import rounded
from chartwood.forest.nodes import WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.tree_building import Step, tree_of
from chartwood.forest.pruning import is_small, likely_part, restrict
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span

# The parts of the forest that the beam search tries in turn, until it finds enough readings. Each is given
# by the least posterior of its nodes, and by the most nodes that it may have.
_PARTS = ((1e-4, 2_000), (1e-7, 20_000), (0.0, 200_000))
_NEGLIGIBLE = 1e-8  # The second pass leaves out nodes with a lower posterior.
_NO_BEAM = 1 << 60  # wider than any table
_MOST_ROUNDS = 200  # around a cycle
_SETTLED = 1e-12  # A cycle is gone round until its shares grow by less than this.
_TINY_SHARE = 1e-320  # in place of a share that has underflowed to 0, which has no logarithm

# A set of phrases, as an integer with one bit for each.
PhraseSet = int
# The phrases under a node, and how many daughters with words the node gives its mother in a tree: 0, 1, or 2
# for two and more. That number decides whether the mother is a phrase.
Key = tuple[PhraseSet, int]
# Given a start and an end, this returns the sets of phrases to keep for the nodes over those words.
Filter = Callable[[int, int], set[PhraseSet]]


class Reading(NamedTuple):
    """One reading of a sentence, as `Forest.readings` gives it.

    Attributes:
        tree: The likeliest of the reading's trees.
        share: The share of all its trees in the sentence's probability.

    Example:
        >>> import chartwood
        >>> forest = chartwood.parse("the viking killed the pirate with a sword", "viking")
        >>> (reading,) = forest.readings(1)
        >>> reading.tree == forest.best(), round(reading.share, 3)
        (True, 0.6)
    """

    tree: Tree
    share: float


class _Derivation(NamedTuple):
    """A tree in the forest's nodes. `weight` is that of its top alternative, and `score` that of it all."""

    node: Node
    weight: float
    score: float
    daughters: tuple["_Derivation", ...]


# For each key of a node: its share of the node's inside score, and its best derivation.
Table = dict[Key, tuple[float, _Derivation]]


def readings(source: Source, k: int, weighted: bool) -> list[Reading]:
    """Return the `k` likeliest readings. In a small forest, each tree is a reading of its own."""
    total = source.inside(source.root)
    if is_small(source):
        trees = islice(source.trees(weighted), min(k, FEW_TREES))
        return [Reading(tree, math.exp((tree.logprob or 0) - total)) for tree in trees]
    search = _Search(source)
    summed = search.summed(search.candidates(k))
    likeliest = nlargest(k, summed, key=_share_then_score)
    return [Reading(tree_of(_steps(best), weighted), min(share, 1.0)) for share, best in likeliest]


def _share_then_score(entry: tuple[float, _Derivation]) -> tuple[float, float]:
    """Shares that differ only by rounding count as equal, and the best tree then decides."""
    share, best = entry
    return rounded(math.log(share or _TINY_SHARE)), best.score


class _Search:
    """The two passes over one forest. They share the bit that each phrase is given."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._inside = cache(source.inside)
        self._bits: dict[Span, PhraseSet] = {}
        self._searched: dict[Node, None] = {}  # the nodes of the last beam search, as an ordered set

    def candidates(self, k: int) -> list[PhraseSet]:
        """Find the readings that may be among the `k` likeliest, by beam search."""
        beam = 2 * k + 4  # wider than k, as the second pass may change the order
        found: list[PhraseSet] = []
        for least_posterior, most_nodes in _PARTS:
            try:
                part = likely_part(self._source, least_posterior, most_nodes).whole
            except LimitError:
                if not found:
                    raise
                continue  # A few readings are better than none.
            self._searched = dict.fromkeys(part.alternatives)
            found = [phrases for phrases, _ in self._root_table(part, beam, keep=None)]
            if len(found) >= k:
                break
        return found

    def summed(self, candidates: Sequence[PhraseSet]) -> list[tuple[float, _Derivation]]:
        """Return the share and the best derivation of each candidate."""
        bits = {span: bit for span, bit in self._bits.items() if any(each & bit for each in candidates)}
        stretches = {(span.start, span.end) for span in bits}

        @cache
        def parts_of_candidates(start: int, end: int) -> set[PhraseSet]:
            """Return each candidate's phrases within these words: with that over all of them, and without."""
            within = sum(bit for span, bit in bits.items() if start <= span.start and span.end <= end)
            over_all = sum(bit for span, bit in bits.items() if start == span.start and span.end == end)
            complete = {candidate & within for candidate in candidates}
            return complete | {phrases & ~over_all for phrases in complete}

        def can_be_in_candidate(node: Node) -> bool:
            return not node.visible or node.end - node.start < 2 or (node.start, node.end) in stretches

        nodes = list(filter(can_be_in_candidate, self._searched | self._source.likely(_NEGLIGIBLE)))
        table = self._root_table(restrict(self._source, nodes).whole, _NO_BEAM, parts_of_candidates)
        return [entry for (phrases, _), entry in table.items() if phrases in candidates]

    def _root_table(self, graph: Hypergraph[Node], beam: int, keep: Filter | None) -> Table:
        """Fill a table for each node, bottom-up. Those of a cycle are filled again until they settle."""
        tables: dict[Node, Table] = {}
        for component in graph.components:
            rounds = _MOST_ROUNDS if component[0] in graph.cycles else 1
            previous_total = -math.inf
            for _ in range(rounds):
                for node in component:
                    allowed = None if keep is None else keep(node.start, node.end)
                    tables[node] = self._table(node, graph.alternatives[node], tables, beam, allowed)
                total = sum(share for node in component for share, _ in tables[node].values())
                if total - previous_total < _SETTLED:
                    break
                previous_total = total
        return tables[self._source.root]

    def _table(
        self,
        node: Node,
        alternatives: Sequence[Alternative[Node]],
        tables: Mapping[Node, Table],
        beam: int,
        allowed: set[PhraseSet] | None,
    ) -> Table:
        """Make a node's table from its daughters'. It has the `beam` likeliest keys, the likeliest first."""
        if node.kind == WORD:
            return {(0, 1): (1.0, _Derivation(node, 0.0, 0.0, ()))}  # no phrases, and one daughter
        table: Table = {}
        for weight, daughters in alternatives:
            alternative_share = math.exp(sum(map(self._inside, daughters), weight) - self._inside(node))
            below = [tables.get(daughter, {}) for daughter in daughters]
            for phrases, with_words, share, derivations in _combinations(below, beam):
                if node.visible:
                    if with_words > 1:
                        phrases |= self._bit(node.span)
                    with_words = min(with_words, 1)
                if allowed is not None and phrases not in allowed:
                    continue
                key = phrases, min(with_words, 2)
                score = sum([derivation.score for derivation in derivations], weight)
                share_so_far, best = table.get(key, (0.0, None))
                if best is None or score > best.score:
                    best = _Derivation(node, weight, score, derivations)
                table[key] = share_so_far + alternative_share * share, best
        return dict(sorted(table.items(), key=_falling_share)[:beam])

    def _bit(self, phrase: Span) -> PhraseSet:
        return self._bits.setdefault(phrase, 1 << len(self._bits))


def _falling_share(item: tuple[Key, tuple[float, _Derivation]]) -> float:
    _, (share, _) = item
    return -share


def _combinations(
    tables: Sequence[Table], beam: int
) -> Iterator[tuple[PhraseSet, int, float, tuple[_Derivation, ...]]]:
    """Yield the ways to take one entry from each of up to two tables.

    Each way has the entries' phrases, their daughters with words, their joint share and their derivations.
    """
    if not tables:
        yield 0, 0, 1.0, ()
    elif len(tables) == 1:
        for (phrases, with_words), (share, best) in tables[0].items():
            yield phrases, with_words, share, (best,)
    else:
        left_table, right_table = tables
        for rank, ((phrases, with_words), (share, left)) in enumerate(left_table.items(), 1):
            # With the ranks i and j, there are i * j pairs that are at least as likely. So a pair is within
            # the beam only if that product is.
            right_entries = islice(right_table.items(), beam // rank)
            for (right_phrases, right_with_words), (right_share, right) in right_entries:
                both = left, right
                yield phrases | right_phrases, with_words + right_with_words, share * right_share, both


def _steps(top: _Derivation) -> list[Step]:
    """List a derivation's nodes, daughters first and from left to right."""
    backwards = []
    stack = [top]
    while stack:
        derivation = stack.pop()
        backwards.append(Step(derivation.node, derivation.weight, len(derivation.daughters)))
        stack += derivation.daughters
    return backwards[::-1]
