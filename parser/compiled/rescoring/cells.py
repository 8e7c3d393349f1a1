"""The kernels that apply the gains and the unary rules in one cell of a rescored chart.

The binary rules have given each symbol a score b, and wider spans have given it an outside score c. Then:

    inside[A]  = gain[A] * b[A] + sum over A -> B of  weight * gain[A] * inside[B]
    outside[B] = c[B]           + sum over A -> B of  weight * gain[A] * outside[A]

A list of *steps* solves the first equation, and the same list solves the second when it is run backwards.
A cell takes time in proportion to the symbols and the steps. kernels/layout.py describes the arrays.
"""

from typing import NamedTuple

from chartwood.base.jit import helper, index, kernel
from chartwood.parser.compiled.kernels.columns import place_of, plus_product
from chartwood.parser.compiled.kernels.layout import (
    COUNT_SLOTS,
    NOWHERE,
    STEP_SOURCE,
    STEP_TARGET,
    Indices,
    Rows,
    Scores,
    Work,
)
from chartwood.parser.compiled.kernels.semirings import Ring, times


class Factors(NamedTuple):
    """The gains and the steps of a band of columns, in the semiring of one pass."""

    first_place: int
    gains: Scores  # by place, from `first_place` on
    steps: Indices  # (target, source), as slots
    rule_weights: Scores  # for each step outside the cycles, the weight of its unary rule
    first_cycle_step: int  # the steps for the cycles stand together
    cycle_weights: Scores  # [cell, step from `first_cycle_step` on]; these include the gains


class Position(NamedTuple):
    """A cell, as the kernels see it."""

    start: int
    end: int
    number: int  # among the cells of its band


@kernel
def inside_cell(ring: Ring, factors: Factors, rows: Rows, work: Work, cell: Position) -> None:
    """Turn the cell's scores in the scratch table from b into the inside scores."""
    _multiply_by_gains(ring, factors, rows, work, cell)
    for step in range(len(factors.steps)):
        target, source = factors.steps[step, STEP_TARGET], factors.steps[step, STEP_SOURCE]
        _run_step(ring, factors, rows, work, cell, step, target, source)


@kernel
def outside_cell(ring: Ring, factors: Factors, rows: Rows, work: Work, cell: Position) -> None:
    """Turn the cell's scores from c into gain * outside, which the binary rules then hand down."""
    for step in range(len(factors.steps) - 1, -1, -1):
        target, source = factors.steps[index(step), STEP_TARGET], factors.steps[index(step), STEP_SOURCE]
        _run_step(ring, factors, rows, work, cell, step, source, target)
    _multiply_by_gains(ring, factors, rows, work, cell)


@helper
def _multiply_by_gains(ring: Ring, factors: Factors, rows: Rows, work: Work, cell: Position) -> None:
    for listed in range(index(work.counts[COUNT_SLOTS])):
        slot = work.slots[listed]
        at = index(work.scratch_row[slot] + cell.start)
        if work.scratch[at] != ring.zero:
            work.scratch[at] = times(ring, work.scratch[at], _gain(ring, factors, rows, slot, cell))


@helper
def _run_step(
    ring: Ring, factors: Factors, rows: Rows, work: Work, cell: Position, step: int, taker: int, giver: int
) -> None:
    """Add the step's weight times the score of the slot `giver` to that of the slot `taker`."""
    score = work.scratch[index(work.scratch_row[giver] + cell.start)]
    if score == ring.zero or not work.scratch_row[taker]:
        return
    cycle_step = step - factors.first_cycle_step
    if 0 <= cycle_step < factors.cycle_weights.shape[1]:
        weight = factors.cycle_weights[cell.number, cycle_step]
    else:
        gain = _gain(ring, factors, rows, factors.steps[step, STEP_TARGET], cell)
        weight = times(ring, factors.rule_weights[step], gain)
    at = index(work.scratch_row[taker] + cell.start)
    work.scratch[at] = plus_product(ring, work.scratch[at], weight, score)


@helper
def _gain(ring: Ring, factors: Factors, rows: Rows, slot: int, cell: Position) -> float:
    place = place_of(rows, slot, cell.start, cell.end)
    if place == NOWHERE:
        return ring.zero
    gain: float = factors.gains[index(place - factors.first_place)]
    return gain
