"""Semirings (Goodman 1999), and linear equations in them.

The passes all have one shape: multiply along an alternative, and add up over alternatives. A *semiring* says
what "multiply" and "add" mean:

    semiring   values        plus      times   what a pass finds
    VITERBI    log weights   max       +       the score of the best tree
    INSIDE     log weights   log_add   +       the summed weight of all trees
    COUNTING   integers      +         *       the number of trees

Unary rules that form a cycle give linear equations, x = b + Ax: b is what each node has without those rules,
and A holds their weights. `eliminate` and `solve` solve them in any semiring.
"""

import heapq
import math
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple

from chartwood.forest.nodes import N

# A loop whose log weight is above this has no finite sum: it differs from 1 only by its weights' rounding.
ALMOST_ONE = -1e-9


class Semiring(NamedTuple):
    zero: float
    one: float
    plus: Callable[[float, float], float]
    times: Callable[[float, float], float]
    # star(x) = one + x + x*x + ...: going round a loop of weight x any number of times. It may be math.inf.
    star: Callable[[float], float]


def log_add(a: float, b: float) -> float:
    """Return log(exp(a) + exp(b)), without overflow or underflow."""
    high, low = (a, b) if a > b else (b, a)
    if low == -math.inf or high == math.inf:
        return high
    return high + math.log1p(math.exp(low - high))


def log_sum(scores: Iterable[float]) -> float:
    """Return the log of the sum of exp(score), without overflow or underflow."""
    terms = list(scores)
    high = max(terms, default=-math.inf)
    if math.isinf(high):
        return high
    return high + math.log(sum([math.exp(term - high) for term in terms]))


def _best_of_loop(score: float) -> float:
    """It is best not to go round at all, unless each round gains weight."""
    return 0.0 if score <= 0 else math.inf


def _sum_of_loop(score: float) -> float:
    """Return the log of the geometric series 1 / (1 - p), where `score` is log p."""
    return -math.log(-math.expm1(score)) if score < ALMOST_ONE else math.inf


def _count_of_loop(_: float) -> float:
    return math.inf


def _unless_infinite(operation: Callable[[float, float], float]) -> Callable[[float, float], float]:
    """Guard an operation on counts: Python cannot mix math.inf with an integer too large for a float."""
    return lambda a, b: math.inf if math.inf in (a, b) else operation(a, b)


VITERBI = Semiring(zero=-math.inf, one=0.0, plus=max, times=operator.add, star=_best_of_loop)
INSIDE = Semiring(zero=-math.inf, one=0.0, plus=log_add, times=operator.add, star=_sum_of_loop)
COUNTING = Semiring(
    zero=0,
    one=1,
    plus=_unless_infinite(operator.add),
    times=_unless_infinite(operator.mul),
    star=_count_of_loop,
)

# (target, source, weight) stands for x[target] += weight * x[source]. It serves both as an entry of the
# matrix A and as a step of the solution.
Link = tuple[N, N, float]


def eliminate(links: Iterable[Link[N]], ring: Semiring) -> list[Link[N]]:
    """Turn the entries of A into steps that solve x = b + Ax for any b, by Gaussian elimination.

    Run in order on b (see `solve`), the steps leave x in its place. Run backwards, with target and source
    swapped, they solve the transposed equation, which is the outside pass.

    One unknown at a time, the *pivot*, is substituted into the equations that use it. For n unknowns that
    takes at worst n**3 operations and gives n**2 steps. A grammar's A is sparse, and takes far fewer.
    """
    rows: dict[N, dict[N, float]] = {}  # rows[target][source] is the entry of A
    users_of: dict[N, dict[N, None]] = {}  # for each source, the targets that use it, as an ordered set

    def add(target: N, source: N, weight: float) -> None:
        row = rows.setdefault(target, {})
        row[source] = ring.plus(row[source], weight) if source in row else weight
        rows.setdefault(source, {})
        users_of.setdefault(target, {})
        users_of.setdefault(source, {})[target] = None

    for link in links:
        add(*link)
    forward: list[Link[N]] = []  # these steps carry each pivot's b on to its users
    backward: list[Link[N]] = []  # these, last pivot first, add what each pivot gets from later ones
    # The pivot that adds the fewest links goes first, which keeps the steps few. That number changes as
    # others are eliminated, so it is checked when a pivot comes up. The serial number breaks ties.
    queue = [(0, serial, node) for serial, node in enumerate(rows)]
    while queue:
        expected_links, serial, pivot = heapq.heappop(queue)
        row = rows[pivot]
        users = users_of[pivot]
        new_links = len(row) * len(users)
        if new_links > expected_links:
            heapq.heappush(queue, (new_links, serial, pivot))
            continue
        if pivot in row:  # x = loop * x + rest has the solution x = star(loop) * rest
            loop = row.pop(pivot)
            del users[pivot]
            star = ring.star(loop)
            forward.append((pivot, pivot, ring.times(loop, star)))  # b + loop * star * b is star * b
            row = {source: ring.times(star, weight) for source, weight in row.items()}
        for source, weight in row.items():
            del users_of[source][pivot]
            backward.append((pivot, source, weight))
        for user in users:
            weight = rows[user].pop(pivot)
            forward.append((user, pivot, weight))
            for source, source_weight in row.items():
                add(user, source, ring.times(weight, source_weight))
    return forward + backward[::-1]


def solve(steps: Iterable[Link[N]], values: dict[N, float], ring: Semiring) -> None:
    """Run the steps of `eliminate` on `values`, which changes them from b to x. A missing key is zero."""
    for target, source, weight in steps:
        if values.get(source, ring.zero) != ring.zero:
            values[target] = ring.plus(values.get(target, ring.zero), ring.times(weight, values[source]))
