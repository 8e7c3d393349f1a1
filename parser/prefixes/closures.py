"""Summing over all chains of unary rules, or of left corners, of any length: Stolcke's R matrices."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.errors import CycleError
from chartwood.base.jit import helper
from chartwood.forest.passes.hypergraph import ordered_components

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


class Closure(NamedTuple):
    """The strongly connected components of some links, in order. One with a cycle is a dense inverse."""

    first: Integers  # component c has the members first[c] to first[c + 1]
    members: Integers
    block: Integers  # where a component's inverse begins, or -1
    inverses: Reals
    first_link: Integers  # of each member's links that leave its component
    target: Integers
    weight: Reals
    spare: Reals


def closure_of(links: Iterable[tuple[int, int, float]], upwards: bool) -> Closure:
    """A link is (mother, daughter, weight), and a mother's weights sum to at most 1."""
    summed: dict[int, dict[int, float]] = {}
    for mother, daughter, weight in links:
        source, target = (daughter, mother) if upwards else (mother, daughter)
        row = summed.setdefault(source, {})
        row[target] = row.get(target, 0) + weight
    arcs = ((source, target) for source, row in summed.items() for target in row if target in summed)
    components = ordered_components(list(summed), arcs)
    blocks, inverses, size = [], [np.zeros(0)], 0
    leaving: list[list[tuple[int, float]]] = []
    for component in components:
        place = {symbol: at for at, symbol in enumerate(component)}
        leaving += [[link for link in summed[symbol].items() if link[0] not in place] for symbol in component]
        inner = [(place[s], place[t], w) for s in component for t, w in summed[s].items() if t in place]
        blocks.append(size if inner else -1)
        if inner:
            inverses.append(_inverse(np.array(inner), len(component), upwards).ravel())
            size += len(component) ** 2
    flat = np.array([link for found in leaving for link in found], np.float64).reshape(-1, 2)
    return Closure(
        np.cumsum([0, *map(len, components)]),
        np.array([symbol for component in components for symbol in component], np.int64),
        np.array(blocks, np.int64),
        np.concatenate(inverses),
        np.cumsum([0, *map(len, leaving)]),
        flat[:, 0].astype(np.int64),
        flat[:, 1].copy(),
        np.zeros(max(map(len, components), default=0)),
    )


def _inverse(links: Reals, size: int, upwards: bool) -> Reals:
    matrix = np.identity(size)
    matrix[links[:, 0].astype(int), links[:, 1].astype(int)] -= links[:, 2]
    try:
        # With the mothers as columns LAPACK swaps no rows, and so small entries stay accurate.
        return np.asarray(np.linalg.inv(matrix) if upwards else np.linalg.inv(matrix.T).T, np.float64).clip(0)
    except np.linalg.LinAlgError:
        raise CycleError("a cycle of the grammar has a weight of 1, and so no finite sum") from None


@helper
def close(closure: Closure, values: Reals) -> None:
    for component in range(len(closure.block)):
        first, size = closure.first[component], closure.first[component + 1] - closure.first[component]
        if closure.block[component] >= 0:
            for to in range(size):
                closure.spare[to] = 0
            for at in range(size):
                value, row = values[closure.members[first + at]], closure.block[component] + at * size
                for to in range(size if value else 0):
                    closure.spare[to] += value * closure.inverses[row + to]
            for to in range(size):
                values[closure.members[first + to]] = closure.spare[to]
        for at in range(first, first + size):
            value = values[closure.members[at]]
            for link in range(closure.first_link[at], closure.first_link[at + 1] if value else 0):
                values[closure.target[link]] += value * closure.weight[link]
