"""The kernels for prefix probabilities: one word at a time, as in Earley's algorithm (Stolcke 1995).

`wanted[j, A]` is the probability of the first j words with an A to begin next, whatever follows it. Each new
word adds a *column* to the chart: the cells that end at its position k. For the rules A -> B C:

    inside[i, k, A] = sum over rules and splits j of  weight * inside[i, j, B] * inside[j, k, C]
    wanted[k, C]    = sum over rules and starts i of  wanted[i, A] * weight * inside[i, k, B]

Each cell is then *closed* under the unary rules, and `wanted[k]` under left corners: where an A is wanted,
so is each symbol that an A can begin with. closures.py does both. A cell keeps only the symbols that are
wanted at its start. A column takes time proportional to k**2 * rules, so n words take n**3 * rules.

Each word's weights are divided by that word's probability given the words before it. So all figures are
relative to the prefix, and none underflows. `index` returns its argument: see base/jit.py.
"""

from typing import NamedTuple

from chartwood.base.jit import helper, index, kernel
from chartwood.parser.prefixes.closures import Closure, Integers, Reals, close


class Binary(NamedTuple):
    """The binary rules. Symbol s is the left daughter of the rules first[s] to first[s + 1]."""

    first: Integers
    mother: Integers
    right: Integers
    weight: Reals


class Cells(NamedTuple):
    """The chart. Its cells are numbered column by column, and within a column by their start."""

    inside: Reals  # [cell, symbol]
    lefts: Integers  # [cell]: a list of the symbols in it that are some rule's left daughter
    left_count: Integers  # [cell]: the length of that list


def cell_at(start: int, end: int) -> int:
    """Return the number of a span's cell. The columns before this one have 1 + 2 + ... + (end - 1) cells."""
    return end * (end - 1) // 2 + start


_cell_at = helper(cell_at)


@kernel
def predict(left_corners: Closure, wanted: Reals) -> None:
    """Close the symbols that are wanted at one position under left corners."""
    close(left_corners, wanted)


@kernel
def fill_column(rules: Binary, unary: Closure, cells: Cells, wanted: Reals, end: int) -> int:
    """Fill the cells that end at `end`, and add to `wanted[end]` the right daughters that can begin there.

    The last word's own cell must hold its weights already. Return the number of rules that were tried.
    """
    work = 0
    wanted_next = wanted[end]
    for start in range(end - 1, -1, -1):
        cell = _cell_at(start, end)
        inside = cells.inside[cell]
        for split in range(start + 1, end):
            left_cell = _cell_at(start, split)
            right_inside = cells.inside[_cell_at(split, end)]
            for listed in range(cells.left_count[left_cell]):
                left = cells.lefts[left_cell, listed]
                left_score = cells.inside[left_cell, index(left)]
                first, stop = rules.first[index(left)], rules.first[index(left + 1)]
                for rule in range(index(first), index(stop)):
                    score = left_score * rules.weight[rule] * right_inside[index(rules.right[rule])]
                    inside[index(rules.mother[rule])] += score
                work += stop - first
        close(unary, inside)

        wanted_here = wanted[start]
        for symbol in range(len(inside)):
            inside[symbol] = inside[symbol] if wanted_here[symbol] else 0
            if inside[symbol] and rules.first[symbol] < rules.first[symbol + 1]:
                cells.lefts[cell, cells.left_count[cell]] = symbol
                cells.left_count[cell] += 1
                for begun in range(rules.first[symbol], rules.first[symbol + 1]):
                    forward = wanted_here[rules.mother[begun]] * rules.weight[begun] * inside[symbol]
                    wanted_next[rules.right[begun]] += forward
    return work
