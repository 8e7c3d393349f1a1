"""The left-corner parser that comes before charts (Rosenkrantz and Lewis 1970)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.parser.agenda.edges import dotted
from chartwood.parser.course.backtracking import Move, Option, Parts, backtrack, built, leaf_of, next_word
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Symbol, written
from chartwood.parser.grammar.tokens import Token


class _Frame(NamedTuple):
    """A rule under way, on top of those that wait for it. The bottom one seeks the start symbol."""

    rule: Rule
    dot: int
    parts: Parts
    below: _Frame | None


class _State(NamedTuple):
    position: int
    frame: _Frame
    found: tuple[Symbol, Parts] | None = None  # a finished constituent that has no place yet
    announced: bool = False


def left_corner(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    starts = [_State(0, _Frame(Rule("", (symbol,)), 0, (), None)) for symbol in index.start]
    return backtrack(starts, partial(_options, index, tokens), max_steps)


def _options(index: GrammarIndex, tokens: Sequence[Token], state: _State) -> list[Option[_State]]:
    position, frame, found, announced = state
    if frame.dot == len(frame.rule.rhs):  # only the bottom frame stays once it is complete
        if position < len(tokens):
            return [Option("dead end", f'"{tokens[position].text}" is left over', state)]
        return [Option("parse", " ".join(map(str, frame.parts)), state)]
    goal = frame.rule.rhs[frame.dot]
    if found is not None:
        options = _place(index, state, goal, *found)
        return options or [Option("dead end", f"{written(found[0])} does not lead to {written(goal)}", state)]
    if not announced:
        return [Option("top-down", f"seek {written(goal)}", state._replace(announced=True))]
    what = next_word(tokens, position)
    return _read(index, tokens, state, goal) or [
        Option("dead end", f"{what} cannot begin {written(goal)}", state)
    ]


def _read(index: GrammarIndex, tokens: Sequence[Token], state: _State, goal: Symbol) -> list[Option[_State]]:
    """Take the next word, or nothing, as a left corner of the goal."""
    candidates: list[tuple[str, int, tuple[Symbol, Parts]]] = []
    for token in tokens[state.position : state.position + 1]:
        candidates += [(f"read {rule}", 1, built(index, rule.lhs, (token.text,))) for rule in token.rules]
        if token.word:
            candidates.append((f"read {written(token.word)}", 1, (token.word, (leaf_of(token),))))
    candidates += [
        (f"assume {rule} ε", 0, built(index, rule.lhs, ())) for rule in index.by_first.get(None, ())
    ]
    return [
        Option("bottom-up", action, _State(state.position + width, state.frame, found))
        for action, width, found in candidates
        if found[0] in index.left_corners(goal)
    ]


def _place(
    index: GrammarIndex, state: _State, goal: Symbol, symbol: Symbol, parts: Parts
) -> list[Option[_State]]:
    """A finished constituent is what was sought, or else the left corner of something larger."""

    def advanced(frame: _Frame) -> _State:
        frame = frame._replace(dot=frame.dot + 1, parts=frame.parts + parts)
        if frame.dot < len(frame.rule.rhs) or frame.below is None:
            return _State(state.position, frame)
        return _State(state.position, frame.below, built(index, frame.rule.lhs, frame.parts))

    options = []
    if symbol == goal:
        giving = f": {dotted(state.frame.rule, state.frame.dot + 1)}" if state.frame.below else ""
        options.append(
            Option("match", f"{written(symbol)} is what was sought{giving}", advanced(state.frame))
        )
    for rule in index.by_first.get(symbol, ()):
        if rule.lhs in index.left_corners(goal):
            options.append(
                Option("bottom-up", f"start {dotted(rule, 1)}", advanced(_Frame(rule, 0, (), state.frame)))
            )
    return options


def left_corner_table(index: GrammarIndex) -> dict[str, tuple[list[Symbol], list[Symbol]]]:
    """For each category with rules beyond the lexicon: its direct left corners, and all of them."""
    direct = {
        lhs: list(dict.fromkeys(r.rhs[0] for r in rules if r.rhs)) for lhs, rules in index.by_lhs.items()
    }
    table = {}
    for category, corners in direct.items():
        further = {symbol for corner in corners for symbol in index.left_corners(corner)}.difference(corners)
        table[category] = corners, corners + sorted(further, key=written)
    return table
