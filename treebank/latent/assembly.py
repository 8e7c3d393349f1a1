"""From trained members to a latent grammar: the levels that prune, and one lexicon for all."""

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
from chartwood.treebank.latent.word_forms import add_signatures

PRUNING_SPLITS = 2  # the level between X-bar and the members has had this many
LEAST_RULE, LEAST_WORD = 0.003, 0.01  # smaller counts are left out


def assemble(corpus: Corpus, members: Sequence[Member], splits: int, smoothing: Smoothing) -> LatentGrammar:
    skeleton = corpus.found.skeleton
    undone = [splits, *[splits - PRUNING_SPLITS] * (splits > PRUNING_SPLITS)]
    everyone = [*(coarser(corpus, members[0], number) for number in undone), *members]
    levels = []
    for member in everyone:
        sizes, counts = without_negligible(*lay_out(skeleton, member.level), LEAST_RULE)
        levels.append(Level(sizes, counts._replace(counts=rounded(counts.counts))))
    table = _word_counts(corpus, everyone, tag_columns(skeleton, levels))
    return LatentGrammar(skeleton, levels, len(members), table, smoothing)


def _word_counts(corpus: Corpus, members: Sequence[Member], columns: Integers) -> WordCounts:
    forms, entries = corpus.forms, corpus.forms.entries
    parts, totals = [], np.zeros(columns[-1, -1])
    for member, first_column in zip(members, columns, strict=True):
        first, (entry, sub) = corpus.first(member.level.sizes), word_cells(corpus, member.level.sizes, True)
        counts = np.concatenate([member.words, np.zeros(first[-1] - len(member.words), np.float32)])
        add_signatures(entries, first, counts)
        column, kept = first_column[entries.tag[entry]] + sub, counts >= LEAST_WORD
        totals += np.bincount(column[: len(member.words)], member.words, len(totals))
        parts.append((entries.form[entry[kept]], column[kept], counts[kept]))
    form, column, counts = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((column, form))
    first = offsets(np.bincount(form, minlength=len(forms.words) + len(forms.signatures)))
    return WordCounts(
        forms.words, forms.signatures, first, column[order], rounded(counts[order]), totals.astype(np.float32)
    )


def normalised(grammar: LatentGrammar) -> LatentGrammar:
    """Each smoothed column sums to 1: over the known words, and a new one for each that was seen once."""
    lexicon, totals = Lexicon(grammar), np.zeros(len(grammar.lexicon.totals))
    for word in grammar.lexicon.words:
        if frequency := lexicon.frequency(word):
            totals += lexicon.expected(word)
        if round(frequency) == 1:
            totals += lexicon.expected(word, own=False)
    return replace(grammar, lexicon=grammar.lexicon._replace(totals=totals.astype(np.float32)))
