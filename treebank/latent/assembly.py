"""From trained members to a latent grammar: the levels that prune, and one lexicon for all.

The parser goes from coarse to fine, and each *level* prunes the chart for the next. The coarse levels are
not trained apart: they are the first member with some or all of its splits undone.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartwood.parser.grammar.latent.latent_grammar import (
    Integers,
    LatentGrammar,
    Level,
    Smoothing,
    WordCounts,
    offsets,
    rounded,
    tag_columns,
)
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.latent.blocks import lay_out
from chartwood.treebank.latent.em import Corpus, Member, without_negligible
from chartwood.treebank.latent.split_merge import coarser, word_cells
from chartwood.treebank.latent.word_forms import with_signatures

PRUNING_SPLITS = 2  # the level between X-bar and the members has had this many
# Smaller expected counts are left out, to keep the file small.
LEAST_RULE = 0.003
LEAST_WORD = 0.01


def assemble(corpus: Corpus, members: Sequence[Member], splits: int, smoothing: Smoothing) -> LatentGrammar:
    """The grammar of these members, which have had so many `splits`."""
    skeleton = corpus.derived.skeleton
    coarse_to_fine = [coarser(corpus, members[0], splits)]
    if splits > PRUNING_SPLITS:
        coarse_to_fine.append(coarser(corpus, members[0], splits - PRUNING_SPLITS))
    coarse_to_fine += members
    levels = []
    for member in coarse_to_fine:
        sizes, rules = without_negligible(*lay_out(skeleton, member.level), LEAST_RULE)
        levels.append(Level(sizes, rules._replace(counts=rounded(rules.counts))))
    table = _word_counts(corpus, coarse_to_fine, tag_columns(skeleton, levels))
    return LatentGrammar(skeleton, levels, len(members), table, smoothing)


def _word_counts(corpus: Corpus, levels: Sequence[Member], columns: Integers) -> WordCounts:
    """One sparse table of the counts of words and signatures in all levels. `columns` is `tag_columns`."""
    words, signatures, entries = corpus.forms
    totals = np.zeros(columns[-1, -1])
    cells = []  # the rows, the columns and the counts that each level fills
    for member, first_column in zip(levels, columns, strict=True):
        counts = with_signatures(entries, corpus.entry_starts(member.level.sizes), member.words)
        entry, sub = word_cells(corpus, member.level.sizes, signatures=True)
        column = first_column[entries.tag[entry]] + sub
        totals += np.bincount(column[: len(member.words)], member.words, len(totals))
        kept = counts >= LEAST_WORD
        cells.append((entries.form[entry[kept]], column[kept], counts[kept]))
    row, column, counts = map(np.concatenate, zip(*cells, strict=True))
    order = np.lexsort((column, row))
    first = offsets(np.bincount(row, minlength=len(words) + len(signatures)))
    return WordCounts(
        words, signatures, first, column[order], rounded(counts[order]), totals.astype(np.float32)
    )


def normalised(grammar: LatentGrammar) -> LatentGrammar:
    """The grammar with totals that make P(word | subcategory) sum to 1 after smoothing.

    The sum is over the known words, and over one new word for each that was seen once (Good 1953).
    """
    lexicon = Lexicon(grammar)
    totals = np.zeros(len(grammar.lexicon.totals))
    for word in grammar.lexicon.words:
        if frequency := lexicon.frequency(word):
            totals += lexicon.expected(word)
        if round(frequency) == 1:
            totals += lexicon.expected(word, own=False)
    return replace(grammar, lexicon=grammar.lexicon._replace(totals=totals.astype(np.float32)))
