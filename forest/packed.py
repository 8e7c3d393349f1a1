"""One sentence's packed forest as a plain value. The public class `Forest` is its facade."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from chartwood.base.errors import CycleError, LimitError, warn
from chartwood.base.limits import (
    BYTES_PER_DRAWN_NODE,
    BYTES_PER_STEP,
    MIB,
    check_memory,
    over_limit,
    too_many_trees,
)
from chartwood.base.memory import collection_paused
from chartwood.base.numbers import count_text
from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.origin import NO_ORIGIN, Origin
from chartwood.forest.passes.sampling import Sampler, generator_for
from chartwood.forest.passes.semirings import log_sum
from chartwood.forest.passes.tree_building import tree_of
from chartwood.forest.pruning import cycle_free, cycle_free_at_least, prune
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.phrases import ParsedSentence, placed
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.typed_text import TypedText

if TYPE_CHECKING:
    import networkx as nx

# After this many draws, the trees' mean size tells well enough how much memory all of them will take.
_TELLING_DRAWS = 1000


@dataclass(eq=False)
class PackedForest:
    """A sentence with all its trees, or with the reason why it has none.

    Attributes:
        source: What holds the trees (see source.py), or None if there is no parse.
        tokens: The words of the sentence.
        weighted: Whether the trees have weights.
        notes: Remarks for the user, such as that the forest was pruned.
        why: Why there is no parse. It may be a function, since a diagnosis is slow and not always wanted.
        origin: What the forest remembers of its grammar.
        typed: The text that the tokens were cut from, if the user gave a string.
    """

    source: Source | None
    tokens: list[str]
    weighted: bool
    notes: list[str] = field(default_factory=list)
    why: Callable[[], str] | str | None = None
    origin: Origin = NO_ORIGIN
    typed: TypedText | None = None
    _views: dict[Source, DependencyView] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def error(self) -> str | None:
        if self.source is not None:
            return None
        if callable(self.why):
            return self.why()
        return self.why or "no parse"

    def count(self) -> float:
        return 0 if self.source is None else self.source.count()

    def inside(self) -> float | None:
        """Return the log probability of the sentence, or None if it has no parse or no weights."""
        if self.source is None or not self.weighted:
            return None
        return self.source.inside(self.source.root)

    def outside(self, span: Span) -> float:
        """Return the log outside score of a constituent, summed over its variants."""
        if self.source is None:
            return -math.inf
        source = self.weighable
        nodes = source.constituents(span.start, span.end)
        return log_sum(source.outside(node) for node in nodes if node.label == span.label)

    def placed(self, tree: Tree) -> Tree:
        """Give a tree its sentence, which `Tree.phrases` needs. Do this to each tree that users get."""
        return placed(tree, self._sentence)

    @cached_property
    def _sentence(self) -> ParsedSentence:
        return ParsedSentence(tuple(self.tokens), self.typed, self.origin.head_marks)

    def trees(self) -> Iterator[Tree]:
        return iter(()) if self.source is None else map(self.placed, self.source.trees(self.weighted))

    def k_best(self, k: int) -> list[Tree]:
        with collection_paused():
            trees = [] if self.source is None else self.source.k_best(k, self.weighted)
            return [self.placed(tree) for tree in trees]

    def sample(self, n: int, seed: int | None, max_trees: int) -> list[Tree]:
        """Draw `n` trees at random, each with its probability."""
        if n > max_trees:
            raise too_many_trees(n, max_trees)
        generator = generator_for(self.tokens, seed)
        if self.source is None:
            return []
        max_memory = self.source.max_memory
        max_steps = max_memory * MIB / BYTES_PER_STEP
        what_is_asked = f"drawing {n:,} trees"
        trees = []
        size = 0  # of the trees so far, in bytes
        with collection_paused():
            for drawn in range(1, n + 1):
                derivation = self._sampler.draw(generator, max_steps)
                if derivation is None:
                    what = "a drawn tree goes round a cycle so often that it needs too much memory"
                    raise over_limit(what, f"{max_memory:,} MiB", "max_memory", "lower its weights, or ")
                size += len(derivation) * BYTES_PER_DRAWN_NODE
                needed = size if drawn < _TELLING_DRAWS else size / drawn * n
                check_memory(needed, max_memory, what_is_asked, "draw fewer, or ")
                trees.append(self.placed(tree_of(derivation, self.weighted)))
        return trees

    @cached_property
    def _sampler(self) -> Sampler:
        source = self.weighable
        return Sampler(source.root, source.alternatives, source.inside)

    def all_trees(self, max_trees: int) -> Iterator[Tree]:
        """Yield every tree or, if there are infinitely many, the cycle-free ones."""

        def refusal(what: str) -> LimitError:
            advice = "ask for the k best, or "
            return over_limit(f"the sentence has {what}", f"{max_trees:,}", "max_trees", advice)

        forest = self
        kind = "trees"
        if self.source is not None and self.count() == math.inf:
            least = cycle_free_at_least(self.source, max_trees)
            if least > max_trees:
                raise refusal(f"infinitely many trees, and {count_text(least)} or more without a cycle")
            forest = replace(self, source=cycle_free(self.source))
            kind = "cycle-free trees"
        count = forest.count()
        if count > max_trees:
            raise refusal(f"{count_text(count, exact=True)} {kind}")
        if forest is not self:
            warn(f"a cycle gives infinitely many trees: listing the cycle-free ones ({count:,})")
        return forest.trees()

    def pruned(self, threshold: float) -> PackedForest:
        """Return the forest of the best tree and of the nodes whose posterior is at least `threshold`."""
        from chartwood.forest.graph import GraphSource, to_graph

        kept = prune(self.weighable, threshold)
        note = f"pruned to the best tree and nodes with a posterior of at least {threshold:g}"
        return replace(self, source=GraphSource(to_graph(kept), kept.max_memory), notes=[*self.notes, note])

    @cached_property
    def weighable(self) -> Source:
        """The source to ask about probabilities.

        Without weights all trees are equally likely. That is impossible for infinitely many trees, so a
        forest with a cycle and no weights is replaced by its cycle-free trees.
        """
        assert self.source is not None
        if self.weighted or self.count() < math.inf:
            return self.source
        warn("a cycle gives infinitely many trees and there are no weights: using the cycle-free trees")
        return cycle_free(self.source)

    def summable(self) -> Source:
        """Return `weighable`, but without its cycles if their weights have no finite sum."""
        assert self.source is not None
        try:
            self.weighable.inside(self.weighable.root)
        except CycleError:
            return cycle_free(self.source)
        return self.weighable

    def head_rules(self, table: HeadTable | None) -> ContentHeads:
        """Return the rules that find this forest's heads. The bundled table is used if `table` is None."""
        return ContentHeads(table, self.origin.head_marks)

    def dependency_view(self, source: Source, table: HeadTable | None) -> DependencyView:
        """Return one of this forest's sources with heads. If it had to be pruned for that, `notes` say so."""
        if table is None and source in self._views:
            return self._views[source]
        view = DependencyView(source, self.tokens, self.head_rules(table), self.origin.trained)
        if table is None:
            self._views[source] = view
        for note in view.notes:
            self.add_note(note)
        return view

    def note_sentences(self) -> list[str]:
        """Return the notes as sentences, each with a capital and a full stop."""
        return [note[0].upper() + note[1:] + "." for note in self.notes if note]

    def add_note(self, note: str | None) -> None:
        if note is not None and note not in self.notes:
            self.notes.append(note)

    @cached_property
    def graph(self) -> nx.DiGraph[Any]:
        from chartwood.forest.graph import graph_of

        graph = graph_of(self.source)
        graph.graph.update(weighted=self.weighted, **self.background)
        return graph

    @property
    def background(self) -> dict[str, Any]:
        """What the forest's graph and its file keep of the grammar and of the typed text."""
        typed = {} if self.typed is None else self.typed._asdict()
        return self.origin.as_attributes() | typed
