"""Choosing the fewest questions that tell a sentence's readings apart (Carter 1997; Packard 2015).

A *discriminant* is a constituent that some trees have and others lack. A question is a list of discriminants
of which a tree can have only one, so that requiring any of them settles it. It divides the trees into
*sides*: one for each discriminant, and one for the trees that have none.

Questions are chosen greedily. In a small forest they go on until all trees are told apart. In a large one
they are chosen on trees drawn at random, and only while much probability is at stake. There the questions
that settle a word's *governor*, the word that it depends on, are preferred.
"""

from collections.abc import Collection, Iterable, Sequence

from chartwood.base.numbers import rounded
from chartwood.forest.explain.evidence import WORTH_ASKING, Evidence, SampleSet
from chartwood.forest.tree.span import Span

# A discriminant that stands for no single attachment needs this much probability against its usual answer.
_WORTH_ASKING_OF_OTHERS = 0.15
_NEAR = 3  # A discriminant can decide the governor of a word that is up to so many words away.
_RIVAL_SHARE = 0.6  # In a large forest, a rival must stand for this part of the trees that have no side yet.
_KEPT_OF_ALIKE = 3  # Of discriminants that the same trees have, so many widest and narrowest are kept.

Question = list[Span]  # its discriminants; `explain` has a public class of the same name


def chosen_questions(evidence: Evidence, length: int) -> list[Question]:
    """Return the questions on a sentence of `length` words, the most contested first.

    None has an answer that follows from the answers before it.
    """
    if evidence.small:
        return _questions_on_all_trees(evidence)
    return _questions_on_drawn_trees(evidence, length)


def holds(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def _questions_on_all_trees(evidence: Evidence) -> list[Question]:
    """Take the best question that is still open, again and again."""

    def order(question: Question) -> tuple[float, int, int]:
        """The most contested is best, then the one with more sides, and then the one on wider phrases."""
        sides = [side for side in evidence.sides(question) if side]
        return evidence.top_share(question), -len(sides), -sum(span.end - span.start for span in question)

    asked: list[Question] = []
    unsettled = _without_most_duplicates(evidence)
    while unsettled := [span for span in unsettled if _is_open(evidence, [span], asked, least=0)]:
        # Taking the rare rivals first may leave room for more of them, so both orders are tried.
        rarest_first = sorted(unsettled, key=lambda span: evidence.having[span].bit_count())
        candidates = (
            _with_rivals(evidence, span, rivals) for span in unsettled for rivals in (unsettled, rarest_first)
        )
        asked.append(min(candidates, key=order))
    return asked


def _without_most_duplicates(evidence: Evidence) -> list[Span]:
    """Return the discriminants, but only a few of any that just the same trees have.

    Those all divide the trees in the same way, and a long sentence can have thousands.
    """
    alike: dict[SampleSet, list[Span]] = {}
    for span in evidence.shares:
        alike.setdefault(evidence.having[span], []).append(span)
    kept: list[Span] = []
    for spans in alike.values():
        kept.extend(dict.fromkeys(spans[:_KEPT_OF_ALIKE] + spans[-_KEPT_OF_ALIKE:]))
    return kept


def _questions_on_drawn_trees(evidence: Evidence, length: int) -> list[Question]:
    """Choose questions for a large forest.

    Most discriminants mix several decisions, so those that stand for one attachment are tried first.
    """
    by_contest = sorted(evidence.shares, key=lambda span: evidence.top_share([span]))
    rounds = [
        (_attachment_discriminants(evidence, length), WORTH_ASKING),
        (by_contest, _WORTH_ASKING_OF_OTHERS),
    ]
    asked: list[Question] = []
    for discriminants, least in rounds:
        for discriminant in discriminants:
            used = {span for question in asked for span in question}
            if discriminant not in used and _is_open(evidence, [discriminant], asked, least):
                unused = [span for span in evidence.shares if span not in used]
                asked.append(_with_rivals(evidence, discriminant, unused))
    # In the final order, a question may be settled by those that now come before it.
    kept: list[Question] = []
    for question in sorted(asked, key=evidence.top_share):
        if _is_open(evidence, question, kept, WORTH_ASKING):
            kept.append(question)
    return kept


def _attachment_discriminants(evidence: Evidence, length: int) -> list[Span]:
    """For each word whose governor is in doubt, find the discriminant that best tells which it is.

    The one that fits its word best comes first.
    """
    found = []
    for word in range(length):
        by_governor: dict[int | None, SampleSet] = {}
        for number, sample in enumerate(evidence.samples):
            governor = sample.governor(word)
            by_governor[governor] = by_governor.get(governor, 0) | 1 << number
        doubt = 1 - max(map(evidence.share, by_governor.values()), default=1)
        near = [span for span in evidence.shares if span.start - _NEAR <= word <= span.end + _NEAR]
        if doubt >= WORTH_ASKING and near:
            # The fit is rounded, so that among discriminants that fit about as well the narrowest wins.
            fit = {span: round(_fit(evidence, span, by_governor.values()), 2) for span in near}
            best = max(near, key=lambda span: (fit[span], span.start - span.end))
            found.append((-fit[best], best))
    return [span for _, span in sorted(found)]


def _fit(evidence: Evidence, discriminant: Span, by_governor: Collection[SampleSet]) -> float:
    """Measure how well a discriminant and a word's governor predict each other.

    The gain is how much more often the governor is guessed right, if one knows whether the tree has the
    discriminant. The loss is how often the discriminant is guessed wrong, even if one knows the governor.
    """
    having, lacking = evidence.sides([discriminant])
    with_it = [evidence.share(samples & having) for samples in by_governor]
    without_it = [evidence.share(samples & lacking) for samples in by_governor]
    pairs = list(zip(with_it, without_it, strict=True))
    gain = max(with_it) + max(without_it) - max(map(sum, pairs))
    loss = sum(map(min, pairs))
    return gain - loss


def _with_rivals(evidence: Evidence, discriminant: Span, rivals: Iterable[Span]) -> Question:
    """Make a question of the discriminant and each rival that excludes all before it, the likeliest first."""
    question = [discriminant]
    share_left = 1 - evidence.shares[discriminant]
    for rival in rivals:
        share = evidence.shares[rival]
        # In a large forest, a minor rival on other words would only split one reading in two.
        matters = evidence.small or share > _RIVAL_SHARE * share_left or _same_words(rival, discriminant)
        if matters and all(_exclude_each_other(evidence, rival, span) for span in question):
            question.append(rival)
            share_left -= share
    return sorted(question, key=lambda span: -rounded(evidence.shares[span]))


def _exclude_each_other(evidence: Evidence, one: Span, other: Span) -> bool:
    if not _overlap(one, other) or evidence.having[one] & evidence.having[other]:
        return False
    if evidence.small:
        return True
    # No drawn tree has both, but that may be chance, unless they cross or compete for the same words.
    is_nested = holds(one, other) or holds(other, one)
    return _same_words(one, other) or not is_nested


def _is_open(evidence: Evidence, question: Question, asked: Sequence[Question], least: float) -> bool:
    """Whether trees that give the same answers to the questions `asked` still differ on this one.

    In a large forest, the trees that go against the likeliest answer must have the share `least` or more.
    """
    groups = [evidence.everything]  # The trees of a group agree on the earlier questions.
    for earlier in asked:
        # A few hundred drawn trees are too few to be divided by every question. So the questions on other
        # words, which tell little about this one, are left out.
        if evidence.small or any(_overlap(one, other) for one in earlier for other in question):
            groups = [group & side for side in evidence.sides(earlier) for group in groups if group & side]
    sides = evidence.sides(question)
    if evidence.small:
        return any(_is_divided(group, sides) for group in groups)
    if len(groups) == 1:
        return True
    against = 0.0
    for group in groups:
        against += evidence.share(group) - max(evidence.share(group & side) for side in sides)
    return against >= least


def _is_divided(group: SampleSet, sides: Sequence[SampleSet]) -> bool:
    """Whether no one side has all samples of the group."""
    return all(group & side != group for side in sides)


def _same_words(one: Span, other: Span) -> bool:
    return one.start == other.start and one.end == other.end


def _overlap(one: Span, other: Span) -> bool:
    """Whether two constituents share a word, or one is empty and lies in the other or at its edge."""
    shared = min(one.end, other.end) - max(one.start, other.start)
    one_is_empty = one.start == one.end or other.start == other.end
    return shared > 0 or (shared == 0 and one_is_empty)
