"""One sentence's packed forest as a plain value: what `Forest` is the front of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from chartwood.base.errors import CycleError, LimitError, warn
from chartwood.base.limits import over_limit
from chartwood.base.memory import collection_paused
from chartwood.base.numbers import count_text
from chartwood.forest.pruning import cycle_free, cycle_free_at_least
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree

if TYPE_CHECKING:
    import networkx as nx


@dataclass(eq=False)
class PackedForest:
    """`source` is None if there is no parse. `why` explains that, or can work it out when asked."""

    source: Source | None
    tokens: list[str]
    weighted: bool
    notes: list[str] = field(default_factory=list)
    why: Callable[[], str] | str | None = None

    @cached_property
    def error(self) -> str | None:
        if self.source is not None:
            return None
        return self.why() if callable(self.why) else self.why or "no parse"

    def count(self) -> float:
        return 0 if self.source is None else self.source.count()

    def inside(self) -> float | None:
        return self.source.inside(self.source.root) if self.source is not None and self.weighted else None

    def trees(self) -> Iterator[Tree]:
        return iter(()) if self.source is None else self.source.trees(self.weighted)

    def k_best(self, k: int) -> list[Tree]:
        with collection_paused():
            return [] if self.source is None else self.source.k_best(k, self.weighted)

    def all_trees(self, max_trees: int) -> Iterator[Tree]:
        """Every tree; if there are infinitely many, the cycle-free ones."""

        def refusal(what: str) -> LimitError:
            advice = "ask for the k best, or "
            return over_limit(f"the sentence has {what}", f"{max_trees:,}", "max_trees", advice)

        forest, kind = self, "trees"
        if self.source is not None and self.count() == math.inf:
            if (least := cycle_free_at_least(self.source, max_trees)) > max_trees:
                raise refusal(f"infinitely many trees, and {count_text(least)} or more without a cycle")
            forest, kind = replace(self, source=cycle_free(self.source)), "cycle-free trees"
        count = forest.count()
        if count > max_trees:
            raise refusal(f"{count_text(count, exact=True)} {kind}")
        if forest is not self:
            warn(f"a cycle gives infinitely many trees: listing the cycle-free ones ({count:,})")
        return forest.trees()

    @cached_property
    def weighable(self) -> Source:
        """The source for questions of probability. Infinitely many trees cannot be equally likely."""
        assert self.source is not None
        if self.weighted or self.count() < math.inf:
            return self.source
        warn("a cycle gives infinitely many trees and there are no weights: using the cycle-free trees")
        return cycle_free(self.source)

    def summable(self) -> Source:
        """A source whose weights have a sum: without its cycles, if they make the sum diverge."""
        assert self.source is not None
        try:
            self.weighable.inside(self.weighable.root)
        except CycleError:
            return cycle_free(self.source)
        return self.weighable

    @cached_property
    def graph(self) -> nx.DiGraph[Any]:
        from chartwood.forest.graph import graph_of

        graph = graph_of(self.source)
        graph.graph["weighted"] = self.weighted
        return graph
