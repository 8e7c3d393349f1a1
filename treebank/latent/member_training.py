"""Training one member: cycles of splitting, EM, merging and EM again.

A member is one of the grammars that are trained side by side, and a round is one M step and one E step.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chartwood.parser.grammar.latent.latent_grammar import STAY, Level, RuleCounts, Smoothing, concatenated
from chartwood.parser.latent.blocks import lay_out
from chartwood.treebank.latent.em import Corpus, Member, Model, expect, maximise, without_negligible
from chartwood.treebank.latent.split_merge import merge, split

ROUNDS_AFTER_SPLIT = 15
ROUNDS_AFTER_MERGE = 5
LAST_ROUNDS = 5
# After every PRUNE_EVERY rounds, the expected counts below LEAST are dropped.
PRUNE_EVERY = 5
LEAST = 1e-3
TRAINING = Smoothing()
DISCOUNT = 0.9  # This is taken off each word's count in smoothing: word_forms.word_scores says why.
NEW_WORD_COUNT = np.float32(1e-4)  # lets EM take up a word that it has not met, whose counts are all 0


class Fitted(NamedTuple):
    member: Member
    model: Model  # the probabilities from which the member's counts were computed
    likelihood: float


def fit(corpus: Corpus, member: Member, rounds: int, tick: Callable[[], None]) -> Fitted:
    """Rounds of smoothed EM. `tick` is called after each."""
    level, words, origin = member
    for done in range(rounds):
        if done % PRUNE_EVERY == 0:  # the level is new, or has just been pruned
            blocks, rules = lay_out(corpus.derived.skeleton, level)
        model = maximise(corpus, blocks, rules, words, TRAINING, DISCOUNT)
        likelihood, rules, words = expect(corpus, model)
        if (done + 1) % PRUNE_EVERY == 0 or done + 1 == rounds:
            level = without_negligible(blocks, rules, LEAST)
        tick()
    return Fitted(Member(level, words, origin), model, likelihood)


def cycle(corpus: Corpus, member: Member, rng: np.random.Generator, tick: Callable[[], None]) -> Fitted:
    """Split each subcategory in two, and merge back the pairs that turn out to gain the least."""
    halved = fit(corpus, split(corpus, member, rng), ROUNDS_AFTER_SPLIT, tick)
    return fit(corpus, merge(corpus, halved.member, halved.model), ROUNDS_AFTER_MERGE, tick)


def finish(corpus: Corpus, member: Member, tick: Callable[[], None]) -> Fitted:
    """Run the last rounds on a corpus with more trees. Their new rules and words start with even counts."""
    skeleton = corpus.derived.skeleton
    sizes, counts = member.level
    parts = [counts]
    for rule in np.setdiff1d(np.arange(len(skeleton.rules)), counts.rule).tolist():
        kind, mother, left, right = skeleton.rules[rule]
        shape = (sizes[mother], 1, 1) if kind == STAY else (sizes[mother], sizes[left], sizes[right])
        subs = np.indices(shape, np.int32).reshape(3, -1)  # every combination of subcategories
        size = subs.shape[1]
        parts.append(RuleCounts(np.full(size, rule, np.int32), subs, np.full(size, 1 / size, np.float32)))
    widened = Member(Level(sizes, concatenated(parts)), member.words + NEW_WORD_COUNT, member.origin)
    return fit(corpus, widened, LAST_ROUNDS, tick)
