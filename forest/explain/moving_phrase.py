"""The phrase that moves between two analyses of one constituent, found from their brackets alone.

Of [V killed] [NP the pirate with a sword] and [VP killed the pirate] [PP with a sword], that is "with a
sword". It stands at an edge of the constituent, and is a daughter in one tree but lower down in the other.
This needs no heads, so it works whatever the categories are called.
"""

from typing import NamedTuple

from chartwood.forest.explain.samples import Link, Sample
from chartwood.forest.tree.span import Stretch


class _Mother(NamedTuple):
    """The smallest constituent that holds a phrase and has more words."""

    stretch: Stretch
    daughters: int


def linked_by_moving_phrase(one: Sample, other: Sample, length: int) -> tuple[Sample, Sample]:
    """Return two trees over `length` words, each with a link for just the phrase that moves, if any does."""
    whole = 0, length
    ours, theirs = _mothers(one), _mothers(other)
    moving = []
    for phrase in ours.keys() & theirs.keys():
        start, end = phrase
        is_at_edge = start == 0 or end == length
        is_daughter_in_one = (ours[phrase].stretch == whole) != (theirs[phrase].stretch == whole)
        if is_at_edge and is_daughter_in_one:
            moving.append(phrase)
    if not moving:
        return one._replace(links={}), other._replace(links={})

    def order(phrase: Stretch) -> tuple[int, bool, int]:
        """Best is a phrase with few sisters, then one at the right edge, and then the widest."""
        start, end = phrase
        return ours[phrase].daughters + theirs[phrase].daughters, end != length, start - end

    best = min(moving, key=order)
    return _linked(one, best, ours[best]), _linked(other, best, theirs[best])


def _mothers(sample: Sample) -> dict[Stretch, _Mother]:
    mothers = {}
    for mother, daughters in sample.daughters.items():
        around = mother.start, mother.end
        for daughter in daughters:
            phrase = daughter.start, daughter.end
            is_constituent = daughter in sample.daughters
            if is_constituent and daughter.start < daughter.end and phrase != around:
                mothers[phrase] = _Mother(around, len(daughters))
    return mothers


def _linked(sample: Sample, phrase: Stretch, mother: _Mother) -> Sample:
    """Link the phrase to the rest of its mother. The farthest word of that rest stands in for a governor."""
    start, end = phrase
    mother_start, mother_end = mother.stretch
    if start == mother_start:
        link = Link(mother_end - 1, phrase, (end, mother_end))
    else:
        link = Link(mother_start, phrase, (mother_start, start))
    return sample._replace(links=dict.fromkeys(range(start, end), link))
