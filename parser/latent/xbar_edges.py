"""The outside pass of the X-bar grammar, which lists the edges that are worth a closer look.

xbar.py has filled in the inside scores. Over each span a symbol has two: `bottom`, as a binary rule or a
word builds it, and `top`, after the span's one unary *step*. This pass goes from the widest span down.
For a step from A down to B, and for a binary rule A -> B C:

    outside of B's bottom += outside of A's top * weight
    outside of B's top    += outside of A's bottom * weight * top[C]        (and so for C)

An edge's *posterior* is its mother's outside score * its weight * its daughters' inside scores. Only an
edge whose posterior exceeds the *beam* is listed, and only such an edge passes on any outside score. At
worst this takes time proportional to n**3 * rules for n words, but the beam leaves few nodes to expand.

In these edges a node is named by its *place*: 2 * (cell * stride + symbol), plus 1 for a phrase's top.
They are found mothers first but wanted daughters first, so they are written from the array's end
backwards. `free` is the number of rows still unwritten, and is negative if the array is too small.

`index` returns its argument, and only makes the machine code faster: see base/jit.py.
"""

from typing import Any

import numpy as np

from chartwood.base.jit import index, kernel, raw_helper
from chartwood.parser.grammar.latent.latent_grammar import START_SYMBOL, Integers
from chartwood.parser.latent.exponents import power
from chartwood.parser.latent.passes import LEFT, LEXICAL, MOTHER, NO_NODE, RIGHT, RULE
from chartwood.parser.latent.xbar import (
    DOWN_RIGHT,
    DOWN_RULE,
    GROUP_FIRST,
    GROUP_LEFT,
    STEP_BOTTOM,
    STEP_RULE,
    Cells,
    Limits,
    XBar,
    split_scale,
)

_TOP_BOUND = 2  # rescaling keeps every top score below this
_LARGEST_EXPONENT = 100  # of a factor between two scales, so that it stays a finite float
# Numba compiles a helper once more for each plain constant that is passed to it, but not for these.
_NO_DAUGHTER: Any = np.int64(NO_NODE)
_LEXICAL: Any = np.int32(LEXICAL)


def nodes_at(cells: Cells, places: Integers) -> Integers:
    """Return a row of (symbol, start, end, 1 for a phrase's top) for each place."""
    at, is_top = np.divmod(places, 2)
    cell, symbol = np.divmod(at, cells.stride)
    start, end = np.divmod(cell, cells.length + 1)
    return np.stack([symbol, start, end, is_top], axis=1)


@kernel
def list_edges(xbar: XBar, cells: Cells, limits: Limits, beam: float, edges: Integers) -> int:
    """Write the edges within the beam to the end of `edges`, and return `free`."""
    free = _list_root_steps(xbar, cells, beam, edges)
    symbols = len(xbar.has_top)
    bottom_outside = cells.by_symbol
    for width in range(cells.length, 0, -1):
        if free < 0:
            break
        for start in range(cells.length - width + 1):
            cell = start * (cells.length + 1) + start + width
            at = cell * cells.stride
            free = _list_steps(xbar, cells, limits, cell, beam, edges, free)
            for symbol in range(START_SYMBOL + 1, symbols):
                if not bottom_outside[index(symbol)]:
                    continue
                if width == 1:
                    entry = start * symbols + symbol  # of this word under this tag
                    free = _write(edges, free, 2 * (at + symbol), entry, symbol, _LEXICAL)
                else:
                    free = _list_binary(xbar, cells, symbol, start, start + width, beam, edges, free)
    return free


@raw_helper
def _list_root_steps(xbar: XBar, cells: Cells, beam: float, edges: Integers) -> int:
    """List the steps from the start symbol to the tops that cover the whole sentence."""
    free = len(edges)
    whole = cells.length * cells.stride  # where the scores of that cell begin
    root_steps = xbar.first_step[START_SYMBOL + 1]
    probability = 0.0
    for step in range(root_steps):
        probability += xbar.step_weights[step] * cells.top[whole + xbar.steps[step, STEP_BOTTOM]]
    if not probability:
        return free
    for step in range(root_steps):
        symbol = xbar.steps[step, STEP_BOTTOM]
        outside = xbar.step_weights[step] / probability  # so that outside times inside is a posterior
        if outside * cells.top[whole + symbol] > beam:
            cells.outside[whole + symbol] += outside
            daughter = 2 * (whole + symbol) + xbar.has_top[symbol]
            free = _write(edges, free, 2 * whole, daughter, _NO_DAUGHTER, xbar.steps[step, STEP_RULE])
    return free


@raw_helper
def _list_steps(
    xbar: XBar, cells: Cells, limits: Limits, cell: int, beam: float, edges: Integers, free: int
) -> int:
    """List one cell's steps, and leave the outside scores of its bottoms in `cells.by_symbol`."""
    at = cell * cells.stride
    bottom_outside = cells.by_symbol
    for symbol in range(len(xbar.has_top)):
        bottom_outside[index(symbol)] = 0
    for top in range(START_SYMBOL + 1, len(xbar.has_top)):
        top_outside = cells.outside[index(at + top)]
        if not top_outside:
            continue
        for step in range(xbar.first_step[top], xbar.first_step[top + 1]):
            bottom = xbar.steps[step, STEP_BOTTOM]
            outside = top_outside * xbar.step_weights[step]
            if outside * cells.bottom[at + bottom] > beam and limits.allowed[limits.row[cell], step]:
                bottom_outside[bottom] += outside
                if xbar.has_top[top]:  # else top and bottom are one node, and need no edge
                    rule = xbar.steps[step, STEP_RULE]
                    free = _write(edges, free, 2 * (at + top) + 1, 2 * (at + bottom), _NO_DAUGHTER, rule)
    return free


@raw_helper
def _list_binary(
    xbar: XBar, cells: Cells, mother: int, start: int, end: int, beam: float, edges: Integers, free: int
) -> int:
    """List the binary edges of one mother over one span.

    Its rules come in groups that share a left daughter, likeliest first. Since top scores are bounded, a
    whole split, or the rest of a group, can often be skipped unseen.
    """
    top = cells.top
    positions = cells.length + 1
    cell = start * positions + end
    mother_place = 2 * (cell * cells.stride + mother)
    for split in range(start + 1, end):
        rescaling = power(min(split_scale(cells, start, split, end) - cells.scale[cell], _LARGEST_EXPONENT))
        outside = cells.by_symbol[mother] * rescaling
        if not _TOP_BOUND * _TOP_BOUND * outside > beam:
            continue
        left_cell = (start * positions + split) * cells.stride
        right_cell = (split * positions + end) * cells.stride
        for group in range(xbar.first_group[mother], xbar.first_group[mother + 1]):
            left = xbar.groups[index(group), GROUP_LEFT]
            with_left = outside * top[index(left_cell + left)]
            row = xbar.groups[index(group), GROUP_FIRST]
            stop = xbar.groups[index(group + 1), GROUP_FIRST]
            while row < stop and _TOP_BOUND * with_left * xbar.down_weights[index(row)] > beam:
                right = xbar.down[index(row), DOWN_RIGHT]
                weight = xbar.down_weights[index(row)]
                right_score = top[index(right_cell + right)]
                if with_left * weight * right_score > beam:
                    cells.outside[index(left_cell + left)] += outside * weight * right_score
                    cells.outside[index(right_cell + right)] += with_left * weight
                    left_place = 2 * (left_cell + left) + xbar.has_top[index(left)]
                    right_place = 2 * (right_cell + right) + xbar.has_top[index(right)]
                    rule = xbar.down[index(row), DOWN_RULE]
                    free = _write(edges, free, mother_place, left_place, right_place, rule)
                row += 1
    return free


@raw_helper
def _write(edges: Integers, free: int, mother: int, left: int, right: int, rule: int) -> int:
    """Write an edge to the last free row, if there is one, and return the new `free`."""
    if free > 0:
        edges[free - 1, MOTHER] = mother
        edges[free - 1, LEFT] = left
        edges[free - 1, RIGHT] = right
        edges[free - 1, RULE] = rule
    return free - 1
