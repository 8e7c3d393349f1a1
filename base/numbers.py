"""Counts, probabilities and shares, written for people."""

import math
from decimal import Decimal

# Counts below these are written in full, and larger ones are rounded.
_FULL_BELOW = 10**15
_FULL_BELOW_IF_EXACT = 10**60

_MAX_FLOAT_LOG = 700  # a float holds no number whose log is much further from 0
_ROUNDING_ERROR = 1e-9  # a share this near to 1 is taken to be 1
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
    if abs(logprob) < _MAX_FLOAT_LOG:
        return f"{math.exp(logprob):.4g}"
    return f"{Decimal(logprob).exp():.3e}"


def percent(share: float) -> str:
    """Write a share as a percentage. Only a certainty is shown as 100%, and only an impossibility as 0%."""
    if 0 < share < 0.0005:  # it would round to 0.0%
        return "<0.1%"
    if 0.9995 <= share < 1 - _ROUNDING_ERROR:  # it would round to 100.0%
        return ">99.9%"
    # Rounding errors are dropped first, so that they cannot decide which way a tie such as 6.25 goes.
    value = round(100 * min(share, 1), 9)
    return f"{value:.1f}".removesuffix(".0") + "%"


def share_text(logprob: float, total: float) -> str:
    """Write one probability as a percentage of another, both given as logs. It never rounds to 0%."""
    return percent(max(math.exp(logprob - total), _TINY_SHARE))
