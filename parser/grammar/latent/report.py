"""What a latent grammar has learnt, for `check`: the subcategories into which it splits each tag."""

from typing import NamedTuple

from chartwood.base.numbers import counted
from chartwood.parser.grammar.latent.latent_grammar import PHRASE, TAG, LatentGrammar
from chartwood.parser.grammar.latent.plain_rules import first_member, word_counts

_WORDS = 6  # the most that are listed for a subcategory
_RARER = 100  # a word is not listed if it is this many times rarer than the likeliest


class Subcategory(NamedTuple):
    tag: str
    number: int
    share: float  # of the tag's occurrences
    words: list[str]  # the likeliest first


def subcategories(grammar: LatentGrammar) -> list[Subcategory]:
    """The subcategories of the tags in the first member. Within a tag, the commonest comes first."""
    labels, kinds, _, _ = grammar.skeleton
    counts: dict[int, dict[int, dict[str, float]]] = {}  # by tag, subcategory and word
    for tag, sub, word, count in word_counts(grammar, first_member(grammar)):
        if kinds[tag] == TAG:
            counts.setdefault(tag, {}).setdefault(sub, {})[word] = count
    rows = []
    for tag, words_by_sub in sorted(counts.items()):
        totals = {sub: sum(words.values()) for sub, words in words_by_sub.items()}
        for sub in sorted(totals, key=lambda sub: -totals[sub]):
            share = totals[sub] / sum(totals.values())
            rows.append(Subcategory(labels[tag], sub, share, _typical_words(words_by_sub[sub])))
    return rows


def _typical_words(counts: dict[str, float]) -> list[str]:
    likeliest = sorted(counts, key=lambda word: -counts[word])[:_WORDS]
    return [word for word in likeliest if counts[word] * _RARER > counts[likeliest[0]]]


def summary(grammar: LatentGrammar) -> str:
    """The grammar's size, as a phrase for a message."""
    kinds = grammar.skeleton.kinds
    member = grammar.levels[first_member(grammar)]
    shown = (kinds == PHRASE) | (kinds == TAG)
    text = (
        f"a latent grammar of {counted(grammar.members, 'member')} and "
        f"{counted(len(grammar.lexicon.words), 'word')}; "
        f"the first splits {shown.sum():,} labels into {member.sizes[shown].sum():,} subcategories"
    )
    if grammar.scorer is not None:
        text += f"; with a neural scorer on {grammar.scorer.encoder.name}"
    return text
