"""The findings of an assessment, as text for people."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from chartwood.base.cells import cell_width, padded
from chartwood.base.numbers import MAX_FLOAT_LOG, counted, nonzero_percent, probability_text
from chartwood.forest.explain.glosses import excerpt
from chartwood.parser.assessment.findings import CLASH, ROOT, RULE, TIE, WORD, Difference, Missing, RuleUse

_NOTICEABLE = 1e-4  # a log factor that is nearer to 0 would be printed as 1
_WIDEST_RULE = 70  # a longer rule pushes the rest of its row along
# A factor between these two is written as a whole number.
_LEAST_WHOLE = 100
_MOST_WHOLE = 1e9
_HIDDEN = "(hidden categories)"


def refusal(missing: Sequence[Missing]) -> str:
    """Say in one line that a tree is not allowed, and for how many reasons of each kind."""
    kinds = Counter(each.kind for each in missing)
    reasons = []
    if kinds[ROOT]:
        reasons.append("the wrong root")
    if kinds[RULE]:
        reasons.append(counted(kinds[RULE], "missing rule"))
    if kinds[WORD]:
        reasons.append(counted(kinds[WORD], "missing word"))
    if kinds[CLASH]:
        reasons.append("1 clash" if kinds[CLASH] == 1 else f"{kinds[CLASH]} clashes")
    return f"Not allowed: {', '.join(reasons)}."


def standing(
    logprob: float | None, share: float | None, rank: int | None, loss: float | None, is_best: bool
) -> str:
    """Say in one line how an allowed tree does. `loss` is the log factor by which the best one wins."""
    if logprob is None:
        if share is None:
            return "Allowed."
        return f"Allowed, with {nonzero_percent(share)} of the sentence's parses."
    figures = [f"probability {probability_text(logprob)}"]
    if share is not None:
        figures.append(f"share {nonzero_percent(share)}")
    if rank is not None:
        figures.append(f"rank {rank:,}")
    if loss is None:
        opening = "Allowed"
    elif is_best:
        opening = "The best tree"
    elif abs(loss) <= TIE:
        opening = "Ties with the best tree"
    elif loss > 0:
        opening = f"Loses by a factor of {_log_factor_text(loss)}"
    else:
        opening = "Likelier than the parser's best tree"
    return f"{opening}: {', '.join(figures)}."


def factor_text(factor: float) -> str:
    """Write a factor with three digits, or with as many more as tell it from 1."""
    if _LEAST_WHOLE <= factor < _MOST_WHOLE:
        return f"{factor:,.0f}"
    digits = 3
    while factor != 1 and f"{factor:.{digits}g}" == "1":
        digits += 1
    return f"{factor:.{digits}g}"


def _log_factor_text(log_factor: float) -> str:
    """Write the factor that has this log, even if it is too large for a float."""
    if log_factor < MAX_FLOAT_LOG:
        return factor_text(math.exp(log_factor))
    return f"{Decimal(log_factor).exp():.2e}"


def missing_text(missing: Sequence[Missing], words: Sequence[str]) -> str:
    lines = []
    for each in missing:
        lines.append(reason_text(each, words))
        if each.nearest is not None:
            lines.append(f"  {nearest_text(each)}")
    return "\n".join(lines)


def reason_text(missing: Missing, words: Sequence[str]) -> str:
    return f"{_quoted(words, missing.start, missing.end)}: {missing.message}"


def nearest_text(missing: Missing) -> str:
    place = f" ({missing.place})" if missing.place else ""
    return f"nearest: {missing.nearest}{place}"


def rules_text(uses: Sequence[RuleUse], logprob: float | None, words: Sequence[str]) -> str:
    """Write a table of a tree's rules. A last row has whatever else its probability is multiplied by."""
    rows = [_row(use, words) for use in uses]
    if logprob is None:
        return _aligned([["rule", "words"], *([rule, covered] for rule, _, covered in rows)])
    rest = logprob - _total(uses)
    if abs(rest) > _NOTICEABLE:
        rows.append([_HIDDEN, probability_text(rest), ""])
    return _aligned([["rule", "probability", "words"], *rows])


def differences_text(differences: Sequence[Difference], loss: float, words: Sequence[str]) -> str:
    """Write each place with the rules on both sides. `loss` is the log factor between the whole trees."""
    sections = []
    unexplained = loss
    for difference in differences:
        gain = _total(difference.best) - _total(difference.given)
        unexplained -= gain
        rows = [*_side("yours", difference.given, words), *_side("best", difference.best, words)]
        heading = f"In {_quoted(words, difference.start, difference.end)}, {_outcome(gain)}:"
        sections.append(f"{heading}\n{_aligned(rows, indent='  ')}")
    if abs(unexplained) > _NOTICEABLE:
        sections.append(f"By the hidden categories, {_outcome(unexplained)}.")
    return "\n\n".join(sections)


def _total(uses: Sequence[RuleUse]) -> float:
    return math.fsum(use.logprob or 0 for use in uses)


def _outcome(gain: float) -> str:
    """Say which tree wins, given the log factor that the best one gains."""
    if abs(gain) <= TIE:
        return "the two trees tie"
    winner = "the best tree" if gain > 0 else "yours"
    return f"{winner} gains a factor of {_log_factor_text(abs(gain))}"


def _side(name: str, uses: Sequence[RuleUse], words: Sequence[str]) -> list[list[str]]:
    if not uses:
        return [[name, "(no further rule)", "", ""]]
    return [[name if place == 0 else "", *_row(use, words)] for place, use in enumerate(uses)]


def _row(use: RuleUse, words: Sequence[str]) -> list[str]:
    probability = "" if use.logprob is None else probability_text(use.logprob)
    return [use.rule, probability, excerpt(words[use.start : use.end])]


def _quoted(words: Sequence[str], start: int, end: int) -> str:
    if start == end:
        return f"the gap at position {start}"
    return f'"{excerpt(words[start:end])}"'


def _aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Line up columns with spaces. Nothing is wrapped, so that a rule can be copied from the report."""
    widths = [min(max(map(cell_width, column)), _WIDEST_RULE) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [padded(cell, width) for cell, width in zip(row, widths, strict=True)]
        lines.append((indent + "  ".join(cells)).rstrip())
    return "\n".join(lines)
