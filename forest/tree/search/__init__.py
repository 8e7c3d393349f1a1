"""Searching a tree with TGrep2's patterns (Rohde 2005), such as NP < PP."""
