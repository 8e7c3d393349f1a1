"""`Forest.questions`: the questions about constituents that tell a sentence's readings apart, in words.

discriminants.py chooses the questions, and explains the terms. `Forest.explain` asks its own, about words
and their hosts: those are in doubts/.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.limits import MAX_SHOWN_COUNT
from chartwood.base.numbers import rounded
from chartwood.forest.explain.ambiguities import Ambiguities, Ambiguity
from chartwood.forest.explain.choice_points import Analysis
from chartwood.forest.explain.discriminants import chosen_questions, holds
from chartwood.forest.explain.evidence import WORTH_ASKING, Evidence
from chartwood.forest.explain.glosses import Side, glosses, span_text
from chartwood.forest.explain.samples import Sample
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span

_AROUND = 3  # In a large forest, a gloss may be about so many words on either side of the discriminants.
_LONGEST_COUNTED = 100  # The trees of a large forest are not counted if its sentence has more words.


class _Side(NamedTuple):
    """The trees that have one discriminant of a question or, if `discriminant` is None, none of them."""

    discriminant: Span | None
    share: float
    samples: list[Sample]


def questions(source: Source, words: Sequence[str], weighted: bool) -> Ambiguities:
    """Choose a forest's questions, and return each as an `Ambiguity`."""
    evidence = Evidence(source)
    total = math.inf
    # Without weights, a side's share also gives its number of trees.
    if evidence.small or (not weighted and len(words) <= _LONGEST_COUNTED):
        total = source.count()
    shown_total = total if total < MAX_SHOWN_COUNT else None
    chosen = chosen_questions(evidence, len(words))
    return Ambiguities(_described(evidence, spans, words, shown_total) for spans in chosen)


def _described(
    evidence: Evidence, spans: Sequence[Span], words: Sequence[str], total: float | None
) -> Ambiguity:
    """Put into words the question whose discriminants are `spans`. `total` is the number of all trees."""
    sides = _sides(evidence, spans)
    place = _common_constituent(spans, sides, len(words)) if evidence.small else spans[0]
    margin = 0 if evidence.small else _AROUND
    first_word = max(min(span.start for span in [place, *spans]) - margin, 0)
    after_last_word = min(max(span.end for span in [place, *spans]) + margin, len(words))
    within = range(first_word, after_last_word)
    side_glosses = glosses([Side(side.samples) for side in sides], words, within, drawn=not evidence.small)

    analyses = []
    for side, gloss in zip(sides, side_glosses, strict=True):
        count: int | None
        if evidence.small:
            text = _daughters_text(side, sides, place, words) or _discriminant_text(side, spans, words)
            count = len(side.samples)
        else:
            text = _discriminant_text(side, spans, words)
            count = None if total is None else round(side.share * total)
        constituents = () if side.discriminant is None else (side.discriminant,)
        analyses.append(Analysis(text, gloss, constituents, side.share, count))
    analyses.sort(key=lambda analysis: -rounded(analysis.probability))

    label: str | None
    if _is_about_a_tag(spans[0].start, sides):
        label, start, end = None, spans[0].start, spans[0].end
    else:
        label, start, end = place
    return Ambiguity(label, start, end, " ".join(words[start:end]), 1.0, total, tuple(analyses))


def _sides(evidence: Evidence, spans: Sequence[Span]) -> list[_Side]:
    """Return a side for each discriminant, and one for the other trees if they are worth showing."""
    sides = [_Side(span, evidence.shares[span], evidence.listed(evidence.having[span])) for span in spans]
    others = evidence.sides(spans)[-1]
    share = evidence.share(others) if evidence.small else 1 - sum(side.share for side in sides)
    is_negligible = not evidence.small and len(spans) > 1 and share < WORTH_ASKING
    if others and not is_negligible:
        sides.append(_Side(None, share, evidence.listed(others)))
    return sides


def _is_about_a_tag(word: int, sides: Sequence[_Side]) -> bool:
    """Whether each side's discriminant is the tag that its likeliest tree gives this word."""
    return all(
        side.discriminant == Span(side.samples[0].tags.get(word, ""), word, word + 1) for side in sides
    )


def _common_constituent(spans: Sequence[Span], sides: Sequence[_Side], length: int) -> Span:
    """Return the smallest constituent around the discriminants that the likeliest tree of each side has.

    If there is none, the result is the whole sentence, with an empty label.
    """
    trees = [side.samples[0] for side in sides]
    for span in trees[0].daughters:
        is_around = span not in spans and all(holds(span, inner) for inner in spans)
        if is_around and all(span in tree.daughters for tree in trees):
            return span
    return Span("", 0, length)


def _daughters_text(side: _Side, sides: Sequence[_Side], place: Span, words: Sequence[str]) -> str | None:
    """Write the daughters of `place`, if all trees of this side have them and no tree of another does."""
    likeliest = side.samples[0]
    daughters = likeliest.daughters.get(place)
    if not daughters or (side.discriminant is not None and side.discriminant not in daughters):
        return None
    rivals = [sample for other in sides if other is not side for sample in other.samples]
    if any(sample.daughters.get(place) != daughters for sample in side.samples):
        return None
    if any(sample.daughters.get(place) == daughters for sample in rivals):
        return None
    # A daughter that is no constituent is a word.
    parts = [span_text(span, words) if span in likeliest.daughters else span.label for span in daughters]
    return " ".join(parts)


def _discriminant_text(side: _Side, spans: Sequence[Span], words: Sequence[str]) -> str:
    if side.discriminant is not None:
        return span_text(side.discriminant, words)
    if len(spans) == 1:
        return f"not {span_text(spans[0], words)}"
    return "neither" if len(spans) == 2 else "none of these"
