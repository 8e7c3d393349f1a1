"""Adding the head's scores to the weights of a latent grammar's forest.

This needs only NumPy, so a worker process that is sent a sentence's `Scores` loads neither PyTorch nor the
encoder.
"""

from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import CONSTITUENT
from chartwood.parser.grammar.latent.latent_grammar import Calibration, Floats, Integers
from chartwood.parser.grammar.latent.scorer import Mix, Scorer, length_classes
from chartwood.parser.latent.passes import LEFT, MOTHER, NO_NODE
from chartwood.parser.latent.projection import NO_PHRASE, Logs, Namings, Projection
from chartwood.parser.latent.weighing import Phrases, Weighed, calibrated, phrases_in

# No single score may overrule all the others, or rule out what the user requires.
_LARGEST_SCORE = 30.0


class Scores(NamedTuple):
    """What the head has made of one sentence. Only the spans that its forest has are ever scored."""

    words: tuple[str, ...]
    starts: Floats  # a vector for each position, as the start of a span
    ends: Floats  # and as the end of one
    tags: Floats  # log probabilities, by [word, tag]


class ScoredForest(NamedTuple):
    """A forest, and for each of its alternatives the terms of the sum that `Mix` describes."""

    projection: Projection
    phrases: Phrases
    builds_phrase: Logs  # 1 or 0
    phrase_logits: Logs
    tag_logprobs: Logs

    def weighed(self, mix: Mix) -> Weighed:
        weights = mix.grammar * self.projection.weights + mix.tags * self.tag_logprobs
        weights += self.phrase_logits + mix.bonus * self.builds_phrase
        mixed = self.projection._replace(weights=weights)
        return calibrated(mixed, self.phrases, Calibration(mix.temperature, mix.consensus))


class ForestScorer:
    """Finds the score of each alternative, in forests whose nodes have these namings."""

    def __init__(self, scorer: Scorer, namings: Namings) -> None:
        self._namings = namings
        self._lengths = scorer.arrays["lengths.weight"]
        self._weights = scorer.arrays["phrases.weight"]
        self._biases = scorer.arrays["phrases.bias"]
        phrases, tags = scorer.labels
        # The head's output for each number of a phrase, and for each naming of a tag.
        # Phrases are numbered from 1, so the first place is only a filler.
        self._phrase_outputs = np.array([0, *map(phrases.index, namings.phrases)])
        no_tag = len(tags) - 1
        outputs = {(CONSTITUENT, tag): output for output, tag in enumerate(tags[:no_tag])}
        self._tag_outputs = np.array([outputs.get((kind, label), no_tag) for kind, label, _ in namings.all])

    def scored(self, projection: Projection, scores: Scores) -> ScoredForest:
        phrases = phrases_in(projection, self._namings)
        mothers = projection.alternatives[:, MOTHER]
        naming, start, _ = projection.nodes[mothers].T
        is_lexical = projection.alternatives[:, LEFT] == NO_NODE
        tag_logprobs = scores.tags[start, self._tag_outputs[naming]].clip(min=-_LARGEST_SCORE)

        label, starts, ends = phrases.spans.T
        logits = self.span_logits(scores, starts, ends, self._phrase_outputs[label])
        logits = logits.clip(-_LARGEST_SCORE, _LARGEST_SCORE)
        phrase = phrases.of_node[mothers]
        builds_phrase = (label[phrase] != NO_PHRASE) & ~is_lexical
        return ScoredForest(
            projection,
            phrases,
            builds_phrase.astype(np.float64),
            np.where(builds_phrase, logits[phrase], 0).astype(np.float64),
            np.where(is_lexical, tag_logprobs, 0).astype(np.float64),
        )

    def span_logits(self, scores: Scores, starts: Integers, ends: Integers, outputs: Integers) -> Floats:
        """Do what `Head.span_logits` does, for one label of each span. A span may be listed many times."""
        positions = len(scores.starts)
        distinct, span = np.unique(starts * positions + ends, return_inverse=True)
        start, end = np.divmod(distinct, positions)
        hidden = scores.starts[start] + scores.ends[end] + self._lengths[length_classes(end - start)]
        logits: Floats = np.maximum(hidden, 0) @ self._weights.T + self._biases
        return logits[span, outputs]
