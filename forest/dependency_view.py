"""A forest seen as words and their hosts. Attachments, word constraints and questions all start here.

A word's *host* is the head of the smallest phrase that holds the word and that the word does not head.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from chartwood.base.errors import LimitError, listed
from chartwood.base.limits import BYTES_PER_ALTERNATIVE, MIB
from chartwood.base.memory import collection_paused
from chartwood.base.numbers import percent
from chartwood.forest.nodes import CONSTITUENT, Node
from chartwood.forest.passes.attachments import WordShares, word_shares
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.passes.headed_forest import HeadedForest, headed_forest
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.word_narrowing import narrow_words
from chartwood.forest.pruning import likely_part
from chartwood.forest.source import Source, Stored
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.hosts import UNKNOWN

# A forest with more alternatives than this is pruned first. A treebank grammar's has millions, nearly all
# of them negligible, so its limit is lower.
_MOST_ALTERNATIVES = 500_000
_MOST_ALTERNATIVES_IF_TRAINED = 50_000
# Pruning keeps the nodes with at least this posterior, but no more than this many for each word.
_LEAST_POSTERIOR = 1e-6
_NODES_PER_WORD = 100


class DependencyView:
    """A forest with the head of each phrase, from which follow the probabilities of each word's hosts.

    `source` is the given forest or, if that is too large, its likely part. `notes` then say so.
    """

    def __init__(self, source: Source, words: Sequence[str], rules: ContentHeads, trained: bool) -> None:
        self.words = words
        self.rules = rules
        self.notes: list[str] = []
        self.source = source
        self._graph = _written_out(source, _MOST_ALTERNATIVES_IF_TRAINED if trained else _MOST_ALTERNATIVES)
        if self._graph is None:
            self.source = likely_part(source, _LEAST_POSTERIOR, _NODES_PER_WORD * len(words))
            kept = self.source.share_of(source)
            self.notes.append(
                "the forest is too large to follow each word's head, so attachments are those of its "
                f"likeliest trees, which have {percent(kept)} of the probability"
            )

    @property
    def is_pruned(self) -> bool:
        return self._graph is None

    @cached_property
    def headed(self) -> HeadedForest:
        source = self.source
        graph = self._graph or source.whole
        with collection_paused():
            return headed_forest(graph, source.root, self.words, self.rules, source.max_memory)

    @property
    def labels(self) -> set[str]:
        return {node.label for node in self.headed.alternatives if node.kind == CONSTITUENT}

    @cached_property
    def shares(self) -> WordShares:
        """The probability of each host and of each class, for every word."""
        self.source.inside(self.source.root)  # This raises the usual error if a cycle has no finite sum.
        with collection_paused():
            return word_shares(self.headed)

    def attachments(self) -> dict[tuple[int, int | None], float]:
        """Return the probability of each (word, host): word by word, and each word's likeliest host first."""
        return {
            (word, host): min(hosts[host], 1.0)
            for word, hosts in enumerate(self.shares.hosts)
            for host in sorted(hosts, key=hosts.__getitem__, reverse=True)
            if host != UNKNOWN
        }

    @property
    def unknown_heads_note(self) -> str | None:
        if not self.headed.headless:
            return None
        return (
            f"the heads of {listed(sorted(self.headed.headless))} are not known, so some words have no host: "
            "mark heads in the grammar, as in S -> NP *VP*, or give a head table"
        )

    def narrowed(self, constraints: Mapping[Attachment | WordClass, bool]) -> Source | None:
        """Keep the trees that have each constraint that maps to True, and none that maps to False."""
        with collection_paused():
            kept = narrow_words(self.headed, constraints, self.source.max_memory)
        return None if kept is None else Stored(kept.root, kept.graph.alternatives, self.source.max_memory)


def _written_out(source: Source, most: int) -> Hypergraph[Node] | None:
    """Return the whole forest, or None as soon as it proves to have more than `most` alternatives."""
    if source.is_known_to_exceed(most):
        return None
    with suppress(LimitError):
        room = min(source.max_memory, most * BYTES_PER_ALTERNATIVE / MIB)
        return Hypergraph([source.root], source.alternatives, room)
    return None
