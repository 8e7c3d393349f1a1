"""A few more rounds of EM, by which a trained latent grammar learns from further trees.

The grammar keeps its subcategories and its calibration. Only its counts change, so this takes a small
part of the time that training took.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from chartwood import Tree
from chartwood.parser.grammar.latent.latent_grammar import Floats, LatentGrammar, tag_columns
from chartwood.treebank.latent.assembly import assemble, normalised
from chartwood.treebank.latent.derivations import derivations
from chartwood.treebank.latent.em import Corpus, Member
from chartwood.treebank.latent.member_training import finish
from chartwood.treebank.latent.split_merge import word_cells
from chartwood.treebank.latent.word_forms import forms_of


def adapted(
    grammar: LatentGrammar, trees: Sequence[Tree], jobs: int, left_out: Sequence[int] = ()
) -> LatentGrammar:
    """Train on `trees`, which are those that the grammar was trained on, in order, and then the new ones.

    The trees whose numbers are `left_out` are not counted, so the grammar forgets what only they had.
    """
    found = derivations(trees)
    known_rules = grammar.skeleton.rules
    if not np.array_equal(found.skeleton.rules[: len(known_rules)], known_rules):
        raise ValueError(f"{grammar.name} was trained on other trees, or the new trees have new labels")
    corpus = Corpus(found, forms_of(found), np.setdiff1d(np.arange(len(trees)), left_out).astype(np.int32))

    def train(number: int) -> Member:
        level = grammar.levels[number]
        # With no record of its splits, a member projects straight to the X-bar grammar.
        no_splits = np.zeros(level.sizes.sum(), np.int32)
        member = Member(level, _word_counts(grammar, number, corpus), no_splits)
        return finish(corpus, member, lambda: None).member

    # Level 0 is the X-bar grammar, which `assemble` makes anew. All other levels are trained here, also one
    # that only prunes.
    with ThreadPoolExecutor(jobs) as workers:
        levels = list(workers.map(train, range(1, len(grammar.levels))))
    assembled = normalised(assemble(corpus, levels, 0, grammar.smoothing))
    return replace(assembled, members=grammar.members, calibration=grammar.calibration)


def _word_counts(grammar: LatentGrammar, level: int, corpus: Corpus) -> Floats:
    """Return one level's counts of words, laid out as `Member.words`. A word that it lacks has zeros."""
    table, entries = grammar.lexicon, corpus.forms.entries
    width = len(table.totals)
    # The key of a cell is its row times the width plus its column, so the table's keys are in order.
    rows = np.repeat(np.arange(len(table.first) - 1), np.diff(table.first))
    keys = rows * width + table.column

    row_of_word = {word: row for row, word in enumerate(table.words)}
    row_of_form = np.array([row_of_word.get(word, -1) for word in corpus.forms.words])
    first_column = tag_columns(grammar.skeleton, grammar.levels)[level]
    entry, subcategory = word_cells(corpus, grammar.levels[level].sizes)
    wanted = row_of_form[entries.form[entry]] * width + first_column[entries.tag[entry]] + subcategory

    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[places] == wanted, table.counts[places], 0).astype(np.float32)
