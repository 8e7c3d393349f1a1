"""The fundamental rule with features: what a dotted rule and a found category make together.

A `Category` is what a passive edge has found. A `State` is what an active edge knows: how far the rules of
one family (see feature_grammar.py) have come, and the *bindings*, or values, of their variables.

Three things make this fast. Equal categories and states are one object, so what they make together can be
remembered. A state keeps only the variables that it still needs. And the masks of quick_check.py turn away
most pairs before they are unified.

`unify` returns a clash or None, so `not unify(...)` means that two values do unify.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

from chartwood.forest.features.cells import Cell, Scope, freeze, thawed, unify
from chartwood.forest.features.notation import bare_name, frozen_text
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import (
    NON_ATOMS,
    SELF,
    TYPE,
    Frozen,
    Structure,
    Value,
    Variable,
    holding_itself,
    variables_in,
    without_features,
)
from chartwood.parser.grammar.features.feature_grammar import (
    FeatureGrammar,
    FeatureRule,
    bare_category,
    type_of,
)
from chartwood.parser.grammar.features.quick_check import QuickCheck
from chartwood.parser.grammar.features.results import result_features
from chartwood.parser.grammar.rules import Rule, is_lexical

_ALL_BITS = -1


class Category:
    """What a passive edge has found. `bits` is its mask in the quick check, and `size` counts its values."""

    __slots__ = ("bits", "frozen", "non_atomic", "size", "values")

    def __init__(self, frozen: Frozen, bits: int) -> None:
        self.frozen = frozen
        self.bits = bits
        self.size = frozen.size
        self.values = dict(frozen.values[0].pairs)
        self.non_atomic = [name for name, value in self.values.items() if type(value) in NON_ATOMS]

    @property
    def label(self) -> str:
        return bare_name(self.frozen.values[0])

    def __str__(self) -> str:
        return frozen_text(self.frozen)


class _Daughter(NamedTuple):
    """A rule's daughter, laid out for matching."""

    category: Structure
    holds_itself: bool  # as (1)A[F->(1)] does
    atoms: dict[str, Value]  # the features that have atomic values
    others: list[tuple[str, Value]]  # the other features
    clashes: int  # its mask in the quick check
    needed: list[str]  # the variables that still matter once it has been found


class Member:
    """One rule of a family, without the features that the chart ignores."""

    def __init__(self, rule: FeatureRule, mother: Structure, daughters: list[_Daughter]) -> None:
        self.rule = rule
        self.mother = mother
        self.daughters = daughters
        self.shared = rule.schema.shared

    def bound_at(self, dot: int) -> list[str]:
        """Name the variables whose values are in the bindings of a state with this dot, in their order."""
        return self.daughters[dot - 1].needed if dot else []


class State:
    """The rules of a family that have come as far as `dot`, each with its bindings.

    `clashes` are the bits that all of them rule out for the next daughter.
    """

    __slots__ = ("ahead", "clashes", "dot", "members", "size", "steps")

    def __init__(self, members: tuple[tuple[Member, Frozen], ...], dot: int, clashes: int) -> None:
        self.members = members
        self.dot = dot
        self.clashes = clashes
        self.size = 1 + sum(bindings.size for _, bindings in members)
        self.ahead = 0  # holds `LookAhead.needs_after(self)` once that has been computed
        self.steps: dict[Category | None, Outcomes] = {}  # what `Unifier.step` has found so far


# The results of a step, each with the rule that gave it.
# A finished rule gives a category, and an unfinished one gives a state.
Outcomes = Sequence[tuple[State | Category, FeatureRule]]


class Unifier:
    """Makes and remembers the categories and states of a grammar.

    It leaves out the `ignored` features, and those that no rule tests. `size` counts the values that it
    holds.
    """

    def __init__(self, grammar: FeatureGrammar, ignored: Collection[str] = ()) -> None:
        self.grammar = grammar
        self.ignored = {*result_features(grammar), *ignored}
        daughters = (daughter for rule in grammar.rules for daughter in rule.schema.daughter_categories)
        self.quick_check = QuickCheck(daughters, self.ignored)
        self.size = 0
        self._categories: dict[Frozen, Category] = {}
        self._states: dict[object, State] = {}
        self._starts: dict[int, State | Category] = {}
        self._first_clashes: dict[int, int] = {}

    def may_begin(self, rule: Rule, found: Category) -> bool:
        """Say whether a category passes the quick check as the first daughter of some rule of a family."""
        if id(rule) not in self._first_clashes:
            clashes = _ALL_BITS
            for member in self.grammar.families[id(rule)]:
                clashes &= self._clashes(member.schema.daughters[0])
            self._first_clashes[id(rule)] = clashes
        return not self._first_clashes[id(rule)] & found.bits

    def start(self, rule: FeatureRule) -> State | Category:
        """Return a family's state before its first daughter or, for a lexical or empty rule, its category."""
        if id(rule) not in self._starts:
            if is_lexical(rule) or not rule.rhs:
                self._starts[id(rule)] = self.mother(rule.schema)
            else:
                family = self.grammar.families[id(rule)]
                members = tuple((self._member(each, len(family) == 1), Frozen(())) for each in family)
                self._starts[id(rule)] = self._state(members, 0)
        return self._starts[id(rule)]

    def mother(self, schema: Schema) -> Category:
        """Return the left side of a rule, with none of its variables filled in."""
        return self._category(freeze([Scope(schema.shared).thaw(self._kept(schema.mother))]))

    def bare(self, name: str) -> Category:
        """Return the category that has this name and no features."""
        return self._category(Frozen((bare_category(name),)))

    def step(self, state: State, found: Category | None) -> Outcomes:
        """Apply the fundamental rule to a state and its next daughter, which is None for a word."""
        outcomes = state.steps.get(found)
        if outcomes is None:
            outcomes = state.steps[found] = self._step(state, found)
            self.size += 1
        return outcomes

    def is_goal(self, found: Category) -> bool:
        """Say whether a category unifies with a start symbol."""
        for goal in self.grammar.goals:
            if type_of(goal.mother) == found.values[TYPE]:
                wanted = Scope(goal.shared).thaw(self._kept(goal.mother))
                if not unify(wanted, thawed(found.frozen)):
                    return True
        return False

    def _kept(self, category: Structure) -> Structure:
        return without_features(category, self.ignored)

    def _clashes(self, daughter: Structure | str) -> int:
        return 0 if isinstance(daughter, str) else self.quick_check.clashes[id(daughter)]

    def _category(self, frozen: Frozen) -> Category:
        """Return the one `Category` object for a frozen value."""
        (root,) = frozen.values
        if type(root) is Variable:
            frozen = frozen._replace(values=(holding_itself(root, dict(frozen.shared)[root.name]),))
        category = self._categories.get(frozen)
        if category is None:
            category = self._categories[frozen] = Category(frozen, self.quick_check.bits_of(frozen.values[0]))
            self.size += category.size
        return category

    def _member(self, rule: FeatureRule, is_only_member: bool) -> Member:
        """Lay out a rule for matching, and work out which variables each of its states must keep."""
        schema = rule.schema
        mother = self._kept(schema.mother)
        categories = [
            Structure(()) if isinstance(each, str) else self._kept(each) for each in schema.daughters
        ]
        in_shared = [variable for name, value in schema.shared for variable in (name, *variables_in(value))]
        in_mother = variables_in(mother)
        in_daughters = [variables_in(category) for category in categories]
        daughters = []
        for dot, category in enumerate(categories):
            met = dict.fromkeys(chain(in_shared, *in_daughters[: dot + 1]))
            # Whether two rules of a family have become the same depends on all of their variables.
            relevant = in_daughters[dot + 1 :] if is_only_member else in_daughters
            wanted = set(chain(in_shared, in_mother, *relevant))
            daughters.append(
                _Daughter(
                    category=category,
                    holds_itself=SELF in dict(category.pairs),
                    atoms={name: value for name, value in category.pairs if type(value) not in NON_ATOMS},
                    others=[(name, value) for name, value in category.pairs if type(value) in NON_ATOMS],
                    clashes=self._clashes(schema.daughters[dot]),
                    needed=[variable for variable in met if variable in wanted],
                )
            )
        return Member(rule, mother, daughters)

    def _state(self, members: tuple[tuple[Member, Frozen], ...], dot: int) -> State:
        """Return the one `State` object for these rules, bindings and dot."""
        state = self._states.get((members, dot))
        if state is None:
            clashes = _ALL_BITS
            for member, bindings in members:
                clashes &= self._next_clashes(member, bindings, dot)
            state = self._states[members, dot] = State(members, dot, clashes)
            self.size += state.size
        return state

    def _next_clashes(self, member: Member, bindings: Frozen, dot: int) -> int:
        """Return the bits that the next daughter rules out, now that some of its variables have values."""
        daughter = member.daughters[dot]
        known = dict(zip(member.bound_at(dot), bindings.values, strict=True))
        filled_in = [
            (name, known[value.name])
            for name, value in daughter.others
            if type(value) is Variable and value.name in known
        ]
        return daughter.clashes | self.quick_check.clashes_with(filled_in)

    def _step(self, state: State, found: Category | None) -> Outcomes:
        """Keep the rules of a state whose next daughter fits what was found, and move their dot over it."""
        dot = state.dot
        fitting = []
        for member, bindings in state.members:
            daughter = member.daughters[dot]
            if found and daughter.clashes & found.bits:
                continue
            scope = _scope_with(member, bindings, dot)
            if found is None or _fits(daughter, scope, found):
                fitting.append((member, scope))
        if not fitting:
            return ()
        first, _ = fitting[0]
        if dot + 1 < len(first.daughters):
            members = tuple(
                (member, freeze([scope[name] for name in member.daughters[dot].needed]))
                for member, scope in fitting
            )
            return [(self._state(members, dot + 1), first.rule)]
        if len(fitting) > 1:  # of rules that have become the same, the first is kept
            distinct = {_filled_in(member, scope): (member, scope) for member, scope in reversed(fitting)}
            fitting = list(distinct.values())
        return [
            (self._category(freeze([scope.thaw(member.mother)])), member.rule) for member, scope in fitting
        ]


def _scope_with(member: Member, bindings: Frozen, dot: int) -> Scope:
    """Make a scope for a rule, in which its variables have the values that earlier daughters gave them."""
    scope = Scope(member.shared)
    if not bindings.values:
        return scope
    earlier = Scope(bindings.shared)
    for name, value in zip(member.bound_at(dot), bindings.values, strict=True):
        if type(value) not in NON_ATOMS:
            scope[name] = value
            continue
        cell = scope[name] = earlier.thaw(value)
        if type(value) is Variable and cell.name == value.name:
            cell.name = name  # freezing numbered the variable, and `_filled_in` needs its own name back
    return scope


def _fits(daughter: _Daughter, scope: Scope, found: Category) -> bool:
    """Unify a daughter with a category that has passed the quick check, which compared atom with atom."""
    values = found.values
    if daughter.holds_itself or SELF in values:  # its features cannot be taken one by one
        return not unify(scope.thaw(daughter.category), thawed(found.frozen))
    theirs = Scope(found.frozen.shared)
    for name in found.non_atomic:
        if name in daughter.atoms and unify(daughter.atoms[name], theirs.thaw(values[name])):
            return False
    for name, wanted in daughter.others:
        if name not in values:
            continue
        value = theirs.thaw(values[name]) if type(values[name]) in NON_ATOMS else values[name]
        is_new_variable = type(wanted) is Variable and wanted.name not in scope and not scope.shared
        if is_new_variable and type(value) is not Cell:
            scope[wanted.name] = value  # the commonest case needs no cell
        elif unify(scope.thaw(wanted), value):
            return False
    return True


def _filled_in(member: Member, scope: Scope) -> tuple[Frozen, ...]:
    """Freeze a finished rule for comparing as NLTK does: category by category, and variables by name."""
    return tuple(freeze([scope.thaw(symbol)], keep_names=True) for symbol in member.rule.schema.symbols)
