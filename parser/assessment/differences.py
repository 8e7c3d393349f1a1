"""Where two trees of one sentence differ, and what each place costs.

A phrase is *shared* if the other tree has one with the same label over the same words. Cutting both trees at
their shared phrases leaves pairs of pieces with the same top. A pair whose pieces are built differently is a
place where the trees differ, and no other place depends on it.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.parser.assessment.findings import TIE, Difference, RuleUse, factor_of
from chartwood.parser.assessment.phrases import ABOVE_ROOT, Phrase

# A phrase's label, start and end, and how many such phrases come before it: a cycle repeats them.
_Name = tuple[str, int, int, int]


class Side(NamedTuple):
    """One of the two trees: its phrases, and by their numbers the rules that build them."""

    phrases: Sequence[Phrase]
    uses: dict[int, RuleUse]


def differences(given: Side, best: Side) -> list[Difference]:
    """List the places where the trees differ, from left to right."""
    given_names, best_names = _names(given.phrases), _names(best.phrases)
    in_best = {name: number for number, name in enumerate(best_names)}
    rebuilt = set()  # the shared phrases that have other daughters in each tree
    reweighed = set()  # those that have the same daughters, but another weight
    for number, name in enumerate(given_names):
        if name not in in_best:
            continue
        twin = in_best[name]
        if _daughters(given.phrases[number], given_names) != _daughters(best.phrases[twin], best_names):
            rebuilt.add(name)
        elif abs(_logprob(given.uses.get(number)) - _logprob(best.uses.get(twin))) > TIE:
            reweighed.add(name)

    shared = set(given_names).intersection(best_names)
    given_tops = _tops(given.phrases, given_names, shared, rebuilt)
    best_tops = _tops(best.phrases, best_names, shared, rebuilt)
    # In a trained grammar a rule's weight depends on the phrases next to it, so it goes with their place.
    for number, name in enumerate(given_names):
        if name in reweighed and (top := _neighbouring_top(given.phrases[number], given_tops)):
            given_tops[number] = best_tops[in_best[name]] = top

    given_rules, best_rules = _by_top(given, given_tops), _by_top(best, best_tops)
    tops = sorted(rebuilt, key=lambda name: (name[1], -name[2], name))
    return [_difference(top, given_rules.get(top, []), best_rules.get(top, [])) for top in tops]


def _names(phrases: Sequence[Phrase]) -> list[_Name]:
    seen: Counter[tuple[str, int, int]] = Counter()
    names = []
    for phrase in phrases:
        span = (phrase.label, phrase.start, phrase.end)
        names.append((*span, seen[span]))
        seen[span] += 1
    return names


def _daughters(phrase: Phrase, names: Sequence[_Name]) -> list[_Name | None]:
    return [None if daughter is None else names[daughter] for daughter in phrase.daughters]


def _logprob(use: RuleUse | None) -> float:
    return 0.0 if use is None or use.logprob is None else use.logprob


def _tops(
    phrases: Sequence[Phrase], names: Sequence[_Name], shared: set[_Name], rebuilt: set[_Name]
) -> dict[int, _Name]:
    """Map each phrase of a piece that differs to the top of that piece."""
    tops = {}
    for number, name in enumerate(names):
        if name in rebuilt:
            tops[number] = name
        elif name not in shared:
            tops[number] = tops[phrases[number].mother]
    return tops


def _neighbouring_top(phrase: Phrase, tops: dict[int, _Name]) -> _Name | None:
    for neighbour in (phrase.mother, *phrase.daughters):
        if neighbour in tops:
            return tops[neighbour]
    return None


def _by_top(side: Side, tops: dict[int, _Name]) -> dict[_Name, list[RuleUse]]:
    rules: dict[_Name, list[RuleUse]] = {}
    for number in sorted(tops):
        if number != ABOVE_ROOT and number in side.uses:
            rules.setdefault(tops[number], []).append(side.uses[number])
    return rules


def _difference(top: _Name, given: list[RuleUse], best: list[RuleUse]) -> Difference:
    _, start, end, _ = top
    log_factor = math.fsum(map(_logprob, best)) - math.fsum(map(_logprob, given))
    only_given, only_best = _without(given, best), _without(best, given)
    if only_given or only_best:  # else the same rules apply in another order, and are all that can be shown
        given, best = only_given, only_best
    return Difference(start, end, given, best, factor_of(log_factor))


def _without(uses: list[RuleUse], others: list[RuleUse]) -> list[RuleUse]:
    """Strike out one of `uses` for each of `others` that has the same rule and weight."""
    to_strike = Counter((use.rule, use.logprob) for use in others)
    kept = []
    for use in uses:
        if to_strike[use.rule, use.logprob]:
            to_strike[use.rule, use.logprob] -= 1
        else:
            kept.append(use)
    return kept
