"""Recursive descent: expand the leftmost category by each of its rules in turn, and match the words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.parser.course.backtracking import Move, Option, Parts, backtrack, built, leaf_of, next_word
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Symbol, written
from chartwood.parser.grammar.tokens import Token


class _Call(NamedTuple):
    """A rule under way since `start`, on top of those that wait for it."""

    rule: Rule
    start: int
    dot: int
    parts: Parts
    below: _Call | None


class _State(NamedTuple):
    position: int
    call: _Call


def recursive_descent(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    starts = [_State(0, _Call(Rule("", (symbol,)), 0, 0, (), None)) for symbol in index.start]
    return backtrack(starts, partial(_options, index, tokens), max_steps)


def _options(index: GrammarIndex, tokens: Sequence[Token], state: _State) -> list[Option[_State]]:
    position, call = state
    while call.dot == len(call.rule.rhs) and call.below:
        call = _advanced(call.below, built(index, call.rule.lhs, call.parts)[1])
    word = next_word(tokens, position)
    if call.dot == len(call.rule.rhs):
        if position < len(tokens):
            return [Option("dead end", f"{word} is left over", state)]
        return [Option("parse", " ".join(map(str, call.parts)), state)]
    goal, options = call.rule.rhs[call.dot], []
    if loop := _left_recursion(call, goal, position):
        return [
            Option("left recursion", f"{', '.join(map(str, loop))} would seek {goal} here for ever", state)
        ]
    for token in tokens[position : position + 1]:
        found = [(str(r), built(index, r.lhs, (token.text,))[1]) for r in token.rules if r.lhs == goal]
        found += [(written(goal), (leaf_of(token),))] * (token.word == goal)
        options += [
            Option("match", text, _State(position + 1, _advanced(call, parts))) for text, parts in found
        ]
    for rule in index.by_lhs.get(goal, ()) if isinstance(goal, str) else ():
        options.append(Option("expand", str(rule), _State(position, _Call(rule, position, 0, (), call))))
    return options or [Option("dead end", f"{word} is no {written(goal)}", state)]


def _advanced(call: _Call, parts: Parts) -> _Call:
    return call._replace(dot=call.dot + 1, parts=call.parts + parts)


def _left_recursion(call: _Call | None, goal: Symbol, position: int) -> list[Rule]:
    """The rules by which `goal` has come to seek itself, with no word read in between."""
    rules: list[Rule] = []
    while call and call.start == position:
        rules.insert(0, call.rule)
        if call.rule.lhs == goal:
            return rules
        call = call.below
    return []
