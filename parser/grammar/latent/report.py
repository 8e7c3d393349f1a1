"""What a latent grammar has learnt, for `check`."""

from typing import NamedTuple

from chartwood.base.numbers import counted
from chartwood.parser.grammar.latent.latent_grammar import PHRASE, TAG, LatentGrammar
from chartwood.parser.grammar.latent.plain_rules import first_member, word_counts

_WORDS = 6


class Subcategory(NamedTuple):
    tag: str
    number: int
    share: float  # of the tag's occurrences
    words: list[str]  # the likeliest first


def subcategories(grammar: LatentGrammar) -> list[Subcategory]:
    """Those of the first member's tags, the commonest of each tag first."""
    labels, kinds, _, _ = grammar.skeleton
    found: dict[int, dict[int, dict[str, float]]] = {}
    for tag, sub, word, count in word_counts(grammar, first_member(grammar)):
        if kinds[tag] == TAG:
            found.setdefault(tag, {}).setdefault(sub, {})[word] = count
    rows = []
    for tag, subs in sorted(found.items()):
        seen = {sub: sum(words.values()) for sub, words in subs.items()}
        for sub in sorted(seen, key=lambda sub: -seen[sub]):
            ranked = sorted(subs[sub], key=subs[sub].__getitem__, reverse=True)[:_WORDS]
            typical = [word for word in ranked if subs[sub][word] * 100 > subs[sub][ranked[0]]]
            rows.append(Subcategory(labels[tag], sub, seen[sub] / sum(seen.values()), typical))
    return rows


def summary(grammar: LatentGrammar) -> str:
    kinds, member = grammar.skeleton.kinds, grammar.levels[first_member(grammar)]
    shown = (kinds == PHRASE) | (kinds == TAG)
    return (
        f"a latent grammar of {counted(grammar.members, 'member')} and "
        f"{counted(len(grammar.lexicon.words), 'word')}; "
        f"the first splits {shown.sum():,} labels into {member.sizes[shown].sum():,} subcategories"
    )
