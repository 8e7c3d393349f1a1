"""Features in the agenda engine: unification as a filter in front of the agenda.

The loop and the strategies work on the backbone, as ever. Each derivation that they propose is unified
on its way to the agenda, and comes out with its features, or not at all.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

from chartwood.base.errors import LimitError
from chartwood.base.limits import over_limit
from chartwood.base.memory import collection_paused
from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import Scope, freeze
from chartwood.parser.agenda.agendas import Agenda
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, Item
from chartwood.parser.agenda.strategies import Prepared
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.features.look_ahead import ANYTHING, LookAhead
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.rules import Rule
from chartwood.parser.grammar.tokens import Token

_REMEMBERED = 3_000_000  # values, from one sentence to the next


class FeatureItem(Item):
    """A backbone item with features: a `Category` if it is complete, and else a `State`."""

    __slots__ = ("features",)

    def __init__(self, backbone: Item, features: State | Category) -> None:
        super().__init__(backbone.category, backbone.rule, backbone.dot)
        self.features = features
        if isinstance(features, State):
            self.after, self.bits = backbone.after, features.clashes
        else:
            self.bits = features.bits

    def text(self, rule: Rule) -> str:
        if isinstance(self.features, Category):
            daughters = rule.schema.sides()[1] if isinstance(rule, FeatureRule) else [self.category]
            return " ".join([str(self), "->", *map(str, daughters), "•"])
        member, bindings = self.features.members[0]
        scope, earlier = Scope(member.shared), Scope(bindings.shared)
        for name, value in zip(member.daughters[self.dot - 1].needed, bindings.values, strict=False):
            scope[name] = earlier.thaw(value) if written(value)[0] != "?" or bindings.shared else scope[name]
        schema = member.rule.schema
        filled = freeze([scope.thaw(side) for side in (schema.mother, *schema.daughters)], keep_names=True)
        mother, rest = schema._replace(
            mother=filled.values[0], daughters=filled.values[1:], shared=filled.shared
        ).sides()
        return " ".join([mother, "->", *rest[: self.dot], "•", *rest[self.dot :]])

    def __str__(self) -> str:
        return self.text(self.rule) if self.rule else str(self.features)


class FeaturePrepared(Prepared):
    """The features that are `ignored` can fail nothing."""

    def __init__(self, grammar: FeatureGrammar, max_features: float, ignored: Collection[str] = ()) -> None:
        with collection_paused():
            super().__init__(grammar.index)
            self.unifier = Unifier(grammar, ignored)
        self.grammar, self.max_features, self.ignored = grammar, max_features, ignored
        self.made: dict[State | Category, FeatureItem] = {}

    @property
    def binary(self) -> Prepared:
        """Features tie a rule's daughters together, so CKY takes the rules whole."""
        return self

    def rules_begun_by(self, first: Item) -> Iterable[Rule]:
        rules, found = super().rules_begun_by(first), getattr(first, "features", None)
        return [rule for rule in rules if not found or self.unifier.may_begin(rule, found)]

    def guarded(self, agenda: Agenda, ahead: Sequence[Token] | None) -> Agenda:
        if self.unifier.size > _REMEMBERED:
            self.unifier, self.made, self.started = Unifier(self.grammar, self.ignored), {}, {}
        return Unifying(agenda, self, ahead)

    @cached_property
    def look_ahead(self) -> LookAhead:
        return LookAhead(self.unifier)

    def goals(self, chart: EdgeChart, length: int) -> list[Edge]:
        spanning = (
            edge for name in self.index.start for edge in chart.passive[0].get(name, ()) if edge.end == length
        )
        return sorted(
            (edge for edge in spanning if self.unifier.is_goal(category_of(edge))),
            key=lambda edge: str(edge.item),
        )


def category_of(edge: Edge) -> Category:
    assert isinstance(edge.item, FeatureItem)
    assert isinstance(edge.item.features, Category)
    return edge.item.features


class Unifying:
    def __init__(self, agenda: Agenda, prepared: FeaturePrepared, ahead: Sequence[Token] | None) -> None:
        self._begun = None if ahead is None else [*map(prepared.look_ahead.begun_by, ahead), 0]
        self._agenda, self._prepared, self.pop = agenda, prepared, agenda.pop
        self._unifier, self._made = prepared.unifier, prepared.made
        self._met: set[FeatureItem] = set()
        self._size = 0

    def __len__(self) -> int:
        return len(self._agenda)

    def extend(self, derivations: Iterable[Derivation]) -> None:
        unified: list[Derivation] = []
        for derivation in derivations:
            (backbone, start, end), rule, active, passive = derivation
            if rule is None:  # a word
                unified.append(derivation)
                continue
            state: Any = active.item.features if active else self._start(rule)  # type: ignore[attr-defined]
            results: Sequence[tuple[State | Category, Rule]] = [(state, rule)]
            if passive and self._begun:
                state.ahead = state.ahead or self._prepared.look_ahead.needs_after(state)
                if state.ahead != ANYTHING and not state.ahead & self._begun[end]:
                    continue
            if passive:
                found = getattr(passive.item, "features", None)
                results = state.steps[found] if found in state.steps else self._step(state, found, rule)
            for features, used in results:
                item = self._made.get(features) or self._made.setdefault(
                    features, FeatureItem(backbone, features)
                )
                if item not in self._met:
                    self._count(item, used)
                unified.append((Edge(item, start, end), used, active, passive))
        if unified:
            self._agenda.extend(unified)

    def _step(
        self, state: State, found: Category | None, rule: Rule
    ) -> Sequence[tuple[State | Category, Rule]]:
        try:
            return self._unifier.step(state, found)
        except LimitError as error:
            raise LimitError(f"{rule.place}: {error}") from None

    def _start(self, rule: Rule) -> State | Category:
        if isinstance(rule, FeatureRule):
            return self._unifier.start(rule)
        return self._unifier.bare(rule.lhs)  # a tag that was given with the word

    def _count(self, item: FeatureItem, rule: Rule) -> None:
        self._met.add(item)
        self._size += item.features.size
        if self._size > self._prepared.max_features:
            what = f"{rule.place}: the rules build ever more or ever larger categories"
            raise over_limit(what, f"{self._prepared.max_features:,} values", "max_features")
