"""Feature grammars to and from NLTK's class. Both directions go by way of the .fcfg notation."""

from typing import Any

from chartwood.base.errors import InputError
from chartwood.forest.features.meanings import formula_variables, is_formula
from chartwood.forest.features.notation import written
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import LENGTH, SLASH, Compound, Structure, Value, Variable
from chartwood.parser.grammar.features.fcfg import read_features, write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats.lines import numbered

_COMPOUND_KINDS = {
    "FeatureValueTuple": "tuple",
    "FeatureValueConcat": "concat",
    "FeatureValueSet": "set",
    "FeatureValueUnion": "union",
}


def features_from_nltk(nltk: Any, grammar: Any) -> FeatureGrammar:
    lines = []
    for production in grammar.productions():
        converter = _Converter(nltk)
        mother = converter.symbol(production.lhs())
        daughters = tuple(map(converter.symbol, production.rhs()))
        lines.append(str(Schema(mother, daughters, tuple(converter.shared.items()))))
    converter = _Converter(nltk)
    start = written(converter.symbol(grammar.start()), converter.shared)
    return read_features([numbered(lines, "<nltk>")], [start], normalize=False, notes=[])


class _Converter:
    """Turns the symbols of one of NLTK's rules into frozen values. `shared` is as in `Frozen`."""

    def __init__(self, nltk: Any) -> None:
        self._nltk = nltk
        self._reached_twice: set[int] = set()
        self.shared: dict[str, Structure] = {}

    def symbol(self, symbol: Any) -> Value:
        self._reached_twice = self._structures_reached_twice(symbol)
        return self._value(symbol)

    def _structures_reached_twice(self, symbol: Any) -> set[int]:
        seen: set[int] = set()
        twice: set[int] = set()
        todo = [symbol]
        while todo:
            value = todo.pop()
            if not isinstance(value, self._nltk.FeatStruct):
                continue
            if id(value) in seen:
                twice.add(id(value))
            else:
                seen.add(id(value))
                todo += value.values() if isinstance(value, dict) else value
        return twice

    def _value(self, value: Any) -> Value:
        if isinstance(value, self._nltk.FeatStruct):
            if id(value) not in self._reached_twice:
                return self._structure(value)
            name = f"?{id(value)}"
            if name not in self.shared:
                self.shared[name] = Structure(())  # it is entered first, since it may hold itself
                self.shared[name] = self._structure(value)
            return Variable(name)
        if is_formula(value):
            text = str(value)
            return Compound("logic", tuple(map(Variable, formula_variables(text))), text)
        if kind := _COMPOUND_KINDS.get(type(value).__name__):
            return Compound(kind, tuple(map(self._value, value)))
        return Variable(value.name) if isinstance(value, self._nltk.sem.Variable) else value

    def _structure(self, structure: Any) -> Structure:
        """Convert a FeatDict or a FeatList."""
        if isinstance(structure, dict):
            # NLTK's unification spells out that a category has no gap.
            pairs = [
                (name, value) for name, value in structure.items() if (str(name), value) != (SLASH, False)
            ]
        else:
            pairs = [*enumerate(structure), (LENGTH, len(structure))]
        return Structure(tuple(sorted((str(feature), self._value(value)) for feature, value in pairs)))


def features_for_nltk(grammar: FeatureGrammar) -> str:
    """Write a grammar as text that NLTK reads, or say why it cannot be done."""
    if grammar.weighted or len(grammar.goals) > 1:
        raise InputError(
            f"NLTK cannot hold {grammar.name}: its feature grammars have one start symbol, and no weights"
        )
    return write_features(grammar)


def features_to_nltk(nltk: Any, grammar: FeatureGrammar) -> Any:
    text = features_for_nltk(grammar)
    logic_parser = nltk.sem.drt.DrtParser() if grammar.logic == "drs" else None
    try:
        return nltk.grammar.FeatureGrammar.fromstring(text, logic_parser=logic_parser)
    except ValueError as error:
        raise InputError(f"NLTK refuses {grammar.name}: {' '.join(str(error).split())[:200]}") from None
