"""A latent grammar with other start symbols."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartwood.base.errors import InputError, listed
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    PHRASE,
    TAG,
    UNARY,
    LatentGrammar,
    Level,
    RuleCounts,
    Skeleton,
    rounded,
    tag_columns,
)


def starting_at(grammar: LatentGrammar, start: Sequence[str]) -> LatentGrammar:
    """The start symbol's rules lead to these labels, and to each subcategory as often as it occurs."""
    labels, kinds, rules, chains = grammar.skeleton
    shown = {
        labels[symbol]: symbol for symbol in range(len(labels) - 1, 0, -1) if kinds[symbol] in (PHRASE, TAG)
    }
    if missing := [label for label in start if label not in shown and label not in grammar.start]:
        known = listed(dict.fromkeys([*grammar.start, *sorted(shown)]), 100)
        raise InputError(
            f"{grammar.name}: the start symbol {missing[0]} has no rules: the categories are {known}"
        )
    inner = [shown[label] for label in dict.fromkeys(start) if label not in grammar.start]
    tops = [(*chain, labels[left])[0] for chain, left in zip(chains, rules[:, 2].tolist(), strict=True)]
    stays = (rules[:, 1] != 0) | np.isin(tops, list(start))
    levels = []
    for (sizes, (rule, subs, count)), columns in zip(
        grammar.levels, tag_columns(grammar.skeleton, grammar.levels), strict=True
    ):
        parts: list[tuple[NDArray[Any], ...]] = [
            (rule[stays[rule]], subs[:, stays[rule]], count[stays[rule]])
        ]
        for number, symbol in enumerate(inner, len(rules)):
            own = (rules[rule, 1] == symbol) & (rules[rule, 0] != BINARY)
            seen = grammar.lexicon.totals[columns[symbol] : columns[symbol + 1]]
            seen = (
                np.bincount(subs[0, own], count[own]).astype(np.float32) if kinds[symbol] == PHRASE else seen
            )
            which = np.flatnonzero(seen)
            parts.append(
                (np.full(len(which), number), np.array([0 * which, which, 0 * which]), rounded(seen[which]))
            )
        joined: list[NDArray[Any]] = [np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)]
        levels.append(
            Level(sizes, RuleCounts(joined[0].astype(np.int32), joined[1].astype(np.int32), joined[2]))
        )
    added = np.array([(UNARY, 0, symbol, 0) for symbol in inner], np.int32).reshape(-1, 4)
    skeleton = Skeleton(labels, kinds, np.concatenate([rules, added]), [*chains, *[()] * len(inner)])
    return replace(grammar, skeleton=skeleton, levels=levels)
