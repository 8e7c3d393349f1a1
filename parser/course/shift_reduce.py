"""Shift-reduce: put words on a stack, and replace a rule's right side on top of it by its left side."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.base.advice import advice
from chartwood.base.errors import InputError
from chartwood.parser.course.backtracking import (
    Found,
    Move,
    Option,
    Parts,
    backtrack,
    constituent,
    ending,
    leaf_of,
)
from chartwood.parser.grammar.index import GrammarIndex, grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, written
from chartwood.parser.grammar.tokens import Token

_SHOWN = 6  # how many symbols at the top of the stack a step shows


class _State(NamedTuple):
    position: int
    stack: tuple[Found, ...]
    shifted: Token | None = None  # the word on top of the stack, if the last step put it there


def shift_reduce(index: GrammarIndex, tokens: Sequence[Token], max_steps: int) -> Iterator[Move]:
    """Yield the steps of the search, which tries every reduction before it shifts."""
    if empty_rules := index.by_first.get(None):
        converter = advice(command="chartwood convert --cnf", python="Grammar.to_cnf")
        raise InputError(
            f"{empty_rules[0].place}: shift-reduce could reduce the empty rule of {empty_rules[0].lhs} "
            f"for ever: use another strategy, or {converter}"
        )
    by_last = grouped(index.phrasal, lambda rule: rule.rhs[-1])
    return backtrack([_State(0, ())], partial(_options, index, by_last, tokens), max_steps)


def _options(
    index: GrammarIndex, by_last: Mapping[Symbol, Sequence[Rule]], tokens: Sequence[Token], state: _State
) -> list[Option[_State]]:
    """List the steps that can follow. `by_last` has the phrasal rules by their last daughter."""
    position, stack, shifted = state
    options = []
    if position == len(tokens) and len(stack) == 1 and stack[0].symbol in index.start:
        options.append(ending(tokens, state, stack[0].parts))
    for rule, daughters in _reductions(by_last, state):
        reduced = _State(position, (*stack[: -len(rule.rhs)], constituent(index, rule.lhs, daughters)))
        options.append(Option("reduce", f"{rule}: {_shown(reduced)}", reduced))
    # A word that only lexical rules mention would be stuck under the next one, so it is reduced first.
    must_reduce = shifted is not None and not shifted.word
    if position < len(tokens) and not must_reduce:
        token = tokens[position]
        word = Found(token.word or Word(token.text), (leaf_of(token),))
        longer = _State(position + 1, (*stack, word), token)
        options.append(Option("shift", _shown(longer), longer))
    return options or [Option("dead end", f"nothing reduces {_shown(state)}", state)]


def _reductions(by_last: Mapping[Symbol, Sequence[Rule]], state: _State) -> Iterator[tuple[Rule, Parts]]:
    """Yield each rule whose right side is on top of the stack, with the daughters that it takes."""
    if state.shifted is not None:
        for rule in state.shifted.rules:
            yield rule, (state.shifted.text,)
    if state.stack:
        for rule in by_last.get(state.stack[-1].symbol, ()):
            top = state.stack[-len(rule.rhs) :]
            if tuple(found.symbol for found in top) == rule.rhs:
                yield rule, tuple(part for found in top for part in found.parts)


def _shown(state: _State) -> str:
    symbols = [written(found.symbol) for found in state.stack[-_SHOWN:]]
    if len(state.stack) > _SHOWN:
        symbols.insert(0, "…")
    return f"[{' '.join(symbols)}]"
