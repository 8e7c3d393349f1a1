"""Writing a grammar so that NLTK's own reader takes it.

That reader is stricter than Chartwood's. It needs plain names, no operators and one start symbol, and each
category's weights must sum to 1.
"""

import re
import unicodedata
from collections.abc import Sequence

from chartwood.base.advice import normalize_option
from chartwood.base.errors import InputError, listed, warn
from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.features.nltk_features import features_for_nltk
from chartwood.parser.grammar.formats.arrow_writing import write_rules
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.parser.grammar.tools.nltk_demands import (
    SLACK,
    is_readable,
    missing_weights,
    overweight_categories,
)
from chartwood.parser.grammar.tools.structure import useful_rules

_NOTHING_LOST = 1 - 1e-12  # if the sentences' weights sum to this much, no new root has to carry the rest
_SIGNS = {".": "PERIOD", ":": "COLON", "$": "DOLLAR", "'": "QUOTE", "`": "TICK", "#": "HASH", "+": "PLUS"}


def for_nltk(grammar: CFG) -> str:
    """Write the grammar for NLTK, and warn of each change. Every sentence keeps its probability."""
    if isinstance(grammar, FeatureGrammar):
        return features_for_nltk(grammar)
    used = {s for rule in grammar.rules for s in (rule.lhs, *rule.rhs) if isinstance(s, str)}
    rules = list(grammar.rules)
    start = grammar.start[0]
    changes = _losses(grammar)
    if len(grammar.start) > 1:
        start = fresh("ROOT", used)
        weight = 1.0 if grammar.weighted else None
        rules = [Rule(start, (symbol,), weight) for symbol in grammar.start] + rules
        changes.append(f"a new {start} stands above the start symbols")
    if grammar.weighted:
        if overweight_categories(rules) or max(map(weight_of, rules)) > 1:
            rules, start = _rescaled(rules, start, used, grammar.name)
            changes.append("the weights are rescaled to sums of 1, which changes no sentence's probability")
        rules += _dead_ends(rules, used, changes)
    names = {name: fresh(_plain_name(name), used) for name in sorted(used) if not is_readable(name)}
    if names:
        changes.append(
            "categories are renamed: " + listed((f"{old} as {new}" for old, new in names.items()), 6)
        )

    def spell(symbol: Symbol) -> str:
        return names.get(symbol, symbol) if isinstance(symbol, str) else _quoted(symbol.text, grammar.name)

    text = write_rules(CFG(rules, (start,)), "->", spell, "", spell)
    for change in changes:
        warn(f"for NLTK, {change}")
    return text


def _losses(grammar: CFG) -> list[str]:
    """List what the grammar has that NLTK's notation cannot express."""
    losses = []
    if grammar.patterns:
        losses.append("?, * and + are written out as rules")
    if grammar.labels:
        losses.append(f"its trees will show inner categories, such as {next(iter(grammar.labels))}")
    if grammar.signatures:
        losses.append("it will take no unknown words")
    if grammar.head_marks:
        losses.append("the head marks are left out")
    return losses


def _quoted(word: str, grammar_name: str) -> str:
    """Put a word in the kind of quote that it does not hold. NLTK has no escapes."""
    for quote in "'\"":
        if quote not in word and "\n" not in word:
            return quote + word + quote
    raise InputError(f"NLTK cannot read {grammar_name}: it has no way to write the word {word}")


def _plain_name(name: str) -> str:
    """Spell out the signs in a category's name: PRP$ becomes PRP_DOLLAR."""
    spelt = "".join(map(_plain_sign, name)).replace("-", "_")
    return re.sub("_+", "_", spelt).strip("_") or "X"


def _plain_sign(sign: str) -> str:
    if re.match(r"[\w/]", sign):
        return sign
    if sign in "-<>|^@~ ":
        return "_"
    word = _SIGNS.get(sign) or unicodedata.name(sign, "X").split()[0]
    return f"_{word}_"


def _rescaled(rules: list[Rule], start: str, used: set[str], name: str) -> tuple[list[Rule], str]:
    """Make each category's weights sum to 1, keeping every tree's weight (Chi 1999).

    Let Z(A) be the sum of the weights of all trees of A. The rule A -> B C has its weight multiplied by
    Z(B) Z(C) / Z(A). In a whole tree these factors cancel but for 1 / Z(start), which a new root gives back.
    Return the rules and the start symbol.
    """
    from chartwood.parser.grammar.tools.partition import partition

    rules = useful_rules([rule for rule in rules if rule.weight], [start])
    totals = partition(rules) if rules else None
    if totals is None or totals[start] > 1 + ROUNDING_ERROR:
        amount = "have no finite sum" if totals is None else f"sum to {totals[start]:.4g}"
        raise InputError(
            f"NLTK cannot hold {name}: the weights of its sentences {amount}, and a PCFG's sum to 1 at "
            f"most: use {normalize_option()}, and give what is optional or repeated rules and weights "
            "of its own"
        )
    rescaled = []
    for rule in rules:
        weight = weight_of(rule) / totals[rule.lhs]
        for symbol in rule.rhs:
            if not isinstance(symbol, Word):
                weight *= totals[symbol]
        rescaled.append(rule._replace(weight=min(weight, 1.0)))  # rounding may have left it just above
    if totals[start] >= _NOTHING_LOST:
        return rescaled, start
    root = fresh("ROOT", used)
    return [Rule(root, (start,), totals[start]), *rescaled], root


def _dead_ends(rules: Sequence[Rule], used: set[str], changes: list[str]) -> list[Rule]:
    """Make rules that bring each category's sum up to 1. They lead to a category without rules."""
    missing = missing_weights(rules, SLACK)
    if not missing:
        return []
    nowhere = fresh("NOWHERE", used)
    changes.append(
        f"the weight that is missing from {listed(missing, 3)} goes to {nowhere}, which has no rules"
    )
    return [Rule(lhs, (nowhere,), rest) for lhs, rest in missing.items()]
