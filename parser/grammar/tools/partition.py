"""The partition function: the total weight of all the trees of each category (Nederhof and Satta 2008).

It is 1 throughout a consistent PCFG. The totals Z are the least solution of Z = F(Z), where

    F(Z)[A] = sum, over the rules A -> α, of the rule's weight times the product of Z[B] for each B in α.

Newton's method finds them. It starts from Z = 0, and each round adds the step x that solves
x = (F(Z) - Z) + F'(Z) x. A round takes time linear in the size of the grammar, plus that linear system.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chartwood.parser.grammar.rules import Rule, weight_of

_MOST_ROUNDS = 300  # of Newton's method, each of which gains at least one bit
_EXACT = 1e-15  # a relative error at which a float can get no closer
_ROUNDING = 1e-12  # an error that may be nothing but rounding
_SHRINKING = 1e-6  # totals only grow, so a step back by this share of one shows that there is no solution
_TINY = 1e-300  # stands in for a total of 0 in a division

_MOST_FOR_ELIMINATION = 1500  # categories; with more, the linear system is first tried by iteration
_MOST_ITERATIONS = 3000
_CLOSE_ENOUGH = 1e-9  # for that iteration, since the next round of Newton's method makes up the rest


class _Table(NamedTuple):
    """The rules that have the same number of categories as daughters, one in each row. Words are left out."""

    weights: np.ndarray
    mothers: np.ndarray
    daughters: np.ndarray


class _SparseMatrix(NamedTuple):
    """Values that have the same row and column add up."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


def partition(rules: Sequence[Rule]) -> dict[str, float] | None:
    """Return the total of each category, or None if the weights have no finite sum.

    Every rule must take part in some sentence.
    """
    numbers = {lhs: number for number, lhs in enumerate(dict.fromkeys(rule.lhs for rule in rules))}
    with np.errstate(all="ignore"):  # an overflow is the sign of a sum that is not finite
        totals = _newton(_tables(rules, numbers), len(numbers))
    return None if totals is None else dict(zip(numbers, totals.tolist(), strict=True))


def _tables(rules: Sequence[Rule], numbers: dict[str, int]) -> list[_Table]:
    by_length: dict[int, list[tuple[float, int, list[int]]]] = {}
    for rule in rules:
        daughters = [numbers[symbol] for symbol in rule.rhs if isinstance(symbol, str)]
        by_length.setdefault(len(daughters), []).append((weight_of(rule), numbers[rule.lhs], daughters))
    tables = []
    for rows in by_length.values():
        weights, mothers, daughter_rows = zip(*rows, strict=True)
        tables.append(_Table(np.array(weights, float), np.array(mothers), np.array(daughter_rows, int)))
    return tables


def _newton(tables: list[_Table], size: int) -> np.ndarray | None:
    """Return the totals Z of `size` categories, or None if they are not finite."""
    totals = np.zeros(size)
    error = math.inf
    for _ in range(_MOST_ROUNDS):
        residual = _expanded(tables, totals) - totals
        last_error = error
        error = float(np.max(abs(residual) / totals.clip(_TINY)))
        if error <= _EXACT or last_error <= error <= _ROUNDING:  # exact, or tiny and no longer falling
            break
        derivative = _derivative(tables, totals)
        step = residual if derivative is None else _solve(derivative, residual)
        if step is None or (step < -_SHRINKING * totals - _ROUNDING).any():
            # Where the sum is only just finite, the last steps drown in rounding, but the totals are right.
            return totals if (abs(residual) <= _ROUNDING * totals).all() else None
        totals = totals + step
    return totals if math.isfinite(totals.sum()) else None


def _expanded(tables: list[_Table], totals: np.ndarray) -> np.ndarray:
    """Compute F(Z)."""
    expanded = np.zeros(len(totals))
    for weights, mothers, daughters in tables:
        expanded += np.bincount(mothers, weights * totals[daughters].prod(axis=1), len(totals))
    return expanded


def _derivative(tables: list[_Table], totals: np.ndarray) -> _SparseMatrix | None:
    """Compute F'(Z), with a row for each mother and a column for each daughter. None if it has no entries."""
    entries = []
    for weights, mothers, daughters in tables:
        for place in range(daughters.shape[1]):
            sisters = np.delete(totals[daughters], place, axis=1)
            entries.append((mothers, daughters[:, place], weights * sisters.prod(axis=1)))
    return _SparseMatrix(*map(np.concatenate, zip(*entries, strict=True))) if entries else None


def _solve(matrix: _SparseMatrix, constant: np.ndarray) -> np.ndarray | None:
    """Solve x = constant + matrix x, or return None if that has no solution."""
    size = len(constant)
    if size > _MOST_FOR_ELIMINATION:
        matrix = _without_repeats(matrix, size)
        # The solution is the series constant + matrix constant + matrix² constant + ...
        total = term = constant
        for _ in range(_MOST_ITERATIONS):
            term = np.bincount(matrix.rows, matrix.values * term[matrix.columns], size)
            total = total + term
            if abs(term).max() <= _CLOSE_ENOUGH * abs(total).max():
                return np.asarray(total)
            if not np.isfinite(term).all():
                return None
    system = np.identity(size)
    np.subtract.at(system, (matrix.rows, matrix.columns), matrix.values)
    try:
        solution: np.ndarray = np.linalg.solve(system, constant)
    except np.linalg.LinAlgError:
        return None
    return solution if np.isfinite(solution).all() else None


def _without_repeats(matrix: _SparseMatrix, size: int) -> _SparseMatrix:
    """Add up the values that have the same row and column."""
    cells, cell_of_value = np.unique(matrix.rows * size + matrix.columns, return_inverse=True)
    return _SparseMatrix(cells // size, cells % size, np.bincount(cell_of_value, matrix.values))
