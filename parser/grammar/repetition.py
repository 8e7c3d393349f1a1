"""Rules with ?, * and + as plain rules.

All right sides of a category become one deterministic automaton, so that a row of daughters is
matched in one way only and no tree is counted twice. States that several paths reach become
helper categories, which trees do not show. So S -> A B* becomes

    S -> A        S -> S-part1        S-part1 -> A B        S-part1 -> S-part1 B

An *entry* is a rule as it was written. A *position* is the number of a symbol in its right side, from 1.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.grammar.rules import Entry, Rule, Symbol

# Making an automaton deterministic can take exponentially many states. It may have one for each symbol of
# the right sides, and this many more.
_MAX_STATES = 20_000
_MOST_WRITTEN_OUT = 10_000  # plain rules for one entry; each optional part doubles their number
_LONG = 100  # A right side with this many symbols is long: see `_representatives`.
_BOUNDARY = 0  # the position before the first symbol, and also the one after the last

# A state says how far each right side may have got: pairs of an entry's index and its last matched position.
State = frozenset[tuple[int, int]]


class _Exits(NamedTuple):
    """The ways out of a state: where each symbol leads, and the entries that may end there."""

    moves: dict[Symbol, State]
    ended: list[Entry]


class _Group(NamedTuple):
    """A symbol or a bracket of a right side, as far as it has been read."""

    before: set[int]  # the positions that can come directly before it
    first: int  # its first position
    ends: set[int]  # the positions at which its alternatives so far can end


class _Followers(NamedTuple):
    """The positions that can come after one position."""

    onward: set[int]
    # The beginnings of each group that may be repeated from here. All the ends of a group share that one set.
    loops: list[frozenset[int]]

    def all(self) -> set[int]:
        return self.onward.union(*self.loops)


def expand(entries: Sequence[Entry]) -> tuple[list[Rule], list[str]]:
    """Return plain rules for the entries, and the helper categories that those rules have."""
    entries_of: dict[str, list[Entry]] = {entry.lhs: [] for entry in entries if entry.repeats}
    taken = {symbol for entry in entries for symbol in (entry.lhs, *entry.rhs)}
    rules = []
    for entry in entries:
        if entry.lhs in entries_of:
            entries_of[entry.lhs].append(entry)
        else:
            rules.append(entry.as_rule())
    helpers: list[str] = []
    for lhs, own_entries in entries_of.items():
        pattern = next(entry for entry in own_entries if entry.repeats)
        # A head mark is looked up by its rule's daughters, so no helper may hide those of a marked rule.
        sides = []
        for entry in own_entries:
            sides += written_out(entry) if entry.heads else [entry]
        expanded = _rules(_automaton(sides, pattern), pattern, _helper_names(lhs, taken))
        rules += expanded
        helpers += dict.fromkeys(rule.lhs for rule in expanded if rule.lhs != lhs)
    return rules, helpers


def written_out(entry: Entry) -> list[Entry]:
    """Return a plain entry for each way to take or leave the optional parts of one with a head mark."""
    if not entry.repeats:
        return [entry]
    if any("*" in operators or "+" in operators for operators in entry.repeats):
        raise InputError(
            f"{entry.place}: {entry} has a head mark and repeats with * or +: give the repeated part a "
            "category of its own, or write the rule recursively"
        )
    followers = _followers(entry)
    found = []
    # The positions on each way through the right side that is not yet finished.
    paths: list[tuple[int, ...]] = [(_BOUNDARY,)]
    while paths:
        path = paths.pop()
        for position in sorted(followers[path[-1]].all(), reverse=True):
            if position != _BOUNDARY:
                paths.append((*path, position))
                continue
            indices = [taken - 1 for taken in path[1:]]
            heads = tuple(at for at, index in enumerate(indices) if index in entry.heads)
            found.append(entry._replace(rhs=tuple(entry.rhs[i] for i in indices), repeats=(), heads=heads))
        if len(found) > _MOST_WRITTEN_OUT:
            problem = f"a rule of {entry.lhs} has a head mark and too many optional parts"
            raise InputError(f"{entry.place}: {problem}: give some a category of their own")
    return found


def _helper_names(lhs: str, taken: set[Symbol]) -> Iterator[str]:
    for number in count(1):
        name = f"{lhs}-part{number}"
        if name not in taken:
            yield name


def _followers(entry: Entry) -> list[_Followers]:
    """Return for each position of a right side the positions that can come next.

    This is Glushkov's automaton, built in one pass over the operators.
    """
    followers = [_Followers(set(), []) for _ in range(len(entry.rhs) + 1)]
    last = {_BOUNDARY}  # the positions at which all that has been read can end
    opened: list[_Group] = []
    for position, (before, after) in enumerate(entry.operators(), 1):
        for operator in before:
            if operator == "(":
                opened.append(_Group(set(last), position, set()))
            else:  # a bar: one alternative ends, and the next begins where the group did
                opened[-1].ends.update(last)
                last = set(opened[-1].before)
        for earlier in last:
            followers[earlier].onward.add(position)
        operand = _Group(last, position, set())  # what a ?, * or + would apply to
        last = {position}
        for operator in after:
            if operator == ")":
                operand = opened.pop()
                last |= operand.ends
            if operator in "*+":
                _loop_back(followers, operand, last)
            if operator in "?*":  # the operand may be skipped
                last |= operand.before
    for position in last:
        followers[position].onward.add(_BOUNDARY)
    return followers


def _loop_back(followers: list[_Followers], group: _Group, last: set[int]) -> None:
    """Let a group begin again after each of the `last` positions that are its own."""
    # Every position before the group is followed by all of its beginnings, so any one shows them.
    after_it = followers[min(group.before)].onward
    beginnings = frozenset(position for position in after_it if position >= group.first)
    for position in last - group.before:
        followers[position].loops.append(beginnings)


def _representatives(followers: Sequence[_Followers]) -> Sequence[int]:
    """Return for each position the one that stands for it in the automaton's states.

    In a long right side, that is the first with the same followers. Otherwise a repeated choice of n words
    would make n states with n moves each. In a short one, every position stands for itself.
    """
    if len(followers) <= _LONG:
        return range(len(followers))
    first_with: dict[object, int] = {}
    representatives = [_BOUNDARY]
    for position, (onward, loops) in enumerate(followers[1:], 1):
        representatives.append(first_with.setdefault((frozenset(onward), *loops), position))
    return representatives


def _automaton(entries: Sequence[Entry], pattern: Entry) -> dict[State, _Exits]:
    """Build one category's deterministic automaton, by the subset construction. Its start state is first.

    `pattern` is the entry to blame if it grows too large.
    """
    followers = [_followers(entry) for entry in entries]
    representatives = [_representatives(each) for each in followers]
    most_states = _MAX_STATES + sum(len(entry.rhs) for entry in entries)
    start = frozenset((index, _BOUNDARY) for index in range(len(entries)))
    automaton = {start: _exits(entries, followers, representatives, start)}
    agenda = [start]
    for state in agenda:  # which grows as new states are found
        for target in automaton[state].moves.values():
            if target not in automaton:
                automaton[target] = _exits(entries, followers, representatives, target)
                agenda.append(target)
        if len(automaton) > most_states:
            problem = f"the ?, * and + of {pattern.lhs} overlap in too many ways"
            raise InputError(f"{pattern.place}: {problem}: split the rule")
    return automaton


def _exits(
    entries: Sequence[Entry],
    followers: Sequence[Sequence[_Followers]],
    representatives: Sequence[Sequence[int]],
    state: State,
) -> _Exits:
    """Work out the ways out of a state, from the followers of each position in it."""
    moves: dict[Symbol, set[tuple[int, int]]] = {}
    ended = []
    for index, matched in sorted(state):
        entry = entries[index]
        for position in sorted(followers[index][matched].all()):
            if position == _BOUNDARY:
                ended.append(entry)
            else:
                symbol = entry.rhs[position - 1]
                moves.setdefault(symbol, set()).add((index, representatives[index][position]))
    return _Exits({symbol: frozenset(target) for symbol, target in moves.items()}, ended)


def _rules(automaton: dict[State, _Exits], pattern: Entry, names: Iterator[str]) -> list[Rule]:
    """Write the automaton of `pattern`'s category as rules. Its helpers take their `names` in turn."""
    ways_in = Counter(target for exits in automaton.values() for target in exits.moves.values())
    helpers = {state: next(names) for state in automaton if ways_in[state] > 1}
    helper_weight = None if pattern.weight is None else 1.0
    # The daughters that lead to each state: its helper, or else the symbols on the one way to it.
    daughters: dict[State, tuple[Symbol, ...]] = {state: (name,) for state, name in helpers.items()}
    start = next(iter(automaton))
    daughters[start] = ()
    rules = []
    for state, (moves, ended) in automaton.items():
        so_far = daughters.pop(state)
        for symbol, target in moves.items():
            if target in helpers:
                rules.append(Rule(helpers[target], (*so_far, symbol), helper_weight, pattern.place))
            else:
                daughters[target] = (*so_far, symbol)
        if ended:
            _refuse_two_weights(ended)
            rules.append(Rule(pattern.lhs, so_far, ended[0].weight, ended[0].place))
    return rules


def _refuse_two_weights(entries: Sequence[Entry]) -> None:
    """Entries that match the same daughters make one rule, so they must agree on its weight."""
    first, *others = entries
    for other in others:
        if not math.isclose(other.weight or 0, first.weight or 0):
            raise InputError(
                f"{other.place}: {other} can match the same daughters as {first} at "
                f"{first.place}, with another weight: make them differ, or weigh them alike"
            )
