"""A tree as a flat list of numbered phrases, which the other modules here can go through in any order."""

from dataclasses import dataclass, field

from chartwood.forest.symbols import Word, rule_text
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal, walk

# The number of a phrase without a label that stands above the root. Choosing a start symbol is then like
# choosing any other daughter.
ABOVE_ROOT = 0
ROOT = 1


@dataclass
class Phrase:
    """A subtree with its place in the whole tree.

    Attributes:
        mother: The number of the phrase above it.
        daughters: The number of each daughter, or None for a word.
        borders: The position before each daughter, and last the position after them all.
    """

    tree: Tree
    mother: int
    borders: list[int]
    daughters: list[int | None] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.tree.label

    @property
    def start(self) -> int:
        return self.borders[0]

    @property
    def end(self) -> int:
        return self.borders[-1]

    @property
    def is_tag(self) -> bool:
        return is_preterminal(self.tree)

    @property
    def rule(self) -> str:
        """The rule that builds the phrase, as text."""
        rhs = tuple(Word(child) if isinstance(child, str) else child.label for child in self.tree.children)
        return rule_text(self.label, rhs)


def phrases_of(tree: Tree) -> list[Phrase]:
    """List the phrase above the root and then all subtrees, each mother before her daughters."""
    phrases = [Phrase(Tree("", [tree]), ABOVE_ROOT, [0])]
    current = ABOVE_ROOT
    position = 0
    for part in walk(tree):
        if isinstance(part, Tree):
            phrases[current].daughters.append(len(phrases))
            phrases.append(Phrase(part, current, [position]))
            current = len(phrases) - 1
            continue
        if part is None:
            current = phrases[current].mother
        else:
            phrases[current].daughters.append(None)
            position += 1
        phrases[current].borders.append(position)
    return phrases
