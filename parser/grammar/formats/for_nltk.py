"""A grammar as NLTK's own reader takes it: plain names, no operators, one start symbol, and sums of 1."""

import re
import unicodedata
from collections.abc import Sequence

from chartwood.base.errors import InputError, listed, warn
from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.features.nltk_features import features_for_nltk
from chartwood.parser.grammar.formats.arrow_writing import write_rules
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.parser.grammar.tools.structure import useful_rules

_NAME = re.compile(r"[\w/](?:[\w/^<]|-(?!>)|(?<!-)>)*")
_SLACK = 0.009  # NLTK allows a sum to be off by 0.01
_SIGNS = {".": "PERIOD", ":": "COLON", "$": "DOLLAR", "'": "QUOTE", "`": "TICK", "#": "HASH", "+": "PLUS"}


def for_nltk(grammar: CFG) -> str:
    """Each sentence keeps its probability. What had to change for that draws a warning."""
    if isinstance(grammar, FeatureGrammar):
        return features_for_nltk(grammar)
    used = {s for rule in grammar.rules for s in (rule.lhs, *rule.rhs) if isinstance(s, str)}
    rules, start, changes = list(grammar.rules), grammar.start[0], []
    if grammar.patterns:
        changes.append("?, * and + are written out as rules")
    if grammar.labels:
        changes.append(f"its trees will show inner categories, such as {next(iter(grammar.labels))}")
    if grammar.signatures:
        changes.append("it will take no unknown words")
    if len(grammar.start) > 1:
        start = fresh("ROOT", used)
        rules[:0] = [Rule(start, (symbol,), 1.0 if grammar.weighted else None) for symbol in grammar.start]
        changes.append(f"a new {start} stands above the start symbols")
    if grammar.weighted:
        rules, start = _proper(rules, start, used, grammar.name, changes)
    names = {name: fresh(_plain_name(name), used) for name in sorted(used) if not _NAME.fullmatch(name)}
    if names:
        changes.append(
            "categories are renamed: " + listed((f"{old} as {new}" for old, new in names.items()), 6)
        )

    def spell(symbol: Symbol) -> str:
        if isinstance(symbol, str):
            return names.get(symbol, symbol)
        quote = next((quote for quote in "'\"" if quote not in symbol.text), None)
        if quote is None or "\n" in symbol.text:
            raise InputError(
                f"NLTK cannot read {grammar.name}: it has no way to write the word {symbol.text}"
            )
        return quote + symbol.text + quote

    text = write_rules(CFG(rules, (start,)), "->", spell, "", spell)
    for change in changes:
        warn(f"for NLTK, {change}")
    return text


def _plain_name(name: str) -> str:
    def spelt(sign: str) -> str:
        if re.match(r"[\w/]", sign):
            return sign
        return (
            "_" if sign in "-<>|^@~ " else f"_{_SIGNS.get(sign) or unicodedata.name(sign, 'X').split()[0]}_"
        )

    return re.sub("_+", "_", "".join(map(spelt, name)).replace("-", "_")).strip("_") or "X"


def _sums(rules: Sequence[Rule]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for rule in rules:
        sums[rule.lhs] = sums.get(rule.lhs, 0) + weight_of(rule)
    return sums


def _proper(
    rules: list[Rule], start: str, used: set[str], name: str, changes: list[str]
) -> tuple[list[Rule], str]:
    """What a category lacks of 1 goes to a dead end. If one has more, all are rescaled (Chi 1999)."""
    if max(_sums(rules).values()) > 1 + _SLACK or max(map(weight_of, rules)) > 1:
        from chartwood.parser.grammar.tools.partition import partition

        rules = useful_rules([rule for rule in rules if rule.weight], [start])
        totals = partition(rules) if rules else None
        if totals is None or totals[start] > 1 + 1e-9:
            amount = "have no finite sum" if totals is None else f"sum to {totals[start]:.4g}"
            raise InputError(
                f"NLTK cannot hold {name}: the weights of its sentences {amount}, and a PCFG's sum to 1 at "
                "most: use --normalize, and give what is optional or repeated rules and weights of its own"
            )
        for at, rule in enumerate(rules):
            weight = weight_of(rule) / totals[rule.lhs]
            for symbol in rule.rhs:
                weight *= 1 if isinstance(symbol, Word) else totals[symbol]
            rules[at] = rule._replace(weight=min(weight, 1.0))
        changes.append("the weights are rescaled to sums of 1, which changes no sentence's probability")
        if totals[start] < 1 - 1e-12:
            rules.insert(0, Rule(root := fresh("ROOT", used), (start,), totals[start]))
            start = root
    short = {lhs: 1 - total for lhs, total in _sums(rules).items() if total < 1 - _SLACK}
    if short:
        nowhere = fresh("NOWHERE", used)
        rules += [Rule(lhs, (nowhere,), float(f"{rest:.12g}")) for lhs, rest in short.items()]
        changes.append(
            f"the weight that is missing from {listed(short, 3)} goes to {nowhere}, which has no rules"
        )
    return rules, start
