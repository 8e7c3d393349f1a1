"""A word of a sentence, with what the grammar says of it. Engines take a list of these."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, GIVEN_TAG, WORD, Node
from chartwood.forest.tree.typed_text import Offsets
from chartwood.parser.grammar.rules import Rule, Word


class Token(NamedTuple):
    """One word of a sentence.

    `text` is what trees show as the leaf. `rules` are the lexical rules that cover it, such as N -> 'owl'.
    `word` is the grammar's word that it matches inside longer rules, such as PP -> 'of' NP.

    `tag` is set when a tagged token's tag, and not its text, is a word of the grammar. Trees then show the
    tag above the leaf.

    A latent grammar has no lexical rules. It looks up `word`, under `tag` if that is given, and without
    regard to letter case if `caseless`.

    `offsets` say where the token stands in the sentence, if that was given as a string.
    """

    text: str
    rules: Sequence[Rule] = ()
    word: Word | None = None
    tag: str | None = None
    caseless: bool = False
    offsets: Offsets | None = None

    def node(self, position: int) -> Node:
        """Return the forest's node for this token, where a longer rule matches it as `word`."""
        if self.tag is None:
            return Node(WORD, self.text, position, position + 1)
        return Node(CONSTITUENT, self.tag, position, position + 1, GIVEN_TAG)

    @property
    def known(self) -> bool:
        """Whether any rule can use the token."""
        return bool(self.rules or self.word)

    @property
    def is_added(self) -> bool:
        """Whether nobody typed the token, as is so for the full stop that a treebank has after "p.m."."""
        return self.offsets is not None and self.offsets[0] == self.offsets[1]
