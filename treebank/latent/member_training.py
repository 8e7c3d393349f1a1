"""Training one member: cycles of splitting, EM, merging and EM again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chartwood.parser.grammar.latent.latent_grammar import STAY, Level, RuleCounts, Smoothing
from chartwood.parser.latent.blocks import lay_out
from chartwood.treebank.latent.em import Corpus, Member, Model, expect, maximise, without_negligible
from chartwood.treebank.latent.split_merge import merge, split

ROUNDS_AFTER_SPLIT, ROUNDS_AFTER_MERGE = 15, 5
LAST_ROUNDS = 5
PRUNE_EVERY = 5  # rounds
LEAST = 1e-3  # an expected count below this is dropped as EM settles
TRAINING = Smoothing()
DISCOUNT = 0.9  # of an occurrence; see word_forms.word_scores


class Fitted(NamedTuple):
    member: Member
    model: Model  # that the member's counts were expected under
    likelihood: float


def fit(corpus: Corpus, member: Member, rounds: int, tick: Callable[[], None]) -> Fitted:
    """Rounds of smoothed EM. `tick` is called after each."""
    level, words = member.level, member.words
    for done in range(rounds):
        if done % PRUNE_EVERY == 0:
            blocks, rules = lay_out(corpus.found.skeleton, level)
        model = maximise(corpus, blocks, rules, words, TRAINING, DISCOUNT)
        likelihood, rules, words = expect(corpus, model)
        if (done + 1) % PRUNE_EVERY == 0 or done + 1 == rounds:
            level = without_negligible(blocks, rules, LEAST)
        tick()
    return Fitted(Member(level, words, member.origin), model, likelihood)


def cycle(corpus: Corpus, member: Member, chance: np.random.Generator, tick: Callable[[], None]) -> Fitted:
    halved = fit(corpus, split(corpus, member, chance), ROUNDS_AFTER_SPLIT, tick)
    return fit(corpus, merge(corpus, halved.member, halved.model), ROUNDS_AFTER_MERGE, tick)


def finish(corpus: Corpus, member: Member, tick: Callable[[], None]) -> Fitted:
    """Go on with a corpus that has more trees. Their new rules and words start with even counts."""
    skeleton, (sizes, counts) = corpus.found.skeleton, member.level
    parts = [counts]
    for rule in np.setdiff1d(np.arange(len(skeleton.rules)), counts.rule).tolist():
        kind, *symbols = skeleton.rules[rule]
        shape = (sizes[symbols[0]], 1, 1) if kind == STAY else sizes[symbols]
        subs = np.indices(shape, np.int32).reshape(3, -1)
        size = subs.shape[1]
        parts.append(RuleCounts(np.full(size, rule, np.int32), subs, np.full(size, 1 / size, np.float32)))
    level = Level(sizes, RuleCounts(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))))
    return fit(corpus, Member(level, member.words + np.float32(1e-4), member.origin), LAST_ROUNDS, tick)
