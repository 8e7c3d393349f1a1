"""The first pass: CKY with the X-bar grammar, which lists the edges that are worth a closer look."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    PHRASE,
    START,
    TAG,
    Floats,
    Integers,
    Skeleton,
)
from chartwood.parser.latent.passes import DEAD, LEXICAL
from chartwood.parser.latent.vectors import WIDTH, all_of, exponent, multiply_add, power, read, write

_TINY = np.float32(1e-30)
_PAUSE = 50_000  # split points between returns to Python, so that Ctrl-C is heard
FREE, BANNED = 0, 1  # the first two rows of `Limits.allowed`


class XBar(NamedTuple):
    """A *step* leads from a top symbol to a bottom one. Tags and parts have one without a rule."""

    has_top: Integers  # 1 for a phrase, whose top is a node of its own
    steps: Integers  # rows of (top, bottom, rule), by top; the start symbol's lead to tops
    step_weights: Floats
    first_step: Integers
    by_left: Integers  # the binary rules as (right, mother)
    left_weights: Floats
    first_of_left: Integers
    by_mother: Integers  # again as (right, rule), in groups of one mother and one left, likeliest first
    mother_weights: Floats
    groups: Integers  # (left, first rule); a last row ends the rules
    first_group: Integers  # of each mother
    first_phrase: int
    first_tag: int


class Cells(NamedTuple):
    """The cell of a span is start * (length + 1) + end. Its scores begin at cell * stride."""

    length: int
    stride: int
    top: Floats
    bottom: Floats
    scale: NDArray[np.int64]  # a cell's scores are divided by 2**scale
    around: Floats  # the outside scores of the tops
    row: Floats  # room for one cell
    factors: Floats  # room for a number for each split point
    weights: Floats
    sisters: NDArray[np.int64]


class Limits(NamedTuple):
    row: Integers  # for each cell, its row of `allowed`
    allowed: NDArray[np.bool_]  # [row, step]


def xbar_of(skeleton: Skeleton, weights: Floats) -> XBar:
    """`weights` has the probability of each rule."""
    kind, mother, left, right = skeleton.rules.T
    symbols = np.arange(len(skeleton.kinds) + 1)

    def rows(*columns: NDArray[Any]) -> Integers:
        return np.ascontiguousarray(np.array(columns, np.int32).T)

    def firsts(keys: NDArray[Any]) -> Integers:
        return np.searchsorted(keys, symbols).astype(np.int32)

    unary, binary = (np.flatnonzero(which & (weights > 0)) for which in (kind != BINARY, kind == BINARY))
    plain = np.flatnonzero((skeleton.kinds != PHRASE) & (skeleton.kinds != START))
    steps = np.concatenate(
        [rows(mother[unary], left[unary], unary), rows(plain, plain, -np.ones_like(plain))]
    )
    steps = steps[np.argsort(steps[:, 0], kind="stable")]
    up = binary[np.lexsort((right[binary], left[binary]))]
    down = binary[np.lexsort((-weights[binary], left[binary], mother[binary]))]
    heads = np.flatnonzero(np.diff(mother[down].astype(np.int64) * len(symbols) + left[down], prepend=-1))
    return XBar(
        (skeleton.kinds == PHRASE).astype(np.int32),
        steps,
        np.append(weights, np.float32(1))[steps[:, 2]],
        firsts(steps[:, 0]),
        rows(right[up], mother[up]),
        weights[up],
        firsts(left[up]),
        rows(right[down], down),
        weights[down],
        rows(np.append(left[down[heads]], 0), np.append(heads, len(down))),
        firsts(mother[down[heads]]),
        *np.searchsorted(skeleton.kinds, [PHRASE, TAG]).tolist(),
    )


def filled(xbar: XBar, tags: Floats, limits: Limits) -> Cells:
    """The inside pass. `tags` has a row for each word, with its probability under each tag."""
    length, symbols = len(tags), len(xbar.has_top)
    stride, size = symbols + WIDTH, (length + 1) ** 2
    top, bottom, around = np.zeros((3, size * stride), np.float32)
    bottom.reshape(size, stride)[1 :: length + 2, xbar.first_tag : symbols] = tags
    row, factors, weights = np.zeros((3, max(stride, length + 1)), np.float32)
    scale, sisters = np.zeros(size, np.int64), np.zeros(length + 1, np.int64)
    cells = Cells(length, stride, top, bottom, scale, around, row, factors, weights, sisters)
    width = 1
    while width <= length:
        width = _fill(xbar, cells, limits, width)
    return cells


@helper
def _split_scale(cells: Cells, start: int, split: int, end: int) -> int:
    scale: int = (
        cells.scale[start * (cells.length + 1) + split] + cells.scale[split * (cells.length + 1) + end]
    )
    return scale


@helper
def _combine(xbar: XBar, cells: Cells, start: int, end: int) -> None:
    """The binary rules. Each pair of daughters is summed over the split points before its rules apply."""
    line, top, cell = cells.length + 1, cells.top, start * (cells.length + 1) + end
    largest = DEAD
    for split in range(start + 1, end):
        largest = max(largest, _split_scale(cells, start, split, end))
    for split in range(start + 1, end):
        cells.factors[split] = power(_split_scale(cells, start, split, end) - largest)
    cells.scale[cell] = largest
    for left in range(1, len(xbar.has_top)):
        count = 0
        for split in range(start + 1, end if left < xbar.first_tag else start + 2):  # a tag has one word
            weight = top[index((start * line + split) * cells.stride + left)] * cells.factors[index(split)]
            cells.weights[index(count)], cells.sisters[index(count)] = (
                weight,
                (split * line + end) * cells.stride,
            )
            count += weight > _TINY
        if not count:
            continue
        for right in range(xbar.first_phrase, len(xbar.has_top), WIDTH):  # a part is never on the right
            score, turn = all_of(0.0), 0 if right < xbar.first_tag else count - 1
            while turn < count:
                sister = read(top, cells.sisters[index(turn)] + right)
                score = multiply_add(all_of(cells.weights[index(turn)]), sister, score)
                turn = opaque(turn + 1)
            write(cells.row, right, score)
        for rule in range(xbar.first_of_left[left], xbar.first_of_left[left + 1]):
            pair = cells.row[index(xbar.by_left[index(rule), 0])]
            cells.bottom[index(cell * cells.stride + xbar.by_left[index(rule), 1])] += (
                xbar.left_weights[index(rule)] * pair
            )


@kernel
def _fill(xbar: XBar, cells: Cells, limits: Limits, width: int) -> int:
    """Fill the cells from `width` on for a moment, and return the next width."""
    top, bottom, work = cells.top, cells.bottom, 0
    while width <= cells.length and work < _PAUSE:
        for start in range(cells.length - width + 1):
            cell = start * (cells.length + 2) + width
            at, row, high = cell * cells.stride, limits.row[cell], np.float32(0)
            if width > 1 and row != BANNED:
                _combine(xbar, cells, start, start + width)
            for step in range(xbar.first_step[1], len(xbar.steps)):
                score = xbar.step_weights[index(step)] * bottom[index(at + xbar.steps[index(step), 1])]
                top[index(at + xbar.steps[index(step), 0])] += (
                    score if limits.allowed[index(row), index(step)] else np.float32(0)
                )
            for symbol in range(len(xbar.has_top)):
                high = max(high, top[index(at + symbol)])
            shrink = power(-exponent(high)) if high > _TINY else np.float32(0)
            cells.scale[cell] = cells.scale[cell] + exponent(high) if shrink else DEAD
            for symbol in range(len(xbar.has_top)):
                top[index(at + symbol)] *= shrink
                bottom[index(at + symbol)] *= shrink
        work += width * (cells.length - width + 1)
        width += 1
    return width


@helper
def _note(edges: Integers, free: int, mother: int, left: int, right: int, rule: int) -> int:
    """Edges are written from the end of the array backwards. One that does not fit is only counted."""
    if free > 0:
        edges[free - 1, 0], edges[free - 1, 1], edges[free - 1, 2], edges[free - 1, 3] = (
            mother,
            left,
            right,
            rule,
        )
    return free - 1


@helper
def _list_binary(
    xbar: XBar, cells: Cells, mother: int, start: int, end: int, beam: float, edges: Integers, free: int
) -> int:
    line, top, cell = cells.length + 1, cells.top, start * (cells.length + 1) + end
    for split in range(start + 1, end):
        around = cells.row[mother] * power(
            min(_split_scale(cells, start, split, end) - cells.scale[cell], 100)
        )
        first, second = (start * line + split) * cells.stride, (split * line + end) * cells.stride
        # No score in a cell reaches 2, which bounds what the rest of a group can give.
        for group in range(
            xbar.first_group[mother], xbar.first_group[mother + 1] if 4 * around > beam else 0
        ):
            left = xbar.groups[index(group), 0]
            half, rule = around * top[index(first + left)], xbar.groups[index(group), 1]
            while (
                rule < xbar.groups[index(group + 1), 1] and 2 * half * xbar.mother_weights[index(rule)] > beam
            ):
                right, weight = xbar.by_mother[index(rule), 0], xbar.mother_weights[index(rule)]
                if half * weight * top[index(second + right)] > beam:
                    cells.around[index(first + left)] += around * weight * top[index(second + right)]
                    cells.around[index(second + right)] += half * weight
                    free = _note(
                        edges,
                        free,
                        2 * (cell * cells.stride + mother),
                        2 * (first + left) + xbar.has_top[index(left)],
                        2 * (second + right) + xbar.has_top[index(right)],
                        xbar.by_mother[index(rule), 1],
                    )
                rule += 1
    return free


@kernel
def list_edges(xbar: XBar, cells: Cells, limits: Limits, beam: float, edges: Integers) -> int:
    """The outside pass, over just the edges whose posterior exceeds `beam`. Returns the rows left free.

    In these edges a node is its *place*: 2 * (cell * stride + symbol), and 1 more for a phrase's top.
    """
    free, symbols, whole, probability = len(edges), len(xbar.has_top), cells.length * cells.stride, 0.0
    for step in range(xbar.first_step[1]):
        probability += xbar.step_weights[step] * cells.top[whole + xbar.steps[step, 1]]
    for step in range(xbar.first_step[1] if probability else 0):
        at, weight = whole + xbar.steps[step, 1], xbar.step_weights[step] / probability
        if weight * cells.top[at] > beam:
            cells.around[at] += weight
            free = _note(edges, free, 2 * whole, 2 * at + xbar.has_top[at - whole], 0, xbar.steps[step, 2])
    for width in range(cells.length, 0, -1):
        for start in range(cells.length - width + 1 if free >= 0 else 0):
            cell = start * (cells.length + 2) + width
            at = cell * cells.stride
            for symbol in range(symbols):
                cells.row[index(symbol)] = 0
            for top in range(1, symbols):
                around = cells.around[index(at + top)]
                for step in range(xbar.first_step[top], xbar.first_step[top + 1] if around else 0):
                    bottom, weight = xbar.steps[step, 1], around * xbar.step_weights[step]
                    if weight * cells.bottom[at + bottom] > beam and limits.allowed[limits.row[cell], step]:
                        cells.row[bottom] += weight
                        if xbar.has_top[top]:
                            free = _note(
                                edges, free, 2 * (at + top) + 1, 2 * (at + bottom), 0, xbar.steps[step, 2]
                            )
            for symbol in range(1, symbols):
                if cells.row[index(symbol)] and width == 1:
                    free = _note(edges, free, 2 * (at + symbol), start * symbols + symbol, symbol, LEXICAL)
                elif cells.row[index(symbol)]:
                    free = _list_binary(xbar, cells, symbol, start, start + width, beam, edges, free)
    return free
