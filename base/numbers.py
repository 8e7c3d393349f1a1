"""Counts, probabilities and shares, written for people."""

import math
from decimal import Decimal

# Counts below these are written in full, and larger ones are rounded.
_FULL_BELOW = 10**15
_FULL_BELOW_IF_EXACT = 10**60

MAX_FLOAT_LOG = 700  # a float holds no number whose log is much further from 0
ROUNDING_ERROR = 1e-9  # shares that differ by less than this are taken to be equal
_TINY_SHARE = 1e-9  # stands in for a share that is too small for a float


def count_text(count: float, exact: bool = False) -> str:
    """Write a count as "1,430", "about 2.62e21" or "infinitely many". `exact` allows far more digits."""
    if count == math.inf:
        return "infinitely many"
    number = Decimal(count)  # it prints integers of any size, where str() and float() refuse long ones
    full_below = _FULL_BELOW_IF_EXACT if exact else _FULL_BELOW
    if count < full_below:
        return f"{number:,}"
    return f"about {number:.2e}".replace("+", "")


def counted(count: float, noun: str) -> str:
    """Write a count with its noun, as "1 tree" or "2 trees"."""
    ending = "" if count == 1 else "s"
    return f"{count_text(count)} {noun}{ending}"


def probability_text(logprob: float) -> str:
    """Write the probability that has this natural log, even if it is too small for a float."""
    if abs(logprob) < MAX_FLOAT_LOG:
        return f"{math.exp(logprob):.4g}"
    return f"{Decimal(logprob).exp():.3e}"


def rounded(number: float) -> float:
    """Drop a float's rounding errors, so that they cannot decide a tie. They differ between the engines."""
    return round(number, 9)


def percent(share: float) -> str:
    """Write a share as a percentage. Only a certainty is shown as 100%, and only an impossibility as 0%."""
    if 0 < share < 0.0005:  # it would round to 0.0%
        return "<0.1%"
    if 0.9995 <= share < 1 - ROUNDING_ERROR:  # it would round to 100.0%
        return ">99.9%"
    value = rounded(100 * min(share, 1))  # so that a tie such as 6.25 always goes the same way
    return f"{value:.1f}".removesuffix(".0") + "%"


def nonzero_percent(share: float) -> str:
    """Write the share of something that is known to be possible, even if it has underflowed to 0."""
    return percent(max(share, _TINY_SHARE))


def share_text(logprob: float, total: float) -> str:
    """Write one probability as a percentage of another, both given as logs. It never rounds to 0%."""
    return nonzero_percent(math.exp(logprob - total))
