"""Looking for mistakes in a grammar: what `chartwood check` and `Grammar.check` report.

This module looks at categories and cycles. typos.py looks at words, and features/feature_checks.py at
features.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from chartwood.base.errors import listed
from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph, sisters
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.semirings import INSIDE, eliminate
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_checks import feature_findings
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.grammar.rules import Finding, Rule, Symbol, Word, plain, weight_of, written
from chartwood.parser.grammar.tools.structure import empty_forest, first_uses, reachable, unreached_categories
from chartwood.parser.grammar.tools.typos import (
    MOST_COMPARISONS,
    SHORTEST_TYPO,
    category_meant,
    misread_words,
)


def check(grammar: CFG) -> list[Finding]:
    """Return all the findings, in the order of their lines."""
    findings = [
        *grammar.findings,
        *_undefined_categories(grammar),
        *_useless_categories(grammar),
        *misread_words(grammar),
    ]
    if isinstance(grammar, FeatureGrammar):  # a cycle of its bare categories may be broken by the features
        findings += feature_findings(grammar)
    else:
        findings += _cycles(grammar)
    for rule in grammar.rules:
        if not rule.rhs:
            findings.append(Finding("note", "empty", rule.place, f"{rule.lhs} has an empty rule"))

    def by_line(finding: Finding) -> tuple[bool, int]:
        """Put the findings of the grammar's first file before all others."""
        name, _, number = finding.place.rpartition(":")
        if not number.isdecimal():
            return True, 0
        return name != grammar.name, int(number)

    return sorted(findings, key=by_line)


def besides_findings(warned: Iterable[object], grammar: AnyGrammar) -> list[str]:
    """Return those of the warnings from loading a grammar that `check` does not repeat."""
    findings = tuple(map(str, grammar.findings)) if isinstance(grammar, CFG) else ()
    return [text for text in map(str, warned) if not text.startswith(findings)]


def _undefined_categories(grammar: CFG) -> Iterator[Finding]:
    """Report the categories that are used but have no rules, each at its first use."""
    defined = dict.fromkeys(rule.lhs for rule in grammar.rules)
    first_use = {
        symbol: rule
        for symbol, rule in first_uses(grammar.rules).items()
        if isinstance(symbol, str) and symbol not in defined
    }
    if not first_use:
        return
    unreached = unreached_categories(grammar.rules, grammar.start)
    can_compare = len(first_use) * len(defined) < MOST_COMPARISONS
    for category, rule in first_use.items():
        message = f"{category} has no rules"
        if can_compare and (meant := category_meant(category, defined, unreached)):
            message += f": did you mean {meant}?"
        elif category.islower():
            message += f": if it is a word, quote it: {written(Word(category))}"
        yield Finding("error", "undefined", rule.place, message)


def _useless_categories(grammar: CFG) -> Iterator[Finding]:
    """Report the categories that no start symbol leads to, and those that lead to no words."""
    by_lhs = grouped(grammar.rules, lambda rule: rule.lhs)
    reached = reachable(grammar.rules, grammar.start)
    used = [category for category in by_lhs if category in reached]
    can_compare = (len(by_lhs) - len(used)) * len(by_lhs) < MOST_COMPARISONS
    for category, rules in by_lhs.items():
        if grammar.index.label(category) is None:  # Chartwood made it, for an operator such as *
            continue
        place = rules[0].place
        if category not in reached:
            message = f"{category} cannot be reached from {listed(grammar.start)}"
            if can_compare and len(category) >= SHORTEST_TYPO and (meant := category_meant(category, used)):
                message += f": is it a typo for {meant}?"
            yield Finding("warning", "unreachable", place, message)
        if category not in grammar.index.productive:
            message = (
                f"{category} derives no string of words: each of its rules needs something that derives none"
            )
            yield Finding("error" if category in grammar.start else "warning", "unproductive", place, message)


def _cycles(grammar: CFG) -> Iterator[Finding]:
    """Report each group of categories that can derive one another over the same words.

    A *link* leads from a rule's left side to a daughter that can have all its words.
    """
    rules = grammar.index.phrasal
    empty_scores = inside_scores(empty_forest(rules))
    links: dict[Symbol, list[Alternative[Symbol]]] = {}
    first_rule: dict[tuple[Symbol, Symbol], Rule] = {}  # of each link
    for rule in rules:
        for place in _daughters_with_all_words(rule.rhs, empty_scores):
            daughter = rule.rhs[place]
            sisters_score = sum(empty_scores[sister] for sister in sisters(rule.rhs, place))
            weight = math.log(weight_of(rule)) + sisters_score
            links.setdefault(rule.lhs, []).append((weight, (daughter,)))
            first_rule.setdefault((rule.lhs, daughter), rule)
    for symbol, cycle in Hypergraph(links, lambda mother: links.get(mother, ())).cycles.items():
        if symbol != cycle[0]:  # a cycle is listed under each of its categories
            continue
        rule = next(rule for link, rule in first_rule.items() if all(end in cycle for end in link))
        message = f"a cycle runs through {listed(sorted(map(plain, cycle)))}"
        if grammar.weighted and _diverges(cycle, links):
            yield Finding("error", "cycle", rule.place, f"{message}: its weights have no finite sum")
        else:
            message += ": a sentence that uses it has infinitely many trees"
            yield Finding("warning", "cycle", rule.place, message)


def _daughters_with_all_words(rhs: Sequence[Symbol], nullable: Collection[Symbol]) -> Sequence[int]:
    """Return the places of the daughters whose sisters can all be empty."""
    never_empty = [place for place, symbol in enumerate(rhs) if symbol not in nullable]
    if not never_empty:
        return range(len(rhs))
    return never_empty if len(never_empty) == 1 else ()


def _diverges(cycle: Sequence[Symbol], links: dict[Symbol, list[Alternative[Symbol]]]) -> bool:
    """Say whether the weights of all the ways round a cycle add up to infinity."""
    within = [
        (mother, daughter, weight)
        for mother in cycle
        for weight, (daughter,) in links[mother]
        if daughter in cycle
    ]
    return any(weight == math.inf for _, _, weight in eliminate(within, INSIDE))
