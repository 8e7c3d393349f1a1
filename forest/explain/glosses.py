"""Glosses: what sets competing analyses apart, in plain words that name only whole phrases.

`Forest.questions` and `Forest.ambiguities` both get theirs here. A gloss is about word classes, as in
`"duck" is V`, or about an attachment, as in `"with a sword" goes with "the pirate"`.

Each analysis is a *side*, and is given as sample trees. A word's *governor* is the word that it depends on.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.forest.explain.samples import Sample
from chartwood.forest.tree.span import Span, Stretch

# The share of a side's trees that must agree with a gloss. With less, the gloss is only an example.
_USUALLY = 0.75
_ALWAYS = 1 - ROUNDING_ERROR
_MOST_CLASSES = 3  # words in one gloss
_TINY = 1e-300  # added to weights, so that trees whose shares have underflowed to 0 still count

T = TypeVar("T")


class Side(NamedTuple):
    """One of the competing analyses, given as trees that have it.

    Inside each of the `varying` stretches, the analysis also has trees that are unlike these.
    """

    samples: Sequence[Sample]
    varying: Sequence[Stretch] = ()

    def varies_in(self, start: int, end: int) -> bool:
        return any(low <= start and end <= high for low, high in self.varying)


class _Gloss(NamedTuple):
    text: str = ""
    is_example: bool = False  # It may not hold for all the trees of its side.

    def __str__(self) -> str:
        return f"e.g. {self.text}" if self.is_example else self.text


def excerpt(words: Sequence[str], most: int = 7) -> str:
    """Join the words, and leave out the middle if there are more than `most`."""
    if len(words) <= most:
        return " ".join(words)
    kept = (most - 1) // 2
    return " ".join([*words[:kept], "…", *words[-kept:]])


def span_text(span: Span, words: Sequence[str]) -> str:
    """Write a constituent as "[NP the pirate]"."""
    return f"[{span.label} {excerpt(words[span.start : span.end])}".rstrip() + "]"


def glosses(sides: Sequence[Side], words: Sequence[str], within: range, drawn: bool) -> list[str]:
    """Return a gloss for each side, about the words at the positions `within`; "" if nothing simple holds.

    If the trees were `drawn` at random, a gloss need only hold for most of its side's.
    """
    agreement = _USUALLY if drawn else _ALWAYS
    classes = _class_glosses(sides, words, within, agreement)
    attachments = _attachment_glosses(sides, words, within, agreement)
    return list(map(str, max(classes, attachments, key=_merit)))


def _merit(candidates: Sequence[_Gloss]) -> tuple[int, int]:
    """Glosses are better if they tell more sides apart, and then if fewer of them are only examples."""
    different = {str(gloss) for gloss in candidates if gloss.text}
    return len(different), -sum(gloss.is_example for gloss in candidates)


def _commonest(votes: Iterable[tuple[T, float]]) -> tuple[T, float]:
    """Return the value whose votes have the most weight, and its share of all the weight."""
    totals: dict[T, float] = {}
    for value, weight in votes:
        totals[value] = totals.get(value, 0) + weight + _TINY
    winner = max(totals, key=totals.__getitem__)
    return winner, totals[winner] / sum(totals.values())


def _class_glosses(
    sides: Sequence[Side], words: Sequence[str], within: range, agreement: float
) -> list[_Gloss]:
    """Name the tags of the first few words to which the sides give different ones."""
    differing: dict[int, list[str | None]] = {}  # for each such word, its tag on each side
    for word in within:
        tags = [_agreed_tag(side, word, agreement) for side in sides]
        if len(set(tags) - {None}) > 1 and len(differing) < _MOST_CLASSES:
            differing[word] = tags
    found = []
    for number, side in enumerate(sides):
        tagged = {word: tags[number] for word, tags in differing.items() if tags[number]}
        text = ", ".join(f'"{words[word]}" is {tag}' for word, tag in tagged.items())
        found.append(_Gloss(text, is_example=any(side.varies_in(word, word + 1) for word in tagged)))
    return found


def _agreed_tag(side: Side, word: int, agreement: float) -> str | None:
    tag, share = _commonest((sample.tags.get(word), sample.share) for sample in side.samples)
    return tag if share >= agreement else None


def _attachment_glosses(
    sides: Sequence[Side], words: Sequence[str], within: range, agreement: float
) -> list[_Gloss]:
    """Say for each side what one word's phrase goes with: the word whose governor best tells them apart."""
    real_words = [word for word in within if any(map(str.isalnum, words[word]))]
    word = _most_telling_word(sides, real_words)
    if word is None:
        return [_Gloss() for _ in sides]
    linked = [sample for side in sides for sample in side.samples if word in sample.links]
    usual_phrase, _ = _commonest((sample.links[word].phrase, sample.share) for sample in linked)
    found = []
    for side in sides:
        governor, share = _usual_governor(side.samples, word)
        if governor is None:
            found.append(_Gloss())
            continue
        agreeing = [sample for sample in side.samples if sample.governor(word) == governor]
        # Where they can, all the glosses quote the same phrase.
        preferred = [sample for sample in agreeing if sample.links[word].phrase == usual_phrase]
        link, _ = _commonest((sample.links[word], sample.share) for sample in preferred or agreeing)
        phrase, partner = (excerpt(words[start:end]) for start, end in (link.phrase, link.partner))
        edges = [*link.phrase, *link.partner]
        is_example = share < agreement or side.varies_in(min(edges), max(edges))
        found.append(_Gloss(f'"{phrase}" goes with "{partner}"', is_example))
    return found


def _usual_governor(samples: Iterable[Sample], word: int) -> tuple[int | None, float]:
    """Return the word's commonest governor in these trees, and the share of the trees that have it."""
    return _commonest((sample.governor(word), sample.share) for sample in samples)


def _most_telling_word(sides: Sequence[Side], candidates: Sequence[int]) -> int | None:
    """Choose among the words whose usual governor differs between sides. Return None if there is none.

    Best is a word that parts the two likeliest sides. Next counts how much more often its governor is guessed
    right once the side is known. A tie goes to the last word.
    """
    weights = [sum(sample.share for sample in side.samples) + _TINY for side in sides]
    likeliest_two = sorted(range(len(sides)), key=lambda number: -weights[number])[:2]
    all_samples = [sample for side in sides for sample in side.samples]
    ranked = []
    for word in candidates:
        governors, shares = zip(*(_usual_governor(side.samples, word) for side in sides), strict=True)
        if len(set(governors) - {None}) < 2:
            continue
        parts_likeliest = len({governors[number] for number in likeliest_two} - {None}) == 2
        _, right_without_side = _usual_governor(all_samples, word)
        right_with_side = sum(share * weight for share, weight in zip(shares, weights, strict=True))
        gain = right_with_side / sum(weights) - right_without_side
        ranked.append((parts_likeliest, round(gain, 2), word))
    if not ranked:
        return None
    _, _, word = max(ranked)
    return word
