"""Recursive descent: expand the leftmost category by each of its rules in turn, and match the words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.parser.course.backtracking import (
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


class _Call(NamedTuple):
    """A rule under way since `start`, above those that wait for it. The lowest seeks the start symbol."""

    rule: Rule
    start: int
    dot: int
    parts: Parts  # the daughters found so far
    below: _Call | None


class _State(NamedTuple):
    position: int
    call: _Call


def recursive_descent(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    starts = [_State(0, _Call(Rule("", (symbol,)), 0, 0, (), None)) for symbol in index.start]
    return backtrack(starts, partial(_options, index, tokens), max_steps)


def _options(index: GrammarIndex, tokens: Sequence[Token], state: _State) -> list[Option[_State]]:
    """List the steps that can follow: match the next word with the goal, or expand the goal by a rule."""
    position, call = state
    while call.dot == len(call.rule.rhs) and call.below:  # return from each call that is complete
        call = _advanced(call.below, constituent(index, call.rule.lhs, call.parts).parts)
    if call.dot == len(call.rule.rhs):
        return [ending(tokens, state, call.parts)]
    goal = call.rule.rhs[call.dot]
    if loop := _left_recursion(call, goal, position):
        action = f"{', '.join(map(str, loop))} would seek {goal} here for ever"
        return [Option("left recursion", action, state)]
    options = []
    if position < len(tokens):
        for action, parts in _matches(index, tokens[position], goal):
            options.append(Option("match", action, _State(position + 1, _advanced(call, parts))))
    if isinstance(goal, str):
        for rule in index.by_lhs.get(goal, ()):
            options.append(Option("expand", str(rule), _State(position, _Call(rule, position, 0, (), call))))
    return options or [Option("dead end", f"{next_word(tokens, position)} is no {written(goal)}", state)]


def _matches(index: GrammarIndex, token: Token, goal: Symbol) -> Iterator[tuple[str, Parts]]:
    """Yield each way in which one word can be the goal: what the trace calls it, and what the tree gains."""
    for rule in token.rules:
        if rule.lhs == goal:
            yield str(rule), constituent(index, rule.lhs, (token.text,)).parts
    if token.word == goal:
        yield written(goal), (leaf_of(token),)


def _advanced(call: _Call, parts: Parts) -> _Call:
    return call._replace(dot=call.dot + 1, parts=call.parts + parts)


def _left_recursion(call: _Call | None, goal: Symbol, position: int) -> list[Rule]:
    """List the rules by which `goal` has come to seek itself with no word read in between, if it has."""
    rules: list[Rule] = []
    while call and call.start == position:
        rules.insert(0, call.rule)
        if call.rule.lhs == goal:
            return rules
        call = call.below
    return []
