"""The left-corner parser that comes before charts (Rosenkrantz and Lewis 1970).

It seeks a *goal* from the top down, but reads words from the bottom up. A rule's *left corner* is its first
daughter. Whatever has been found is either the goal, or the left corner of a rule that is started next.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.parser.agenda.edges import dotted
from chartwood.parser.course.backtracking import (
    Found,
    Move,
    Option,
    Parts,
    backtrack,
    constituent,
    ending,
    leaf_of,
    next_word,
)
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Symbol, written
from chartwood.parser.grammar.tokens import Token


class _Frame(NamedTuple):
    """A rule under way, on top of those that wait for it. The bottom one seeks the start symbol."""

    rule: Rule
    dot: int
    parts: Parts  # the daughters found so far
    below: _Frame | None


class _State(NamedTuple):
    position: int
    frame: _Frame
    found: Found | None = None  # a word or a constituent that has no place yet
    announced: bool = False  # whether the trace has said what the goal is


def left_corner(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    """Yield the steps of the search for all parses."""
    starts = [_State(0, _Frame(Rule("", (symbol,)), 0, (), None)) for symbol in index.start]
    return backtrack(starts, partial(_options, index, tokens), max_steps)


def _options(index: GrammarIndex, tokens: Sequence[Token], state: _State) -> list[Option[_State]]:
    """List the steps that can follow: announce the goal, read a word, or place what has been found."""
    position, frame, found, announced = state
    if frame.dot == len(frame.rule.rhs):  # only the bottom frame stays once it is complete
        return [ending(tokens, state, frame.parts)]
    goal = frame.rule.rhs[frame.dot]
    if found is not None:
        options = _place(index, state, goal, found)
        failure = f"{written(found.symbol)} does not lead to {written(goal)}"
    elif announced:
        options = _read(index, tokens, state, goal)
        failure = f"{next_word(tokens, position)} cannot begin {written(goal)}"
    else:
        return [Option("top-down", f"seek {written(goal)}", state._replace(announced=True))]
    return options or [Option("dead end", failure, state)]


def _read(index: GrammarIndex, tokens: Sequence[Token], state: _State, goal: Symbol) -> list[Option[_State]]:
    """Take the next word, or an empty constituent, as a left corner of the goal."""
    options = []

    def offer(action: str, found: Found, position: int) -> None:
        if found.symbol in index.left_corners(goal):
            options.append(Option("bottom-up", action, _State(position, state.frame, found)))

    if state.position < len(tokens):
        token = tokens[state.position]
        for rule in token.rules:
            offer(f"read {rule}", constituent(index, rule.lhs, (token.text,)), state.position + 1)
        if token.word:
            offer(f"read {written(token.word)}", Found(token.word, (leaf_of(token),)), state.position + 1)
    for empty_rule in index.by_first.get(None, ()):
        offer(f"assume {empty_rule} ε", constituent(index, empty_rule.lhs, ()), state.position)
    return options


def _place(index: GrammarIndex, state: _State, goal: Symbol, found: Found) -> list[Option[_State]]:
    """Take what has been found as the goal itself, or as the left corner of a rule that can lead to it."""

    def advanced(frame: _Frame) -> _State:
        """Move a frame's dot over what has been found. If that completes it, its constituent is found."""
        frame = frame._replace(dot=frame.dot + 1, parts=frame.parts + found.parts)
        if frame.dot < len(frame.rule.rhs) or frame.below is None:
            return _State(state.position, frame)
        return _State(state.position, frame.below, constituent(index, frame.rule.lhs, frame.parts))

    options = []
    if found.symbol == goal:
        action = f"{written(goal)} is what was sought"
        if state.frame.below:
            action += f": {dotted(state.frame.rule, state.frame.dot + 1)}"
        options.append(Option("match", action, advanced(state.frame)))
    for rule in index.by_first.get(found.symbol, ()):
        if rule.lhs in index.left_corners(goal):
            started = _Frame(rule, 0, (), state.frame)
            options.append(Option("bottom-up", f"start {dotted(rule, 1)}", advanced(started)))
    return options


def left_corner_table(index: GrammarIndex) -> dict[str, tuple[list[Symbol], list[Symbol]]]:
    """List the direct left corners, and all the left corners, of each category that is not only lexical."""
    table = {}
    for category, rules in index.by_lhs.items():
        direct = list(dict.fromkeys(rule.rhs[0] for rule in rules if rule.rhs))
        indirect = {symbol for corner in direct for symbol in index.left_corners(corner)}.difference(direct)
        table[category] = direct, direct + sorted(indirect, key=written)
    return table
