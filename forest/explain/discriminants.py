"""Choosing the fewest questions that tell a sentence's readings apart (Carter 1997; Packard 2015).

A *discriminant* is a constituent that some trees have and others lack. A question is a set of
discriminants of which a tree can have only one, so requiring any of them settles it.
"""

from collections.abc import Iterable, Sequence

from chartwood.forest.explain.contrasts import governor
from chartwood.forest.explain.samples import Sample, all_samples, drawn_samples
from chartwood.forest.pruning import is_small
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span

WORTH_ASKING = 0.05  # of the probability must go against the favourite, unless the forest is small
_MUCH = 0.15
_NEAR = 3  # words between a word and a discriminant that can decide its governor


class Evidence:
    """Sets of samples are bit masks. `shares` are the discriminants' posteriors, the likeliest first."""

    def __init__(self, source: Source) -> None:
        self.small = is_small(source)
        self.samples = all_samples(source) if self.small else drawn_samples(source)
        self.everything = (1 << len(self.samples)) - 1
        self._by_share: dict[float, int] = {}
        self.having: dict[Span, int] = {}
        for number, sample in enumerate(self.samples):
            self._by_share[sample.share] = self._by_share.get(sample.share, 0) | 1 << number
            for span in sample.daughters:
                self.having[span] = self.having.get(span, 0) | 1 << number
        shares = {span: self.share(have) for span, have in self.having.items() if have != self.everything}
        if not self.small:  # tags and unary chains aside
            posteriors, phrases = source.posteriors(), set[Span]().union(*(s.phrases for s in self.samples))
            exact = ((span, posteriors[span]) for span in shares if span in phrases)
            shares = {span: share for span, share in exact if WORTH_ASKING <= share <= 1 - WORTH_ASKING}
        ranked = sorted(shares, key=lambda s: (-round(shares[s], 9), s.start - s.end, s.start, s.label))
        self.shares = {span: shares[span] for span in ranked}

    def share(self, samples: int) -> float:
        return sum(share * (samples & alike).bit_count() for share, alike in self._by_share.items())

    def among(self, samples: int) -> list[Sample]:
        return [sample for number, sample in enumerate(self.samples) if samples >> number & 1]

    def sides(self, spans: Sequence[Span]) -> list[int]:
        """The samples with each discriminant, and then those with none."""
        found = [self.having[span] for span in spans]
        return [*found, self.everything & ~sum(found)]

    def favourite(self, spans: Sequence[Span]) -> float:
        shares = [self.shares[span] for span in spans]
        return round(max(*shares, 1 - sum(shares)), 9)


def touch(one: Span, other: Span) -> bool:
    shared = min(one.end, other.end) - max(one.start, other.start)
    return shared > 0 or (shared == 0 and (one.start == one.end or other.start == other.end))


def holds(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def chosen_questions(evidence: Evidence, length: int) -> list[list[Span]]:
    """The most contested first, and none whose answer follows from those before it."""
    if evidence.small:
        return _until_told_apart(evidence)
    asked: list[list[Span]] = []
    # Most discriminants mix several decisions. Those that mirror one come first; others must add more.
    pure, rest = (
        _mirrors(evidence, length),
        sorted(evidence.shares, key=lambda span: evidence.favourite([span])),
    )
    for anchors, least in ((pure, WORTH_ASKING), (rest, _MUCH)):
        for anchor in anchors:
            used = {span for spans in asked for span in spans}
            if anchor not in used and _is_news(evidence, [anchor], asked, least):
                asked.append(
                    _with_rivals(evidence, anchor, [span for span in evidence.shares if span not in used])
                )
    kept: list[list[Span]] = []
    for spans in sorted(asked, key=evidence.favourite):
        if _is_news(evidence, spans, kept, WORTH_ASKING):
            kept.append(spans)
    return kept


def _until_told_apart(evidence: Evidence) -> list[list[Span]]:
    """Of equally contested questions, one with more sides goes first, and then one on wider phrases."""
    alike: dict[int, list[Span]] = {}
    for span in evidence.shares:
        alike.setdefault(evidence.having[span], []).append(span)
    # Discriminants of the same trees say the same, and a long sentence can have thousands.
    left = [span for spans in alike.values() for span in dict.fromkeys(spans[:3] + spans[-3:])]

    def order(spans: Sequence[Span]) -> tuple[float, int, int]:
        widths = sum(span.end - span.start for span in spans)
        return evidence.favourite(spans), -sum(map(bool, evidence.sides(spans))), -widths

    asked: list[list[Span]] = []
    while left := [span for span in left if _is_news(evidence, [span], asked, 0)]:
        rarest = sorted(left, key=lambda span: evidence.having[span].bit_count())
        asked.append(
            min(
                (_with_rivals(evidence, span, rivals) for span in left for rivals in (left, rarest)),
                key=order,
            )
        )
    return asked


def _mirrors(evidence: Evidence, length: int) -> list[Span]:
    """For each word whose governor is in doubt, the discriminant that goes best with one of them."""
    found = []
    for word in range(length):
        governed: dict[int, int] = {}
        for number, sample in enumerate(evidence.samples):
            at = governor(sample, word)
            governed[at] = governed.get(at, 0) | 1 << number
        doubt = 1 - max(map(evidence.share, governed.values()), default=1)
        near = [span for span in evidence.shares if span.start - _NEAR <= word <= span.end + _NEAR]
        if doubt >= WORTH_ASKING and near:
            fit = {span: round(_explained(evidence, span, governed.values()), 2) for span in near}
            best = max(near, key=lambda span: (fit[span], span.start - span.end))
            found.append((-fit[best], best))
    return [span for _, span in sorted(found)]


def _explained(evidence: Evidence, span: Span, values: Iterable[int]) -> float:
    """The doubt about a governor that the discriminant removes, less what doubt is left about itself."""
    has, lacks = evidence.sides([span])
    shares = [(evidence.share(value & has), evidence.share(value & lacks)) for value in values]
    gained = max(one for one, _ in shares) + max(other for _, other in shares) - max(map(sum, shares))
    return gained - sum(map(min, shares))


def _with_rivals(evidence: Evidence, anchor: Span, rivals: Iterable[Span]) -> list[Span]:
    """In a large forest a rival must stand for most of what is left, or it only splits a side."""
    spans, left = [anchor], 1 - evidence.shares[anchor]
    for rival in rivals:
        share = evidence.shares[rival]
        telling = evidence.small or share > 0.6 * left or rival[1:] == anchor[1:]
        if telling and all(_exclusive(evidence, rival, span) for span in spans):
            spans, left = [*spans, rival], left - share
    return sorted(spans, key=lambda span: -round(evidence.shares[span], 9))


def _exclusive(evidence: Evidence, one: Span, other: Span) -> bool:
    if not touch(one, other) or evidence.having[one] & evidence.having[other]:
        return False
    # That no drawn tree has both proves little, unless they cross or share a span.
    return evidence.small or one[1:] == other[1:] or not (holds(one, other) or holds(other, one))


def _is_news(
    evidence: Evidence, spans: Sequence[Span], asked: Sequence[Sequence[Span]], least: float
) -> bool:
    """Whether the answer is open, by `least` or more, among trees that agree on earlier questions."""
    groups = [evidence.everything]
    for earlier in asked:
        # A few hundred trees cannot be cut by every question, and distant ones tell nothing of each other.
        if evidence.small or any(touch(one, other) for one in earlier for other in spans):
            groups = [group & side for side in evidence.sides(earlier) for group in groups if group & side]
    sides = evidence.sides(spans)
    if evidence.small:
        return any(all(group & ~side for side in sides) for group in groups)
    against = (
        evidence.share(group) - max(evidence.share(group & side) for side in sides) for group in groups
    )
    return len(groups) == 1 or sum(against) >= least
