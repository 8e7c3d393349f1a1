"""Fitting the mix of a grammar and a head, so that of the phrases that get 70%, about 70% are right.

It is fitted on trees that neither has seen. Each sentence is parsed and scored once, and its forest is
weighed anew for each mix that is tried.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.limits import BEAM, MAX_MEMORY
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.scorer import Mix, Scorer
from chartwood.parser.latent.latent_engine import LatentEngine
from chartwood.parser.latent.projection import NO_PHRASE
from chartwood.parser.neural.reader import head_scores, loaded_head
from chartwood.parser.neural.scores import ForestScorer, ScoredForest
from chartwood.treebank.latent.calibration import LONGEST_TRIAL, right_phrases, tokens_of
from chartwood.treebank.neural.vector_file import VectorFile

USUAL_MIX = Mix(grammar=0.6, tags=0.6, bonus=0.0, temperature=2.0, consensus=0.0)
_LEAST = Mix(grammar=0.1, tags=0.3, bonus=-3.0, temperature=0.5, consensus=0.0)
_MOST = Mix(grammar=8.0, tags=8.0, bonus=3.0, temperature=20.0, consensus=1.0)
_STEP_SIZES = (0.4, 0.2, 0.1)


class Trial(NamedTuple):
    """A held-out sentence's forest, and which of its phrases the gold tree has."""

    forest: ScoredForest
    right: NDArray[np.bool_]


def trials_of(
    grammar: LatentGrammar, scorer: Scorer, held_out: Mapping[int, Tree], vectors: VectorFile
) -> list[Trial]:
    """Parse and score the held-out trees, which go by the numbers of their sentences in `vectors`."""
    engine = LatentEngine(grammar, BEAM, MAX_MEMORY, math.inf)
    forest_scorer = ForestScorer(scorer, engine.namings)
    numbers = [number for number, tree in held_out.items() if len(tree.leaves()) <= LONGEST_TRIAL]
    trees = [held_out[number] for number in numbers]
    sentences = [tree.leaves() for tree in trees]
    all_scores = head_scores(loaded_head(scorer), sentences, [vectors[number] for number in numbers])
    trials = []
    for tree, scores in zip(trees, all_scores, strict=True):
        if parsed := engine.rescored(tokens_of(tree)):
            forest = forest_scorer.scored(parsed.projection, scores)
            trials.append(Trial(forest, right_phrases(tree, forest.phrases, engine.namings)))
    return trials


def fitted_mix(trials: Sequence[Trial]) -> Mix:
    """Return the mix with the least error, by hill climbing in ever smaller steps."""

    @cache
    def error(mix: Mix) -> float:
        # It is rounded so that the search does not follow the noise of floating-point sums.
        return round(sum(_squared_error(trial, mix) for trial in trials), 2)

    best = USUAL_MIX
    for size in _STEP_SIZES:
        while (better := min(_neighbours(best, size), key=error)) != best:
            best = better
    return best


def _neighbours(mix: Mix, size: float) -> Iterator[Mix]:
    yield mix  # it comes first, so it wins a tie
    steps = size * np.eye(len(mix))
    for step in (*steps, *-steps):
        yield Mix(*np.add(mix, step).clip(_LEAST, _MOST).round(2).tolist())


def _squared_error(trial: Trial, mix: Mix) -> float:
    """The sum over the phrases of (posterior - truth) squared, where the truth is 1 or 0 (Brier 1950)."""
    phrases = trial.forest.phrases
    posteriors = phrases.posteriors(trial.forest.weighed(mix))
    labels, _, _ = phrases.spans.T
    return float(np.square(posteriors - trial.right) @ (labels != NO_PHRASE))
