"""Horizontal Markovisation: a phrase's daughters come one by one, each depending on the last few."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from chartwood.parser.grammar.rules import Word
from chartwood.treebank.annotation import Category, Daughter, LocalTree

LONG_HISTORY = 100  # a history of several daughters counts only if it was seen this often
BACKOFF = 1.5  # Witten-Bell: the weight of each kind of event seen, against the events themselves
CUT = 0.01  # an unseen rule must be this likely; the rest would only slow the parser


class State(NamedTuple):
    """A phrase under way. `history` is None before its first daughter."""

    category: Category
    history: tuple[str, ...] | None = None
    has_phrase: bool = False

    def __str__(self) -> str:
        return f"@{self.category}|{'_'.join(self.history or ())}" + "+" * self.has_phrase


# The next daughter (None in an empty phrase), and whether it is the last.
Event = tuple[Daughter | None, bool]


class MarkovModel:
    def __init__(
        self, counts: Mapping[LocalTree, int], order: int, smoothing: bool, flat_marks: bool
    ) -> None:
        self._order, self._smoothing, self._flat_marks = order, smoothing, flat_marks
        self._starts = [State(category) for category in dict.fromkeys(category for category, _ in counts)]
        self._seen: Counter[Hashable] = Counter()
        for (category, daughters), count in counts.items():
            names = tuple(map(_name, daughters[:-1]))
            for end in range(2, len(names) + 1):
                for start in range(max(end - order, 0), end - 1):
                    self._seen[category, names[start:end]] += count
        self._events: dict[Hashable, Counter[Event]] = defaultdict(Counter)
        for (category, daughters), count in counts.items():
            state = State(category)
            for place, daughter in enumerate(daughters or [None], 1):
                for context in self._contexts(state):
                    self._events[context][daughter, place >= len(daughters)] += count
                state = state if daughter is None else self._after(state, daughter)

    def rules(self) -> Iterator[tuple[Category | State, tuple[Daughter | State, ...], float]]:
        """state -> daughter state, and state -> last daughter. A phrase's first state is its category."""
        states, known = list(self._starts), set(self._starts)
        for state in states:
            lhs = state.category if state.history is None else state
            for (daughter, last), probability in self._distribution(state).items():
                if daughter is None or last:
                    yield lhs, () if daughter is None else (daughter,), probability
                    continue
                following = self._after(state, daughter)
                if following not in known:
                    known.add(following)
                    states.append(following)
                yield lhs, (daughter, following), probability

    def _after(self, state: State, daughter: Daughter) -> State:
        history = (*(state.history or ()), _name(daughter))[-self._order :] if self._order else ()
        while self._smoothing and len(history) > 1 and self._seen[state.category, history] < LONG_HISTORY:
            history = history[1:]
        # A phrase that is not marked flat must not end before it has had a phrase.
        is_phrase = isinstance(daughter, Category) and not daughter.is_tag
        return State(state.category, history, self._flat_marks and (state.has_phrase or is_phrase))

    def _contexts(self, state: State) -> list[Hashable]:
        """The state, and what it backs off to. All of them allow only daughters that fit its marks."""
        category, history, has_phrase = state
        if not self._smoothing:
            return [state]
        last = history and history[-1:]
        loose = category._replace(ancestors=category.ancestors[:-1])
        contexts: list[Hashable] = [state, (category, last, has_phrase, 1)] if history != last else [state]
        contexts.append((loose, last, has_phrase, 2))
        return [*contexts, (loose, has_phrase)] if history else contexts

    def _distribution(self, state: State) -> dict[Event, float]:
        tables = [self._events[context] for context in self._contexts(state) if context in self._events]
        mixed: dict[Event, float] = defaultdict(float)
        rest = 1.0
        for table in tables:
            total = table.total()
            share = rest if table is tables[-1] else rest * total / (total + BACKOFF * len(table))
            for event, count in table.items():
                mixed[event] += share * count / total
            rest -= share
        own = self._events.get(state, ())
        surest = max(mixed, key=lambda event: (event[1], mixed[event]))  # a way to end, if there is one
        kept = {event: p for event, p in mixed.items() if p >= CUT or event in own or event == surest}
        total_kept = sum(kept.values())
        return {event: p / total_kept for event, p in kept.items()}


def _name(daughter: Daughter) -> str:
    """What a state remembers of a daughter."""
    if isinstance(daughter, Word):
        return f"'{daughter.text}'"
    return f"{daughter.label}~{daughter.mark}" if daughter.is_tag and daughter.mark else daughter.label
