"""The entropy of a forest's trees: how much doubt the sentence leaves about its tree (Hwa 2004).

An alternative's *share* is its part of its node's inside score. A tree is drawn by choosing an alternative
at the root and then, independently, a tree under each daughter. So by the chain rule,

    entropy(node) = sum over its alternatives of share * (-log share + sum of entropy(daughter))

The pass goes bottom-up, in time linear in the number of alternatives. The equations of a cycle's nodes are
linear in each other's entropies, and `eliminate` solves them together.

A tree here is a derivation, as in every pass. Two derivations that print alike count as two.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from chartwood.forest.nodes import Alternative, N
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.semirings import INSIDE, eliminate, log_sum, solve

# S -> S S [0.5] | ε [0.5] has trees of no finite mean size, and so an infinite entropy. Rounding turns that
# mean into a million or so. So a mean of more nodes than this is taken to be infinite.
_ENDLESS_SIZE = 1e5


def entropies(graph: Hypergraph[N], inside: Callable[[N], float]) -> dict[N, float]:
    """Return the entropy of the trees under each node, in bits. It is math.inf where it diverges."""
    entropy: dict[N, float] = {}
    for component in graph.components:
        # Each node's entropy, without what the daughters in its own component add to it.
        known = {node: _from_below(_log_shares(graph, node, inside), entropy) for node in component}
        if component[0] in graph.cycles:
            entropy.update(_solve_cycle(graph, known, inside))
        else:
            entropy.update(known)
    return entropy


def _from_below(alternatives: Iterable[Alternative[N]], entropy: dict[N, float]) -> float:
    """Return the right side of a node's equation. A daughter whose `entropy` is not known yet counts as 0."""
    bits = 0.0
    for log_share, daughters in alternatives:
        below = sum(entropy.get(daughter, 0.0) for daughter in daughters)
        if below == math.inf:  # The share may underflow to 0, and 0 * inf is not a number.
            return math.inf
        bits += math.exp(log_share) * (below - log_share / math.log(2))
    return bits


def _log_shares(graph: Hypergraph[N], node: N, inside: Callable[[N], float]) -> Iterator[Alternative[N]]:
    """Yield the node's alternatives, each with the log of its share in place of its weight."""
    alternatives = graph.alternatives[node]
    scores = [sum(map(inside, daughters), weight) for weight, daughters in alternatives]
    total = log_sum(scores)
    for score, (_, daughters) in zip(scores, alternatives, strict=True):
        if score > -math.inf:
            yield score - total, daughters


def _solve_cycle(graph: Hypergraph[N], known: dict[N, float], inside: Callable[[N], float]) -> dict[N, float]:
    """Solve x = known + Ax for the entropies of a cycle's nodes, which are the keys of `known`.

    A[node, daughter] is the summed share of the node's alternatives that have that daughter.
    """
    links = [
        (node, daughter, log_share)
        for node in known
        for log_share, daughters in _log_shares(graph, node, inside)
        for daughter in daughters
        if daughter in known
    ]
    steps = eliminate(links, INSIDE)
    if graph.branches_within(known):
        # With 1 in place of what is known, x is the mean number of the cycle's nodes in a tree.
        log_sizes = dict.fromkeys(known, 0.0)
        solve(steps, log_sizes, INSIDE)
        if max(log_sizes.values()) > math.log(_ENDLESS_SIZE):
            return dict.fromkeys(known, math.inf)
    logs = {node: math.log(bits) for node, bits in known.items() if bits > 0}
    solve(steps, logs, INSIDE)
    return {node: math.exp(logs.get(node, -math.inf)) for node in known}
