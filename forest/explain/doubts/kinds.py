"""What there is to ask about: a *doubt* is something on which the trees of a forest disagree.

It is a word's host, a word's class, or whether the tree has a certain phrase. A doubt has *options*, of which
each tree takes at most one. `Parses` are the trees, or a sample of them, on which doubts are compared.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from chartwood.base.numbers import rounded
from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.tree_samples import drawn_trees, listed_trees
from chartwood.forest.passes.constraints import Attachment, Constraint, WordClass
from chartwood.forest.pruning import is_small
from chartwood.forest.tree.heads.hosts import LEAF_SIZE, HostFinder, Postorder
from chartwood.forest.tree.span import Span, Stretch

T = TypeVar("T", bound=Hashable)

HOST, CLASS, PHRASE = "host", "class", "phrase"

_DRAWS = 400
# If fewer than _ENOUGH_TREES of the drawn trees take an option, more are drawn among those that do.
_ENOUGH_TREES = 3
_EXTRA_DRAWS = 20


class Lacking(NamedTuple):
    """The option of not having a constituent."""

    span: Span


Option = Constraint | Lacking


def span_of(option: Option) -> Span:
    """Return the constituent of an option about a phrase, whether the option is to have it or to lack it."""
    span = option.span if isinstance(option, Lacking) else option
    assert isinstance(span, Span)
    return span


class Doubt(NamedTuple):
    """One thing on which the trees disagree.

    Attributes:
        kind: HOST, CLASS or PHRASE.
        word: The position of the word in doubt, or None for a phrase.
        shares: The probability of each option, the likeliest first.
    """

    kind: str
    word: int | None
    shares: dict[Option, float]

    @property
    def contest(self) -> float:
        """The summed probability of all options but the likeliest."""
        return rounded(sum(self.shares.values()) - max(self.shares.values()))

    def repeats_word_of(self, earlier: Iterable["Doubt"]) -> bool:
        """Whether one of the `earlier` doubts is about the same word. No word is asked about twice."""
        return self.word is not None and any(other.word == self.word for other in earlier)


def doubt_of(kind: str, word: int | None, shares: Iterable[tuple[Option, float]]) -> Doubt:
    """Make a doubt with its options sorted by share. Equally likely options keep their order."""
    return Doubt(kind, word, dict(sorted(shares, key=lambda item: -rounded(item[1]))))


@dataclass(eq=False)
class Parse:
    """One tree with its share, and for each word its host, its class and the phrases that it heads."""

    share: float
    parts: Postorder
    hosts: list[int | None]
    classes: list[str | None]
    phrases: list[list[Span]]

    @staticmethod
    def of(parts: Postorder, share: float, finder: HostFinder) -> "Parse":
        """Find the hosts and classes in a tree. `parts` are its nodes, daughters before mothers."""
        found = finder.dependencies(parts)
        return Parse(share, parts, found.hosts, found.classes, found.phrases)

    @cached_property
    def spans(self) -> set[Span]:
        return {span for span, size in self.parts if size != LEAF_SIZE}

    def takes(self, option: Option) -> bool:
        if isinstance(option, Attachment):
            return self.hosts[option.word] == option.host
        if isinstance(option, WordClass):
            return self.classes[option.word] == option.name
        if isinstance(option, Lacking):
            return option.span not in self.spans
        return option in self.spans

    def choice(self, doubt: Doubt) -> Option | None:
        """Return the option that this tree takes, if it takes one of those listed."""
        return next(filter(self.takes, doubt.shares), None)

    def extent(self, word: int) -> Stretch:
        """Return where the largest phrase that `word` heads starts and ends."""
        if not self.phrases[word]:
            return word, word + 1
        largest = self.phrases[word][-1]
        return largest.start, largest.end


class Parses:
    """The trees on which a forest's doubts are compared.

    If the forest is small, `all` has every tree and `is_complete` is true. Otherwise it has a random sample.
    """

    def __init__(self, view: DependencyView) -> None:
        self._view = view
        self._finder = HostFinder(view.words, view.rules)
        self._taking: dict[Option, list[Parse]] = {}
        self.is_complete = is_small(view.source)

    @cached_property
    def all(self) -> list[Parse]:
        source = self._view.source
        return self._parses(listed_trees(source) if self.is_complete else drawn_trees(source, _DRAWS))

    def taking(self, option: Option) -> list[Parse]:
        """Return trees that take an option, also if it is so unlikely that the sample has missed it."""
        if option not in self._taking:
            found = [parse for parse in self.all if parse.takes(option)]
            is_scarce = not self.is_complete and mass(found) * _DRAWS < _ENOUGH_TREES
            if is_scarce and isinstance(option, Attachment | WordClass):
                source = self._view.narrowed({option: True})
                if source is not None:
                    found = self._parses(drawn_trees(source, _EXTRA_DRAWS)) or found
            self._taking[option] = found
        return self._taking[option]

    def _parses(self, trees: Iterable[tuple[Postorder, float]]) -> list[Parse]:
        return [Parse.of(parts, share, self._finder) for parts, share in trees]


def mass(parses: Iterable[Parse]) -> float:
    """Return the probability that these trees have together."""
    return sum(parse.share for parse in parses)


def tally(parses: Sequence[Parse], values: Iterable[T]) -> dict[T, float]:
    """Given one value for each tree, return each value's share among these trees, the commonest first."""
    total = mass(parses)
    totals: dict[T, float] = {}
    for parse, value in zip(parses, values, strict=True):
        # If the trees are so unlikely that their shares have all underflowed, they count alike.
        share = parse.share / total if total else 1 / len(parses)
        totals[value] = totals.get(value, 0.0) + share
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def usual(parses: Sequence[Parse], values: Iterable[T]) -> T:
    """Given one value for each tree, return the one with the most probability."""
    return next(iter(tally(parses, values)))


def grouped(parses: Iterable[Parse], doubts: Sequence[Doubt]) -> list[list[Parse]]:
    """Put together the trees that agree on all of `doubts`."""
    groups: dict[tuple[Option | None, ...], list[Parse]] = {}
    for parse in parses:
        groups.setdefault(tuple(parse.choice(doubt) for doubt in doubts), []).append(parse)
    return list(groups.values())


def dissent(groups: Iterable[Sequence[Parse]], doubt: Doubt) -> float:
    """Return how much of a doubt is left once the group of a tree is known.

    That is the probability of the trees that do not take the option that their group favours.
    """
    total = 0.0
    for group in groups:
        masses: dict[Option, float] = {}
        for parse in group:
            option = parse.choice(doubt)
            if option is not None:
                masses[option] = masses.get(option, 0.0) + parse.share
        total += sum(masses.values()) - max(masses.values(), default=0.0)
    return total
