"""The refusals for a cycle that has no best weight or no finite sum, worded alike in every engine."""

from collections.abc import Iterable

from chartwood.base.errors import CycleError, listed


def no_maximum(categories: Iterable[str]) -> CycleError:
    return CycleError(
        f"the cycle through {listed(categories)} multiplies to more than 1, so no tree is the best: "
        "lower its weights or use --normalize"
    )


def no_finite_sum(categories: Iterable[str]) -> CycleError:
    return CycleError(
        f"the cycle through {listed(categories)} gives infinitely many trees whose weights have no "
        "finite sum: give it weights below 1 or use --normalize"
    )
