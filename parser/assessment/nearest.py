"""The rule that comes nearest to one that a grammar lacks.

Nearness is edit distance: one *edit* drops, adds or replaces a daughter. A grammar with hidden categories
has endlessly many rules as trees show them, so they cannot be compared one by one. Instead Dijkstra's
algorithm searches through the derivations, from the fewest edits up, and among equals from the likeliest.
"""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from chartwood.forest.nodes import log_weight
from chartwood.parser.assessment.rows import RowParser
from chartwood.parser.grammar.rules import Rule, Symbol, weight_of

_MOST_STEPS = 50_000  # the search only serves a hint, so it gives up after these


class Nearest(NamedTuple):
    rhs: tuple[Symbol, ...]
    edits: int
    place: str


class _State(NamedTuple):
    """A derivation under way: it has `made` some daughters, and used up `matched` of the wanted ones."""

    edits: int
    cost: float  # minus the log weight of its rules
    pending: tuple[Symbol, ...]  # the grammar's symbols that are still to come
    matched: int
    made: tuple[Symbol, ...]
    place: str


def nearest_rule(parser: RowParser, categories: Sequence[str], wanted: Sequence[Symbol]) -> Nearest | None:
    """Find the right side of any of `categories` that is most like the `wanted` one."""
    # From the left, a rule such as @NP -> @NP JJ would pile up pending symbols and never match one.
    direction = -1 if _branches_left(parser, categories) else 1
    search = _Search(parser, tuple(wanted[::direction]), direction)
    found = search.run(rule for category in categories for rule in parser.rules_of(category))
    if found is None:
        return None
    return Nearest(found.made[::direction], found.edits, found.place)


def _branches_left(parser: RowParser, categories: Sequence[str]) -> bool:
    """Whether a hidden category below these is the first of several daughters in some rule."""
    reached = set(categories)
    agenda = list(categories)
    while agenda:
        for rule in parser.rules_of(agenda.pop()):
            hidden = [each for each in rule.rhs if isinstance(each, str) and parser.shown(each) is None]
            if len(rule.rhs) > 1 and rule.rhs[0] in hidden:
                return True
            agenda += set(hidden) - reached
            reached.update(hidden)
    return False


class _Search:
    """One search. If `direction` is -1, then `wanted` and every right side are read from the right."""

    def __init__(self, parser: RowParser, wanted: tuple[Symbol, ...], direction: int) -> None:
        self._parser = parser
        self._wanted = wanted
        self._direction = direction

    def run(self, rules: Iterable[Rule]) -> _State | None:
        heap: list[tuple[int, float, int, _State]] = []
        serials = count()  # they settle ties, since words and categories cannot be compared

        def offer(states: Iterable[_State]) -> None:
            for state in states:
                heappush(heap, (state.edits, state.cost, next(serials), state))

        offer(self._expanded(_State(0, 0.0, (), 0, (), rule.place), rule) for rule in rules)
        seen: set[tuple[tuple[Symbol, ...], int]] = set()
        while heap and len(seen) < _MOST_STEPS:
            *_, state = heappop(heap)
            if not state.pending and state.matched == len(self._wanted):
                return state
            if (state.pending, state.matched) not in seen:
                seen.add((state.pending, state.matched))
                offer(self._successors(state))
        return None

    def _expanded(self, state: _State, rule: Rule) -> _State:
        """Put a rule's right side before the pending symbols. No cost may be negative."""
        cost = max(-log_weight(weight_of(rule)), 0.0)
        return state._replace(cost=state.cost + cost, pending=rule.rhs[:: self._direction] + state.pending)

    def _successors(self, state: _State) -> Iterator[_State]:
        edits, cost, pending, matched, made, place = state
        has_wanted = matched < len(self._wanted)
        if pending:
            symbol, rest = pending[0], pending[1:]
            shown = self._parser.shown(symbol)
            if shown is None:
                assert isinstance(symbol, str)
                for rule in self._parser.rules_of(symbol):
                    yield self._expanded(state._replace(pending=rest), rule)
                return
            yield _State(edits + 1, cost, rest, matched, (*made, shown), place)  # add a daughter
            if has_wanted:
                with_this = edits if shown == self._wanted[matched] else edits + 1  # keep or replace one
                yield _State(with_this, cost, rest, matched + 1, (*made, shown), place)
        if has_wanted:
            yield _State(edits + 1, cost, pending, matched + 1, made, place)  # drop one
