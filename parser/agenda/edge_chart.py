"""The chart: every edge found so far, with all its derivations."""

from collections import defaultdict

from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.grammar.rules import Symbol


class EdgeChart:
    """The two indexes meet: `active[j][B]` and `passive[j][B]` are the fundamental rule's partners."""

    def __init__(self, length: int) -> None:
        self.derivations: dict[Edge, list[Derivation]] = {}
        # Active edges go by their end and their need; passive ones by their start and their category.
        self.active: list[dict[Symbol, list[Edge]]] = [defaultdict(list) for _ in range(length + 1)]
        self.passive: list[dict[Symbol, list[Edge]]] = [defaultdict(list) for _ in range(length + 1)]
