"""What an assessment finds: the rules that a tree uses, those that it lacks, and where it loses."""

import math
import sys
from typing import NamedTuple

# The kinds of `Missing`.
RULE = "rule"
WORD = "word"
CLASH = "clash"
ROOT = "root"

# Log probabilities that are this close count as equal. 0.2 * 0.3 and 0.06 differ by rounding alone.
TIE = 1e-9


class RuleUse(NamedTuple):
    """One phrase of a tree, with the rule that builds it.

    Attributes:
        rule: The rule, in the categories that trees show.
        start: The position before the phrase's first word. The sentence starts at 0.
        end: The position after its last word.
        logprob: The natural log of the rule's weight, or None if the grammar has no weights.
        place: Where the rule is written, as "file:line". It is empty if that is not known.

    Example:
        >>> import chartwood
        >>> found = chartwood.Parser("pile").assess("(Pile (Pile box) (Pile box))")
        >>> [(use.rule, use.start, use.end) for use in found.rules]
        [('Pile -> Pile Pile', 0, 2), ("Pile -> 'box'", 0, 1), ("Pile -> 'box'", 1, 2)]
    """

    rule: str
    start: int
    end: int
    logprob: float | None
    place: str


class Missing(NamedTuple):
    """One reason why a grammar does not allow a tree. It prints as its `rule`.

    Attributes:
        kind: `"rule"`, `"word"` (the word does not have this category), `"clash"` (the rule exists, but
            features do not fit) or `"root"` (the tree's root is no start symbol).
        rule: The rule that the tree needs there.
        start: The position before the phrase's first word. The sentence starts at 0.
        end: The position after its last word.
        message: The reason, for people.
        nearest: The most similar rule that the grammar has, or None.
        place: Where the nearest rule, or the one with the clash, is written. It is empty if not known.
        under: The label of the phrase's mother, if the rule exists but not in this place. A trained grammar
            has other rules for an NP under a PP than for one under an S. Where the mother's own place is
            the cause, it is as in "SBAR under VP". It is empty for a rule that exists nowhere.

    Example:
        >>> import chartwood
        >>> found = chartwood.Parser("pile").assess("(Pile (Pile box) (Pile box) (Pile box))")
        >>> (missing,) = found.missing
        >>> missing.kind, missing.rule, missing.nearest
        ('rule', 'Pile -> Pile Pile Pile', 'Pile -> Pile Pile')
    """

    kind: str
    rule: str
    start: int
    end: int
    message: str
    nearest: str | None = None
    place: str = ""
    under: str = ""

    def __str__(self) -> str:
        return self.rule


class Difference(NamedTuple):
    """One place where a tree differs from the best one. Rules that both sides use alike are left out.

    Attributes:
        start: The position before the first word of the phrase that the two trees build differently.
        end: The position after its last word.
        given: The rules that the given tree uses there.
        best: The rules that the best tree uses there.
        factor: How many times as likely the best tree's rules are. Below 1, the given tree wins here.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> A [0.8] | B [0.2]\\nA -> 'x' [1]\\nB -> 'x' [1]")
        >>> (difference,) = chartwood.Parser(grammar).assess("(S (B x))").differences
        >>> [use.rule for use in difference.best], round(difference.factor, 6)
        (['S -> A', "A -> 'x'"], 4.0)
    """

    start: int
    end: int
    given: list[RuleUse]
    best: list[RuleUse]
    factor: float


def factor_of(log_factor: float) -> float:
    """Return the number that has this log. One that is too large for a float becomes the largest float.

    JSON has no infinity, so that would not do. Reports go by the logs, and show any factor.
    """
    if abs(log_factor) <= TIE:
        return 1.0
    try:
        return math.exp(log_factor)
    except OverflowError:
        return sys.float_info.max
