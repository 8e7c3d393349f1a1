"""The evidence from which `Forest.questions` are chosen: sample trees, and the constituents they differ in.

A *discriminant* is a constituent that some trees have and others lack (Carter 1997).
"""

from collections.abc import Iterable, Sequence

from chartwood.base.numbers import rounded
from chartwood.forest.explain.samples import Sample, all_samples, drawn_samples
from chartwood.forest.pruning import is_small
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span

# In a large forest, a question is asked only if this much probability goes against its likeliest answer.
WORTH_ASKING = 0.05

# A set of samples, as an integer whose bit n stands for sample number n. So & intersects two, and | joins.
SampleSet = int


class Evidence:
    """Sample trees of one forest, indexed by their constituents.

    Attributes:
        small: Whether the samples are all the trees. Otherwise they are drawn at random.
        samples: The trees, the likeliest first.
        everything: The set of all samples.
        having: For each constituent, the samples that have it.
        shares: The exact posterior of each discriminant. The likeliest comes first, and then the widest.
    """

    def __init__(self, source: Source) -> None:
        self.small = is_small(source)
        self.samples = all_samples(source) if self.small else drawn_samples(source)
        self.everything: SampleSet = (1 << len(self.samples)) - 1
        self.having: dict[Span, SampleSet] = {}
        # Many drawn trees have the same share, so a set's share is summed over these groups.
        self._by_share: dict[float, SampleSet] = {}
        for number, sample in enumerate(self.samples):
            self._by_share[sample.share] = self._by_share.get(sample.share, 0) | 1 << number
            for span in sample.daughters:
                self.having[span] = self.having.get(span, 0) | 1 << number

        discriminants = [span for span, samples in self.having.items() if samples != self.everything]
        if self.small:
            shares = {span: self.share(self.having[span]) for span in discriminants}
        else:
            shares = self._contested_phrases(source, discriminants)

        def order(span: Span) -> tuple[float, int, int, str]:
            return -rounded(shares[span]), span.start - span.end, span.start, span.label

        self.shares = {span: shares[span] for span in sorted(shares, key=order)}

    def _contested_phrases(self, source: Source, discriminants: Iterable[Span]) -> dict[Span, float]:
        """Return the posteriors of the discriminants worth asking about. Tags and unary chains are not."""
        posteriors = source.posteriors()
        phrases = {span for sample in self.samples for span in sample.phrases}
        return {
            span: posteriors[span]
            for span in discriminants
            if span in phrases and WORTH_ASKING <= posteriors[span] <= 1 - WORTH_ASKING
        }

    def share(self, samples: SampleSet) -> float:
        """Return the summed share of a set of samples."""
        return sum(share * (samples & group).bit_count() for share, group in self._by_share.items())

    def listed(self, samples: SampleSet) -> list[Sample]:
        return [sample for number, sample in enumerate(self.samples) if samples >> number & 1]

    def sides(self, spans: Sequence[Span]) -> list[SampleSet]:
        """Return for each of these discriminants the samples that have it, and last those that have none."""
        sides = [self.having[span] for span in spans]
        with_none = self.everything
        for side in sides:
            with_none &= ~side
        return [*sides, with_none]

    def top_share(self, spans: Sequence[Span]) -> float:
        """Return the share of the likeliest side. The lower it is, the more contested is the question."""
        shares = [self.shares[span] for span in spans]
        return rounded(max(*shares, 1 - sum(shares)))
