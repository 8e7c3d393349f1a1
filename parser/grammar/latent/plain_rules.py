"""A latent grammar's first member as an ordinary grammar, without its smoothing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    PART,
    PHRASE,
    STAY,
    TAG,
    UNARY,
    LatentGrammar,
    RuleCounts,
    tag_columns,
)
from chartwood.parser.grammar.rules import Rule, Symbol, Word

Counted = tuple[str, tuple[Symbol, ...], float]


def first_member(grammar: LatentGrammar) -> int:
    """Its level."""
    return len(grammar.levels) - grammar.members


def word_counts(grammar: LatentGrammar, level: int) -> Iterator[tuple[int, int, str, float]]:
    """(tag, subcategory, word, expected count)"""
    table, columns = grammar.lexicon, tag_columns(grammar.skeleton, grammar.levels)[level]
    column = table.column[: table.first[len(table.words)]]
    at = np.flatnonzero((columns[0] <= column) & (column < columns[-1]))
    tags = np.searchsorted(columns, column[at], side="right") - 1
    words = (table.words[row - 1] for row in np.searchsorted(table.first, at, side="right").tolist())
    return zip(
        tags.tolist(), (column[at] - columns[tags]).tolist(), words, table.counts[at].tolist(), strict=True
    )


def plain_rules(grammar: LatentGrammar) -> CFG:
    level = first_member(grammar)
    words = word_counts(grammar, level)
    return written_out(grammar, grammar.levels[level].rules, words, normalize=True)


def written_out(
    grammar: LatentGrammar, weights: RuleCounts, words: Iterable[tuple[int, int, str, float]], normalize: bool
) -> CFG:
    """NP_3 is a subcategory of NP. @NP_3 is the same once it takes no unary step, and @NP|_3 a part."""
    labels, kinds, rules, chains = grammar.skeleton
    shown: dict[str, str | None] = {}
    used: set[str] = set()

    @cache
    def name(text: str, label: str | None, key: object) -> str:
        shown[text := fresh(text, used)] = label
        return text

    def category(symbol: int, sub: int, bottom: bool = False) -> str:
        """A bottom is hidden, as it is under its own top; `phrase` shows it."""
        hidden = kinds[symbol] not in (PHRASE, TAG) or (bottom and kinds[symbol] == PHRASE)
        text = "@" * int(hidden) + (labels[symbol] or "ROOT") + "|" * int(kinds[symbol] == PART)
        return name(f"{text}_{sub}", None if hidden else labels[symbol], (symbol, hidden))

    links: dict[str, Rule] = {}

    def phrase(label: str, below: str) -> str:
        above = name(f"{label}+{below}", label, None)
        return links.setdefault(above, Rule(above, (below,), 1.0)).lhs

    counted: list[Counted] = []
    table = rules.tolist()
    for rule, (a, b, c), count in zip(
        weights.rule.tolist(), weights.subs.T.tolist(), weights.counts.tolist(), strict=True
    ):
        kind, mother, left, right = table[rule]
        if kind == BINARY:
            counted.append((category(mother, a, True), (category(left, b), category(right, c)), count))
            continue
        below = category(left, a if kind == STAY else b, bottom=mother != 0)
        lowest = [labels[left]] * int(kind == UNARY and mother != 0 and kinds[left] == PHRASE)
        for label in reversed([*chains[rule], *lowest]):
            below = phrase(label, below)
        counted.append((category(mother, a), (below,), count))
    counted += [(category(tag, sub), (Word(word),), count) for tag, sub, word, count in words]
    totals: dict[str, float] = defaultdict(float)
    for lhs, _, count in counted:
        totals[lhs] += count
    found = [Rule(lhs, rhs, count / totals[lhs] if normalize else count) for lhs, rhs, count in counted]
    found.sort(key=lambda rule: (rule.lhs != category(0, 0), rule.lhs))
    return CFG([*found, *links.values()], (category(0, 0),), grammar.name, shown)
