"""The chart: every edge found so far, with all its derivations."""

from collections import defaultdict

from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.grammar.rules import Symbol


class EdgeChart:
    """The edges, and two indexes by which the fundamental rule finds an edge's partners.

    `active[j][B]` lists the active edges that end at j and need a B next. `passive[j][B]` lists the passive
    edges of category B that start at j. Any edge of the one list combines with any edge of the other.
    """

    def __init__(self, length: int) -> None:
        self.derivations: dict[Edge, list[Derivation]] = {}
        self.active: list[dict[Symbol, list[Edge]]] = [defaultdict(list) for _ in range(length + 1)]
        self.passive: list[dict[Symbol, list[Edge]]] = [defaultdict(list) for _ in range(length + 1)]
