"""Fitting the mix of a grammar and a head, on trees that neither has seen. latent/trials.py describes how."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.scorer import Mix, Scorer
from chartwood.parser.neural.reader import head_scores, loaded_head
from chartwood.parser.neural.scores import ForestScorer, ScoredForest
from chartwood.treebank.latent.trials import LONGEST_TRIAL, Trial, climbed, trial_engine, trial_of
from chartwood.treebank.neural.vector_file import VectorFile

USUAL_MIX = Mix(grammar=0.6, tags=0.6, bonus=0.0, temperature=2.0, consensus=0.0)
_LEAST = Mix(grammar=0.1, tags=0.3, bonus=-3.0, temperature=0.5, consensus=0.0)
_MOST = Mix(grammar=8.0, tags=8.0, bonus=3.0, temperature=20.0, consensus=1.0)
_STEP_SIZES = (0.4, 0.2, 0.1)


class ScoredTrial(NamedTuple):
    """A trial, with the head's scores for its forest."""

    trial: Trial
    forest: ScoredForest


def trials_of(
    grammar: LatentGrammar, scorer: Scorer, held_out: Mapping[int, Tree], vectors: VectorFile
) -> list[ScoredTrial]:
    """Parse and score the held-out trees, which go by the numbers of their sentences in `vectors`."""
    engine = trial_engine(grammar)
    forest_scorer = ForestScorer(scorer, engine.namings)
    numbers = [number for number, tree in held_out.items() if len(tree.leaves()) <= LONGEST_TRIAL]
    trees = [held_out[number] for number in numbers]
    sentences = [tree.leaves() for tree in trees]
    all_scores = head_scores(loaded_head(scorer), sentences, [vectors[number] for number in numbers])
    trials = []
    for tree, scores in zip(trees, all_scores, strict=True):
        if trial := trial_of(engine, tree):
            trials.append(ScoredTrial(trial, forest_scorer.scored(trial.projection, scores)))
    return trials


def fitted_mix(trials: Sequence[ScoredTrial]) -> Mix:
    """Return the mix with the least error, by hill climbing in ever smaller steps."""

    @cache
    def error(mix: Mix) -> float:
        # It is rounded so that the search does not follow the noise of floating-point sums.
        return round(sum(trial.squared_error(forest.weighed(mix)) for trial, forest in trials), 2)

    best = USUAL_MIX
    for size in _STEP_SIZES:
        best = climbed(best, partial(_neighbours, size=size), error)
    return best


def _neighbours(mix: Mix, size: float) -> Iterator[Mix]:
    """Yield the mixes in which one setting is larger or smaller by `size`, kept within the bounds."""
    steps = size * np.eye(len(mix))
    for step in (*steps, *-steps):
        yield Mix(*np.add(mix, step).clip(_LEAST, _MOST).round(2).tolist())
