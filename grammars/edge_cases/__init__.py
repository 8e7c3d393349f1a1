"""Tiny grammars that each show one edge case of parsing, such as a cycle or an empty rule."""
