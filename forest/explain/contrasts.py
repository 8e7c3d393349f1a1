"""What sets the sides of a question apart, in plain words that name only whole phrases."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.explain.samples import Sample, Stretch

_USUALLY = 0.75  # of a side's trees must agree with a gloss, or it is only an example

T = TypeVar("T")
Side = Sequence[Sample]


def contrasts(sides: Sequence[Side], words: Sequence[str], within: range, surely: bool) -> list[str]:
    """A gloss for each side, or "", about the words `within`.

    With `surely`, a gloss is only an example unless it holds for every tree of its side.
    """
    bar = 1 - 1e-9 if surely else _USUALLY
    tried = _classes(sides, words, within, bar), _attachment(sides, words, within, bar)
    return max(tried, key=lambda notes: (len(set(notes) - {""}), -sum(n.startswith("e.g. ") for n in notes)))


def usual(votes: Iterable[tuple[T, float]]) -> tuple[T, float]:
    """The value with the most weight, and its share of all."""
    totals: dict[T, float] = {}
    for value, weight in votes:
        totals[value] = totals.get(value, 0) + weight + 1e-300
    top = max(totals, key=totals.__getitem__)
    return top, totals[top] / sum(totals.values())


def governor(sample: Sample, word: int) -> int:
    return sample.links[word].governor if word in sample.links else -1


def _classes(sides: Sequence[Side], words: Sequence[str], within: range, bar: float) -> list[str]:
    differing = []
    for at in within:
        tags = [usual((sample.tags.get(at), sample.share) for sample in side) for side in sides]
        sure = [tag if share >= bar else None for tag, share in tags]
        if len(set(sure) - {None}) > 1:
            differing.append([tag and f'"{words[at]}" is {tag}' for tag in sure])
    return [", ".join(filter(None, notes)) for notes in zip(*differing[:3], strict=True)] or [""] * len(sides)


def _attachment(sides: Sequence[Side], words: Sequence[str], within: range, bar: float) -> list[str]:
    """About the word whose governor best tells the sides apart."""

    def quoted(stretch: Stretch) -> str:
        return f'"{excerpt(words[stretch[0] : stretch[1]])}"'

    def telling(word: int) -> tuple[bool, float, int]:
        """Whether it parts the two likeliest sides, and how much knowing the side tells of its governor."""
        _, blind = usual((governor(sample, word), sample.share) for side in sides for sample in side)
        guessed = sum(share * weight for (_, share), weight in zip(governors[word], weights, strict=True))
        first, second = (governors[word][side][0] for side in likeliest)
        return first != second and min(first, second) >= 0, round(guessed / sum(weights) - blind, 2), word

    weights = [sum(sample.share for sample in side) + 1e-300 for side in sides]
    likeliest = sorted(range(len(sides)), key=lambda side: -weights[side])[:2]
    governors = {
        word: [usual((governor(sample, word), sample.share) for sample in side) for side in sides]
        for word in within
        if any(map(str.isalnum, words[word]))
    }
    moving = (word for word, found in governors.items() if len({at for at, _ in found} - {-1}) > 1)
    word = max(moving, key=telling, default=None)
    if word is None:
        return [""] * len(sides)
    common, _ = usual((s.links[word].phrase, s.share) for side in sides for s in side if word in s.links)
    notes = []
    for side, (at, share) in zip(sides, governors[word], strict=True):
        links = [(s.links[word], s.share) for s in side if at >= 0 and governor(s, word) == at]
        if not links:
            notes.append("")
            continue
        link, _ = usual([each for each in links if each[0].phrase == common] or links)
        notes.append("e.g. " * (share < bar) + f"{quoted(link.phrase)} goes with {quoted(link.partner)}")
    return notes
