"""One tree: walking over it, its heads, its notations and its picture. Nothing here knows of forests."""

from chartwood.forest.tree.tree import Tree, _rebuild

# Stored pickles of trees look for _rebuild here.
__all__ = ["Tree", "_rebuild"]
