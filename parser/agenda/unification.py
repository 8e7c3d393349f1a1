"""Features in the agenda engine: unification as a filter before the agenda.

The loop and the strategies see only the *backbone*: the rules without their features. Each derivation that
they propose is unified on its way to the agenda, and comes out with its features, or not at all. The unifying
itself is done in parser/grammar/features/unifier.py, which also defines `Category` and `State`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

from chartwood.base.errors import LimitError
from chartwood.base.limits import over_limit
from chartwood.base.memory import collection_paused
from chartwood.forest.features.cells import Scope, freeze
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import Variable
from chartwood.parser.agenda.agendas import Agenda
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, Item
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.features.look_ahead import ANYTHING, NOTHING, LookAhead
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.rules import Rule
from chartwood.parser.grammar.tokens import Token

_MOST_REMEMBERED = 3_000_000  # values that the unifier keeps between sentences, before it starts afresh


class FeatureItem(Item):
    """A backbone item with features: a `Category` if it is complete, and else a `State`."""

    __slots__ = ("features",)

    def __init__(self, backbone: Item, features: State | Category) -> None:
        super().__init__(backbone.category, backbone.rule, backbone.dot)
        self.features = features
        if isinstance(features, State):
            self.after = backbone.after
            self.bits = features.clashes
        else:
            self.bits = features.bits

    def text(self, rule: Rule) -> str:
        if isinstance(self.features, State):
            mother, daughters = _filled_in(self.features).texts()
            return " ".join([mother, "->", *daughters[: self.dot], "•", *daughters[self.dot :]])
        if isinstance(rule, FeatureRule):
            _, daughters = rule.schema.texts()
        else:  # a tag was given with the word
            daughters = [str(self.category)]
        return " ".join([str(self.features), "->", *daughters, "•"])

    def __str__(self) -> str:
        return self.text(self.rule) if self.rule else str(self.features)


def _filled_in(state: State) -> Schema:
    """Return a state's first rule, with the values that its variables have by now."""
    member, bindings = state.members[0]
    scope = Scope(member.shared)
    earlier = Scope(bindings.shared)
    for name, value in zip(member.bound_at(state.dot), bindings.values, strict=True):
        if type(value) is not Variable or bindings.shared:  # a variable without a value keeps its name
            scope[name] = earlier.thaw(value)
    filled = freeze([scope.thaw(symbol) for symbol in member.rule.schema.symbols], keep_names=True)
    mother, *daughters = filled.values
    return Schema(mother, tuple(daughters), filled.shared)


class FeaturePrepared(Prepared):
    """A feature grammar, prepared for the agenda engine. The `ignored` features never make a rule fail."""

    def __init__(self, grammar: FeatureGrammar, max_features: float, ignored: Collection[str] = ()) -> None:
        with collection_paused():
            super().__init__(grammar.index)
            self.unifier = Unifier(grammar, ignored)
        self.grammar = grammar
        self.max_features = max_features
        self.ignored = ignored
        self.feature_items: dict[State | Category, FeatureItem] = {}

    @property
    def binary(self) -> Prepared:
        """Features tie a rule's daughters together, so CKY takes the rules whole."""
        return self

    @cached_property
    def look_ahead(self) -> LookAhead:
        return LookAhead(self.unifier)

    def rules_begun_by(self, first: Item) -> Iterable[Rule]:
        rules = super().rules_begun_by(first)
        if isinstance(first, FeatureItem) and isinstance(first.features, Category):
            return [rule for rule in rules if self.unifier.may_begin(rule, first.features)]
        return rules

    def filtered(self, agenda: Agenda, look_ahead: Sequence[Token] | None) -> Agenda:
        if self.unifier.size > _MOST_REMEMBERED:
            self.unifier = Unifier(self.grammar, self.ignored)
            self.feature_items = {}
            self._starts = {}
        return UnifyingAgenda(agenda, self, look_ahead)

    def goals(self, chart: EdgeChart, length: int) -> list[Edge]:
        goals = []
        for name in self.index.start:
            for edge in chart.passive[0].get(name, ()):
                if edge.end == length and self.unifier.is_goal(category_of(edge)):
                    goals.append(edge)
        return sorted(goals, key=lambda edge: str(edge.item))  # the same order for every strategy


def category_of(edge: Edge) -> Category:
    """Return what a passive edge, other than a word's own, has found."""
    assert isinstance(edge.item, FeatureItem)
    assert isinstance(edge.item.features, Category)
    return edge.item.features


class UnifyingAgenda:
    """Takes derivations of backbone edges, and puts those that unify on `agenda`, with their features.

    Given the sentence's tokens as `look_ahead`, it also drops each edge that the next word cannot continue.
    """

    def __init__(self, agenda: Agenda, prepared: FeaturePrepared, look_ahead: Sequence[Token] | None) -> None:
        self._agenda = agenda
        self.pop = agenda.pop
        self._prepared = prepared
        self._unifier = prepared.unifier
        self._items = prepared.feature_items
        # For each position, a bit mask of the daughters that can begin with the word there.
        self._begun_at: list[int] | None = None
        if look_ahead is not None:
            self._begun_at = [*map(prepared.look_ahead.begun_by, look_ahead), NOTHING]
        self._counted: set[FeatureItem] = set()  # the items that this sentence has used
        self._size = 0  # the number of values in those items

    def __len__(self) -> int:
        return len(self._agenda)

    def extend(self, derivations: Iterable[Derivation]) -> None:
        unified: list[Derivation] = []
        for derivation in derivations:
            (backbone, start, end), rule, active, passive = derivation
            if rule is None:  # a word's own edge has no features
                unified.append(derivation)
                continue
            before: Any = active.item.features if active else self._start(rule)  # type: ignore[attr-defined]
            outcomes = self._step(before, passive, rule) if passive else [(before, rule)]
            for features, applied in outcomes:
                item = self._items.get(features)
                if item is None:
                    item = self._items.setdefault(features, FeatureItem(backbone, features))
                if item not in self._counted:
                    self._count(item, applied)
                unified.append((Edge(item, start, end), applied, active, passive))
        if unified:
            self._agenda.extend(unified)

    def _start(self, rule: Rule) -> State | Category:
        if isinstance(rule, FeatureRule):
            return self._unifier.start(rule)
        return self._unifier.bare(rule.lhs)  # a tag that was given with the word

    def _step(self, state: State, passive: Edge, rule: Rule) -> Sequence[tuple[State | Category, Rule]]:
        """Move a state's dot over a passive edge, unless the word after that edge rules it out."""
        if self._begun_at is not None:
            if not state.ahead:  # the mask of what the state needs after this daughter is made on first use
                state.ahead = self._prepared.look_ahead.needs_after(state)
            if state.ahead != ANYTHING and not state.ahead & self._begun_at[passive.end]:
                return ()
        found = getattr(passive.item, "features", None)  # a word has none
        if found in state.steps:
            return state.steps[found]
        try:
            return self._unifier.step(state, found)
        except LimitError as error:
            raise LimitError(f"{rule.place}: {error}") from None

    def _count(self, item: FeatureItem, rule: Rule) -> None:
        """Count a new item against the limit that stops rules from building categories for ever."""
        self._counted.add(item)
        self._size += item.features.size
        if self._size > self._prepared.max_features:
            what = f"{rule.place}: the rules build ever more or ever larger categories"
            raise over_limit(what, f"{self._prepared.max_features:,} values", "max_features")
