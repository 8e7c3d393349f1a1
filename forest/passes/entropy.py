"""The entropy of a forest's trees: how much doubt the sentence leaves about its tree (Hwa 2004).

An alternative's *share* is its part of its node's inside score. A tree is drawn by choosing an alternative
at the root and then, independently, a tree under each daughter. So by the chain rule,

    entropy(node) = sum over its alternatives of share * (-log share + sum of entropy(daughter))

The pass goes bottom-up, in time linear in the number of alternatives. The equations of a cycle's nodes are
linear in each other's entropies, and `eliminate` solves them together.

This is the entropy of the derivations, which are what every pass counts as the trees.
"""

import math
from collections.abc import Callable, Iterator

from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.semirings import INSIDE, Link, eliminate, log_sum, solve

# S -> S S [0.5] | ε [0.5] has trees of no finite mean size, and so an infinite entropy. Rounding turns that
# mean into a million or so, and from this one up the two cannot be told apart.
_ENDLESS_SIZE = 1e5


def entropies(graph: Hypergraph[N], inside: Callable[[N], float]) -> dict[N, float]:
    """Return the entropy of the trees under each node, in bits. It is math.inf where it diverges."""
    entropy: dict[N, float] = {}
    for component in graph.components:
        links: list[Link[N]] = []  # from a node of the component to a daughter that is in it too
        known: dict[N, float] = {}  # each node's entropy, but for what those daughters add
        members = set(component)
        for node in component:
            bits = 0.0
            for log_share, daughters in _log_shares(graph, node, inside):
                below = 0.0
                for daughter in daughters:
                    if daughter in members:
                        links.append((node, daughter, log_share))
                    else:
                        below += entropy[daughter]
                if below == math.inf:  # however small its share is
                    bits = math.inf
                    break
                bits += math.exp(log_share) * (below - log_share / math.log(2))
            known[node] = bits
        entropy.update(_solve_cycle(graph, known, links) if links else known)
    return entropy


def _log_shares(
    graph: Hypergraph[N], node: N, inside: Callable[[N], float]
) -> Iterator[tuple[float, tuple[N, ...]]]:
    """Yield the log of each alternative's share, with its daughters. A lone one has a share of exactly 1."""
    alternatives = graph.alternatives[node]
    scores = [sum(map(inside, daughters), weight) for weight, daughters in alternatives]
    total = log_sum(scores)
    for score, (_, daughters) in zip(scores, alternatives, strict=True):
        if score > -math.inf:
            yield score - total, daughters


def _solve_cycle(graph: Hypergraph[N], known: dict[N, float], links: list[Link[N]]) -> dict[N, float]:
    """Solve x = known + Ax for the entropies of a cycle's nodes, where the `links` hold A as logs."""
    steps = eliminate(links, INSIDE)
    if _branches(graph, known):
        # With 1 in place of what is known, x is the mean number of the cycle's nodes in a tree.
        log_sizes = dict.fromkeys(known, 0.0)
        solve(steps, log_sizes, INSIDE)
        if max(log_sizes.values()) > math.log(_ENDLESS_SIZE):
            return dict.fromkeys(known, math.inf)
    logs = {node: math.log(bits) for node, bits in known.items() if bits > 0}
    solve(steps, logs, INSIDE)
    return {node: math.exp(logs.get(node, -math.inf)) for node in known}


def _branches(graph: Hypergraph[N], cycle: dict[N, float]) -> bool:
    """Whether some alternative has two daughters on the cycle, as only one over no words can."""
    return any(
        sum(daughter in cycle for daughter in daughters) > 1
        for node in cycle
        for _, daughters in graph.alternatives[node]
    )
