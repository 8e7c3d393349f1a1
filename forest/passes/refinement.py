"""Splitting each node of a forest by a *state*: something about the trees below it, such as their head word.

This is the product of the forest with a bottom-up tree automaton. If node A can be built from B and C, and
`step` turns their states s and t into u, then (A, u) can be built from (B, s) and (C, t), with the same
weight. The cost is the number of alternatives, times the pairs of states that their daughters have.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Generic, NamedTuple, TypeVar

from chartwood.forest.nodes import Alternative, N, Node
from chartwood.forest.passes.hypergraph import Hypergraph, check_forest_size

S = TypeVar("S", bound=Hashable)

# A log weight, at most two daughters, and the position of the one that holds the head. That is None if
# the head is unknown, or there are no words.
HeadedAlternative = tuple[float, tuple[N, ...], int | None]

# Given a node, one of its alternatives and a state for each daughter, this gives the node's state and the
# position of the head. It may give several, or none if such trees are not wanted.
Step = Callable[[N, HeadedAlternative[N], Sequence[S]], Iterable[tuple[S, int | None]]]

# For each node, and each state that it can have: the alternatives, whose daughters are (node, state) pairs.
Refined = dict[N, dict[S, list[HeadedAlternative[tuple[N, S]]]]]


class Renamed(NamedTuple, Generic[N]):
    """A split forest. `graph` has the same alternatives without heads, and `originals` what was split."""

    root: Node
    alternatives: dict[Node, list[HeadedAlternative[Node]]]
    graph: Hypergraph[Node]
    originals: dict[Node, N]


def refine(
    graph: Hypergraph[N],
    alternatives: Mapping[N, Sequence[HeadedAlternative[N]]],
    step: Step[N, S],
    max_memory: float,
) -> Refined[N, S]:
    """For each node of `graph`, the states that it can have, each with the alternatives that give it."""
    refined: Refined[N, S] = {node: {} for node in alternatives}
    size = 0

    def split(node: N) -> bool:
        """Work out a node's states from those that its daughters have so far, and tell whether any is new."""
        nonlocal size
        states: dict[S, list[HeadedAlternative[tuple[N, S]]]] = {}
        for alternative in alternatives[node]:
            weight, daughters, _ = alternative
            for below in product(*[refined[daughter] for daughter in daughters]):
                for state, head in step(node, alternative, below):
                    split_daughters = tuple(zip(daughters, below, strict=True))
                    states.setdefault(state, []).append((weight, split_daughters, head))
        size += sum(map(len, states.values())) - sum(map(len, refined[node].values()))
        check_forest_size(size, max_memory)
        has_grown = len(states) > len(refined[node])
        refined[node] = states
        return has_grown

    for component in graph.components:
        # On a cycle, a new state of one node can give new states to the others, so they go round again.
        while True:
            grown = [split(node) for node in component]
            if component[0] not in graph.cycles or not any(grown):
                break
    return refined


def renamed(refined: Refined[N, S], root: tuple[N, S], node_of: Callable[[N], Node]) -> Renamed[N]:
    """Turn all that lies below `root` into ordinary nodes. `node_of` gives a key's own node.

    The first copy of a node keeps its name, and the others get a numbered variant.
    """
    taken = set(map(node_of, refined))
    copies: Counter[Node] = Counter()
    names: dict[tuple[N, S], Node] = {}
    origins: dict[Node, tuple[N, S]] = {}
    alternatives: dict[Node, list[HeadedAlternative[Node]]] = {}

    def name(item: tuple[N, S]) -> Node:
        if item not in names:
            key, _ = item
            node = copy = node_of(key)
            # A name is free if no copy has it yet, and if it is not another node's own name.
            while copy in origins or (copy is not node and copy in taken):
                copies[node] += 1
                copy = node._replace(variant=f"{node.variant} with {copies[node]}")
            names[item] = copy
            origins[copy] = item
        return names[item]

    def expand(copy: Node) -> list[Alternative[Node]]:
        node, state = origins[copy]
        found = [(weight, tuple(map(name, below)), head) for weight, below, head in refined[node][state]]
        alternatives[copy] = found
        return [(weight, daughters) for weight, daughters, _ in found]

    top = name(root)
    graph = Hypergraph([top], expand)
    return Renamed(top, alternatives, graph, {copy: key for copy, (key, _) in origins.items()})
