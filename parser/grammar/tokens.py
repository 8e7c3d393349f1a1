"""A word of a sentence, with what the grammar says of it. Engines take a list of these."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.parser.grammar.rules import Rule, Word


class Token(NamedTuple):
    """`text` is the leaf. `rules` are its lexical rules, and `word` is what it matches inside longer ones.

    `tag` is set when the grammar has the token's tag as a word. Trees then show the tag above the leaf.

    A latent grammar has no lexical rules: it looks up `word`, under `tag` if that is given, and without
    regard to letter case if `caseless`.
    """

    text: str
    rules: Sequence[Rule] = ()
    word: Word | None = None
    tag: str | None = None
    caseless: bool = False

    def node(self, position: int) -> Node:
        """What the grammar's word stands for in the forest."""
        if self.tag is None:
            return Node(WORD, self.text, position, position + 1)
        return Node(CONSTITUENT, self.tag, position, position + 1, "tag")

    @property
    def known(self) -> bool:
        return bool(self.rules or self.word)


def words_and_leaves(tokens: Sequence[Token]) -> tuple[list[str], list[Node]]:
    return [token.text for token in tokens], [token.node(at) for at, token in enumerate(tokens)]
