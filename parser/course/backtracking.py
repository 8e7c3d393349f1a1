"""The left-corner parser that comes before charts (Rosenkrantz and Lewis 1970).

It searches depth first and remembers nothing, so it repeats work, and cycles keep it going for ever.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chartwood.base.errors import LimitError
from chartwood.forest.tree import Tree
from chartwood.parser.agenda.edges import dotted
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Symbol, written
from chartwood.parser.grammar.tokens import Token

Parts = tuple[Tree | str, ...]


class Move(NamedTuple):
    """`operation` is top-down, bottom-up, match, dead end or parse. `after` is the step it continues."""

    number: int
    operation: str
    action: str
    position: int
    after: int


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


class _Option(NamedTuple):
    """A step that could be taken. After a dead end or a parse, `state` is where the search stood."""

    operation: str
    action: str
    state: _State


def backtrack(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    """Every step of the search for all parses."""
    starts = [_State(0, _Frame(Rule("", (symbol,)), 0, (), None)) for symbol in index.start]
    stack = [(0, option) for state in reversed(starts) for option in _options(index, tokens, state)]
    number = 0
    while stack:
        number += 1
        if number > max_steps:
            raise LimitError(
                f"the backtracking parser is over the limit of {max_steps:,} steps: raise --max-steps"
            )
        after, (operation, action, state) = stack.pop()
        yield Move(number, operation, action, state.position, after)
        if operation not in ("dead end", "parse"):
            stack += [(number, option) for option in reversed(_options(index, tokens, state))]


def _options(index: GrammarIndex, tokens: Sequence[Token], state: _State) -> list[_Option]:
    position, frame, found, announced = state
    if frame.dot == len(frame.rule.rhs):  # only the bottom frame stays once it is complete
        if position < len(tokens):
            return [_Option("dead end", f'"{tokens[position].text}" is left over', state)]
        return [_Option("parse", " ".join(map(str, frame.parts)), state)]
    goal = frame.rule.rhs[frame.dot]
    if found is not None:
        options = _place(index, state, goal, *found)
        return options or [
            _Option("dead end", f"{written(found[0])} does not lead to {written(goal)}", state)
        ]
    if not announced:
        return [_Option("top-down", f"seek {written(goal)}", state._replace(announced=True))]
    what = f'"{tokens[position].text}"' if position < len(tokens) else "the end of the sentence"
    return _read(index, tokens, state, goal) or [
        _Option("dead end", f"{what} cannot begin {written(goal)}", state)
    ]


def _built(index: GrammarIndex, category: str, parts: Parts) -> tuple[Symbol, Parts]:
    label = index.label(category)
    return category, parts if label is None else (Tree(label, parts),)


def _read(index: GrammarIndex, tokens: Sequence[Token], state: _State, goal: Symbol) -> list[_Option]:
    """Take the next word, or nothing, as a left corner of the goal."""
    candidates: list[tuple[str, int, tuple[Symbol, Parts]]] = []
    for token in tokens[state.position : state.position + 1]:
        candidates += [(f"read {rule}", 1, _built(index, rule.lhs, (token.text,))) for rule in token.rules]
        if token.word:
            leaf = token.text if token.tag is None else Tree(token.tag, [token.text])
            candidates.append((f"read {written(token.word)}", 1, (token.word, (leaf,))))
    candidates += [
        (f"assume {rule} ε", 0, _built(index, rule.lhs, ())) for rule in index.by_first.get(None, ())
    ]
    return [
        _Option("bottom-up", action, _State(state.position + width, state.frame, found))
        for action, width, found in candidates
        if found[0] in index.left_corners(goal)
    ]


def _place(index: GrammarIndex, state: _State, goal: Symbol, symbol: Symbol, parts: Parts) -> list[_Option]:
    """A finished constituent is what was sought, or else the left corner of something larger."""

    def advanced(frame: _Frame) -> _State:
        frame = frame._replace(dot=frame.dot + 1, parts=frame.parts + parts)
        if frame.dot < len(frame.rule.rhs) or frame.below is None:
            return _State(state.position, frame)
        return _State(state.position, frame.below, _built(index, frame.rule.lhs, frame.parts))

    options = []
    if symbol == goal:
        giving = f": {dotted(state.frame.rule, state.frame.dot + 1)}" if state.frame.below else ""
        options.append(
            _Option("match", f"{written(symbol)} is what was sought{giving}", advanced(state.frame))
        )
    for rule in index.by_first.get(symbol, ()):
        if rule.lhs in index.left_corners(goal):
            options.append(
                _Option("bottom-up", f"start {dotted(rule, 1)}", advanced(_Frame(rule, 0, (), state.frame)))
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
