"""Rules with ?, * and + as plain rules.

All right sides of a category become one deterministic automaton, so that a row of daughters is
matched in one way only and no tree is counted twice. States that several paths reach become
helper categories, which trees do not show.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.rules import Entry, Rule, Symbol

_MAX_STATES = 20_000

# Each member is (entry, the last of its symbols that is behind).
State = frozenset[tuple[int, int]]


def expand(entries: Sequence[Entry]) -> tuple[list[Rule], list[str]]:
    """The plain rules, and the helper categories among them."""
    families: dict[str, list[Entry]] = {entry.lhs: [] for entry in entries if entry.repeats}
    taken = {s for entry in entries for s in (entry.lhs, *entry.rhs)}
    rules, helpers = [], []
    for entry in entries:
        if entry.lhs in families:
            families[entry.lhs].append(entry)
        else:
            rules.append(Rule(*entry[:4]))
    for lhs, family in families.items():
        names = (name for n in range(1, 1 << 62) if (name := f"{lhs}-part{n}") not in taken)
        expanded = list(_rules(family, names))
        rules += expanded
        helpers += list(dict.fromkeys(rule.lhs for rule in expanded if rule.lhs != lhs))
    return rules, helpers


def _followers(entry: Entry) -> list[set[int]]:
    """What can come at the start, and after each symbol: symbols count from 1, and 0 is the end.

    This is Glushkov's automaton, built in one pass over the operators.
    """
    follow: list[set[int]] = [set() for _ in range(len(entry.rhs) + 1)]
    last = {0}
    opened: list[tuple[set[int], int, set[int]]] = []  # what came before a group, its first symbol, its ends

    def repeat(mark: str, before: set[int], first: int) -> None:
        if mark in "*+":
            beginnings = {place for place in follow[min(before)] if place >= first}
            for end in last - before:
                follow[end] |= beginnings
        if mark in "?*":
            last.update(before)

    for place, operators in enumerate(entry.repeats or [""] * len(entry.rhs), 1):
        after = operators.lstrip("(|")
        for operator in operators.removesuffix(after):
            if operator == "(":
                opened.append((set(last), place, set()))
            else:
                opened[-1][2].update(last)
                last = set(opened[-1][0])
        for earlier in last:
            follow[earlier].add(place)
        before, first, last = last, place, {place}
        for operator in after:
            if operator == ")":
                before, first, ends = opened.pop()
                last |= ends
            else:
                repeat(operator, before, first)
    for end in last:
        follow[end].add(0)
    return follow


def _moves(
    family: Sequence[Entry], followers: Sequence[Sequence[set[int]]], state: State
) -> tuple[dict[Symbol, State], list[Entry]]:
    """Where each symbol leads from `state`, and the entries that may end there."""
    moves: dict[Symbol, set[tuple[int, int]]] = {}
    ended = []
    for number, done in sorted(state):
        for place in sorted(followers[number][done]):
            if place:
                moves.setdefault(family[number].rhs[place - 1], set()).add((number, place))
            else:
                ended.append(family[number])
    return {symbol: frozenset(members) for symbol, members in moves.items()}, ended


def _rules(family: Sequence[Entry], names: Iterator[str]) -> Iterator[Rule]:
    lhs, _, weight, place, _ = next(entry for entry in family if entry.repeats)
    states = [frozenset((number, 0) for number in range(len(family)))]
    followers = [_followers(entry) for entry in family]
    automaton = {states[0]: _moves(family, followers, states[0])}
    most = _MAX_STATES + sum(len(entry.rhs) for entry in family)
    for state in states:
        for target in automaton[state][0].values():
            if target not in automaton:
                automaton[target] = _moves(family, followers, target)
                states.append(target)
        if len(states) > most:
            raise InputError(f"{place}: the ?, * and + of {lhs} overlap in too many ways: split the rule")
    paths = Counter(target for moves, _ in automaton.values() for target in moves.values())
    helper = {state: next(names) for state in states if paths[state] > 1}
    behind: dict[State, tuple[Symbol, ...]] = {states[0]: ()} | {s: (name,) for s, name in helper.items()}
    for state in states:
        moves, ended = automaton[state]
        for symbol, target in moves.items():
            if target in helper:
                yield Rule(helper[target], (*behind[state], symbol), None if weight is None else 1.0, place)
            else:
                behind[target] = (*behind[state], symbol)
        for other in ended[1:]:
            if not math.isclose(other.weight or 0, ended[0].weight or 0):
                raise InputError(
                    f"{other.place}: {other} can match the same daughters as {ended[0]} at "
                    f"{ended[0].place}, with another weight: make them differ, or weigh them alike"
                )
        if ended:
            yield Rule(lhs, behind[state], ended[0].weight, ended[0].place)
