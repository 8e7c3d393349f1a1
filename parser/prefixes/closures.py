"""Summing over all chains of unary rules, or of left corners, of any length: Stolcke's (1995) R matrices.

A *link* leads from a source symbol to a target with a weight. If P is the matrix of those weights, then to
*close* a vector of values is to multiply it by

    R = I + P + P**2 + ... = (I - P)**-1

R itself would be large and dense. So the links are cut into strongly connected components, in topological
order. Only a component with a cycle gets an inverse of its own, and the links that leave a component are
followed one by one. Closing then takes time proportional to the links, plus each such component's size**2.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.errors import CycleError
from chartwood.base.jit import helper
from chartwood.forest.passes.components import ordered_components

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Link = tuple[int, int, float]  # (mother, daughter, weight)

_NO_CYCLE = -1


class Closure(NamedTuple):
    """The strongly connected components of some links, in topological order."""

    first_member: Integers  # component c has the members first_member[c] to first_member[c + 1]
    members: Integers  # the symbol that each member is
    first_entry: Integers  # where each component's inverse begins in `inverses`, or _NO_CYCLE
    inverses: Reals  # square matrices, each flattened from [source, target]
    first_link: Integers  # the links from member m to other components are first_link[m] to first_link[m + 1]
    target: Integers  # of each such link
    weight: Reals
    scratch: Reals  # room for the values of one component


def closure_of(links: Iterable[Link], upwards: bool) -> Closure:
    """Prepare to follow links from daughters to mothers or, if not `upwards`, the other way.

    The weights of one mother's links must sum to at most 1. Raise CycleError if a cycle has no finite sum.
    """
    targets_of: dict[int, dict[int, float]] = {}
    for mother, daughter, weight in links:
        source, target = (daughter, mother) if upwards else (mother, daughter)
        targets = targets_of.setdefault(source, {})
        targets[target] = targets.get(target, 0) + weight
    arcs = (
        (source, target) for source in targets_of for target in targets_of[source] if target in targets_of
    )
    components = ordered_components(list(targets_of), arcs)

    first_entry = []
    inverses = [np.zeros(0)]
    entries = 0
    first_link = [0]
    leaving_targets = []
    leaving_weights = []
    for component in components:
        number = {symbol: at for at, symbol in enumerate(component)}
        inner = []
        for source in component:
            for target, weight in targets_of[source].items():
                if target in number:
                    inner.append((number[source], number[target], weight))
                else:
                    leaving_targets.append(target)
                    leaving_weights.append(weight)
            first_link.append(len(leaving_targets))
        if inner:
            first_entry.append(entries)
            inverses.append(_inverse(inner, len(component), upwards).ravel())
            entries += len(component) ** 2
        else:
            first_entry.append(_NO_CYCLE)
    sizes = [len(component) for component in components]
    return Closure(
        first_member=np.cumsum([0, *sizes]),
        members=np.array([symbol for component in components for symbol in component], np.int64),
        first_entry=np.array(first_entry, np.int64),
        inverses=np.concatenate(inverses),
        first_link=np.array(first_link, np.int64),
        target=np.array(leaving_targets, np.int64),
        weight=np.array(leaving_weights, np.float64),
        scratch=np.zeros(max(sizes, default=0)),
    )


def _inverse(links: list[tuple[int, int, float]], size: int, upwards: bool) -> Reals:
    """Return (I - P)**-1 for the links within one component, each as (source, target, weight)."""
    sources, targets, weights = np.array(links).T
    matrix = np.identity(size)
    matrix[sources.astype(int), targets.astype(int)] -= weights
    try:
        # With the mothers as columns LAPACK swaps no rows, and so small entries stay accurate.
        inverse = np.linalg.inv(matrix) if upwards else np.linalg.inv(matrix.T).T
    except np.linalg.LinAlgError:
        raise CycleError("a cycle of the grammar has a weight of 1, and so no finite sum") from None
    return np.asarray(inverse, np.float64).clip(min=0)  # rounding can leave an entry just below 0


@helper
def close(closure: Closure, values: Reals) -> None:
    """Add to each symbol's value all that chains of links bring to it from the values of others."""
    members, scratch = closure.members, closure.scratch
    for component in range(len(closure.first_entry)):
        first = closure.first_member[component]
        size = closure.first_member[component + 1] - first
        if closure.first_entry[component] != _NO_CYCLE:  # multiply the members' values by the inverse
            for target in range(size):
                scratch[target] = 0
            for source in range(size):
                value = values[members[first + source]]
                if value:
                    row = closure.first_entry[component] + source * size
                    for target in range(size):
                        scratch[target] += value * closure.inverses[row + target]
            for target in range(size):
                values[members[first + target]] = scratch[target]
        for member in range(first, first + size):
            value = values[members[member]]
            if value:
                for link in range(closure.first_link[member], closure.first_link[member + 1]):
                    values[closure.target[link]] += value * closure.weight[link]
