"""Dotted rules and categories with features, each made once, and what the one makes of the other.

Three things make it fast. Equal states are one object, so their combinations can be remembered. A state
keeps only the variables that it still needs. And a bit mask of atomic values turns away most pairs
before they are unified (the "quick check" of Kiefer and others 1999).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import chain
from operator import and_
from typing import Any, NamedTuple

from chartwood.forest.features.notation import bare_name, category_text
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import (
    OPEN,
    SLASH,
    TYPE,
    Cell,
    Frozen,
    Scope,
    Structure,
    Value,
    Variable,
    freeze,
    unify,
    variables_in,
)
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, type_of
from chartwood.parser.grammar.features.results import result_features
from chartwood.parser.grammar.rules import Rule

Path = tuple[str, ...]
_GAP = ("*has a gap*",)


class Category:
    """What a passive edge has found. `bits` are its atomic values, and `size` counts all its values."""

    __slots__ = ("bits", "frozen", "open", "size", "values")

    def __init__(self, frozen: Frozen, bits: int) -> None:
        self.frozen, self.bits, self.size = frozen, bits, frozen.size
        self.values = dict(frozen.values[0].pairs)
        self.open = [name for name, value in self.values.items() if type(value) in OPEN]

    @property
    def label(self) -> str:
        return bare_name(self.frozen.values[0])

    def __str__(self) -> str:
        return category_text(self.frozen)


class _Daughter(NamedTuple):
    """A rule's daughter, taken apart. `needed` are the variables that matter after it."""

    atoms: dict[str, Value]
    others: list[tuple[str, Value]]
    clashes: int
    needed: list[str]


class Member:
    """A rule, without the features that the chart ignores."""

    def __init__(self, rule: FeatureRule, mother: Structure, daughters: list[_Daughter]) -> None:
        self.rule, self.mother, self.daughters = rule, mother, daughters
        self.shared = rule.schema.shared


class State:
    """The rules of a family that have come as far as `dot`, each with the values of its variables."""

    __slots__ = ("ahead", "clashes", "dot", "members", "size", "steps")

    def __init__(self, members: tuple[tuple[Member, Frozen], ...], dot: int, clashes: int) -> None:
        self.members, self.dot, self.clashes = members, dot, clashes
        self.size = 1 + sum(bindings.size for _, bindings in members)
        self.ahead = 0  # for the look-ahead to fill in
        self.steps: dict[Category | None, Sequence[tuple[State | Category, FeatureRule]]] = {}


class Unifier:
    def __init__(self, grammar: FeatureGrammar, ignored: Collection[str] = ()) -> None:
        self.grammar = grammar
        self.ignored = {*result_features(grammar), *ignored}
        self.size = 0  # of all that is remembered
        self._categories: dict[Frozen, Category] = {}
        self._states: dict[object, State] = {}
        self._starts: dict[int, State | Category] = {}
        self._bits: dict[tuple[Path, Value], int] = {}
        self._all: dict[Path, int] = {}
        daughters = (d for rule in grammar.rules for d in rule.schema.daughters if not isinstance(d, str))
        atoms = {id(daughter): list(self._atoms(daughter)) for daughter in daughters}
        for atom in dict.fromkeys(atom for found in atoms.values() for atom in found):
            self._add_bit(*atom)
        for path in list(self._all):  # for any value that no daughter names
            self._add_bit(path, Structure)
        self._others = {(path, value): self._all[path] & ~bit for (path, value), bit in self._bits.items()}
        # The bits that a rule's daughter forbids, by its id: hashing it would take longer.
        self.clashes = {daughter: self._against(found) for daughter, found in atoms.items()}
        self._first_clashes: dict[int, int] = {}

    def _add_bit(self, path: Path, value: Value) -> None:
        self._all[path] = self._all.get(path, 0) | self._bits.setdefault((path, value), 1 << len(self._bits))

    def _atoms(self, category: Structure) -> Iterator[tuple[Path, Value]]:
        """Down to the second level."""
        has_gap = False
        for name, value in category.pairs:
            if name not in self.ignored:
                has_gap |= name == SLASH
                if type(value) is Structure:
                    yield from (((name, f), inner) for f, inner in value.pairs if type(inner) not in OPEN)
                elif type(value) not in OPEN:
                    yield (name,), value
        yield _GAP, has_gap

    def bits_of(self, category: Structure) -> int:
        bits = self._bits
        return sum([bits.get(atom) or bits.get((atom[0], Structure), 0) for atom in self._atoms(category)])

    def _against(self, atoms: Iterable[tuple[Path, Value]]) -> int:
        """The bits of all other values."""
        bits = 0
        for atom in atoms:
            bits |= self._others.get(atom) or self._others.get((atom[0], Structure), 0)
        return bits

    def may_begin(self, rule: Rule, found: Category) -> bool:
        """The quick check alone, for a family's first daughter."""
        if id(rule) not in self._first_clashes:
            firsts = (member.schema.daughters[0] for member in self.grammar.families[id(rule)])
            self._first_clashes[id(rule)] = reduce(and_, (self.clashes.get(id(d), 0) for d in firsts))
        return not self._first_clashes[id(rule)] & found.bits

    def _kept(self, category: Structure) -> Structure:
        return Structure(tuple(pair for pair in category.pairs if pair[0] not in self.ignored))

    def _category(self, frozen: Frozen) -> Category:
        if frozen not in self._categories:
            self._categories[frozen] = Category(frozen, self.bits_of(frozen.values[0]))
            self.size += self._categories[frozen].size
        return self._categories[frozen]

    def start(self, rule: FeatureRule) -> State | Category:
        """A family's state before its first daughter; for a lexical or an empty rule, its category."""
        if id(rule) not in self._starts:
            if not any(isinstance(symbol, str) for symbol in rule.rhs) and len(rule.rhs) < 2:
                self._starts[id(rule)] = self.mother(rule.schema)
            else:
                family = self.grammar.families[id(rule)]
                members = tuple((self._member(each, len(family) > 1), Frozen(())) for each in family)
                self._starts[id(rule)] = self._state(members, 0)
        return self._starts[id(rule)]

    def mother(self, schema: Schema) -> Category:
        return self._category(freeze([Scope(schema.shared).thaw(self._kept(schema.mother))]))

    def bare(self, name: str) -> Category:
        return self._category(Frozen((Structure(((TYPE, name),)),)))

    def _member(self, rule: FeatureRule, has_rivals: bool) -> Member:
        mother = self._kept(rule.schema.mother)
        sides = [Structure(()) if isinstance(d, str) else self._kept(d) for d in rule.schema.daughters]
        tagged = [variable for name, value in rule.schema.shared for variable in (name, *variables_in(value))]
        named = [variables_in(side) for side in sides]
        above, daughters = variables_in(mother), []
        for dot, side in enumerate(sides):
            before = dict.fromkeys(chain(tagged, *named[: dot + 1]))
            # Whether two rules have become the same depends on all their variables.
            later = set(chain(tagged, above, *named[0 if has_rivals else dot + 1 :]))
            daughters.append(
                _Daughter(
                    {name: value for name, value in side.pairs if type(value) not in OPEN},
                    [(name, value) for name, value in side.pairs if type(value) in OPEN],
                    self.clashes.get(id(rule.schema.daughters[dot]), 0),
                    [variable for variable in before if variable in later],
                )
            )
        return Member(rule, mother, daughters)

    def _state(self, members: tuple[tuple[Member, Frozen], ...], dot: int) -> State:
        if (members, dot) not in self._states:
            clashes = -1
            for member, bindings in members:
                daughter = member.daughters[dot]
                known = dict(
                    zip(member.daughters[dot - 1].needed if dot else (), bindings.values, strict=True)
                )
                filled = tuple(
                    (name, known.get(value.name, value))
                    for name, value in daughter.others
                    if type(value) is Variable
                )
                atoms = (atom for atom in self._atoms(Structure(filled)) if atom[0] is not _GAP)
                clashes &= daughter.clashes | self._against(atoms)
            state = self._states[members, dot] = State(members, dot, clashes)
            self.size += state.size
        return self._states[members, dot]

    def step(self, state: State, found: Category | None) -> Sequence[tuple[State | Category, FeatureRule]]:
        """The fundamental rule: what comes of a state and its next daughter, which is None for a word."""
        steps = state.steps.get(found)
        if steps is None:
            steps = state.steps[found] = self._step(state, found)
            self.size += 1
        return steps

    def _step(self, state: State, found: Category | None) -> Sequence[tuple[State | Category, FeatureRule]]:
        dot, alive = state.dot, []
        for member, bindings in state.members:
            daughter, scope = member.daughters[dot], Scope(member.shared)
            if found and daughter.clashes & found.bits:
                continue
            if bindings.values:
                earlier = Scope(bindings.shared)
                for name, value in zip(member.daughters[dot - 1].needed, bindings.values, strict=True):
                    if type(value) not in OPEN:
                        scope[name] = value
                        continue
                    cell = scope[name] = earlier.thaw(value)
                    if type(value) is Variable and cell.name == value.name:
                        cell.name = name
            if found is None or _fits(daughter, scope, found):
                alive.append((member, scope))
        if not alive:
            return ()
        if dot + 1 < len(alive[0][0].daughters):
            members = tuple(
                (m, freeze([scope[name] for name in m.daughters[dot].needed])) for m, scope in alive
            )
            return [(self._state(members, dot + 1), alive[0][0].rule)]
        distinct = {
            _filled_in(member, scope) if len(alive) > 1 else None: (member, scope)
            for member, scope in alive[::-1]
        }
        return [(self._category(freeze([scope.thaw(m.mother)])), m.rule) for m, scope in distinct.values()]

    @cached_property
    def _goals(self) -> list[tuple[str, Schema]]:
        return [(type_of(goal.mother), goal) for goal in self.grammar.goals]

    def is_goal(self, found: Category) -> bool:
        return any(
            not unify(
                Scope(goal.shared).thaw(self._kept(goal.mother)),
                Scope(found.frozen.shared).thaw(found.frozen.values[0]),
            )
            for name, goal in self._goals
            if name == found.values[TYPE]
        )


def _fits(daughter: _Daughter, scope: Scope, found: Category) -> bool:
    """The bit mask has compared the atoms already."""
    theirs, values = Scope(found.frozen.shared), found.values
    for name in found.open:
        if name in daughter.atoms and unify(daughter.atoms[name], theirs.thaw(values[name])):
            return False
    for name, value in daughter.others:
        if name not in values:
            continue
        own = theirs.thaw(values[name]) if type(values[name]) in OPEN else values[name]
        if type(value) is Variable and type(own) is not Cell and value.name not in scope and not scope.shared:
            scope[value.name] = own  # the commonest case needs no cell
        elif unify(scope.thaw(value), own):
            return False
    return True


def _filled_in(member: Member, scope: Scope) -> Any:
    """As NLTK compares rules: one category after the other, and a variable by its name."""
    schema = member.rule.schema
    return tuple(freeze([scope.thaw(side)], keep_names=True) for side in (schema.mother, *schema.daughters))
