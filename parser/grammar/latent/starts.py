"""A latent grammar with other start symbols, for `--start`.

The grammar keeps its one hidden start symbol, whose rules lead to the labels that a root can have. So to
change those labels is to drop some of these rules and add others. latent_grammar.py defines the terms.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartwood.base.errors import InputError, listed
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    KIND,
    MOTHER,
    PHRASE,
    START_SYMBOL,
    TAG,
    UNARY,
    Floats,
    Integers,
    LatentGrammar,
    Level,
    RuleCounts,
    Skeleton,
    concatenated,
    highest_label,
    rounded,
    tag_columns,
)

_MOST_LISTED = 100  # categories in an error message; that is all of them, for most treebanks


def starting_at(grammar: LatentGrammar, start: Sequence[str]) -> LatentGrammar:
    """Return the grammar whose roots have these labels.

    At a new root, each subcategory is as likely as it is anywhere in the treebank.
    """
    skeleton = grammar.skeleton
    new_roots = _new_roots(grammar, start)
    highest = [highest_label(skeleton, rule) for rule in range(len(skeleton.rules))]
    is_kept = (skeleton.rules[:, MOTHER] != START_SYMBOL) | np.isin(highest, list(start))
    levels = []
    for level, columns in zip(grammar.levels, tag_columns(skeleton, grammar.levels), strict=True):
        rule, subs, counts = level.rules
        kept = is_kept[rule]
        parts = [RuleCounts(rule[kept], subs[:, kept], counts[kept])]
        for new_rule, symbol in enumerate(new_roots, len(skeleton.rules)):
            parts.append(_start_counts(new_rule, _frequencies(grammar, level, columns, symbol)))
        levels.append(Level(level.sizes, concatenated(parts)))
    added = np.array([(UNARY, START_SYMBOL, symbol, 0) for symbol in new_roots], np.int32).reshape(-1, 4)
    rules = np.concatenate([skeleton.rules, added])
    chains = [*skeleton.chains, *(() for _ in new_roots)]
    return replace(grammar, skeleton=Skeleton(skeleton.labels, skeleton.kinds, rules, chains), levels=levels)


def _new_roots(grammar: LatentGrammar, start: Sequence[str]) -> list[int]:
    """The symbols for those labels of `start` that no root has so far."""
    labels, kinds, _, _ = grammar.skeleton
    symbols: dict[str, int] = {}
    for symbol, label in enumerate(labels):
        if kinds[symbol] in (PHRASE, TAG):
            symbols.setdefault(label, symbol)  # a label that is both stands for the phrase, which comes first
    new_labels = [label for label in dict.fromkeys(start) if label not in grammar.start]
    for label in new_labels:
        if label not in symbols:
            known = listed(dict.fromkeys([*grammar.start, *sorted(symbols)]), _MOST_LISTED)
            raise InputError(
                f"{grammar.name}: the start symbol {label} has no rules: the categories are {known}"
            )
    return [symbols[label] for label in new_labels]


def _frequencies(grammar: LatentGrammar, level: Level, columns: Integers, symbol: int) -> Floats:
    """How often each subcategory of a tag occurs, or of a phrase at the top of its span."""
    if grammar.skeleton.kinds[symbol] == TAG:
        return grammar.lexicon.totals[columns[symbol] : columns[symbol + 1]]
    rules = grammar.skeleton.rules
    rule, (mother_subs, _, _), counts = level.rules
    own = (rules[rule, MOTHER] == symbol) & (rules[rule, KIND] != BINARY)
    return np.bincount(mother_subs[own], counts[own]).astype(np.float32)


def _start_counts(rule: int, frequencies: Floats) -> RuleCounts:
    """The counts of a rule from the start symbol to a root whose subcategories have these frequencies."""
    root_subs = np.flatnonzero(frequencies)
    zeros = np.zeros_like(root_subs)
    subs = np.array([zeros, root_subs, zeros], np.int32)
    return RuleCounts(np.full(len(root_subs), rule, np.int32), subs, rounded(frequencies[root_subs]))
