"""Shift-reduce: put words on a stack, and replace a rule's right side on top of it by its left side."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.course.backtracking import Move, Option, Parts, backtrack, built, leaf_of
from chartwood.parser.grammar.index import GrammarIndex, grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, written
from chartwood.parser.grammar.tokens import Token

_SHOWN = 6  # symbols at the top of the stack


class _State(NamedTuple):
    position: int
    stack: tuple[tuple[Symbol, Parts], ...]
    shifted: bool = False  # the top is the word just read


def shift_reduce(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    """It reduces before it shifts."""
    for rule in index.by_first.get(None, ()):
        raise InputError(
            f"{rule.place}: shift-reduce could reduce the empty rule of {rule.lhs} for ever: "
            "use another strategy, or chartwood convert --cnf"
        )
    by_last = grouped(index.phrasal, lambda rule: rule.rhs[-1])
    return backtrack([_State(0, ())], partial(_options, index, by_last, tokens), max_steps)


def _options(
    index: GrammarIndex, by_last: Mapping[Symbol, Sequence[Rule]], tokens: Sequence[Token], state: _State
) -> list[Option[_State]]:
    position, stack, shifted = state
    options, token = [], tokens[position - 1] if shifted else None
    if position == len(tokens) and len(stack) == 1 and stack[0][0] in index.start:
        options.append(Option("parse", " ".join(map(str, stack[0][1])), state))
    reductions: list[tuple[Rule, Parts]] = [(rule, (token.text,)) for rule in token.rules] if token else []
    for rule in by_last.get(stack[-1][0], ()) if stack else ():
        top = stack[-len(rule.rhs) :]
        if tuple(symbol for symbol, _ in top) == rule.rhs:
            reductions.append((rule, sum((parts for _, parts in top), ())))
    for rule, parts in reductions:
        reduced = _State(position, (*stack[: -len(rule.rhs)], built(index, rule.lhs, parts)))
        options.append(Option("reduce", f"{rule}: {_shown(reduced)}", reduced))
    # A word that no longer rule mentions has to be reduced at once.
    if position < len(tokens) and (token is None or token.word):
        following = tokens[position]
        longer = _State(
            position + 1, (*stack, (following.word or Word(following.text), (leaf_of(following),))), True
        )
        options.append(Option("shift", _shown(longer), longer))
    return options or [Option("dead end", f"nothing reduces {_shown(state)}", state)]


def _shown(state: _State) -> str:
    symbols = [written(symbol) for symbol, _ in state.stack[-_SHOWN:]]
    return f"[{' '.join(['…'] * (len(state.stack) > _SHOWN) + symbols)}]"
