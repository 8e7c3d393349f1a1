"""The checks that only a feature grammar needs.

A misspelt feature or value raises no error, since a feature that a category lacks unifies with anything. So
these checks look for names and variables that occur only once, and for rules that can never apply.
"""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from chartwood.base.errors import listed
from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import (
    NON_ATOMS,
    SELF,
    Structure,
    Value,
    inner_values,
    is_numbered,
    variables_in,
)
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, is_meaning
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.rules import Finding

_MOST_STATES = 8  # A rule with more states at one dot is not checked further, as that would be slow.
_MOST_NAMES = 500  # A name that may be misspelt is compared with at most this many others.
_SIMILARITY = 0.6  # A name that difflib finds this similar to another may be a misspelling of it.
_NO_ATOM = object()  # stands for any value that is no atom


def feature_findings(grammar: FeatureGrammar) -> Iterator[Finding]:
    unifier = Unifier(grammar)
    yield from _names_seen_once(grammar.rules, unifier.ignored)
    yield from _variables_seen_once(grammar.rules)
    yield from _rules_that_never_apply(grammar, unifier)


def _names_seen_once(rules: Sequence[FeatureRule], untested: set[str]) -> Iterator[Finding]:
    """Report the features, and the values of a feature, that occur only once in the grammar."""
    uses: dict[str, dict[Value, list[str]]] = {}  # the places of each value of each feature
    for place, category in _categories_as_written(rules):
        for feature, value in _named_pairs(category):
            atom = _NO_ATOM if type(value) in NON_ATOMS else value
            uses.setdefault(feature, {}).setdefault(atom, []).append(place)
    for feature, places_of in uses.items():
        places = [place for found in places_of.values() for place in found]
        if len(places) == 1:
            message = f"the feature {feature} occurs only here{_advice(feature, uses)}"
            yield Finding("warning", "feature", places[0], message)
        elif not is_meaning(feature):  # each word has a meaning of its own
            yield from _values_seen_once(feature, places_of, is_tested=feature not in untested)


def _categories_as_written(rules: Sequence[FeatureRule]) -> Iterator[tuple[str, Structure]]:
    """Yield each category with its place. The alternatives of a line have one left side between them."""
    seen = set()
    for rule in rules:
        schema = rule.schema
        categories = [*schema.daughter_categories, *dict(schema.shared).values()]
        if (rule.place, schema.mother) not in seen:
            categories.insert(0, schema.mother)
        for category in categories:
            seen.add((rule.place, category))
            yield rule.place, category


def _named_pairs(category: Structure) -> Iterator[tuple[str, Value]]:
    """Yield the pairs at any depth whose features the user has named: not *type*, or a place in a list."""
    for structure in inner_values(category):
        if type(structure) is Structure:
            for feature, value in structure.pairs:
                if not feature.startswith("*") and not feature.isdigit():
                    yield feature, value


def _values_seen_once(feature: str, places_of: dict[Value, list[str]], is_tested: bool) -> Iterator[Finding]:
    names = [value for value in places_of if type(value) is str]
    for name in names:
        if len(places_of[name]) == 1:
            advice = _advice(name, names)
            # Where nothing tests a feature, each word may well have a value of its own.
            level = "warning" if is_tested or advice else "note"
            message = f"the value {written(name)} of {feature} occurs only here{advice}"
            yield Finding(level, "value", places_of[name][0], message)


def _variables_seen_once(rules: Sequence[FeatureRule]) -> Iterator[Finding]:
    """Report the variables that occur only once in their rule, and so make nothing agree.

    As in Prolog, a name that begins with an underscore says that this is meant.
    """
    findings: dict[Finding, None] = {}  # the alternatives of a line may give the same one
    for rule in rules:
        counts = _variable_counts(rule)
        once = [name for name, count in counts.items() if count == 1 and not name.startswith("?_")]
        if not once:
            continue
        if len(once) == 1:
            message = f"the variable {once[0]} occurs only once in this rule, so it makes nothing agree"
        else:
            message = f"the variables {listed(once)} occur only once in this rule, so they make nothing agree"
        # Det[NUM=?n] -> 'the' is a usual way to say that a word has any number.
        level = "warning" if rule.schema.daughter_categories else "note"
        findings[Finding(level, "variable", rule.place, message)] = None
    yield from findings


def _variable_counts(rule: FeatureRule) -> Counter[str]:
    """Count how often each variable that the user has named occurs in a rule."""
    schema = rule.schema
    # A category that holds itself is among the shared structures too, and must not be counted twice.
    categories = [
        each for each in (schema.mother, *schema.daughter_categories) if SELF not in dict(each.pairs)
    ]
    names = (name for each in (*categories, *dict(schema.shared).values()) for name in variables_in(each))
    return Counter(name for name in names if name.startswith("?") and not is_numbered(name))


def _advice(name: str, names: Iterable[str]) -> str:
    """Suggest the closest of the other `names`, as the end of a message, if any is close."""
    others = {other.lower(): other for other in islice(names, _MOST_NAMES) if other != name}
    near = difflib.get_close_matches(name.lower(), others, 1, _SIMILARITY)
    return f": did you mean {others[near[0]]}?" if near else ""


def _rules_that_never_apply(grammar: FeatureGrammar, unifier: Unifier) -> Iterator[Finding]:
    """Report the rules with a daughter that no left side fits.

    A left side is more general than anything that its rule builds. So if none fits, no constituent will.
    """
    left_sides: dict[str, dict[Category, None]] = {}
    for each in grammar.rules:
        left_sides.setdefault(each.lhs, {})[unifier.mother(each.schema)] = None
    for rule in grammar.index.phrasal:
        family = grammar.families[id(rule)]
        dot = _first_unfitted(family[0], left_sides, unifier)
        if dot is None:
            continue
        _, daughters = family[0].schema.texts()
        message = f"this rule can never apply: no rule's left side fits {daughters[dot]}"
        if dot > 0:
            message += " after the daughters before it"
        for member in family:
            yield Finding("warning", "never", member.place, message)


def _first_unfitted(
    rule: FeatureRule, left_sides: dict[str, dict[Category, None]], unifier: Unifier
) -> int | None:
    """Find the first daughter that nothing fits, whatever fitted those before it. None if none is certain."""
    reached = [unifier.start(rule)]
    for dot, symbol in enumerate(rule.rhs):
        if isinstance(symbol, str) and symbol not in left_sides:
            return None  # a category without rules is an error of its own
        candidates: Iterable[Category | None] = left_sides[symbol] if isinstance(symbol, str) else [None]
        following: dict[State | Category, None] = {}
        for state in reached:
            assert isinstance(state, State)
            for found in candidates:
                if found is None or not state.clashes & found.bits:
                    following.update((outcome, None) for outcome, _ in unifier.step(state, found))
        if not following:
            return dot
        if len(following) > _MOST_STATES:
            return None
        reached = list(following)
    return None
