"""From trees to a latent grammar: its members side by side, a temperature, and last rounds on all trees."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import walk
from chartwood.parser.grammar.latent.latent_grammar import NO_CALIBRATION, Integers, LatentGrammar, Smoothing
from chartwood.treebank.latent.assembly import assemble, normalised
from chartwood.treebank.latent.calibration import fitted_calibration
from chartwood.treebank.latent.derivations import derivations
from chartwood.treebank.latent.em import Corpus, Member, unsplit
from chartwood.treebank.latent.member_training import (
    LAST_ROUNDS,
    ROUNDS_AFTER_MERGE,
    ROUNDS_AFTER_SPLIT,
    cycle,
    finish,
)
from chartwood.treebank.latent.word_forms import forms_of

_HELD_OUT, _MOST_HELD_OUT, _STRETCHES = 0.1, 800, 8
_FEWEST_TREES = 100  # to hold any out
_MEMBERS_AT_ONCE = 4  # which bounds the memory; further threads share each member's trees


class Progress(NamedTuple):
    """`done` runs from 0 to 1. There is `news` when a stage has ended."""

    done: float
    news: str = ""


def held_out_trees(count: int) -> Integers:
    """A few stretches: neighbouring trees share a document's words, and would flatter the grammar."""
    size = int(min(count * _HELD_OUT, _MOST_HELD_OUT) / _STRETCHES) if count >= _FEWEST_TREES else 0
    ends = np.arange(1, _STRETCHES + 1) * count // _STRETCHES
    return np.add.outer(ends - size, np.arange(size)).ravel().astype(np.int32)


def train_latent(
    trees: Sequence[Tree], splits: int, members: int, seed: int, jobs: int, report: Callable[[Progress], None]
) -> LatentGrammar:
    trees = [tree for tree in trees if any(isinstance(part, str) for part in walk(tree))]
    if not trees:
        raise InputError("there is no tree with words to train on")
    found, held = derivations(trees), held_out_trees(len(trees))
    steps = members * (splits * (ROUNDS_AFTER_SPLIT + ROUNDS_AFTER_MERGE) + LAST_ROUNDS) + 0.02 * len(held)
    stop, lock, done = threading.Event(), threading.Lock(), 0.0

    def tick(step: float = 1, news: str = "") -> None:
        nonlocal done
        if stop.is_set():
            raise CancelledError
        with lock:
            done += step
            report(Progress(min(done / steps, 1), news))

    def grow(number: int) -> Member:
        member, chance = unsplit(part), np.random.default_rng([seed, number])
        for turn in range(1, splits + 1):
            member, _, likelihood = cycle(part, member, chance, tick)
            size = f"{member.level.sizes.sum() - 1:,} subcategories"
            tick(0, f"member {number + 1}, cycle {turn}: {size}, log likelihood {likelihood:,.0f}")
        return member

    with ThreadPoolExecutor(jobs) as workers, ThreadPoolExecutor(min(jobs, _MEMBERS_AT_ONCE)) as leaders:
        whole = Corpus(found, forms_of(found), np.arange(len(trees), dtype=np.int32), workers.map)
        part = replace(whole, trees=np.setdiff1d(whole.trees, held))
        try:
            grown, calibration = list(leaders.map(grow, range(members))), NO_CALIBRATION
            finished = leaders.map(lambda member: finish(whole, member, tick).member, grown)
            if len(held):
                trial = assemble(part, grown, splits, Smoothing())
                calibration = fitted_calibration(trial, [trees[at] for at in held], partial(tick, 0.02))
                tick(0, f"temperature {calibration.temperature:g}, fitted on {len(held):,} held-out trees")
            grammar = normalised(assemble(whole, list(finished), splits, Smoothing()))
        finally:
            stop.set()  # after Ctrl-C, each thread ends with its round
    return replace(grammar, calibration=calibration)
