"""Finding the choice points of `Forest.ambiguities`: the places where a sentence's readings differ.

A choice point is a constituent that is built from different daughters in different trees, or a word that has
several tags. Each of its analyses is a local tree: see local_trees.py. The most *contested* choice points
are listed first: those where most probability goes to other analyses than the likeliest.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple

from chartwood.base.numbers import ROUNDING_ERROR, rounded
from chartwood.forest.explain.choice_point_text import ambiguities_html, ambiguity_text
from chartwood.forest.explain.choice_points import Analysis, ChoicePoint
from chartwood.forest.explain.glosses import Side, glosses, span_text
from chartwood.forest.explain.local_trees import Counts, LocalTree, LocalTrees, Look, look
from chartwood.forest.explain.moving_phrase import linked_by_moving_phrase
from chartwood.forest.explain.samples import Sample, sample_of
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.kbest import KBest, without_loops
from chartwood.forest.passes.semirings import COUNTING
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.heads.hosts import postorder
from chartwood.forest.tree.span import Span, Stretch

# Analyses are found in the order of their best trees, but listed by their summed probability. So this many
# more are looked at than are to be listed.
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
    """A choice point before it is put into words. `label` is None for a word."""

    label: str | None
    start: int
    end: int
    probability: float
    options: list[LocalTree]

    @property
    def contest(self) -> float:
        """The probability that the tree has this choice point, and not its likeliest analysis."""
        return self.probability - max(option.probability for option in self.options)

    def order(self) -> tuple[float, int, int, str]:
        """The most contested choice comes first, then the widest, and then the leftmost."""
        return -rounded(self.contest), self.start - self.end, self.start, self.label or ""


def ambiguities(source: Source, words: Sequence[str], limit: int | None, analyses: int | None) -> Ambiguities:
    """Return up to `limit` choice points, each with up to so many `analyses`. None means all."""
    choices = _most_contested(source, words, limit, analyses)
    needed = dict.fromkeys(node for choice in choices for option in choice.options for node in option.nodes())
    counts = source.counts(needed) if needed else {}
    describer = _Describer(source, words, counts)
    return Ambiguities(describer.ambiguity(choice, analyses) for choice in choices)


def _most_contested(
    source: Source, words: Sequence[str], limit: int | None, analyses: int | None
) -> list[_Choice]:
    finder = LocalTrees(source)
    choices = []
    for position, word in enumerate(words):
        if choice := _word_choice(finder, word, position):
            choices.append(choice)
    has_several_starts = not source.root.visible
    if has_several_starts and (choice := _structure_choice(finder, Span("", 0, len(words)), 1.0, analyses)):
        choices.append(choice)
    for span, posterior in source.spans_by_posterior():
        if limit is not None and len(choices) >= limit:
            choices = sorted(choices, key=_Choice.order)[:limit]
            # A constituent's contest is at most its posterior, so none that is left can make the list.
            if not choices or posterior < choices[-1].contest - ROUNDING_ERROR:
                break
        if choice := _structure_choice(finder, span, posterior, analyses):
            choices.append(choice)
    return sorted(choices, key=_Choice.order)[:limit]


def _word_choice(finder: LocalTrees, word: str, position: int) -> _Choice | None:
    """Return the choice among a word's tags, or None if it has just one."""
    leaf = Node(WORD, word, position, position + 1)
    cell = finder.source.constituents(position, position + 1)
    options = []
    for label in sorted({node.label for node in cell}):
        option = LocalTree(finder, [node for node in cell if node.label == label], [leaf])
        if option.occurs:
            options.append(option)
    if len(options) < 2:
        return None
    return _Choice(None, position, position + 1, sum(option.probability for option in options), options)


def _structure_choice(finder: LocalTrees, span: Span, posterior: float, most: int | None) -> _Choice | None:
    """Return the choice among the ways to build a constituent, or None if there is just one."""
    if span.label:
        cell = finder.source.constituents(span.start, span.end)
        mothers = sorted(node for node in cell if node.label == span.label)
    else:
        mothers = [finder.source.root]
    distinct: dict[tuple[Look, ...], list[Node]] = {}
    for daughters in islice(finder.daughters(mothers), None if most is None else most + _LOOK_AHEAD):
        distinct.setdefault(tuple(map(look, daughters)), daughters)
    if len(distinct) < 2:
        return None
    options = [LocalTree(finder, mothers, daughters) for daughters in distinct.values()]
    return _Choice(span.label, span.start, span.end, posterior, options)


class _Describer:
    """Puts the choices of one forest into words. `counts` must have all the nodes of their options."""

    def __init__(self, source: Source, words: Sequence[str], counts: Counts) -> None:
        self._words = words
        self._counts = counts
        self._best = KBest(without_loops(source.ranked), weighted=False)

    def ambiguity(self, choice: _Choice, most: int | None) -> Ambiguity:
        # Rounding errors must not decide the order, but analyses of a tiny probability still need theirs.
        options = sorted(choice.options, key=lambda option: -round(option.probability, 12))[:most]
        phrase = " ".join(self._words[choice.start : choice.end])
        if choice.label is None:
            texts = [f'"{phrase}" is {option.mothers[0].label}' for option in options]
            tree_counts = [option.count(self._counts) for option in choice.options]
        else:
            texts = self._glosses(choice, options)
            tree_counts = [COUNTING.times(*self._counts[mother]) for mother in options[0].mothers]
        analyses = tuple(
            self._analysis(choice, option, gloss) for option, gloss in zip(options, texts, strict=True)
        )
        probability = min(choice.probability, 1.0)
        count = reduce(COUNTING.plus, tree_counts)
        return Ambiguity(choice.label, choice.start, choice.end, phrase, probability, count, analyses)

    def _analysis(self, choice: _Choice, option: LocalTree, gloss: str) -> Analysis:
        shown = option.mothers[:1] if choice.label is None else option.daughters
        brackets = [node.label if node.kind == WORD else span_text(node.span, self._words) for node in shown]
        return Analysis(
            text=" ".join(brackets) or "(nothing)",
            gloss=gloss,
            constituents=tuple(node.span for node in shown if node.kind == CONSTITUENT),
            # By a cycle, one tree can have a constituent twice. Its posterior is then above 1.
            probability=option.probability / max(choice.probability, 1.0),
            count=option.count(self._counts),
        )

    def _glosses(self, choice: _Choice, options: Sequence[LocalTree]) -> list[str]:
        """Say what sets each option's best tree apart from the first option's, and that from the second's."""
        if len(options) < 2:
            return [""]
        words = self._words[choice.start : choice.end]
        samples = [self._best_sample(choice, option) for option in options]
        found = []
        for number, option in enumerate(options):
            rival = samples[1] if number == 0 else samples[0]
            ours, theirs = linked_by_moving_phrase(samples[number], rival, len(words))
            sides = [Side([ours], self._varying(choice, option)), Side([theirs])]
            gloss, _ = glosses(sides, words, range(len(words)), drawn=False)
            found.append(gloss)
        return found

    def _best_sample(self, choice: _Choice, option: LocalTree) -> Sample:
        """Take the option's best tree apart. Its positions count from the choice point's first word."""
        children = [
            daughter.label if daughter.kind == WORD else next(self._best.trees(daughter))
            for daughter in option.daughters
        ]
        return sample_of(postorder(Tree(choice.label or "", children)), share=1.0)

    def _varying(self, choice: _Choice, option: LocalTree) -> list[Stretch]:
        """Return the daughters that have other trees besides their best, with positions as in the sample."""
        stretches = []
        for daughter in option.daughters:
            trees_under, _ = self._counts[daughter]
            if trees_under > 1:
                stretches.append((daughter.start - choice.start, daughter.end - choice.start))
        return stretches
