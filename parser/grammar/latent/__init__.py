"""Latent grammars as data: the arrays, their file, the lexicon, and what people are told of them."""
