"""Chartwood as a component of a spaCy pipeline. docs/python.md shows how it is used.

`nlp.add_pipe("chartwood")` finds `entry/` by its entry point. A program that only reads saved documents
calls `add_extensions` instead.
"""

from chartwood.spacy_pipe.extensions import add_extensions

__all__ = ["add_extensions"]
