"""Prefix probabilities: how likely a sentence is to begin with some words, and what comes next."""
