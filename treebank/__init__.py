"""Treebanks: reading them, estimating grammars from them, and scoring parses against them."""
