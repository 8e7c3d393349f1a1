"""Finding the features that only carry a result upward, such as a meaning.

No rule tests them, so they can never make a parse fail. The chart leaves them out, and so still packs.
"""

from collections import Counter

from chartwood.forest.features.structures import (
    LENGTH,
    SLASH,
    TYPE,
    Compound,
    Structure,
    Value,
    Variable,
    inner_values,
    variables_in,
)
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar


def result_features(grammar: FeatureGrammar) -> set[str]:
    schemas = [rule.schema for rule in grammar.rules]
    results = {name for schema in schemas for name, _ in schema.mother.pairs} - {TYPE, SLASH}
    for goal in grammar.goals:
        uses = Counter(variable for _, value in goal.mother.pairs for variable in variables_in(value))
        uses.update(list(dict(goal.shared)))
        results -= {
            name for name, value in goal.mother.pairs if type(value) is not Variable or uses[value.name] > 1
        }
    taken = [
        [pair for d in schema.daughters if not isinstance(d, str) for pair in d.pairs] for schema in schemas
    ]
    results -= {name for pairs in taken for name, value in pairs if not _only_takes(value)}
    # Taking a value apart is a test, unless every value is a structure.
    opened = {name for pairs in taken for name, value in pairs if type(value) is Structure}
    results -= _merging(grammar)
    while True:
        tested = set()
        for schema, pairs in zip(schemas, taken, strict=True) if results else ():
            own = [(name, value) for name, value in pairs if name in results]
            given = [(name, value) for name, value in schema.mother.pairs if name in results]
            if not own and opened.isdisjoint(dict(given)):
                continue
            uses = Counter(variable for _, value in pairs for variable in variables_in(value))
            others = [value for name, value in schema.mother.pairs if name not in results]
            kept = {
                variable
                for value in [*others, *dict(schema.shared).values()]
                for variable in variables_in(value)
            }
            kept.update(dict(schema.shared))
            tested |= {
                name for name, value in own if any(uses[v] > 1 or v in kept for v in variables_in(value))
            }
            tested |= {
                name
                for name, value in given
                if name in opened and not _is_plain_structure(value) and (name, value) not in own
            }
        if not tested:
            return results
        results -= tested


def _only_takes(value: Value) -> bool:
    return type(value) is Variable or (
        _is_plain_structure(value) and all(type(v) is Variable for _, v in value.pairs)
    )


def _is_plain_structure(value: Value) -> bool:
    return type(value) is Structure and not any(name in (SLASH, LENGTH) for name, _ in value.pairs)


def _merging(grammar: FeatureGrammar) -> set[str]:
    """The features whose values decide whether two rules count as one. Different formulas never do."""
    differing = {
        name
        for first, *others in grammar.families.values()
        for other in others
        for ours, theirs in zip(
            (first.schema.mother, *first.schema.daughters),
            (other.schema.mother, *other.schema.daughters),
            strict=True,
        )
        if not isinstance(ours, str) and not isinstance(theirs, str)
        for name, _ in set(ours.pairs) ^ set(theirs.pairs)
    }
    pairs = (pair for rule in grammar.rules for pair in rule.schema.mother.pairs if pair[0] in differing)
    return differing - {
        name for name, value in pairs if any(type(v) is Compound for v in inner_values(value))
    }
