"""Feature grammars to and from NLTK's class, by way of their notation."""

from typing import Any

from chartwood.base.errors import InputError
from chartwood.forest.features.meanings import formula_variables, is_formula
from chartwood.forest.features.notation import written
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import LENGTH, Compound, Structure, Value, Variable
from chartwood.parser.grammar.features.fcfg import read_features, write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats.lines import numbered


def features_from_nltk(nltk: Any, grammar: Any) -> FeatureGrammar:
    lines = []
    for production in grammar.productions():
        shared: dict[str, Structure] = {}
        mother, *daughters = (
            s if isinstance(s, str) else _value(nltk, s, shared)
            for s in (production.lhs(), *production.rhs())
        )
        assert isinstance(mother, Structure)
        lines.append(str(Schema(mother, tuple(daughters), tuple(shared.items()))))
    tags: dict[str, Structure] = {}
    return read_features(
        [numbered(lines, "<nltk>")], [written(_value(nltk, grammar.start(), tags), tags)], False, []
    )


def _value(nltk: Any, top: Any, shared: dict[str, Structure]) -> Value:
    theirs = nltk.featstruct
    kinds = {
        theirs.FeatureValueTuple: "tuple",
        theirs.FeatureValueConcat: "concat",
        theirs.FeatureValueSet: "set",
        theirs.FeatureValueUnion: "union",
    }
    inner = [top]
    seen: set[int] = set()
    twice: set[int] = set()
    for value in inner:
        if isinstance(value, theirs.FeatStruct):
            (twice if id(value) in seen else seen).add(id(value))
            inner += [] if id(value) in twice else value.values() if isinstance(value, dict) else value

    def frozen(value: Any) -> Value:
        if isinstance(value, theirs.FeatStruct):
            name = f"?{id(value)}"
            if name not in shared:
                shared.update({name: Structure(())} if id(value) in twice else {})
                pairs = (
                    value.items() if isinstance(value, dict) else [*enumerate(value), (LENGTH, len(value))]
                )
                structure = Structure(tuple(sorted((str(feature), frozen(each)) for feature, each in pairs)))
                if id(value) not in twice:
                    return structure
                shared[name] = structure
            return Variable(name)
        if is_formula(value):
            return Compound("logic", tuple(map(Variable, formula_variables(str(value)))), str(value))
        if type(value) in kinds:
            return Compound(kinds[type(value)], tuple(map(frozen, value)))
        return Variable(value.name) if isinstance(value, nltk.sem.Variable) else value

    return frozen(top)


def features_for_nltk(grammar: FeatureGrammar) -> str:
    if grammar.weighted or len(grammar.goals) > 1:
        raise InputError(
            f"NLTK cannot hold {grammar.name}: its feature grammars have one start symbol, and no weights"
        )
    return write_features(grammar)


def features_to_nltk(nltk: Any, grammar: FeatureGrammar) -> Any:
    logic = nltk.sem.drt.DrtParser() if grammar.logic == "drs" else None
    try:
        return nltk.grammar.FeatureGrammar.fromstring(features_for_nltk(grammar), logic_parser=logic)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"NLTK refuses {grammar.name}: {' '.join(str(error).split())[:200]}") from None
