"""One word at a time, as in Earley's algorithm with forward probabilities (Stolcke 1995).

`wanted[j, A]` is the probability of the first j words with an A to begin next, whatever follows it.
A cell has the inside probability of each symbol that is wanted at its start. Each word's weights are
divided by that word's own probability, so all figures are relative to the prefix, and none underflows.
"""

from typing import NamedTuple

from chartwood.base.jit import helper, index, kernel
from chartwood.parser.prefixes.closures import Closure, Integers, Reals, close


class Binary(NamedTuple):
    """The binary rules, by their left daughters."""

    first: Integers
    mother: Integers
    right: Integers
    weight: Reals


class Cells(NamedTuple):
    inside: Reals  # [cell, symbol]
    lefts: Integers  # [cell]: the symbols in it that are a left daughter
    size: Integers  # how many those are


@helper
def cell_at(start: int, end: int) -> int:
    return end * (end - 1) // 2 + start


@kernel
def predict(corners: Closure, wanted: Reals) -> None:
    close(corners, wanted)


@kernel
def fill_column(rules: Binary, unary: Closure, cells: Cells, wanted: Reals, end: int) -> int:
    """The cells that end here, the word's own being given; and what they want next. Returns the work."""
    work, needs = 0, wanted[end]
    for start in range(end - 1, -1, -1):
        cell, above = cell_at(start, end), wanted[start]
        found = cells.inside[cell]
        for split in range(start + 1, end):
            left, rights = cell_at(start, split), cells.inside[cell_at(split, end)]
            for number in range(cells.size[left]):
                symbol = index(cells.lefts[left, number])
                score = cells.inside[left, symbol]
                for rule in range(index(rules.first[symbol]), index(rules.first[symbol + index(1)])):
                    found[index(rules.mother[rule])] += (
                        score * rules.weight[rule] * rights[index(rules.right[rule])]
                    )
                work += rules.first[symbol + index(1)] - rules.first[symbol]
        close(unary, found)
        for left in range(len(found)):
            found[left] = found[left] if above[left] else 0
            if found[left] and rules.first[left] < rules.first[left + 1]:
                cells.lefts[cell, cells.size[cell]] = left
                cells.size[cell] += 1
                for each in range(rules.first[left], rules.first[left + 1]):
                    needs[rules.right[each]] += above[rules.mother[each]] * rules.weight[each] * found[left]
    return work
