"""Horizontal Markovisation: a phrase's daughters come one by one, each depending on the last few.

So a grammar can build phrases that the treebank does not have whole. A *state* is a phrase under way, with
the *history* of its latest daughters. An *event* is what comes next: a daughter, and whether it is the
last. Each event of each state becomes a rule.

With smoothing, a state's events are mixed with those of more general *contexts*, which forget some of the
history or an ancestor. That is called backing off.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from chartwood.parser.grammar.rules import Word
from chartwood.treebank.annotation import Category, Daughter, LocalTree

LONG_HISTORY = 100  # a history of several daughters counts only if it was seen this often
BACKOFF = 1.5  # Witten-Bell: the weight of each kind of event seen, against the events themselves
CUT = 0.01  # an unseen rule must be this likely; the rest would only slow the parser


class State(NamedTuple):
    """A phrase under way. `history` is None before its first daughter.

    `has_phrase` says whether any daughter so far was a phrase. A category that is not marked flat must
    not end before one was, or a tree would have two derivations.
    """

    category: Category
    history: tuple[str, ...] | None = None
    has_phrase: bool = False

    def __str__(self) -> str:
        name = f"@{self.category}|{'_'.join(self.history or ())}"
        return f"{name}+" if self.has_phrase else name


# The next daughter (None in an empty phrase), and whether it is the last.
Event = tuple[Daughter | None, bool]


class MarkovModel:
    """The events in some local trees, for histories of up to `order` daughters.

    `flat_marks` says whether the categories are marked as flat or not.
    """

    def __init__(
        self, counts: Mapping[LocalTree, int], order: int, smoothing: bool, flat_marks: bool
    ) -> None:
        self._order = order
        self._smoothing = smoothing
        self._flat_marks = flat_marks
        self._starts = [State(category) for category in dict.fromkeys(category for category, _ in counts)]
        self._history_counts = _long_histories(counts, order)
        self._events: dict[Hashable, Counter[Event]] = defaultdict(Counter)  # of each context
        for (category, daughters), count in counts.items():
            state = State(category)
            for place, daughter in enumerate(daughters or [None], 1):
                is_last = place >= len(daughters)
                for context in self._contexts(state):
                    self._events[context][daughter, is_last] += count
                if daughter is not None:
                    state = self._after(state, daughter)

    def rules(self) -> Iterator[tuple[Category | State, tuple[Daughter | State, ...], float]]:
        """state -> daughter state, and state -> last daughter. A phrase's first state is its category."""
        states = list(self._starts)
        known = set(states)
        for state in states:  # the list grows as new states are reached
            lhs = state.category if state.history is None else state
            for (daughter, is_last), probability in self._distribution(state).items():
                if daughter is None:
                    yield lhs, (), probability
                    continue
                if is_last:
                    yield lhs, (daughter,), probability
                    continue
                following = self._after(state, daughter)
                if following not in known:
                    known.add(following)
                    states.append(following)
                yield lhs, (daughter, following), probability

    def _after(self, state: State, daughter: Daughter) -> State:
        """The state that follows when the phrase takes one more daughter."""
        category = state.category
        history = (*(state.history or ()), _name(daughter))[-self._order :] if self._order else ()
        while self._smoothing and len(history) > 1 and self._history_counts[category, history] < LONG_HISTORY:
            history = history[1:]
        is_phrase = isinstance(daughter, Category) and not daughter.is_tag
        return State(category, history, self._flat_marks and (state.has_phrase or is_phrase))

    def _contexts(self, state: State) -> list[Hashable]:
        """The state, and then what it backs off to. Each keeps its marks, so its events fit the state."""
        contexts: list[Hashable] = [state]
        if not self._smoothing:
            return contexts
        category, history, has_phrase = state
        last = None if history is None else history[-1:]
        general = category._replace(ancestors=category.ancestors[:-1])
        if history != last:
            contexts.append(("last daughter only", category, last, has_phrase))
        contexts.append(("one ancestor fewer", general, last, has_phrase))
        if history:
            contexts.append(("no history", general, has_phrase))
        return contexts

    def _distribution(self, state: State) -> dict[Event, float]:
        """P(event | state): each context takes a share, and leaves the rest to the more general ones."""
        tables = [self._events[context] for context in self._contexts(state) if context in self._events]
        mixed: dict[Event, float] = defaultdict(float)
        rest = 1.0
        for table in tables:
            total = table.total()
            share = rest if table is tables[-1] else rest * total / (total + BACKOFF * len(table))
            for event, count in table.items():
                mixed[event] += share * count / total
            rest -= share
        seen = self._events.get(state, ())
        # However unlikely it is, a state keeps one event that ends the phrase, if it has any.
        endings = [(daughter, is_last) for daughter, is_last in mixed if is_last]
        always_kept = max(endings or mixed, key=lambda event: mixed[event])
        kept = {event: p for event, p in mixed.items() if p >= CUT or event in seen or event == always_kept}
        total_kept = sum(kept.values())
        return {event: p / total_kept for event, p in kept.items()}


def _long_histories(counts: Mapping[LocalTree, int], order: int) -> Counter[tuple[Category, tuple[str, ...]]]:
    """How often each category has each history of two to `order` daughters."""
    histories: Counter[tuple[Category, tuple[str, ...]]] = Counter()
    for (category, daughters), count in counts.items():
        names = tuple(map(_name, daughters[:-1]))
        for end in range(2, len(names) + 1):
            for start in range(max(end - order, 0), end - 1):
                histories[category, names[start:end]] += count
    return histories


def _name(daughter: Daughter) -> str:
    """What a state remembers of a daughter."""
    if isinstance(daughter, Word):
        return f"'{daughter.text}'"
    return f"{daughter.label}~{daughter.mark}" if daughter.is_tag and daughter.mark else daughter.label
