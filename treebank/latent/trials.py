"""Fitting a few settings, so that of the phrases that get 70%, about 70% are right.

A *trial* is a held-out sentence with its forest and its gold tree. Each sentence is parsed once, and its
forest is weighed anew for each choice of settings. calibration.py and neural/mix_fitting.py both work so.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from chartwood.base.limits import BEAM, MAX_MEMORY
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.lexicon import letter_cases
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.latent_engine import LatentEngine
from chartwood.parser.latent.projection import NO_PHRASE, Projection
from chartwood.parser.latent.weighing import Phrases, Weighed, phrases_in

LONGEST_TRIAL = 60  # words; a longer sentence costs much, and adds little

Settings = TypeVar("Settings", bound=Hashable)


class Trial(NamedTuple):
    """A held-out sentence's forest, the phrases in it, and which of them the gold tree has."""

    projection: Projection
    phrases: Phrases
    right: NDArray[np.bool_]

    def squared_error(self, weighed: Weighed) -> float:
        """The sum over the phrases of (posterior - truth) squared, where truth is 1 or 0 (Brier 1950)."""
        labels, _, _ = self.phrases.spans.T
        is_phrase = labels != NO_PHRASE
        return float(np.square(self.phrases.posteriors(weighed) - self.right) @ is_phrase)


def trial_engine(grammar: LatentGrammar) -> LatentEngine:
    """An engine with the usual beam, and with no limit on its work."""
    return LatentEngine(grammar, BEAM, MAX_MEMORY, math.inf)


def trial_of(engine: LatentEngine, tree: Tree) -> Trial | None:
    """Parse the words of a gold tree. Return None if they are too many, or have no parse."""
    words = tree.leaves()
    if len(words) > LONGEST_TRIAL:
        return None
    tokens = [Token(word, word=Word(word), caseless=caseless) for word, caseless in letter_cases(words)]
    parsed = engine.rescored(tokens)
    if parsed is None:
        return None
    phrases = phrases_in(parsed.projection, engine.namings)
    gold = {(engine.namings.phrases.get(label), start, end) for label, start, end in tree.spans()}
    right = np.array([tuple(span) in gold for span in phrases.spans.tolist()])
    return Trial(parsed.projection, phrases, right)


def climbed(
    start: Settings, neighbours: Callable[[Settings], Iterable[Settings]], error: Callable[[Settings], float]
) -> Settings:
    """Hill climbing: move to the neighbour with the least error, until none is better than staying."""
    best = start
    while True:
        better = min([best, *neighbours(best)], key=error)  # the first wins a tie
        if better == best:
            return best
        best = better
