"""What the author of a feature grammar would want to be told."""

import difflib
from collections.abc import Iterator, Sequence

from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import Compound, Structure, Value, Variable, inner_values
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.rules import Finding

_MOST_STATES = 8  # with more ways to go on than this, a rule is followed along only some


def feature_findings(grammar: FeatureGrammar) -> Iterator[Finding]:
    unifier = Unifier(grammar)
    yield from _seen_once(grammar.rules, unifier.ignored)
    yield from _never_applying(grammar, unifier)


def _seen_once(rules: Sequence[FeatureRule], results: set[str]) -> Iterator[Finding]:
    """Most likely a slip, which fails nothing: an unknown feature unifies with anything."""
    uses: dict[str, dict[Value, list[str]]] = {}
    counted = set()
    for rule in rules:
        for side, category in enumerate(
            (rule.schema.mother, *rule.schema.daughters, *dict(rule.schema.shared).values())
        ):
            if (
                side == 0 and (rule.place, category) in counted
            ):  # the alternatives of a line share their mother
                continue
            counted.add((rule.place, category))
            for structure in inner_values(category):
                for name, value in structure.pairs if type(structure) is Structure else ():
                    if name[0] != "*" and not name.isdigit():
                        atom = Structure if type(value) in (Variable, Structure, Compound) else value
                        uses.setdefault(name, {}).setdefault(atom, []).append(rule.place)
    for name, values in uses.items():
        places = [place for found in values.values() for place in found]
        if len(places) == 1:
            yield Finding(
                "warning",
                "feature",
                places[0],
                f"the feature {name} occurs only here{_advice(name, [*uses])}",
            )
            continue
        atoms = [value for value in values if type(value) is str]
        for value in atoms if name.upper() != "SEM" else ():
            if len(values[value]) == 1:
                advice = _advice(value, atoms)
                # Where nothing tests a feature, each word may well have a value of its own.
                level = "note" if name in results and not advice else "warning"
                yield Finding(
                    level,
                    "value",
                    values[value][0],
                    f"the value {written(value)} of {name} occurs only here{advice}",
                )


def _advice(name: str, names: Sequence[str]) -> str:
    others = {other.lower(): other for other in names[:500] if other != name}
    near = difflib.get_close_matches(name.lower(), others, 1, 0.6)
    return f": did you mean {others[near[0]]}?" if near else ""


def _never_applying(grammar: FeatureGrammar, unifier: Unifier) -> Iterator[Finding]:
    """A left side is more general than all that it builds. So if none fits a daughter, nothing will."""
    mothers: dict[str, dict[Category, None]] = {}
    for each in grammar.rules:
        mothers.setdefault(each.lhs, {})[unifier.mother(each.schema)] = None
    for rule in grammar.index.phrasal:
        states, whole = [unifier.start(grammar.families[id(rule)][0])], True
        for symbol, daughter in zip(rule.rhs, grammar.families[id(rule)][0].schema.sides()[1], strict=True):
            if isinstance(symbol, str) and symbol not in mothers:
                break  # that is an error of its own
            tried = [*mothers[symbol]] if isinstance(symbol, str) else [None]
            after = {
                result: None
                for state in states
                if isinstance(state, State)
                for found in tried
                if found is None or not state.clashes & found.bits
                for result, _ in unifier.step(state, found)
            }
            if not after and whole:
                earlier = " after the daughters before it" * any(
                    isinstance(s, State) and s.dot > 0 for s in states
                )
                for member in grammar.families[id(rule)]:
                    message = f"this rule can never apply: no rule's left side fits {daughter}{earlier}"
                    yield Finding("warning", "never", member.place, message)
                break
            states, whole = [*after][:_MOST_STATES], whole and len(after) <= _MOST_STATES
