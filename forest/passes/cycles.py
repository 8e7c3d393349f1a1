"""The errors for a cycle of rules that leaves a question without an answer, worded alike in every engine.

A cycle such as A -> B, B -> A can be gone round any number of times. If its weights multiply to more than 1,
each round gives a better tree, so none is the best. From 1 on, the trees' weights have no finite sum.
"""

from collections.abc import Iterable

from chartwood.base.advice import normalize_option
from chartwood.base.errors import CycleError, listed


def no_maximum(categories: Iterable[str]) -> CycleError:
    return CycleError(
        f"the cycle through {listed(categories)} multiplies to more than 1, so no tree is the best: "
        f"lower its weights or use {normalize_option()}"
    )


def no_finite_sum(categories: Iterable[str]) -> CycleError:
    return CycleError(
        f"the cycle through {listed(categories)} gives infinitely many trees whose weights have no "
        f"finite sum: give it weights below 1 or use {normalize_option()}"
    )


def no_finite_entropy(categories: Iterable[str]) -> CycleError:
    return CycleError(
        f"the cycle through {listed(categories)} branches so readily that its trees have no mean size, and "
        "their entropy is infinite or too large to compute: lower the weight of its branching rule"
    )
