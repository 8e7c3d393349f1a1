"""The weights of a category's rules, after some were added or removed."""

import math
from collections.abc import Collection, Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import SUM_TOLERANCE, tidied
from chartwood.parser.grammar.rules import Entry, EntryKey


def reweighted(before: Sequence[Entry], after: Sequence[Entry], fixed: Collection[EntryKey]) -> list[Entry]:
    """Return the entries `after` the change, each with a weight.

    A new rule without a weight counts as an average one of the old rules. If the weights `before` summed to
    1, so do the new ones: the rules in `fixed` keep theirs, and the others share the rest in proportion.
    """
    old_total = _total(before)
    average = tidied(old_total / len(before))
    entries = [entry._replace(weight=average) if entry.weight is None else entry for entry in after]
    adjustable_total = _total([entry for entry in entries if entry.key not in fixed])
    if abs(old_total - 1) > SUM_TOLERANCE or adjustable_total == 0:
        return entries
    fixed_entries = [entry for entry in entries if entry.key in fixed]
    rest = old_total - _total(fixed_entries)
    if rest <= 0 or _total(fixed_entries) >= 1:
        first = fixed_entries[0]
        raise InputError(
            f"{first.place}: the new weights of {first.lhs} sum to {_total(fixed_entries):g}, which leaves "
            "nothing for its other rules: give probabilities that sum to less than 1"
        )
    factor = rest / adjustable_total
    return [entry if entry.key in fixed else _scaled(entry, factor) for entry in entries]


def _total(entries: Sequence[Entry]) -> float:
    return math.fsum(entry.weight for entry in entries if entry.weight is not None)


def _scaled(entry: Entry, factor: float) -> Entry:
    assert entry.weight is not None
    return entry._replace(weight=tidied(entry.weight * factor))
