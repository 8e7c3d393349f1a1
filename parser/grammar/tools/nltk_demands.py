"""What NLTK's reader demands of a grammar: plain names, and weights that sum to 1 for each category.

Both cnf.py and formats/for_nltk.py meet these demands, but mend a grammar in different ways: a normal form
must stay one.
"""

import re
from collections.abc import Iterable

from chartwood.parser.grammar.draft import COMPUTED_DIGITS, tidied
from chartwood.parser.grammar.rules import Rule, weight_sums

SLACK = 0.009  # NLTK refuses weights whose sum is 0.01 from 1
NLTK_CATEGORY = re.compile(r"[\w/][\w/^<>-]*")  # a name as NLTK's own reader takes it


def is_readable(category: str) -> bool:
    """Whether NLTK reads this as the name of one category. PRP$ and the comma are none."""
    return NLTK_CATEGORY.fullmatch(category) is not None and "->" not in category


def overweight_categories(rules: Iterable[Rule]) -> list[str]:
    """List the categories whose weights sum to more than NLTK allows."""
    return [lhs for lhs, total in weight_sums(rules).items() if total > 1 + SLACK]


def missing_weights(rules: Iterable[Rule], tolerance: float) -> dict[str, float]:
    """Return what each category's weights lack of a sum of 1, if that is more than `tolerance`."""
    sums = weight_sums(rules)
    return {lhs: tidied(1 - total, COMPUTED_DIGITS) for lhs, total in sums.items() if total < 1 - tolerance}
