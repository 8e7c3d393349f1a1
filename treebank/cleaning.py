"""What the treebank tools use to clean trees. The code is lower down, since judging a tree needs it too."""

from chartwood.forest.tree.traversal import tagged_words
from chartwood.parser.grammar.cleaning import TRACE, bare_label, clean

__all__ = ["TRACE", "bare_label", "clean", "tagged_words"]
