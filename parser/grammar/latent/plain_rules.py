"""A latent grammar's first member as an ordinary grammar, without its smoothing.

Each subcategory becomes a category of its own. Trees show it by its label, or not at all:

| category | what it is | shown as |
|---|---|---|
| `NP_3` | Subcategory 3 of NP, at the top of its span: it has only unary rules. | NP |
| `@NP_3` | The same at the bottom of its span: it has only binary rules. | hidden |
| `@NP|_3` | Subcategory 3 of the part that holds an NP's first daughters. | hidden |
| `NP+@NP_3` | A link in a chain of unary rules: the label NP, directly over `@NP_3`. | NP |

latent_grammar.py defines the terms.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    PART,
    PHRASE,
    START_SYMBOL,
    STAY,
    TAG,
    LatentGrammar,
    RuleCounts,
    Skeleton,
    tag_columns,
)
from chartwood.parser.grammar.rules import Rule, Symbol, Word

Counted = tuple[str, tuple[Symbol, ...], float]  # a rule's left side, right side and count


def first_member(grammar: LatentGrammar) -> int:
    """The number of the level that is the grammar's first member."""
    return len(grammar.levels) - grammar.members


def word_counts(grammar: LatentGrammar, level: int) -> Iterator[tuple[int, int, str, float]]:
    """The counts of one level's words, each as (tag, subcategory, word, expected count)."""
    table = grammar.lexicon
    tag_starts = tag_columns(grammar.skeleton, grammar.levels)[level]
    columns = table.column[: table.first[len(table.words)]]  # the rows of the signatures are left out
    places = np.flatnonzero((tag_starts[0] <= columns) & (columns < tag_starts[-1]))
    tags = np.searchsorted(tag_starts, columns[places], side="right") - 1
    subs = columns[places] - tag_starts[tags]
    rows = np.searchsorted(table.first, places, side="right") - 1
    words = (table.words[row] for row in rows.tolist())
    return zip(tags.tolist(), subs.tolist(), words, table.counts[places].tolist(), strict=True)


def plain_rules(grammar: LatentGrammar) -> CFG:
    level = first_member(grammar)
    words = word_counts(grammar, level)
    return written_out(grammar, grammar.levels[level].rules, words, normalize=True)


def written_out(
    grammar: LatentGrammar, weights: RuleCounts, words: Iterable[tuple[int, int, str, float]], normalize: bool
) -> CFG:
    """One level's rules and words as a grammar. `normalize` turns counts into relative frequencies."""
    categories = Categories(grammar.skeleton)
    counted = list(phrasal_rules(grammar.skeleton, weights, categories))
    counted += [(categories.top(tag, sub), (Word(word),), count) for tag, sub, word, count in words]
    rules = relative_frequencies(counted) if normalize else [Rule(*each) for each in counted]
    start = categories.top(START_SYMBOL, 0)
    rules.sort(key=lambda rule: (rule.lhs != start, rule.lhs))
    return CFG([*rules, *categories.links.values()], (start,), grammar.name, categories.shown_as)


def relative_frequencies(counted: Sequence[Counted]) -> list[Rule]:
    """Make rules whose weights are their shares of their left side's counts."""
    totals: dict[str, float] = defaultdict(float)
    for lhs, _, count in counted:
        totals[lhs] += count
    return [Rule(lhs, rhs, count / totals[lhs]) for lhs, rhs, count in counted]


class Categories:
    """Gives each category a name that no other has, and remembers how trees show it."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.shown_as: dict[str, str | None] = {}  # None for a hidden category
        self.links: dict[str, Rule] = {}
        self._labels = skeleton.labels
        self._kinds = skeleton.kinds.tolist()
        self._names: dict[object, str] = {}
        self._used: set[str] = set()

    def top(self, symbol: int, sub: int) -> str:
        return self._subcategory(symbol, sub, hidden=self._kinds[symbol] not in (PHRASE, TAG))

    def bottom(self, symbol: int, sub: int) -> str:
        """The bottom of a phrase is hidden, because the top or the link above it shows its label."""
        return self._subcategory(symbol, sub, hidden=self._kinds[symbol] != TAG)

    def link(self, label: str, below: str) -> str:
        """A category that is shown as `label`, and whose only rule leads to `below`."""
        name = self._name((label, below), f"{label}+{below}", label)
        self.links.setdefault(name, Rule(name, (below,), 1.0))
        return name

    def _subcategory(self, symbol: int, sub: int, hidden: bool) -> str:
        label = self._labels[symbol]
        prefix = "@" if hidden else ""
        suffix = "|" if self._kinds[symbol] == PART else ""
        wanted = f"{prefix}{label or 'ROOT'}{suffix}_{sub}"
        return self._name((symbol, sub, hidden), wanted, None if hidden else label)

    def _name(self, key: object, wanted: str, shown_as: str | None) -> str:
        if key not in self._names:
            name = self._names[key] = fresh(wanted, self._used)
            self.shown_as[name] = shown_as
        return self._names[key]


def phrasal_rules(skeleton: Skeleton, weights: RuleCounts, categories: Categories) -> Iterator[Counted]:
    """Yield a rule for each of the counts in `weights`, in their order."""
    table = skeleton.rules.tolist()
    for rule, (mother_sub, left_sub, right_sub), count in zip(
        weights.rule.tolist(), weights.subs.T.tolist(), weights.counts.tolist(), strict=True
    ):
        kind, mother, left, right = table[rule]
        if kind == BINARY:
            lhs = categories.bottom(mother, mother_sub)
            yield lhs, (categories.top(left, left_sub), categories.top(right, right_sub)), count
            continue
        if kind == STAY:
            below = categories.bottom(left, mother_sub)
        elif mother == START_SYMBOL:
            below = categories.top(left, left_sub)
        else:
            below = categories.bottom(left, left_sub)
            if skeleton.kinds[left] == PHRASE:
                below = categories.link(skeleton.labels[left], below)
        for label in reversed(skeleton.chains[rule]):
            below = categories.link(label, below)
        yield categories.top(mother, mother_sub), (below,), count
