"""Semirings (Goodman 1999), and linear equations in them: a unary cycle is such an equation."""

import heapq
import math
import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple

from chartwood.forest.nodes import N

# A loop this close to weight 1 has no finite sum: what is left is the rounding of its weights.
_ALMOST_ONE = -1e-9


class Semiring(NamedTuple):
    zero: float
    one: float
    plus: Callable[[float, float], float]
    times: Callable[[float, float], float]
    star: Callable[[float], float]  # one + x + x*x + ..., or math.inf


def log_add(a: float, b: float) -> float:
    high, low = (a, b) if a > b else (b, a)
    return high if low == -math.inf or high == math.inf else high + math.log1p(math.exp(low - high))


def log_sum(scores: Iterable[float]) -> float:
    terms = list(scores)
    high = max(terms, default=-math.inf)
    return high if math.isinf(high) else high + math.log(sum([math.exp(term - high) for term in terms]))


def _unless_infinite(operation: Callable[[float, float], float]) -> Callable[[float, float], float]:
    """Python cannot mix math.inf with integers that are too large for a float."""
    return lambda a, b: math.inf if math.inf in (a, b) else operation(a, b)


VITERBI = Semiring(-math.inf, 0.0, max, operator.add, lambda x: 0.0 if x <= 0 else math.inf)
INSIDE = Semiring(
    -math.inf,
    0.0,
    log_add,
    operator.add,
    lambda x: -math.log(-math.expm1(x)) if x < _ALMOST_ONE else math.inf,
)
COUNTING = Semiring(0, 1, _unless_infinite(operator.add), _unless_infinite(operator.mul), lambda _: math.inf)

# (target, source, weight) stands for x[target] += weight * x[source].
Link = tuple[N, N, float]


def eliminate(links: Iterable[Link[N]], ring: Semiring) -> list[Link[N]]:
    """Gaussian elimination for x = b + Ax: steps that, run in order on b, leave x in its place.

    Run backwards with target and source swapped, the same steps solve the transposed equation,
    which is the outside pass.
    """
    sources: dict[N, dict[N, float]] = {}
    targets: dict[N, dict[N, None]] = {}

    def add(target: N, source: N, weight: float) -> None:
        row = sources.setdefault(target, {})
        row[source] = ring.plus(row[source], weight) if source in row else weight
        sources.setdefault(source, {})
        targets.setdefault(target, {})
        targets.setdefault(source, {})[target] = None

    for link in links:
        add(*link)
    forward: list[Link[N]] = []
    backward: list[Link[N]] = []
    # The pivot that adds the fewest links goes first, which keeps the steps few.
    queue = [(0, serial, node) for serial, node in enumerate(sources)]
    while queue:
        cost, serial, pivot = heapq.heappop(queue)
        row, users = sources[pivot], targets[pivot]
        if len(row) * len(users) > cost:
            heapq.heappush(queue, (len(row) * len(users), serial, pivot))
            continue
        if pivot in row:
            loop = row.pop(pivot)
            del users[pivot]
            star = ring.star(loop)
            forward.append((pivot, pivot, ring.times(loop, star)))
            row = {source: ring.times(star, weight) for source, weight in row.items()}
        for source, weight in row.items():
            del targets[source][pivot]
            backward.append((pivot, source, weight))
        for user in users:
            weight = sources[user].pop(pivot)
            forward.append((user, pivot, weight))
            for source, onward in row.items():
                add(user, source, ring.times(weight, onward))
    return forward + backward[::-1]


def solve(steps: Iterable[Link[N]], values: dict[N, float], ring: Semiring) -> None:
    """Run the steps of `eliminate` on `values`, in which a missing key is zero."""
    for target, source, weight in steps:
        if values.get(source, ring.zero) != ring.zero:
            values[target] = ring.plus(values.get(target, ring.zero), ring.times(weight, values[source]))
