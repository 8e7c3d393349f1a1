"""The top and the bottom of a sentence's forest, which the agenda engine and the compiled engine share.

At the top, several start symbols are joined under one root. At the bottom are the words and, in tagged
input, their tags. Each engine supplies what the grammar's rules build in between.
"""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from chartwood.forest.nodes import GIVEN_TAG, HELPER, LEAF, WORD, Alternative, Node
from chartwood.forest.source import Source


class _Token(Protocol):
    """What is needed here of the parser's `Token`."""

    @property
    def text(self) -> str: ...

    def node(self, position: int) -> Node: ...


T = TypeVar("T", bound=_Token)


class SentenceSource(Source, Generic[T]):
    """A source over the chart of one sentence.

    `goals` are the start symbols that cover the whole sentence. If there are several, the root is a helper
    with an empty label, which has one alternative for each.
    """

    def __init__(self, goals: Sequence[Node], tokens: Sequence[T], max_memory: float) -> None:
        root = goals[0] if len(goals) == 1 else Node(HELPER, "", 0, len(tokens))
        super().__init__(root, max_memory)
        self.goals = goals
        self.tokens = tokens

    @cached_property
    def leaves(self) -> list[Node]:
        """The node that a terminal matches at each position: the word, or a tag that was given with it."""
        return [token.node(position) for position, token in enumerate(self.tokens)]

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        if not node.label:  # the root over several start symbols
            return [(0.0, (goal,)) for goal in self.goals]
        if self.is_tag(node):
            word = Node(WORD, self.tokens[node.start].text, node.start, node.end)
            return [(0.0, (word,))]
        return self.by_rules(node)

    def is_tag(self, node: Node) -> bool:
        """Whether `node` is a tag that came with the input, and so stands over its word by no rule."""
        return node.variant == GIVEN_TAG and node.start < node.end and node == self.leaves[node.start]

    @abstractmethod
    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        """Return the alternatives that the grammar's rules give `node`.

        The lexical one comes first. The others are in the order of the rules, and then of the split points.
        """
