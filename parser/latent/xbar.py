"""The latent engine's first pass: the inside scores of the X-bar grammar, by CKY.

The *X-bar grammar* is the latent grammar before any symbol is split. It is small enough to parse with
exhaustively, and xbar_edges.py then lists the edges that are worth a closer look. Its symbols are numbered
in this order: the start symbol, the *parts* that binarising makes of long rules, the phrases, the tags.

Over one span a tree has a *bottom* symbol, built by a binary rule or from a word, and then one unary *step*
up to a *top* symbol, which may be the same one. So each cell has two scores for each symbol:

    bottom[A, i, k] = sum over rules A -> B C and splits j of  weight * top[B, i, j] * top[C, j, k]
    top[A, i, k]    = sum over steps from A down to B of  weight * bottom[B, i, k]

Each pair B C is summed over the splits before its rules apply. For n words, that takes time proportional to
n**3 * symbols**2 + n**2 * rules, and room for n**2 * symbols scores.

`index` and `opaque` return their argument, and only make the machine code faster: see base/jit.py.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import index, kernel, one_if, opaque, raw_helper
from chartwood.base.vectors import WIDTH, load, multiply_add, spread, store
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    PHRASE,
    START,
    START_SYMBOL,
    TAG,
    Floats,
    Integers,
    Skeleton,
)
from chartwood.parser.latent.exponents import exponent, power
from chartwood.parser.latent.passes import DEAD

NO_RULE = -1  # of the step from a tag or a part to itself

# The columns of the tables in `XBar`.
STEP_TOP, STEP_BOTTOM, STEP_RULE = range(3)
UP_RIGHT, UP_MOTHER = range(2)
DOWN_RIGHT, DOWN_RULE = range(2)
GROUP_LEFT, GROUP_FIRST = range(2)

FREE, BANNED = range(2)  # the first two rows of `Limits.allowed`, which allow every step and none

_NEGLIGIBLE = np.float32(1e-30)
_ZERO = np.float32(0)
_PAUSE = 50_000  # split points between returns to Python, so that Ctrl-C is heard


class XBar(NamedTuple):
    """The X-bar grammar as arrays. In each `first_...`, symbol s has the rows first[s] to first[s + 1]."""

    has_top: Integers  # of each symbol: 1 for a phrase, whose top is a node apart from its bottom; else 0
    steps: Integers  # rows of (top, bottom, rule), by top. The start symbol's steps lead to tops.
    step_weights: Floats
    first_step: Integers
    # The binary rules for the inside pass, by their left daughter:
    up: Integers  # rows of (right, mother)
    up_weights: Floats
    first_up: Integers
    # The same for the outside pass, in *groups* that share mother and left daughter, likeliest rule first:
    down: Integers  # rows of (right, rule)
    down_weights: Floats
    groups: Integers  # rows of (left, first row of `down`), by mother; an extra row ends the last group
    first_group: Integers
    first_phrase: int  # the first symbol that is a phrase
    first_tag: int


class Cells(NamedTuple):
    """The chart. The cell of a span is start * (length + 1) + end, and its scores begin at cell * stride."""

    length: int  # of the sentence
    stride: int
    top: Floats
    bottom: Floats
    scale: NDArray[np.int64]  # against underflow, a cell's scores are divided by 2**scale
    outside: Floats  # the outside scores of the tops
    # Room to work in, for the cell at hand:
    by_symbol: Floats
    split_factors: Floats  # what brings each split's daughters to the cell's scale
    left_scores: Floats  # of one left daughter, at each split where it has a score
    right_cells: NDArray[np.int64]  # where the right daughters' scores begin, at the same splits


class Limits(NamedTuple):
    """Which steps each cell may take. This is how required and forbidden constituents are enforced."""

    row: Integers  # for each cell, its row of `allowed`
    allowed: NDArray[np.bool_]  # [row, step]


def xbar_of(skeleton: Skeleton, weights: Floats) -> XBar:
    """Lay out the X-bar grammar, given the probability of each of the skeleton's rules."""
    kind, mother, left, right = skeleton.rules.T
    symbols = np.arange(len(skeleton.kinds) + 1)

    def table(*columns: NDArray[Any]) -> Integers:
        return np.ascontiguousarray(np.array(columns, np.int32).T)

    def first_rows(sorted_symbols: NDArray[Any]) -> Integers:
        return np.searchsorted(sorted_symbols, symbols).astype(np.int32)

    unary = np.flatnonzero((kind != BINARY) & (weights > 0))
    tags_and_parts = np.flatnonzero((skeleton.kinds != PHRASE) & (skeleton.kinds != START))
    steps_by_rule = table(mother[unary], left[unary], unary)
    steps_to_self = table(tags_and_parts, tags_and_parts, np.full_like(tags_and_parts, NO_RULE))
    steps = np.concatenate([steps_by_rule, steps_to_self])
    step_weights = np.concatenate([weights[unary], np.ones(len(steps_to_self), np.float32)])
    by_top = np.argsort(steps[:, STEP_TOP], kind="stable")

    binary = np.flatnonzero((kind == BINARY) & (weights > 0))
    up = binary[np.lexsort((right[binary], left[binary]))]
    down = binary[np.lexsort((-weights[binary], left[binary], mother[binary]))]
    group_keys = mother[down].astype(np.int64) * len(symbols) + left[down]
    group_starts = np.flatnonzero(np.diff(group_keys, prepend=-1))
    return XBar(
        has_top=(skeleton.kinds == PHRASE).astype(np.int32),
        steps=steps[by_top],
        step_weights=step_weights[by_top],
        first_step=first_rows(steps[by_top, STEP_TOP]),
        up=table(right[up], mother[up]),
        up_weights=weights[up],
        first_up=first_rows(left[up]),
        down=table(right[down], down),
        down_weights=weights[down],
        groups=table(np.append(left[down[group_starts]], 0), np.append(group_starts, len(down))),
        first_group=first_rows(mother[down[group_starts]]),
        first_phrase=int(np.searchsorted(skeleton.kinds, PHRASE)),
        first_tag=int(np.searchsorted(skeleton.kinds, TAG)),
    )


def filled(xbar: XBar, tags: Floats, limits: Limits) -> Cells:
    """Run the inside pass. `tags` has a row for each word, with its probability under each tag."""
    length = len(tags)
    symbols = len(xbar.has_top)
    stride = symbols + WIDTH  # a vector that begins at the last symbol must stay within the cell
    cell_count = (length + 1) ** 2
    top, bottom, outside = np.zeros((3, cell_count * stride), np.float32)
    word_cells = slice(1, None, length + 2)
    bottom.reshape(cell_count, stride)[word_cells, xbar.first_tag : symbols] = tags
    scale = np.zeros(cell_count, np.int64)
    by_symbol, split_factors, left_scores = np.zeros((3, max(stride, length + 1)), np.float32)
    right_cells = np.zeros(length + 1, np.int64)
    cells = Cells(
        length, stride, top, bottom, scale, outside, by_symbol, split_factors, left_scores, right_cells
    )
    width = 1
    while width <= length:
        width = fill_widths(xbar, cells, limits, width)
    return cells


@kernel
def fill_widths(xbar: XBar, cells: Cells, limits: Limits, width: int) -> int:
    """Fill the cells of `width` words and more, until it is time to pause. Return the next width."""
    top, bottom = cells.top, cells.bottom
    work = 0
    while width <= cells.length and work < _PAUSE:
        for start in range(cells.length - width + 1):
            cell = start * (cells.length + 1) + start + width
            at = cell * cells.stride
            limit = limits.row[cell]
            if width > 1 and limit != BANNED:
                _fill_bottom(xbar, cells, start, start + width)

            # The start symbol's steps come first. They belong to the root alone, so they are left out.
            for step in range(xbar.first_step[START_SYMBOL + 1], len(xbar.steps)):
                below = bottom[index(at + xbar.steps[index(step), STEP_BOTTOM])]
                score = xbar.step_weights[index(step)] * below
                is_allowed = limits.allowed[index(limit), index(step)]
                top[index(at + xbar.steps[index(step), STEP_TOP])] += score if is_allowed else _ZERO

            # Rescale the cell, so that its highest top score is between 1 and 2.
            highest = _ZERO
            for symbol in range(len(xbar.has_top)):
                highest = max(highest, top[index(at + symbol)])
            rescaling = power(-exponent(highest)) if highest > _NEGLIGIBLE else _ZERO
            cells.scale[cell] = cells.scale[cell] + exponent(highest) if rescaling else DEAD
            for symbol in range(len(xbar.has_top)):
                top[index(at + symbol)] *= rescaling
                bottom[index(at + symbol)] *= rescaling
        work += width * (cells.length - width + 1)
        width += 1
    return width


@raw_helper
def _fill_bottom(xbar: XBar, cells: Cells, start: int, end: int) -> None:
    """Apply the binary rules to one span."""
    top = cells.top
    positions = cells.length + 1
    cell = start * positions + end
    largest = DEAD
    for split in range(start + 1, end):
        largest = max(largest, split_scale(cells, start, split, end))
    for split in range(start + 1, end):
        cells.split_factors[split] = power(split_scale(cells, start, split, end) - largest)
    cells.scale[cell] = largest

    for left in range(START_SYMBOL + 1, len(xbar.has_top)):
        # List the splits at which this left daughter has a score. A tag covers only one word.
        count = 0
        stop = end if left < xbar.first_tag else start + 2
        for split in range(start + 1, stop):
            score = top[index((start * positions + split) * cells.stride + left)]
            score *= cells.split_factors[index(split)]
            cells.left_scores[index(count)] = score
            cells.right_cells[index(count)] = (split * positions + end) * cells.stride
            count += one_if(score > _NEGLIGIBLE)
        if not count:
            continue

        # Sum left * right over those splits, for WIDTH right daughters at a time. A part is never on the
        # right, and a tag only at the last split.
        for right in range(xbar.first_phrase, len(xbar.has_top), WIDTH):
            sums = spread(_ZERO)
            listed = 0 if right < xbar.first_tag else count - 1
            while listed < count:
                right_scores = load(top, cells.right_cells[index(listed)] + right)
                sums = multiply_add(spread(cells.left_scores[index(listed)]), right_scores, sums)
                listed = opaque(listed + 1)
            store(cells.by_symbol, right, sums)

        for rule in range(xbar.first_up[left], xbar.first_up[left + 1]):
            daughters = cells.by_symbol[index(xbar.up[index(rule), UP_RIGHT])]
            mother = xbar.up[index(rule), UP_MOTHER]
            cells.bottom[index(cell * cells.stride + mother)] += xbar.up_weights[index(rule)] * daughters


@raw_helper
def split_scale(cells: Cells, start: int, split: int, end: int) -> int:
    """Return the scale of a product of scores from the two cells that meet at `split`."""
    positions = cells.length + 1
    scale: int = cells.scale[start * positions + split] + cells.scale[split * positions + end]
    return scale
