"""The questions that tell a sentence's readings apart, put into words."""

import math
from collections.abc import Sequence

from chartwood.base.limits import MAX_SHOWN_COUNT
from chartwood.forest.explain.ambiguities import Ambiguities, Ambiguity
from chartwood.forest.explain.choice_points import Analysis
from chartwood.forest.explain.contrasts import contrasts
from chartwood.forest.explain.discriminants import WORTH_ASKING, Evidence, chosen_questions, holds
from chartwood.forest.explain.glosses import span_text
from chartwood.forest.explain.samples import Sample
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span

_AROUND = 3  # words beside a discriminant that its gloss may be about


def questions(source: Source, words: Sequence[str], weighted: bool) -> Ambiguities:
    evidence = Evidence(source)
    # Without weights, a share is also a number of trees.
    total = source.count() if evidence.small or not (weighted or len(words) > 100) else math.inf
    count = total if total < MAX_SHOWN_COUNT else None
    return Ambiguities(
        _described(evidence, spans, words, count) for spans in chosen_questions(evidence, len(words))
    )


def _described(
    evidence: Evidence, spans: Sequence[Span], words: Sequence[str], total: float | None
) -> Ambiguity:
    masks, shares = evidence.sides(spans), [evidence.shares[span] for span in spans]
    shares.append(evidence.share(masks[-1]) if evidence.small else 1 - sum(shares))
    if not masks[-1] or (not evidence.small and len(spans) > 1 and shares[-1] < WORTH_ASKING):
        del masks[-1], shares[-1]
    sides = [evidence.among(mask) for mask in masks]
    place = _place(spans, sides, len(words)) if evidence.small else spans[0]
    start, end = min(span.start for span in [place, *spans]), max(span.end for span in [place, *spans])
    within = (
        range(start, end)
        if evidence.small
        else range(max(start - _AROUND, 0), min(end + _AROUND, len(words)))
    )
    glosses, texts = (
        contrasts(sides, words, within, evidence.small),
        _texts(evidence, spans, sides, place, words),
    )
    analyses = [
        Analysis(
            texts[number],
            glosses[number],
            tuple(spans[number : number + 1]),
            share,
            len(side) if evidence.small else total and round(share * total),
        )
        for number, (side, share) in enumerate(zip(sides, shares, strict=True))
    ]
    analyses.sort(key=lambda analysis: -round(analysis.probability, 9))
    tags = [Span(side[0].tags.get(spans[0].start, ""), spans[0].start, spans[0].start + 1) for side in sides]
    label, start, end = (None, *spans[0][1:]) if tags == list(spans) else place
    return Ambiguity(label, start, end, " ".join(words[start:end]), 1.0, total, tuple(analyses))


def _place(spans: Sequence[Span], sides: Sequence[Sequence[Sample]], length: int) -> Span:
    """The smallest constituent around the question that the likeliest tree of each side has."""
    around = (
        span
        for span in sides[0][0].daughters
        if span not in spans
        and all(holds(span, inner) for inner in spans)
        and all(span in side[0].daughters for side in sides)
    )
    return next(around, Span("", 0, length))


def _texts(
    evidence: Evidence,
    spans: Sequence[Span],
    sides: Sequence[Sequence[Sample]],
    place: Span,
    words: Sequence[str],
) -> list[str]:
    """The daughters at the question's place, if a side's trees agree on them; else its discriminant."""
    lacking = {1: f"not {span_text(spans[0], words)}", 2: "neither"}.get(len(spans), "none of these")
    texts = [*(span_text(span, words) for span in spans), lacking]
    for number, side in enumerate(sides if evidence.small else ()):
        daughters = side[0].daughters.get(place, [])
        agreed = all(sample.daughters.get(place) == daughters for sample in side)
        alone = all(
            sample.daughters.get(place) != daughters
            for other in sides
            if other is not side
            for sample in other
        )
        if daughters and agreed and alone and set(spans[number : number + 1]) <= set(daughters):
            texts[number] = " ".join(
                span_text(d, words) if d in side[0].daughters else d.label for d in daughters
            )
    return texts
