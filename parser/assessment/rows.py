"""The ways in which a grammar's category derives one row of daughters.

A tree shows *labels*, and a grammar has *categories*. Several categories may share a label, as a trained
grammar's NP^S and NP^VP do. Others are *hidden*: the helpers behind `Adj*`, or the states of a binarised
rule. So one phrase of a tree may take several rules, and finding them is a small parsing problem of its own.
Its input is the phrase's *row*: a label for each daughter that is a phrase, and a `Leaf` for each word.

The same rows come up again and again in a treebank, so the answers are cached.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cached_property, lru_cache
from typing import NamedTuple

from chartwood.forest.nodes import log_weight
from chartwood.forest.passes.hypergraph import productive
from chartwood.parser.assessment.phrases import Phrase
from chartwood.parser.grammar.index import GrammarIndex, grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.parser.grammar.tokens import Token

ABOVE_START = ""  # a category whose rules lead to the start symbols

_CACHED_ROWS = 200_000
_CACHED_WORDS = 50_000
_NO_WORD = Word("")  # what a word counts as if no longer rule names it


class Leaf:
    """A word in a row: what it matches in longer rules, and its lexical rules by their left sides."""

    def __init__(self, word: Word | None, rules: tuple[Rule, ...]) -> None:
        self.word = word or _NO_WORD
        self.rules = grouped(rules, lambda rule: rule.lhs)


Row = tuple[str | Leaf, ...]


class Stretch(NamedTuple):
    """A category that derives the daughters from `first` up to, but without, `last`."""

    category: str
    first: int
    last: int


class Daughter(NamedTuple):
    """The daughter at this place in the row, as one of the categories that have its label."""

    at: int
    category: str


class Way(NamedTuple):
    """A rule that builds a stretch, with its log weight. `parts` is its right side without the words."""

    rule: Rule
    weight: float
    parts: tuple[Stretch | Daughter, ...]


Ways = Mapping[Stretch, Sequence[Way]]


class _Rules(NamedTuple):
    """One category's rules, by what trees show of them."""

    whole: dict[tuple[Symbol | None, ...], list[Rule]]  # those without a hidden category, by their row
    by_first: dict[Symbol | None, list[Rule]]  # the others, by their first label; None if that is hidden


class RowParser:
    """`ways(category, row)` gives all derivations of a row, packed. It is empty if there is none."""

    def __init__(self, index: GrammarIndex) -> None:
        self.index = index
        self.categories = index.by_label
        self.ways = lru_cache(_CACHED_ROWS)(self._ways)
        self._leaf = lru_cache(_CACHED_WORDS)(Leaf)  # equal words share one leaf, so that rows are equal too
        self._arranged: dict[str, _Rules] = {}

    def shown(self, symbol: Symbol) -> Symbol | None:
        """Return what trees show for a symbol, or None if it is hidden."""
        return self.index.label(symbol) if isinstance(symbol, str) else symbol

    def rules_of(self, category: str) -> Sequence[Rule]:
        """Return a category's rules, without the lexical ones."""
        if category == ABOVE_START:
            return [Rule(ABOVE_START, (start,)) for start in self.index.start]
        return self.index.by_lhs.get(category, ())

    @cached_property
    def root_labels(self) -> list[str]:
        """The labels that a tree's root can have. A hidden start symbol leads to several."""
        labels = []
        categories = list(self.index.start)
        for category in categories:  # the list grows as hidden categories are expanded
            if label := self.index.label(category):
                labels.append(label)
                continue
            for rule in self.rules_of(category):
                categories += [each for each in rule.rhs if isinstance(each, str) and each not in categories]
        return list(dict.fromkeys(labels))

    def derives_with(self, category: str, row: Row, daughters: Set[Daughter]) -> bool:
        """Whether a category derives a row by rules that use only these `daughters`."""

        def is_usable(way: Way) -> bool:
            return all(isinstance(part, Stretch) or part in daughters for part in way.parts)

        usable = {
            stretch: list(filter(is_usable, ways)) for stretch, ways in self.ways(category, row).items()
        }
        return Stretch(category, 0, len(row)) in _complete(usable)

    def rows(self, phrases: Sequence[Phrase], tokens: Sequence[Token]) -> list[Row]:
        """Return the row of each phrase."""
        rows = []
        for phrase in phrases:
            row: list[str | Leaf] = []
            for daughter, position in zip(phrase.daughters, phrase.borders, strict=False):
                if daughter is None or is_given_tag(phrases[daughter], tokens):
                    token = tokens[position]
                    row.append(self._leaf(token.word, tuple(token.rules)))
                else:
                    row.append(phrases[daughter].label)
            rows.append(tuple(row))
        return rows

    def _ways(self, category: str, row: Row) -> Ways:
        """Expand the category top-down, and then drop the stretches that lead nowhere."""
        symbols = symbols_of(row)
        whole = Stretch(category, 0, len(row))
        found: dict[Stretch, list[Way]] = {}
        agenda = [whole]
        while agenda:
            stretch = agenda.pop()
            if stretch not in found:
                found[stretch] = list(self._expansions(stretch, row, symbols))
                for way in found[stretch]:
                    agenda += _stretches(way)
        complete = _complete(found)
        if whole not in complete:
            return {}
        return {
            stretch: [way for way in ways if complete.issuperset(_stretches(way))]
            for stretch, ways in found.items()
            if stretch in complete
        }

    def _expansions(self, stretch: Stretch, row: Row, symbols: tuple[Symbol, ...]) -> Iterator[Way]:
        category, first, last = stretch
        if last == first + 1 and isinstance(leaf := row[first], Leaf):
            for rule in leaf.rules.get(category, ()):
                yield Way(rule, log_weight(weight_of(rule)), ())
        whole, by_first = self._rules(category)
        candidates = [*whole.get(symbols[first:last], ()), *by_first.get(None, ())]
        if first < last:
            candidates += by_first.get(symbols[first], ())
        for rule in candidates:
            for parts in self._matches(rule.rhs, symbols, first, last):
                yield Way(rule, log_weight(weight_of(rule)), parts)

    def _matches(
        self, rhs: Sequence[Symbol], symbols: Sequence[Symbol], first: int, last: int
    ) -> list[tuple[Stretch | Daughter, ...]]:
        """List the ways to lay a right side over `symbols[first:last]`. A hidden category has any width."""
        shown = [self.shown(symbol) for symbol in rhs]
        partial: list[tuple[int, tuple[Stretch | Daughter, ...]]] = [(first, ())]  # how far each has come
        for place, symbol in enumerate(rhs):
            longer = []
            for at, parts in partial:
                if shown[place] is None:
                    assert isinstance(symbol, str)
                    for end in _possible_ends(shown[place + 1 :], at, last):
                        longer.append((end, (*parts, Stretch(symbol, at, end))))
                elif at < last and symbols[at] == shown[place]:
                    with_daughter = (*parts, Daughter(at, symbol)) if isinstance(symbol, str) else parts
                    longer.append((at + 1, with_daughter))
            partial = longer
        return [parts for at, parts in partial if at == last]

    def _rules(self, category: str) -> _Rules:
        if category not in self._arranged:
            arranged = _Rules({}, {})
            for rule in self.rules_of(category):
                shown = tuple(map(self.shown, rule.rhs))
                if None in shown:
                    arranged.by_first.setdefault(shown[0], []).append(rule)
                else:
                    arranged.whole.setdefault(shown, []).append(rule)
            self._arranged[category] = arranged
        return self._arranged[category]


def symbols_of(row: Row) -> tuple[Symbol, ...]:
    """Return a row as the right side of a rule."""
    return tuple(part.word if isinstance(part, Leaf) else part for part in row)


def is_given_tag(phrase: Phrase, tokens: Sequence[Token]) -> bool:
    """Whether a phrase is a tag that the grammar has as a word, as one without a lexicon does."""
    if not phrase.is_tag:
        return False
    token = tokens[phrase.start]
    return token.tag is not None and token.word is not None and not token.rules


def _stretches(way: Way) -> tuple[Stretch, ...]:
    return tuple(part for part in way.parts if isinstance(part, Stretch))


def _complete(found: Ways) -> set[Stretch]:
    """Return the stretches that have a whole derivation."""
    return productive({stretch: [(0.0, _stretches(way)) for way in ways] for stretch, ways in found.items()})


def _possible_ends(rest: Sequence[Symbol | None], at: int, last: int) -> range:
    """Return where a hidden category that begins at `at` may end, if the `rest` of its rule is to fit."""
    hidden = rest.count(None)
    latest = last - (len(rest) - hidden)
    earliest = at if hidden else max(at, latest)
    return range(earliest, latest + 1)
