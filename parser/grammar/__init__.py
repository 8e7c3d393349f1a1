"""Grammars: the model, file formats, checks and transforms."""
