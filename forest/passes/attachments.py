"""The exact probability that each word goes with each host, and that it has each class.

A word's *host* is the word that it goes with: the head of the smallest phrase that holds the word, but is
not headed by it.

This is inside and outside with each node split by its head word (Eisner and Satta 1999). The weights do
not depend on head words, so the split need not be written out: one table for each node holds it. With
P(a) the probability of alternative a given its node, and G the daughter of a that holds the head:

    heads[A][w] = sum over the alternatives a of A:  P(a) * heads[G][w]

is the probability that w heads A, given that the tree has A. Going down, `hosts[D][h]` is how often the
tree is expected to have the phrase D as a dependent of the word h. What lies inside D is independent of
what lies around it, so

    P(w goes with h) = sum over the phrases D:  heads[D][w] * hosts[D][h]

For n words, the cost is O(n) for each alternative and O(n^2) for each node. Cycles are solved, not cut.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.headed_forest import HeadedForest
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.inside_outside import inside_scores, outside_scores
from chartwood.forest.passes.semirings import Link, Semiring, eliminate, solve
from chartwood.forest.tree.heads.hosts import UNKNOWN

# A table gives each word, by its position, a probability. UNKNOWN and _OWN_HEAD count as words.
Table = dict[int, float]
Tables = defaultdict[Node, Table]

# Among the hosts that a hidden node's phrase may have as its head: the word that heads the node itself.
_OWN_HEAD = -2
_PROBABILITIES = Semiring(0.0, 1.0, operator.add, operator.mul, lambda loop: 1 / (1 - loop))


class WordShares(NamedTuple):
    """For each word, the probability of each host, and of each class.

    The host is None for the head of the sentence, and UNKNOWN where the head rules do not settle it.
    """

    hosts: list[dict[int | None, float]]
    classes: list[dict[str, float]]


class _Choice(NamedTuple):
    """An alternative: its probability given its node, its head daughter, and the others that have words."""

    probability: float
    head: Node | None
    dependents: list[Node]


def word_shares(forest: HeadedForest, equal_trees: bool = False) -> WordShares:
    """Return the probability of each host and each class, for each word.

    With `equal_trees` the weights are ignored, so that a share is a share of the number of trees.
    """
    graph = _without_weights(forest) if equal_trees else forest.graph
    inside = inside_scores(graph)
    outside = outside_scores(graph, forest.root, inside)
    total = inside[forest.root]
    posteriors = {node: math.exp(inside[node] + outside[node] - total) for node in inside}
    choices = {node: _choices(forest, graph, node, inside) for node in inside}
    heads = _head_words(graph, choices)
    shares = WordShares([{} for _ in forest.words], _classes(forest, choices, posteriors))
    for phrase, hosts in _phrase_hosts(forest, choices, heads, posteriors).items():
        for word, share in heads[phrase].items():
            if word != UNKNOWN:
                known = shares.hosts[word]
                for host, expected in hosts.items():
                    known[host] = known.get(host, 0.0) + share * expected
    for word, share in heads[forest.root].items():
        if word != UNKNOWN:
            shares.hosts[word][None] = share
    return shares


def _without_weights(forest: HeadedForest) -> Hypergraph[Node]:
    return Hypergraph([forest.root], lambda node: [(0.0, below) for _, below, _ in forest.alternatives[node]])


def _choices(
    forest: HeadedForest, graph: Hypergraph[Node], node: Node, inside: Mapping[Node, float]
) -> list[_Choice]:
    if node.kind == WORD or node.start == node.end:
        return []
    choices = []
    for (weight, daughters), (_, _, head) in zip(
        graph.alternatives[node], forest.alternatives[node], strict=True
    ):
        probability = math.exp(sum(map(inside.__getitem__, daughters), weight) - inside[node])
        others = [
            daughter
            for place, daughter in enumerate(daughters)
            if place != head and daughter.start < daughter.end
        ]
        choices.append(_Choice(probability, None if head is None else daughters[head], others))
    return choices


def _head_words(graph: Hypergraph[Node], choices: Mapping[Node, list[_Choice]]) -> Tables:
    """The table `heads` of the recurrence above, from the bottom up."""
    heads: Tables = defaultdict(dict)
    for component in graph.components:
        links = []
        for node in component:
            if node.kind == WORD:
                heads[node][node.start] = 1.0
            for probability, head, _ in choices[node]:
                if head is None:
                    _add(heads[node], {UNKNOWN: 1.0}, probability)
                else:
                    links.append((node, head, probability))
        _follow(links, component, heads)
    return heads


def _phrase_hosts(
    forest: HeadedForest,
    choices: Mapping[Node, list[_Choice]],
    heads: Tables,
    posteriors: Mapping[Node, float],
) -> Tables:
    """The table `hosts` of the recurrence above, from the top down.

    A hidden node, which holds only some of a phrase's daughters, has such a table too: how often it is
    expected in a phrase that each word heads. The entry _OWN_HEAD is for when the phrase's head lies within
    the node.
    """
    hosts: Tables = defaultdict(dict)

    def hand_down(node: Node, around: Table, skipped: Sequence[Node]) -> None:
        """Pass on to the daughters the table of words that may head the phrase `around` this node.

        A head daughter among `skipped` gets nothing: it is on the same cycle, which `_follow` solves.
        """
        outer = {host: expected for host, expected in around.items() if host != _OWN_HEAD}
        own = around.get(_OWN_HEAD, 0.0)
        for probability, head, dependents in choices[node]:
            for dependent in dependents:
                _add(hosts[dependent], outer, probability)
                _add(hosts[dependent], {UNKNOWN: 1.0} if head is None else heads[head], probability * own)
            if head is not None and head not in skipped:
                _add(hosts[head], outer if forest.is_whole(head) else around, probability)

    for component in reversed(forest.graph.components):
        hidden = [node for node in component if not forest.is_whole(node)]
        for node in component:
            if forest.is_whole(node):
                hand_down(node, {_OWN_HEAD: posteriors[node]}, ())
        if component[0] in forest.graph.cycles:
            loops = [
                (head, node, probability)
                for node in hidden
                for probability, head, _ in choices[node]
                if head in hidden
            ]
            _follow(loops, hidden, hosts)
        for node in hidden:
            hand_down(node, hosts[node], hidden)
    return defaultdict(dict, {node: table for node, table in hosts.items() if forest.is_whole(node)})


def _classes(
    forest: HeadedForest, choices: Mapping[Node, list[_Choice]], posteriors: Mapping[Node, float]
) -> list[dict[str, float]]:
    """A word's class comes from its tag: the lowest constituent above it, if that holds no other word."""
    classes: list[dict[str, float]] = [{} for _ in forest.words]
    # For a node over one word: the probability that no constituent stands between it and the word.
    direct: Tables = defaultdict(dict)
    for component in forest.graph.components:
        word = component[0].start
        if component[0].end != word + 1:
            continue
        if component[0].kind == WORD:
            direct[component[0]][word] = 1.0
        links = [
            (node, head, probability)
            for node in component
            for probability, head, _ in choices[node]
            if head is not None and head.kind != CONSTITUENT
        ]
        _follow(links, component, direct)
        for node in component:
            if node.kind == CONSTITUENT and direct[node]:
                share = posteriors[node] * direct[node][word]
                name = forest.classes[node]
                classes[word][name] = classes[word].get(name, 0.0) + share
    return classes


def _add(table: Table, other: Table, factor: float) -> None:
    """Add `factor` times the `other` table to `table`."""
    if factor:
        for key, value in other.items():
            table[key] = table.get(key, 0.0) + factor * value


def _follow(links: Iterable[Link[Node]], component: Sequence[Node], tables: Tables) -> None:
    """For each link, add the source's table to the target's. Links within `component` may form cycles."""
    loops = []
    for target, source, probability in links:
        if source in component:
            loops.append((target, source, probability))
        else:
            _add(tables[target], tables[source], probability)
    if not loops:
        return
    steps = eliminate(loops, _PROBABILITIES)
    for key in {key for node in component for key in tables[node]}:
        values = {node: tables[node][key] for node in component if key in tables[node]}
        solve(steps, values, _PROBABILITIES)
        for node, value in values.items():
            tables[node][key] = value
