"""The packed forest as users meet it. Each method is one pass over a Source."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from chartwood.forest.errors import CycleError, InputError, check_choice, warn
from chartwood.forest.files import PathLike, write_file
from chartwood.forest.kbest import KBest, without_loops
from chartwood.forest.limits import MAX_LINES, MAX_MEMORY, MAX_TREES, over_limit
from chartwood.forest.memory import collection_paused
from chartwood.forest.narrowing import Constraint, read_span
from chartwood.forest.numbers import count_text
from chartwood.forest.pruning import cycle_free, cycle_free_at_least, prune
from chartwood.forest.source import Source, Stored
from chartwood.forest.tree import Span, Tree

if TYPE_CHECKING:
    import graphviz
    import networkx as nx

    from chartwood.forest.ambiguities import Ambiguities

DECODERS = ("viterbi", "mbr")


class Forest:
    """Every parse of one sentence. Get one from `Parser.parse` or `Forest.load`.

    With no parse the forest is falsy and `error` says why. `tokens` are the words as they were
    parsed, and `notes` tell what was done to get them.
    """

    def __init__(
        self,
        source: Source | None,
        tokens: Sequence[str],
        weighted: bool,
        notes: Sequence[str] = (),
        why: Callable[[], str] | str | None = None,
    ) -> None:
        self._source = source
        self._weighted = weighted
        self._why = why
        self.tokens = list(tokens)
        self.notes = list(notes)

    @cached_property
    def error(self) -> str | None:
        """Why there is no parse, or None if there is one."""
        if self._source is not None:
            return None
        return self._why() if callable(self._why) else self._why or "no parse"

    def __bool__(self) -> bool:
        return self._source is not None

    def __iter__(self) -> Iterator[Tree]:
        """The trees, best first, each built when it is asked for. With a cycle this never ends."""
        if self._source is None:
            return iter(())
        return KBest(without_loops(self._source.ranked), self._weighted).trees(self._source.root)

    def best(self, decode: str = "viterbi") -> Tree | None:
        """The most probable tree, or with "mbr" the one with the most expected correct constituents."""
        check_choice("decoder", decode, DECODERS)
        if decode == "mbr" and self._source is not None:
            from chartwood.forest.mbr import mbr_tree

            return mbr_tree(self._weighable, self._weighted)
        return next(iter(self.k_best(1)), None)

    def k_best(self, k: int) -> list[Tree]:
        """The `k` most probable trees, best first."""
        if k < 0:
            raise InputError(f"k must not be negative, but is {k}")
        with collection_paused():
            return list(islice(self, min(k, 1 << 62)))

    def all(self, *, max_trees: int = MAX_TREES) -> Iterator[Tree]:
        """Every tree, best first; if there are infinitely many, the cycle-free ones."""
        forest, kind = self, "trees"
        if self._source is not None and self.count() == math.inf:
            if (least := cycle_free_at_least(self._source, max_trees)) > max_trees:
                what = (
                    f"the sentence has infinitely many trees, and {count_text(least)} or more without a cycle"
                )
                raise over_limit(what, f"{max_trees:,}", "max_trees", "ask for the k best, or ")
            forest, kind = self._over(cycle_free(self._source), "cycle-free"), "cycle-free trees"
        count = forest.count()
        if count > max_trees:
            what = f"the sentence has {count_text(count, exact=True)} {kind}"
            raise over_limit(what, f"{max_trees:,}", "max_trees", "ask for the k best, or ")
        if forest is not self:
            warn(f"a cycle gives infinitely many trees: listing the cycle-free ones ({count:,})")
        return iter(forest)

    def count(self) -> int | float:
        """The number of trees: an exact integer, or math.inf."""
        return 0 if self._source is None else self._source.count()

    def inside(self) -> float | None:
        """The log of the sentence's probability; None with no parse, or if the grammar has no weights."""
        if self._source is None or not self._weighted:
            return None
        return self._source.inside(self._source.root)

    def posteriors(self) -> Mapping[Span, float]:
        """For each constituent (label, start, end), how often it is expected in the sentence's tree."""
        return {} if self._source is None else self._weighable.posteriors()

    def outside(self, constituent: Constraint) -> float:
        """The log of the summed weight of all contexts of a constituent such as "NP:3-8"."""
        from chartwood.forest.semirings import log_sum

        span = read_span(constituent, len(self.tokens))
        if self._source is None:
            return -math.inf
        source = self._weighable
        nodes = source.constituents(span.start, span.end)
        return log_sum(source.outside(node) for node in nodes if node.label == span.label)

    def ambiguities(self, limit: int | None = 50, *, analyses: int | None = 10) -> Ambiguities:
        """The `limit` most contested choice points, each with its likeliest `analyses`. None lists all."""
        from chartwood.forest.ambiguities import Ambiguities, ambiguities

        if (limit is not None and limit < 0) or (analyses is not None and analyses < 1):
            raise InputError("limit must not be negative, and analyses must be at least 1")
        if self._source is None:
            return Ambiguities()
        return ambiguities(self._weighable, self.tokens, limit, analyses)

    def pruned(self, threshold: float) -> Forest:
        """The part whose nodes have a posterior of at least `threshold`, and the best tree."""
        from chartwood.forest.graph import GraphSource, to_graph

        if not 0 <= threshold <= 1:
            raise InputError(f"the pruning threshold is a posterior from 0 to 1, not {threshold}")
        if self._source is None:
            return self
        kept = prune(self._weighable, threshold)
        note = f"pruned to the best tree and nodes with a posterior of at least {threshold:g}"
        return self._over(GraphSource(to_graph(kept), kept.max_memory), note)

    def narrowed(self, require: Iterable[Constraint] = (), forbid: Iterable[Constraint] = ()) -> Forest:
        """The trees with every required constituent and no forbidden one, such as "NP:3-8"."""
        required, forbidden = (
            sorted({read_span(c, len(self.tokens)) for c in ([given] if isinstance(given, str) else given)})
            for given in (require, forbid)
        )
        if self._source is None or not (required or forbidden):
            return self
        terms = " and ".join([f"has {span}" for span in required] + [f"lacks {span}" for span in forbidden])
        why = f"no reading {terms} (positions lie between words: the first word is 0-1)"
        return self._over(self._source.narrowed(required, forbidden), f"narrowed: every reading {terms}", why)

    @cached_property
    def graph(self) -> nx.DiGraph[Any]:
        """The nodes that take part in a parse, each above its alternatives, each above its daughters."""
        import networkx as nx

        from chartwood.forest.graph import GraphSource, to_graph

        if self._source is None:
            return nx.DiGraph(root=None)
        return self._source.graph if isinstance(self._source, GraphSource) else to_graph(self._source)

    def to_graphviz(self, *, max_lines: int | None = MAX_LINES, k: int | None = None) -> graphviz.Digraph:
        """A picture with at most `max_lines` more than the best tree's; or the `k` best, side by side."""
        from chartwood.forest.export.forest_picture import picture

        return picture(self, max_lines, k)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write `json`, `graphml`, `egret`, `dot`, `svg`, `png` or `pdf`; the extension is the default."""
        from chartwood.forest.export.forest_formats import export_forest, format_of

        write_file(path, export_forest(self, format or format_of(path)))

    @staticmethod
    def load(path: PathLike, *, max_memory: float = MAX_MEMORY) -> Forest:
        """Read a forest that was saved as `json`."""
        from chartwood.forest.export.node_link import read_forest

        return read_forest(path, max_memory)

    @cached_property
    def _weighable(self) -> Source:
        """The source for questions of probability. Infinitely many trees cannot be equally likely."""
        assert self._source is not None
        if self._weighted or self.count() < math.inf:
            return self._source
        warn("a cycle gives infinitely many trees and there are no weights: using the cycle-free trees")
        return cycle_free(self._source)

    def _summable(self) -> Source:
        """A source whose weights have a sum: without its cycles, if they make the sum diverge."""
        assert self._source is not None
        try:
            self._weighable.inside(self._weighable.root)
        except CycleError:
            return cycle_free(self._source)
        return self._weighable

    def _over(self, source: Source | None, note: str, why: str | None = None) -> Forest:
        return Forest(source, self.tokens, self._weighted, [*self.notes, note], why)

    def _repr_svg_(self) -> str | None:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8")) if self else None

    def __repr__(self) -> str:
        return f"<Forest of {' '.join(self.tokens)!r}{'' if self else f': {self.error}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._source
        stored = source and Stored(source.root, source.whole.alternatives, source.max_memory)
        return Forest, (stored, self.tokens, self._weighted, self.notes, self.error)
