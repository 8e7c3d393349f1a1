"""From trees to a latent grammar.

1. A few trees are held out. On the others, the *members* are trained side by side: they are grammars from
   different random starts, which will parse together.
2. The held-out trees calibrate the members' probabilities.
3. Meanwhile each member has a few last rounds of EM on all trees, so that none is wasted.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import has_words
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

_HELD_OUT = 0.1  # the share of the trees that is held out
_MOST_HELD_OUT = 800
_STRETCHES = 8  # The held-out trees come from this many places in the treebank.
_FEWEST_TREES = 100  # With fewer trees than this, none is held out.
_MEMBERS_AT_ONCE = 4  # This bounds the memory. Any further threads help with these members' trees.
_PARSE_COST = 0.02  # On the progress bar, parsing a held-out sentence counts as this part of a round of EM.

# A function that is told the share that is done, from 0 to 1, and any news. There is news when a stage ends.
Report = Callable[[float, str], None]


def held_out_trees(count: int) -> Integers:
    """The numbers of the trees to hold out of so many.

    They are a few unbroken stretches. Single trees would share a document's words with their neighbours in
    training, and the grammar would seem better than it is.
    """
    size = int(min(count * _HELD_OUT, _MOST_HELD_OUT) / _STRETCHES) if count >= _FEWEST_TREES else 0
    ends = np.arange(1, _STRETCHES + 1) * count // _STRETCHES
    return np.add.outer(ends - size, np.arange(size)).ravel().astype(np.int32)


def with_words(trees: Sequence[Tree]) -> list[Tree]:
    """The trees that have a word. It is an error if none has."""
    kept = [tree for tree in trees if has_words(tree)]
    if not kept:
        raise InputError("there is no tree with words to train on")
    return kept


def train_latent(
    trees: Sequence[Tree], splits: int, members: int, seed: int, jobs: int, report: Report
) -> LatentGrammar:
    """Train on `jobs` threads. `report` is called from any of them, but by one at a time."""
    grammar, _ = train_with_trial(with_words(trees), splits, members, seed, jobs, report)
    return grammar


def train_with_trial(
    trees: Sequence[Tree], splits: int, members: int, seed: int, jobs: int, report: Report
) -> tuple[LatentGrammar, LatentGrammar | None]:
    """Train on trees that all have words. Return the grammar, and a *trial* grammar.

    The trial grammar has not seen the held-out trees, so other settings can be fitted by parsing those with
    it. It is None if no tree was held out.
    """
    derived = derivations(trees)
    held = held_out_trees(len(trees))
    rounds_per_member = splits * (ROUNDS_AFTER_SPLIT + ROUNDS_AFTER_MERGE) + LAST_ROUNDS
    steps = members * rounds_per_member + _PARSE_COST * len(held)
    stop = threading.Event()
    lock = threading.Lock()
    done = 0.0

    def tick(step: float = 1, news: str = "") -> None:
        """Report progress. This is also where a thread ends once training has been stopped."""
        nonlocal done
        if stop.is_set():
            raise CancelledError
        with lock:
            done += step
            report(min(done / steps, 1), news)

    def grow(number: int) -> Member:
        """Train one member, from a random start of its own, on the trees that are not held out."""
        member = unsplit(part)
        rng = np.random.default_rng([seed, number])
        for turn in range(1, splits + 1):
            member, _, likelihood = cycle(part, member, rng, tick)
            size = f"{member.level.sizes.sum() - 1:,} subcategories"  # without the start symbol
            tick(0, f"member {number + 1}, cycle {turn}: {size}, log likelihood {likelihood:,.0f}")
        return member

    # A leader runs one member's rounds, and hands the shards of each round to the workers.
    with ThreadPoolExecutor(jobs) as workers, ThreadPoolExecutor(min(jobs, _MEMBERS_AT_ONCE)) as leaders:
        whole = Corpus(derived, forms_of(derived), np.arange(len(trees), dtype=np.int32), workers.map)
        part = replace(whole, trees=np.setdiff1d(whole.trees, held))
        try:
            grown = list(leaders.map(grow, range(members)))
            finished = leaders.map(lambda member: finish(whole, member, tick).member, grown)
            calibration, trial = NO_CALIBRATION, None
            if len(held):
                trial = assemble(part, grown, splits, Smoothing())
                calibration = fitted_calibration(
                    trial, [trees[at] for at in held], partial(tick, _PARSE_COST)
                )
                tick(0, f"temperature {calibration.temperature:g}, fitted on {len(held):,} held-out trees")
            grammar = normalised(assemble(whole, list(finished), splits, Smoothing()))
        finally:
            stop.set()  # After Ctrl-C, each thread stops at the end of its current round.
    return replace(grammar, calibration=calibration), trial
