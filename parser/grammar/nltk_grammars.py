"""Grammars to and from NLTK's classes."""

from typing import Any

from chartwood.base.errors import InputError
from chartwood.forest.tree.nltk_trees import import_nltk
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import Draft, finish
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.features.nltk_features import features_from_nltk, features_to_nltk
from chartwood.parser.grammar.rules import Entry, Symbol, Word


def from_nltk(grammar: Any) -> CFG:
    """Convert one of NLTK's grammars. Its weights are kept as they are, even if they look like counts."""
    nltk = import_nltk()
    if isinstance(grammar, nltk.grammar.FeatureGrammar):
        return features_from_nltk(nltk, grammar)
    if not isinstance(grammar, nltk.CFG):
        raise InputError(f"expected an nltk.CFG or nltk.PCFG, but got {type(grammar).__name__}")

    def symbol(item: Any) -> Symbol:
        return str(item.symbol()) if isinstance(item, nltk.Nonterminal) else Word(str(item))

    entries = [
        Entry(
            str(production.lhs().symbol()),
            tuple(map(symbol, production.rhs())),
            production.prob() if hasattr(production, "prob") else None,
            f"<nltk>:{number}",
        )
        for number, production in enumerate(grammar.productions(), 1)
    ]
    return finish(Draft(entries, final=True), "<nltk>", [str(grammar.start().symbol())], normalize=False)


def to_nltk(grammar: CFG) -> Any:
    """Convert to NLTK's CFG, PCFG or FeatureGrammar, or raise an `InputError` if NLTK cannot hold it."""
    nltk = import_nltk()
    if isinstance(grammar, FeatureGrammar):
        return features_to_nltk(nltk, grammar)
    if len(grammar.start) > 1:
        raise InputError(f"NLTK takes one start symbol, but {grammar.name} has {len(grammar.start)}")
    productions = []
    for rule in grammar.rules:
        lhs = nltk.Nonterminal(rule.lhs)
        rhs = [nltk.Nonterminal(symbol) if isinstance(symbol, str) else symbol.text for symbol in rule.rhs]
        if grammar.weighted:
            productions.append(nltk.ProbabilisticProduction(lhs, rhs, prob=rule.weight))
        else:
            productions.append(nltk.Production(lhs, rhs))
    grammar_class = nltk.PCFG if grammar.weighted else nltk.CFG
    try:
        return grammar_class(nltk.Nonterminal(grammar.start[0]), productions)
    except ValueError as error:
        raise InputError(f"NLTK refuses {grammar.name}: {error} Load it with normalize=True.") from None
