"""The search that parsers without a chart share.

It goes depth first and remembers nothing, so it repeats work, and cycles keep it going for ever.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from chartwood.base.errors import LimitError
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Symbol
from chartwood.parser.grammar.tokens import Token

ENDINGS = ("dead end", "left recursion", "parse")


class State(Protocol):
    @property
    def position(self) -> int: ...


S = TypeVar("S", bound=State)
Parts = tuple[Tree | str, ...]


class Move(NamedTuple):
    """`operation` is one of the strategy's own, or of ENDINGS. `after` is the step that it continues."""

    number: int
    operation: str
    action: str
    position: int
    after: int


def built(index: GrammarIndex, category: str, parts: Parts) -> tuple[Symbol, Parts]:
    label = index.label(category)
    return category, parts if label is None else (Tree(label, parts),)


class Option(NamedTuple, Generic[S]):
    """A step that could be taken. After an ending, `state` is where the search stood."""

    operation: str
    action: str
    state: S


def backtrack(
    starts: Sequence[S], options: Callable[[S], Sequence[Option[S]]], max_steps: int
) -> Iterator[Move]:
    """Every step of the search for all parses."""
    stack = [(0, option) for state in reversed(starts) for option in reversed(options(state))]
    number = 0
    while stack:
        number += 1
        if number > max_steps:
            raise LimitError(
                f"the backtracking parser is over the limit of {max_steps:,} steps: raise --max-steps"
            )
        after, (operation, action, state) = stack.pop()
        yield Move(number, operation, action, state.position, after)
        if operation not in ENDINGS:
            stack += [(number, option) for option in reversed(options(state))]


def leaf_of(token: Token) -> Tree | str:
    return token.text if token.tag is None else Tree(token.tag, [token.text])


def next_word(tokens: Sequence[Token], position: int) -> str:
    return f'"{tokens[position].text}"' if position < len(tokens) else "the end of the sentence"
