"""One tree: walking over it, its heads, its notations and its picture. Nothing here knows of forests."""

from chartwood.forest.tree.span import Span
from chartwood.forest.tree.tree import Tree, _rebuild

# Stored pickles look for Span and _rebuild here.
__all__ = ["Span", "Tree", "_rebuild"]
