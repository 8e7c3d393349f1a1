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

# Each member is (entry, how many of its symbols are behind).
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


def _moves(family: Sequence[Entry], state: State) -> tuple[dict[Symbol, State], list[Entry]]:
    """Where each symbol leads from `state`, and the entries that may end there."""
    moves: dict[Symbol, set[tuple[int, int]]] = {}
    ended = []
    for number, done in sorted(state):
        entry = family[number]
        repeats = entry.repeats or ("",) * len(entry.rhs)
        if done and repeats[done - 1] in ("*", "+"):
            moves.setdefault(entry.rhs[done - 1], set()).add((number, done))
        for place in range(done, len(entry.rhs)):
            moves.setdefault(entry.rhs[place], set()).add((number, place + 1))
            if repeats[place] not in ("?", "*"):
                break
        else:
            ended.append(entry)
    return {symbol: frozenset(members) for symbol, members in moves.items()}, ended


def _rules(family: Sequence[Entry], names: Iterator[str]) -> Iterator[Rule]:
    lhs, _, weight, place, _ = next(entry for entry in family if entry.repeats)
    states = [frozenset((number, 0) for number in range(len(family)))]
    automaton = {states[0]: _moves(family, states[0])}
    most = _MAX_STATES + sum(len(entry.rhs) for entry in family)
    for state in states:
        for target in automaton[state][0].values():
            if target not in automaton:
                automaton[target] = _moves(family, target)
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
