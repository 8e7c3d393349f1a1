"""Finding the choice points: the places where a sentence's readings differ."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple

from chartwood.forest.explain.choice_point_text import ambiguities_html, ambiguity_text
from chartwood.forest.explain.choice_points import Analysis, ChoicePoint
from chartwood.forest.explain.glosses import bracket, glosses
from chartwood.forest.explain.local_trees import LocalTree, LocalTrees, look
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.kbest import KBest, without_loops
from chartwood.forest.passes.semirings import COUNTING
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span

# Analyses are found in the order of their best trees but listed by probability, so look past the limit.
_LOOK_AHEAD = 40


class Ambiguity(ChoicePoint):
    """A choice point: a constituent that is built in several ways, or a word of several classes.

    It prints as text, and displays itself in Jupyter.

    Attributes:
        label (str | None): The constituent's category. It is None for a word, and "" for a choice among
            start symbols.
        start (int): The position before its first word.
        end (int): The position after its last word.
        words (str): Those words.
        probability (float): The probability of all its analyses, also of any that are not listed.
        count (float | None): The number of their trees, or None where that would tell nothing.
        analyses (tuple[Analysis, ...]): The ways to build it, the likeliest first.

    Example:
        >>> import chartwood
        >>> forest = chartwood.parse("the viking killed the pirate with a sword", "viking")
        >>> (choice,) = forest.ambiguities()
        >>> choice.label, choice.start, choice.end, len(choice.analyses)
        ('VP', 2, 8, 2)
    """

    def __str__(self) -> str:
        return ambiguity_text(self)

    def _repr_html_(self) -> str:
        return ambiguities_html([self])


class Ambiguities(list[Ambiguity]):
    """A list of `Ambiguity` that prints as text, and displays itself in Jupyter.

    Example:
        >>> import chartwood
        >>> forest = chartwood.parse("the viking killed the pirate with a sword", "viking")
        >>> [choice.words for choice in forest.ambiguities()]
        ['killed the pirate with a sword']
    """

    def __str__(self) -> str:
        return "\n\n".join(map(str, self))

    def _repr_html_(self) -> str:
        return ambiguities_html(self)


class _Choice(NamedTuple):
    label: str | None
    start: int
    end: int
    probability: float
    options: list[LocalTree]

    @property
    def contest(self) -> float:
        """The probability that a reading comes here and does not take the favourite."""
        return self.probability - max(option.probability for option in self.options)

    def order(self) -> tuple[float, int, int, str]:
        return -round(self.contest, 9), self.start - self.end, self.start, self.label or ""


def ambiguities(source: Source, words: Sequence[str], limit: int | None, analyses: int | None) -> Ambiguities:
    finder = LocalTrees(source)
    choices = [choice for i in range(len(words)) if (choice := _word_choice(finder, words[i], i))]
    if not source.root.visible:  # over several start symbols
        choices += filter(None, [_structure_choice(finder, Span("", 0, len(words)), 1.0, analyses)])
    for span, posterior in source.spans_by_posterior():
        if limit is not None and len(choices) >= limit:
            choices = sorted(choices, key=_Choice.order)[:limit]
            if not choices or posterior < choices[-1].contest - 1e-9:  # no contest exceeds its posterior
                break
        if choice := _structure_choice(finder, span, posterior, analyses):
            choices.append(choice)
    choices = sorted(choices, key=_Choice.order)[:limit]
    needed = {node: None for choice in choices for option in choice.options for node in option.nodes()}
    counts = source.counts(needed) if needed else {}
    best = KBest(without_loops(source.ranked), weighted=False)
    return Ambiguities(_describe(choice, analyses, counts, best, words) for choice in choices)


def _word_choice(finder: LocalTrees, word: str, position: int) -> _Choice | None:
    leaf = Node(WORD, word, position, position + 1)
    cell = finder.source.constituents(position, position + 1)
    options = [
        option
        for label in sorted({node.label for node in cell})
        if (option := LocalTree(finder, [node for node in cell if node.label == label], [leaf])).occurs
    ]
    total = sum(option.probability for option in options)
    return _Choice(None, position, position + 1, total, options) if len(options) > 1 else None


def _structure_choice(finder: LocalTrees, span: Span, posterior: float, most: int | None) -> _Choice | None:
    mothers = sorted(n for n in finder.source.constituents(span.start, span.end) if n.label == span.label)
    mothers = mothers if span.label else [finder.source.root]
    found = islice(finder.daughters(mothers), None if most is None else most + _LOOK_AHEAD)
    distinct: dict[object, list[Node]] = {}
    for daughters in found:
        distinct.setdefault(tuple(map(look, daughters)), daughters)
    if len(distinct) < 2:
        return None
    return _Choice(*span, posterior, [LocalTree(finder, mothers, below) for below in distinct.values()])


def _describe(
    choice: _Choice,
    most: int | None,
    counts: Mapping[Node, tuple[float, float]],
    best: KBest,
    words: Sequence[str],
) -> Ambiguity:
    options = sorted(choice.options, key=lambda option: -round(option.probability, 12))[:most]
    if choice.label is None:
        shown: list[Sequence[Node]] = [option.mothers[:1] for option in options]
        notes = [f'"{words[choice.start]}" is {option.mothers[0].label}' for option in options]
        counted = [option.count(counts) for option in choice.options]
    else:
        shown = [option.daughters for option in options]
        trees = [
            Tree(choice.label, [d.label if d.kind == WORD else next(best.trees(d)) for d in daughters])
            for daughters in shown
        ]
        notes = glosses(trees, [any(counts[d][0] > 1 for d in daughters) for daughters in shown])
        counted = [COUNTING.times(*counts[mother]) for mother in options[0].mothers]
    analyses = tuple(
        Analysis(
            " ".join(bracket(node, words) for node in nodes) or "(nothing)",
            note,
            tuple(node.span for node in nodes if node.kind == CONSTITUENT),
            option.probability / max(choice.probability, 1.0),  # a tree can come here twice
            option.count(counts),
        )
        for option, nodes, note in zip(options, shown, notes, strict=True)
    )
    phrase = " ".join(words[choice.start : choice.end])
    total = reduce(COUNTING.plus, counted)
    return Ambiguity(*choice[:3], phrase, min(choice.probability, 1.0), total, analyses)
