"""Counts, probabilities and shares, written for people."""

import math
from decimal import Decimal


def count_text(count: float, exact: bool = False) -> str:
    if count == math.inf:
        return "infinitely many"
    # Decimal prints integers of any size; str() and float() refuse long ones.
    number = Decimal(count)
    return f"{number:,}" if count < (10**60 if exact else 10**15) else f"about {number:.2e}".replace("+", "")


def counted(count: float, noun: str) -> str:
    return f"{count_text(count)} {noun}{'' if count == 1 else 's'}"


def probability_text(logprob: float) -> str:
    """Also right where the probability is too small for a float."""
    return f"{math.exp(logprob):.4g}" if abs(logprob) < 700 else f"{Decimal(logprob).exp():.3e}"


def percent(share: float) -> str:
    """Only a certainty is 100%, and only an impossibility 0%."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return f"{100 * min(share, 1):.1f}".removesuffix(".0") + "%"


def share_text(logprob: float, total: float) -> str:
    """One probability as a percentage of another, both given as logs. It never rounds to 0%."""
    return percent(math.exp(logprob - total) or 1e-9)
