"""The weight of all trees of each category: 1 throughout a consistent PCFG (Nederhof and Satta 2008)."""

import math
from collections.abc import Sequence

import numpy as np

from chartwood.parser.grammar.rules import Rule, weight_of

_ROUNDS = 300  # of Newton's method, each of which gains at least a bit
_DENSE = 1500  # categories; beyond this a step is found by iteration, not by elimination


def partition(rules: Sequence[Rule]) -> dict[str, float] | None:
    """For rules that all take part in some sentence. None if the weights have no finite sum."""
    number = {lhs: at for at, lhs in enumerate(dict.fromkeys(rule.lhs for rule in rules))}
    by_length: dict[int, list[tuple[float, ...]]] = {}
    for rule in rules:
        below = [number[symbol] for symbol in rule.rhs if isinstance(symbol, str)]
        by_length.setdefault(len(below), []).append((weight_of(rule), number[rule.lhs], *below))
    tables = [
        (table[:, 0], table[:, 1].astype(int), table[:, 2:].astype(int))
        for table in map(np.array, by_length.values())
    ]
    size, totals = len(number), np.zeros(len(number))
    error = math.inf
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            gap = sum(np.bincount(lhs, w * totals[below].prod(1), size) for w, lhs, below in tables) - totals
            before, error = error, float(np.max(abs(gap) / totals.clip(1e-300)))
            if error <= 1e-15 or before <= error <= 1e-12:  # or what is left is rounding
                break
            slopes = [
                (lhs, below[:, at], w * np.delete(totals[below], at, 1).prod(1))
                for w, lhs, below in tables
                for at in range(below.shape[1])
            ]
            sparse = [np.concatenate(column) for column in zip(*slopes, strict=True)]
            step = _solve(sparse[0], sparse[1], sparse[2], gap) if slopes else gap
            if step is None or (step < -1e-6 * totals - 1e-12).any():
                # At a total that only just converges, the last steps drown in rounding.
                return (
                    dict(zip(number, totals.tolist(), strict=True))
                    if (abs(gap) <= 1e-12 * totals).all()
                    else None
                )
            totals = totals + step
    return dict(zip(number, totals.tolist(), strict=True)) if math.isfinite(totals.sum()) else None


def _solve(
    rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, given: np.ndarray
) -> np.ndarray | None:
    """x = given + A x, for a sparse A; None if that has no solution."""
    size = len(given)
    if size > _DENSE:
        cells, which = np.unique(rows * size + columns, return_inverse=True)
        rows, columns, weights = cells // size, cells % size, np.bincount(which, weights)
        total: np.ndarray = given
        term = given
        for _ in range(3000):
            term = np.bincount(rows, weights * term[columns], size)
            total = total + term
            if abs(term).max() <= 1e-9 * abs(total).max():  # the next round of Newton's makes up the rest
                return np.asarray(total)
            if not np.isfinite(term).all():
                return None
    matrix = np.identity(size)
    np.subtract.at(matrix, (rows, columns), weights)
    try:
        found: np.ndarray = np.linalg.solve(matrix, given)
    except np.linalg.LinAlgError:
        return None
    return found if np.isfinite(found).all() else None
