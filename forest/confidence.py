"""The probability of each arc in CoNLL-U output.

Those arcs follow Collins's head rules, which must see all of a phrase's daughters at once to find its first
conjunct. So the forest is first flattened: each alternative becomes a whole local tree, whose head is then
known. The pass that finds attachments does the rest.
"""

import math
from collections.abc import Iterator, Sequence

from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.passes.attachments import word_shares
from chartwood.forest.passes.headed_forest import HeadedForest
from chartwood.forest.passes.hypergraph import Hypergraph, trimmed
from chartwood.forest.source import Source
from chartwood.forest.tree.conllu import HeadRules

# A treebank grammar's phrase can have exponentially many local trees. One that is expected less often than
# this is left out, which can change an arc's probability in the fourth decimal.
_NEGLIGIBLE = math.log(1e-7)
# However unlikely a phrase is, it keeps the local trees that have this share of its own probability.
_SUBSTANTIAL = math.log(1e-3)


def arc_shares(source: Source, words: Sequence[str], rules: HeadRules) -> list[dict[int | None, float]]:
    """Return for each word the probability of each governor, by position. The root's governor is None."""
    flat = trimmed([source.root], lambda node: list(_local_trees(source, node)), source.max_memory)
    graph = Hypergraph([source.root], flat.__getitem__)
    headed = {
        node: [(weight, daughters, _head(node, daughters, rules)) for weight, daughters in found]
        for node, found in graph.alternatives.items()
    }
    tags = {node: node.label for node in headed if node.kind == CONSTITUENT}
    forest = HeadedForest(source.root, words, headed, graph, classes=tags, headless=set(), hidden=set())
    return word_shares(forest).hosts


def _local_trees(source: Source, mother: Node) -> Iterator[Alternative[Node]]:
    """Yield the mother's alternatives, with each hidden daughter replaced by its own daughters."""
    alternatives = source.whole.alternatives
    inside = source.inside
    if not any(daughters for _, daughters in alternatives[mother]):  # a word, or an empty rule
        yield from alternatives[mother]
        return
    # All these numbers are logs. `least` is the inside score that a local tree needs to be kept.
    posterior = inside(mother) + source.outside(mother) - inside(source.root)
    least = inside(mother) + min(_NEGLIGIBLE - posterior, _SUBSTANTIAL)
    unfinished = list(alternatives[mother])
    while unfinished:
        weight, daughters = unfinished.pop()
        if sum(map(inside, daughters), weight) < least:
            continue
        place = next((place for place, daughter in enumerate(daughters) if not daughter.visible), None)
        if place is None:
            yield weight, daughters
            continue
        for more, below in alternatives[daughters[place]]:
            unfinished.append((weight + more, (*daughters[:place], *below, *daughters[place + 1 :])))


def _head(mother: Node, daughters: Sequence[Node], rules: HeadRules) -> int | None:
    """Return the index of the head among the daughters that have words, or None if none has."""
    filled = [place for place, daughter in enumerate(daughters) if daughter.start < daughter.end]
    if not filled:
        return None
    return filled[rules.head(mother.label, [daughters[place].label for place in filled])]
