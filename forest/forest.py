"""The packed forest as users meet it. Each method runs one pass over it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from chartwood.base.advice import option
from chartwood.base.errors import check_choice, check_probability, check_whole_number, whole_bound
from chartwood.base.facades import inner
from chartwood.base.files import PathLike, write_file
from chartwood.base.limits import MAX_LINES, MAX_MEMORY, MAX_TREES
from chartwood.base.memory import collection_paused
from chartwood.forest.constraining import narrowed
from chartwood.forest.explain.ambiguities import Ambiguities, ambiguities
from chartwood.forest.explain.explanation import Explanation, explain_forest
from chartwood.forest.explain.questions import questions
from chartwood.forest.explain.readings import Reading, readings
from chartwood.forest.export.forest_formats import export_forest, format_of
from chartwood.forest.mbr import mbr_tree
from chartwood.forest.origin import NO_ORIGIN, Origin
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.constraints import WrittenConstraints, attachment_key, read_span, span_key
from chartwood.forest.passes.expectations import ExpectedCounts
from chartwood.forest.rescoring import rescored
from chartwood.forest.source import Source, Stored
from chartwood.forest.symbols import Production
from chartwood.forest.text_keys import with_text_keys
from chartwood.forest.tree import Tree
from chartwood.forest.tree.heads.table import HeadTable, read_head_table
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.typed_text import TypedText

if TYPE_CHECKING:
    import graphviz
    import networkx as nx


DECODERS = ("viterbi", "mbr")


class Forest:
    """Every parse of one sentence. Get one from `Parser.parse` or `Forest.load`.

    With no parse the forest is falsy, and `error` says why. Iterating over it gives the trees, best first,
    each built when it is asked for; with a cycle that never ends. Scores are natural logs. Positions lie
    between the words, and a word has the number of the position before it. In Jupyter a forest draws itself.

    Attributes:
        tokens: The words, as they were parsed.
        notes: What was done to the sentence or the forest, such as dropping a full stop or pruning.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
        >>> forest = parser.parse("the viking killed the pirate with a sword")
        >>> forest.tokens[:3]
        ['the', 'viking', 'killed']
        >>> [round(tree.logprob, 3) for tree in forest]
        [-8.696, -9.102]
    """

    # Stored pickles call this with the first five arguments, or with more.
    def __init__(
        self,
        source: Source | None,
        tokens: Sequence[str],
        weighted: bool,
        notes: Sequence[str] = (),
        why: Callable[[], str] | str | None = None,
        origin: Origin = NO_ORIGIN,
        typed: TypedText | None = None,
    ) -> None:
        self.tokens = list(tokens)
        self.notes = list(notes)
        self._packed = PackedForest(source, self.tokens, weighted, self.notes, why, origin, typed)

    def __inner__(self) -> PackedForest:
        return self._packed

    @cached_property
    def error(self) -> str | None:
        """Why there is no parse, or None if there is one.

        Example:
            >>> import chartwood
            >>> chartwood.Parser(chartwood.Grammar.load("viking")).parse("the vikng").error
            'unknown word "vikng" (did you mean "viking"?)'
        """
        return self._packed.error

    def __bool__(self) -> bool:
        return self._packed.source is not None

    def __iter__(self) -> Iterator[Tree]:
        return self._packed.trees()

    def best(self, decode: str = "viterbi") -> Tree | None:
        """Find the best tree.

        Args:
            decode: "viterbi" for the most probable tree, or "mbr" for the tree with the most expected
                correct constituents.

        Returns:
            The tree, or None if there is no parse.

        Raises:
            InputError: If `decode` is neither of those.
            CycleError: If a cycle's weights multiply to more than 1, so that no tree is the best.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> print(forest.best().children[1].children[0])
            (VP (V killed) (NP (Det the) (N pirate)))
        """
        check_choice("decoder", decode, DECODERS)
        if decode == "mbr" and self._packed.source is not None:
            return self._packed.placed(mbr_tree(self._packed.weighable, self._packed.weighted))
        trees = self.k_best(1)
        return trees[0] if trees else None

    def k_best(self, k: int) -> list[Tree]:
        """Find the most probable trees.

        Args:
            k: How many to find, at most.

        Returns:
            The trees, best first.

        Raises:
            InputError: If `k` is negative.
            CycleError: If a cycle's weights multiply to more than 1.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> len(forest.k_best(10))
            2
        """
        return self._packed.k_best(_whole_k(k))

    def all(self, *, max_trees: int = MAX_TREES) -> Iterator[Tree]:
        """List every tree or, with a warning if there are infinitely many, those without a cycle.

        Args:
            max_trees: Refuse to list more trees than this.

        Returns:
            An iterator of the trees, best first.

        Raises:
            LimitError: If there are more than `max_trees`.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> [len(tree.spans()) for tree in forest.all()]
            [15, 15]
        """
        return self._packed.all_trees(max_trees)

    def sample(self, n: int, seed: int | None = None, *, max_trees: int = MAX_TREES) -> list[Tree]:
        """Draw trees at random, each by its share of the sentence's probability.

        The draws are exact and independent, so a tree may come several times. Without weights all trees are
        equally likely; if a cycle makes them infinitely many, those without one are drawn, with a warning.

        Args:
            n: How many to draw.
            seed: The same seed gives the same trees of this sentence. None gives others each time.
            max_trees: Refuse to draw more trees than this.

        Returns:
            The trees, in the order in which they were drawn. There are none if there is no parse.

        Raises:
            InputError: If `n` is negative, or if it or the seed is no whole number.
            CycleError: If the weights of a cycle have no finite sum.
            LimitError: If `n` is more than `max_trees`, or the trees would pass the limit on memory.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> drawn = forest.sample(1000, seed=1)
            >>> round(drawn.count(forest.best()) / 1000, 1)
            0.6
        """
        check_whole_number("the number of trees to draw", n, 0)
        return self._packed.sample(n, seed, max_trees)

    def entropy(self) -> float | None:
        """Find how much doubt the sentence leaves about its tree: the entropy of the trees' shares.

        It is exact, with cycles too. The trees are those that `count` counts and `sample` draws: the
        derivations. Two of them may look alike, as when they differ only in hidden annotations or features.

        Returns:
            The entropy in bits, which is 0 for a single tree; or None if there is no parse.

        Raises:
            CycleError: If the weights of a cycle have no finite sum, or its trees have no finite mean size.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> round(forest.entropy(), 3)
            0.971
        """
        return self._packed.weighable.entropy() if self else None

    def count(self) -> int | float:
        """Count the trees, without listing them.

        Returns:
            An exact integer of any size, or `math.inf` if there is a cycle.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> forest.count()
            2
        """
        return self._packed.count()

    def inside(self) -> float | None:
        """Find the sentence's probability: the sum over all its trees.

        Returns:
            Its natural log; or None if there is no parse, or the grammar has no weights.

        Raises:
            CycleError: If the weights of a cycle have no finite sum.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> round(forest.inside(), 3)
            -8.185
        """
        return self._packed.inside()

    def posteriors(self) -> Mapping[Span, float]:
        """Find how likely each constituent is. Without weights, all trees count alike.

        Returns:
            For each `(label, start, end)`, how often it is expected in the sentence's tree. A key may also
            be written "NP:3-8", or be a tree's `Phrase`. A constituent that no tree has is no key.

        Raises:
            CycleError: If the weights of a cycle have no finite sum.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> round(forest.posteriors()["NP", 3, 8], 3)
            0.4
        """
        return with_text_keys(self._packed.weighable.posteriors() if self else {}, span_key)

    def outside(self, constituent: str | tuple[str, int, int]) -> float:
        """Find the summed weight of all that can stand around a constituent.

        Args:
            constituent: Written as `"NP:3-8"` or `("NP", 3, 8)`.

        Returns:
            The natural log of that weight, which is `-math.inf` if no tree has the constituent.

        Raises:
            InputError: If the constituent cannot be read, or does not lie in the sentence.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> round(forest.outside("NP:3-8"), 3)
            -2.295
        """
        span = read_span(constituent, len(self.tokens))
        return self._packed.outside(span)

    def attachments(self, heads: PathLike | None = None) -> Mapping[tuple[int, int | None], float]:
        """Find how likely each word is to go with each other word.

        A word's *host* is the head of the smallest phrase that holds the word and that it does not head.
        Heads are content words, but a preposition heads its phrase, and a conjunction what it joins.
        The result is exact, and without weights all trees count alike. `notes` say so if the forest was
        too large and had to be pruned first, or if some heads are not known; those pairs are left out.

        Args:
            heads: A file with a head table, to use in place of the bundled one. A head that is marked in
                the grammar's own rule comes before either.

        Returns:
            The probability of each `(word, host)`, with words numbered from 0. The head of the whole
            sentence has the host None. A key may also be written "with@killed" or "5@2".

        Raises:
            InputError: If the head table cannot be read.
            CycleError: If the weights of a cycle have no finite sum.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> {host: round(p, 3) for (word, host), p in forest.attachments().items() if word == 5}
            {2: 0.6, 4: 0.4}
        """
        table = _head_table(heads)
        if not self:
            return {}
        view = self._packed.dependency_view(self._packed.weighable, table)
        self._packed.add_note(view.unknown_heads_note)
        return with_text_keys(view.attachments(), partial(attachment_key, words=self.tokens))

    def explain(self, *, heads: PathLike | None = None, min_share: float | None = None) -> Explanation:
        """Ask what a reader would ask: what goes with what, and whether a word is a noun or a verb.

        A small forest, of up to 50 trees, is told in full. Of a larger one, and of any from a treebank
        grammar, only the real doubts are asked about. Every share is exact.

        Args:
            heads: A file with a head table, as for `attachments`.
            min_share: The share that an answer needs. Lower asks more, and higher fewer. The default is 0
                for a small forest, and otherwise 0.02 for a modifier that moves while all else stays as it
                is. Anything else then needs ten times as much, or 0.2.

        Returns:
            An `Explanation`, which prints as `chartwood explain` does and draws itself in Jupyter.

        Raises:
            InputError: If the head table cannot be read, or `min_share` is not from 0 to 1.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> print(forest.explain())
            the viking killed the pirate with a sword
            0   1      2      3   4      5    6 7     8
            <BLANKLINE>
            2 readings; 1 question:
            <BLANKLINE>
            1. What does "with a sword" go with?
                 60%  1 tree  killed       with@killed
                 40%  1 tree  the pirate   with@pirate
            <BLANKLINE>
            To settle the first, call narrowed(require="with@killed") or another of its answers.
        """
        if min_share is not None:
            check_probability(option("min_share"), min_share)
        return explain_forest(self._packed, _head_table(heads), min_share)

    def ambiguities(self, limit: int | None = 50, *, analyses: int | None = 10) -> Ambiguities:
        """List the choice points: constituents that are built in several ways, and words of several tags.

        Args:
            limit: How many to list, the most contested first. None lists all.
            analyses: How many analyses to list for each, the likeliest first. None lists all.

        Returns:
            A list of `Ambiguity`, which displays itself in Jupyter.

        Raises:
            InputError: If `limit` is negative, or `analyses` is less than 1.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> (choice,) = forest.ambiguities()
            >>> choice.label, choice.words
            ('VP', 'killed the pirate with a sword')
            >>> choice.analyses[1].gloss
            '"with a sword" goes with "the pirate"'
        """
        if limit is not None:
            limit = whole_bound(option("limit", flag="-k"), limit, 0)
        if analyses is not None:
            analyses = whole_bound(option("analyses"), analyses, 1)
        if not self:
            return Ambiguities()
        return ambiguities(self._packed.weighable, self.tokens, limit, analyses)

    def questions(self) -> Ambiguities:
        """Choose the fewest questions about constituents that tell the readings apart.

        This is for programs that work with brackets. People are better served by `explain`.

        Returns:
            A list of `Ambiguity`, the most contested first. Each analysis has at most one of
            `constituents`, which `narrowed` takes. A `count` is None where it would tell nothing.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> [str(side.constituents[0]) for side in forest.questions()[0].analyses]
            ['VP:2-5', 'NP:3-8']
        """
        if not self:
            return Ambiguities()
        return questions(self._packed.summable(), self.tokens, self._packed.weighted)

    def readings(self, k: int) -> list[Reading]:
        """Find the likeliest readings.

        In a forest of up to 50 trees, each tree is a reading. In a larger one, trees that have the same
        phrases, tags and unary chains aside, are one reading.

        Args:
            k: How many to find, at most.

        Returns:
            For each reading, its likeliest `tree` and the `share` of all its trees in the probability.

        Raises:
            InputError: If `k` is negative.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> [round(reading.share, 3) for reading in forest.readings(3)]
            [0.6, 0.4]
        """
        k = _whole_k(k)
        if not self or k == 0:
            return []
        with collection_paused():
            found = readings(self._packed.summable(), k, self._packed.weighted)
            for reading in found:
                self._packed.placed(reading.tree)
        return found

    def expected_counts(self) -> Mapping[Production, float]:
        """Find how often each rule is expected in the sentence's tree, as the E step of EM does.

        Returns:
            The expected count of each `(lhs, rhs)`. A rule, or its text, also serves as a key.

        Raises:
            CycleError: If the weights of a cycle have no finite sum.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> round(forest.expected_counts()["NP -> NP PP"], 3)
            0.4
        """
        return self._packed.weighable.expected_counts() if self else ExpectedCounts()

    def rescored(self, score: Callable[[str, int, int], float]) -> Forest:
        """Add your own scores to the constituents.

        A forest of the compiled or the latent engine stays on its arrays, unless the grammar has empty rules.
        Any other is written out.

        Args:
            score: Given a constituent's label, start and end, this returns what to add to its log weight.
                `-math.inf` rules the constituent out. It is called once at most for each constituent of
                the forest.

        Returns:
            A new forest, on which every pass works.

        Raises:
            InputError: If a score is not a number, or is too large.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> favoured = forest.rescored(lambda *span: 1.0 if span == ("NP", 3, 8) else 0.0)
            >>> round(favoured.posteriors()["NP", 3, 8], 3)
            0.644
        """
        if self._packed.source is None:
            return self
        source = rescored(self._packed.source, score)
        notes, why = [*self.notes, "rescored"], "the scores rule out every tree"
        return _facade(replace(self._packed, source=source, weighted=True, notes=notes, why=why))

    @staticmethod
    def from_graph(graph: nx.DiGraph[Any], *, max_memory: float = MAX_MEMORY) -> Forest:
        """Make a forest from a copy of `graph` that you have edited or reweighted.

        An alternative goes if one of its daughters was removed, and a node goes with its last alternative.
        The new forest is written out in full, as the graph is.

        Args:
            graph: The edited graph. It is checked, and copied.
            max_memory: The most MiB that the forest may take.

        Returns:
            The new forest.

        Raises:
            InputError: If the graph is not a forest.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> graph = forest.graph.copy()
            >>> graph.remove_node(("constituent", "NP", 3, 8, ""))
            >>> chartwood.Forest.from_graph(graph).count()
            1
        """
        from chartwood.forest.graph_checks import forest_of

        return _facade(forest_of(graph, max_memory))

    def pruned(self, threshold: float) -> Forest:
        """Keep the best tree, and the trees whose nodes are all likely enough.

        Args:
            threshold: The posterior that a node needs, from 0 to 1.

        Returns:
            A new forest, whose probabilities are those of the trees that are left.

        Raises:
            InputError: If `threshold` is not from 0 to 1.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> forest.pruned(0.5).count()
            1
        """
        check_probability(option("threshold", flag="--prune"), threshold)
        if self._packed.source is None:
            return self
        return _facade(self._packed.pruned(threshold))

    def narrowed(
        self,
        require: WrittenConstraints = (),
        forbid: WrittenConstraints = (),
        *,
        heads: PathLike | None = None,
    ) -> Forest:
        """Keep the trees that have some things and lack others.

        | constraint | written as |
        |---|---|
        | A constituent | `"NP:3-8"`, `("NP", 3, 8)`, a tree's `Phrase` |
        | A word and its [host][chartwood.Forest.attachments] | `"with@killed"`, `"5@2"`, `(5, 2)` |
        | The head of the sentence | `"killed@ROOT"`, `(2, None)` |
        | A word and its class, or its tag | `"duck=verb"`, `"duck=VB"` |
        | The opposite of one of these | `"not NP:3-8"` |

        Args:
            require: A constraint, or several, that each tree must meet.
            forbid: A constraint, or several, that no tree may meet.
            heads: A file with a head table, as for `attachments`.

        Returns:
            A new forest, whose counts and probabilities are those of the trees that are left. It is falsy
            if none are.

        Raises:
            InputError: If a constraint cannot be read, or names a word that the sentence does not have
                exactly once.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> print(forest.narrowed("with@pirate").best().children[1])
            (VP (V killed) (NP (NP (Det the) (N pirate)) (PP (P with) (NP (Det a) (N sword)))))
            >>> forest.narrowed(forbid=["NP:3-8", "VP:2-5"]).count()
            0
        """
        return narrowed_by(self, require, forbid, _head_table(heads))

    @cached_property
    def graph(self) -> nx.DiGraph[Any]:
        """The forest as a `networkx.DiGraph`, which is built when it is first asked for.

        It holds every alternative as Python objects, so prune a treebank grammar's forest first.

        A vertex's `kind` is `word`, `constituent`, `partial` (the first daughters of a long rule), `helper`
        (a category that trees do not show) or `alternative`. The first four have `label`, `start`, `end`
        and `variant`, and lead to their alternatives. An alternative has a log `weight` and at most two
        `daughters`, in order, and leads to those.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> root = forest.graph.graph["root"]
            >>> (alternative,) = forest.graph.successors(root)
            >>> [daughter.label for daughter in forest.graph.nodes[alternative]["daughters"]]
            ['NP', 'VP']
        """
        return self._packed.graph

    def to_graphviz(self, *, max_lines: int | None = MAX_LINES, k: int | None = None) -> graphviz.Digraph:
        """Draw the packed forest if it is legible, and otherwise the best tree over its ambiguities.

        Args:
            max_lines: With any value but the default, the packed forest is drawn in any case, pruned to
                this many lines more than the best tree has. None draws all of it.
            k: Draw this many of the likeliest readings side by side instead.

        Returns:
            A `graphviz.Digraph`, whose `pipe` and `render` need no system Graphviz.

        Raises:
            InputError: If there is no parse.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> "<svg" in forest.to_graphviz().pipe(format="svg", encoding="utf-8")
            True
        """
        from chartwood.forest.export.forest_picture import picture

        if k is not None:
            k = _whole_k(k, low=1)
        return picture(self._packed, max_lines, k)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the forest to a file, which is replaced only once the new one is whole.

        Args:
            path: Where to write.
            format: `json`, `graphml`, `egret`, `dot`, `svg`, `png` or `pdf`. The default is the extension.

        Raises:
            InputError: If the format is unknown, or the file cannot be written.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> forest.save("sword.json")
        """
        write_file(path, export_forest(self._packed, format or format_of(path)))

    @staticmethod
    def load(path: PathLike, *, max_memory: float = MAX_MEMORY) -> Forest:
        """Read a forest that was saved as `json`. It needs no grammar.

        Args:
            path: The file.
            max_memory: The most MiB that the forest may take.

        Returns:
            The forest.

        Raises:
            InputError: If the file is not a forest file, or is damaged.
            LimitError: If the forest is too large.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> forest = parser.parse("the viking killed the pirate with a sword")
            >>> forest.save("sword.json")
            >>> chartwood.Forest.load("sword.json").count()
            2
        """
        from chartwood.forest.export.node_link import read_forest

        return _facade(read_forest(path, max_memory))

    def _repr_svg_(self) -> str | None:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8")) if self else None

    def __repr__(self) -> str:
        failure = "" if self else f": {self.error}"
        return f"<Forest of {' '.join(self.tokens)!r}{failure}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the forest written out, without the engine that made it."""
        packed = self._packed
        stored = None
        if packed.source is not None:
            stored = Stored(packed.source.root, packed.source.whole.alternatives, packed.source.max_memory)
        arguments = stored, self.tokens, packed.weighted, self.notes, self.error, packed.origin, packed.typed
        return Forest, arguments


def narrowed_by(
    forest: Forest,
    require: WrittenConstraints,
    forbid: WrittenConstraints,
    table: HeadTable | None,
) -> Forest:
    """As `Forest.narrowed`, for a caller that has read the head table already."""
    result = narrowed(inner(forest), require, forbid, table)
    return forest if result is inner(forest) else _facade(result)


def _facade(packed: PackedForest) -> Forest:
    return Forest(
        packed.source, packed.tokens, packed.weighted, packed.notes, packed.why, packed.origin, packed.typed
    )


def _head_table(path: PathLike | None) -> HeadTable | None:
    return None if path is None else read_head_table(path)


def _whole_k(k: float, low: int = 0) -> int:
    return whole_bound(option("k", flag="-k"), k, low)
