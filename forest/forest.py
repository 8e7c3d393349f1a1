"""The packed forest as users meet it. Each method is one pass over a Source."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import PathLike, write_file
from chartwood.base.limits import MAX_LINES, MAX_MEMORY, MAX_TREES
from chartwood.base.memory import collection_paused
from chartwood.forest.explain.ambiguities import Ambiguities, ambiguities
from chartwood.forest.explain.questions import questions
from chartwood.forest.explain.readings import Reading, readings
from chartwood.forest.export.forest_formats import export_forest, format_of
from chartwood.forest.mbr import mbr_tree
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.expectations import ExpectedCounts, Production
from chartwood.forest.passes.narrowing import Constraint, read_span
from chartwood.forest.passes.semirings import log_sum
from chartwood.forest.pruning import prune
from chartwood.forest.rescoring import rescored
from chartwood.forest.source import Source, Stored
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span

if TYPE_CHECKING:
    import graphviz
    import networkx as nx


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
    ) -> None:  # stored pickles call this with these arguments
        self.tokens = list(tokens)
        self.notes = list(notes)
        self._packed = PackedForest(source, self.tokens, weighted, self.notes, why)

    def __inner__(self) -> PackedForest:
        return self._packed

    @cached_property
    def error(self) -> str | None:
        """Why there is no parse, or None if there is one."""
        return self._packed.error

    def __bool__(self) -> bool:
        return self._packed.source is not None

    def __iter__(self) -> Iterator[Tree]:
        """The trees, best first, each built when it is asked for. With a cycle this never ends."""
        return self._packed.trees()

    def best(self, decode: str = "viterbi") -> Tree | None:
        """The most probable tree, or with "mbr" the one with the most expected correct constituents."""
        check_choice("decoder", decode, DECODERS)
        if decode == "mbr" and self._packed.source is not None:
            return mbr_tree(self._packed.weighable, self._packed.weighted)
        return next(iter(self.k_best(1)), None)

    def k_best(self, k: int) -> list[Tree]:
        """The `k` most probable trees, best first."""
        if k < 0:
            raise InputError(f"k must not be negative, but is {k}")
        return self._packed.k_best(k)

    def all(self, *, max_trees: int = MAX_TREES) -> Iterator[Tree]:
        """Every tree, best first; if there are infinitely many, the cycle-free ones."""
        return self._packed.all_trees(max_trees)

    def count(self) -> int | float:
        """The number of trees: an exact integer, or math.inf."""
        return self._packed.count()

    def inside(self) -> float | None:
        """The log of the sentence's probability; None with no parse, or if the grammar has no weights."""
        return self._packed.inside()

    def posteriors(self) -> Mapping[Span, float]:
        """For each constituent (label, start, end), how often it is expected in the sentence's tree."""
        return {} if self._packed.source is None else self._packed.weighable.posteriors()

    def outside(self, constituent: Constraint) -> float:
        """The log of the summed weight of all contexts of a constituent such as "NP:3-8"."""
        span = read_span(constituent, len(self.tokens))
        if self._packed.source is None:
            return -math.inf
        source = self._packed.weighable
        nodes = source.constituents(span.start, span.end)
        return log_sum(source.outside(node) for node in nodes if node.label == span.label)

    def ambiguities(self, limit: int | None = 50, *, analyses: int | None = 10) -> Ambiguities:
        """The `limit` most contested choice points, each with its likeliest `analyses`. None lists all."""
        if (limit is not None and limit < 0) or (analyses is not None and analyses < 1):
            raise InputError("limit must not be negative, and analyses must be at least 1")
        if not self:
            return Ambiguities()
        return ambiguities(self._packed.weighable, self.tokens, limit, analyses)

    def questions(self) -> Ambiguities:
        """The fewest questions that tell the readings apart, the most contested first."""
        return (
            questions(self._packed.summable(), self.tokens, self._packed.weighted) if self else Ambiguities()
        )

    def readings(self, k: int) -> list[Reading]:
        """The `k` likeliest readings, each a `tree` and the `share` of all trees with the same phrases."""
        if k < 0:
            raise InputError(f"k must not be negative, but is {k}")
        with collection_paused():
            return readings(self._packed.summable(), k, self._packed.weighted) if self and k else []

    def expected_counts(self) -> Mapping[Production, float]:
        """For each rule, as (lhs, rhs), how often it is expected in the sentence's tree."""
        return self._packed.weighable.expected_counts() if self else ExpectedCounts()

    def rescored(self, score: Callable[[str, int, int], float]) -> Forest:
        """The forest with `score(label, start, end)` added to each constituent's log weight."""
        if self._packed.source is None:
            return self
        source = rescored(self._packed.source, score)
        return Forest(source, self.tokens, True, [*self.notes, "rescored"], "the scores rule out every tree")

    @staticmethod
    def from_graph(graph: nx.DiGraph[Any], *, max_memory: float = MAX_MEMORY) -> Forest:
        """The forest of a `graph` that was edited or reweighted. It is checked, and copied."""
        from chartwood.forest.graph_checks import forest_of

        read = forest_of(graph, max_memory)
        return Forest(read.source, read.tokens, read.weighted, read.notes, read.why)

    def pruned(self, threshold: float) -> Forest:
        """The part whose nodes have a posterior of at least `threshold`, and the best tree."""
        from chartwood.forest.graph import GraphSource, to_graph

        if not 0 <= threshold <= 1:
            raise InputError(f"the pruning threshold is a posterior from 0 to 1, not {threshold}")
        if self._packed.source is None:
            return self
        kept = prune(self._packed.weighable, threshold)
        note = f"pruned to the best tree and nodes with a posterior of at least {threshold:g}"
        return self._over(GraphSource(to_graph(kept), kept.max_memory), note)

    def narrowed(self, require: Iterable[Constraint] = (), forbid: Iterable[Constraint] = ()) -> Forest:
        """The trees with every required constituent and no forbidden one, such as "NP:3-8"."""
        required, forbidden = (
            sorted({read_span(c, len(self.tokens)) for c in ([given] if isinstance(given, str) else given)})
            for given in (require, forbid)
        )
        if self._packed.source is None or not (required or forbidden):
            return self
        terms = " and ".join([f"has {span}" for span in required] + [f"lacks {span}" for span in forbidden])
        why = f"no reading {terms} (positions lie between words: the first word is 0-1)"
        return self._over(
            self._packed.source.narrowed(required, forbidden), f"narrowed: every reading {terms}", why
        )

    @cached_property
    def graph(self) -> nx.DiGraph[Any]:
        """The nodes that take part in a parse, each above its alternatives, each above its daughters."""
        return self._packed.graph

    def to_graphviz(self, *, max_lines: int | None = MAX_LINES, k: int | None = None) -> graphviz.Digraph:
        """The packed forest if it can be drawn legibly, and else the best tree over the `questions`.

        Another `max_lines` draws the packed forest in any case, pruned to that many lines more than
        the best tree has. `k` draws the best trees side by side.
        """
        from chartwood.forest.export.forest_picture import picture

        return picture(self._packed, max_lines, k)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write `json`, `graphml`, `egret`, `dot`, `svg`, `png` or `pdf`; the extension is the default."""
        write_file(path, export_forest(self._packed, format or format_of(path)))

    @staticmethod
    def load(path: PathLike, *, max_memory: float = MAX_MEMORY) -> Forest:
        """Read a forest that was saved as `json`."""
        from chartwood.forest.export.node_link import read_forest

        read = read_forest(path, max_memory)
        return Forest(read.source, read.tokens, read.weighted, read.notes, read.why)

    def _over(self, source: Source | None, note: str, why: str | None = None) -> Forest:
        return Forest(source, self.tokens, self._packed.weighted, [*self.notes, *[note] * bool(source)], why)

    def _repr_svg_(self) -> str | None:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8")) if self else None

    def __repr__(self) -> str:
        return f"<Forest of {' '.join(self.tokens)!r}{'' if self else f': {self.error}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._packed.source
        stored = source and Stored(source.root, source.whole.alternatives, source.max_memory)
        return Forest, (stored, self.tokens, self._packed.weighted, self.notes, self.error)
