"""The entropy of a forest's trees, from the expected counts of its rules, without writing the forest out.

A tree's share is its weight over the sentence's inside score, and its log weight is a sum over its rules. So

    entropy = -E[log share] = log inside - sum over the rules of expected count * log weight

The counts cost one outside pass and one pass of rule_counts.py. The two terms are nearly equal if the
entropy is small, so the result is off by the rounding error of the log inside score: some 1e-12 bits.
"""

import math
from collections.abc import Iterable

from chartwood.forest.nodes import log_weight
from chartwood.parser.grammar.rules import Rule, weight_of


def entropy_by_counts(log_inside: float, counts: Iterable[tuple[Rule, float]]) -> float:
    """Return the entropy in bits. `counts` has each rule with how often it is expected in the tree."""
    mean_log_weight = math.fsum(count * log_weight(weight_of(rule)) for rule, count in counts if count)
    return max(log_inside - mean_log_weight, 0.0) / math.log(2)
