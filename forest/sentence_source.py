"""What the exact engines' forests share: the leaves, and one root over several start symbols."""

from abc import abstractmethod
from collections.abc import Sequence

from chartwood.forest.nodes import HELPER, LEAF, WORD, Alternative, Node
from chartwood.forest.source import Source


class SentenceSource(Source):
    """`leaves[i]` is what the grammar's terminal stands for: `words[i]` itself, or a tag above it."""

    def __init__(
        self, goals: Sequence[Node], words: Sequence[str], leaves: Sequence[Node], max_memory: float
    ) -> None:
        super().__init__(goals[0] if len(goals) == 1 else Node(HELPER, "", 0, len(words)), max_memory)
        self.goals = goals
        self.words = words
        self.leaves = leaves

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        if not node.label:
            return [(0.0, (goal,)) for goal in self.goals]
        if self.is_tag(node):
            return [(0.0, (Node(WORD, self.words[node.start], node.start, node.end),))]
        return self.by_rules(node)

    def is_tag(self, node: Node) -> bool:
        return node.variant == "tag" and node.start < node.end and node == self.leaves[node.start]

    @abstractmethod
    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        """The lexical alternative first, then in the order of the rules, then by split point."""
