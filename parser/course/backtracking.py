"""The search that the parsers without a chart share: recursive descent, shift-reduce and left-corner.

Each of those has its own kind of *state*, and a function that lists the *options* in a state. The search
tries them depth first and remembers nothing. So it repeats work, and a cycle keeps it going for ever.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from chartwood.base.advice import option
from chartwood.base.errors import LimitError
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Symbol
from chartwood.parser.grammar.tokens import Token

ENDINGS = ("dead end", "left recursion", "parse")  # the operations after which the search turns back


class State(Protocol):
    @property
    def position(self) -> int:
        """The number of words that have been read."""


S = TypeVar("S", bound=State)
Parts = tuple[Tree | str, ...]  # some sisters in a tree


class Found(NamedTuple):
    """A word or a finished constituent, with what it adds to the daughters of its mother."""

    symbol: Symbol
    parts: Parts


class Option(NamedTuple, Generic[S]):
    """A step that could be taken, and the `state` that it leads to. An ending keeps its state."""

    operation: str
    action: str  # what is done, in words
    state: S


class Move(NamedTuple):
    """A step that was taken. Steps count from 1, and `after` is the one that this step continues, or 0."""

    number: int
    operation: str
    action: str
    position: int
    after: int


def backtrack(
    starts: Sequence[S], options: Callable[[S], Sequence[Option[S]]], max_steps: int
) -> Iterator[Move]:
    """Yield every step of the search for all parses."""
    # The stack has each untried option with the step that led to it. The first option is on top.
    stack = [(0, option) for state in reversed(starts) for option in reversed(options(state))]
    number = 0
    while stack:
        number += 1
        if number > max_steps:
            raise LimitError(
                f"the backtracking parser is over the limit of {max_steps:,} steps: "
                f"raise {option('max_steps')}"
            )
        after, (operation, action, state) = stack.pop()
        yield Move(number, operation, action, state.position, after)
        if operation not in ENDINGS:
            stack += [(number, option) for option in reversed(options(state))]


def constituent(index: GrammarIndex, category: str, daughters: Parts) -> Found:
    """Build a constituent. One whose category trees do not show hands on its daughters instead."""
    label = index.label(category)
    return Found(category, daughters if label is None else (Tree(label, daughters),))


def leaf_of(token: Token) -> Tree | str:
    return token.text if token.tag is None else Tree(token.tag, [token.text])


def next_word(tokens: Sequence[Token], position: int) -> str:
    """Name the word at a position, for a message."""
    return f'"{tokens[position].text}"' if position < len(tokens) else "the end of the sentence"


def ending(tokens: Sequence[Token], state: S, parts: Parts) -> Option[S]:
    """End a branch of the search that has found the start symbol: it is a parse if no word is left."""
    if state.position < len(tokens):
        return Option("dead end", f"{next_word(tokens, state.position)} is left over", state)
    return Option("parse", " ".join(map(str, parts)), state)
