"""What a grammar's author would want to be told."""

import difflib
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from chartwood.base.errors import listed
from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.semirings import INSIDE, eliminate
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_checks import feature_findings
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.grammar.rules import Finding, Rule, Symbol, Word, plain, weight_of, written
from chartwood.parser.grammar.tools.structure import empty_forest, reachable

_COMPARISONS = 2_000_000  # of names, in the search for typos


def check(grammar: CFG) -> list[Finding]:
    """The findings, in the order of their lines."""
    # Features can break a cycle of the backbone.
    own = feature_findings(grammar) if isinstance(grammar, FeatureGrammar) else _cycles(grammar)
    findings = [*grammar.findings, *_categories(grammar), *_misread_words(grammar), *own]
    findings += [
        Finding("note", "empty", rule.place, f"{rule.lhs} has an empty rule")
        for rule in grammar.rules
        if not rule.rhs
    ]

    def line(finding: Finding) -> tuple[bool, int]:
        name, _, number = finding.place.rpartition(":")
        with suppress(ValueError):
            return name != grammar.name, int(number)
        return True, 0

    return sorted(findings, key=line)


def _near(name: str, names: Collection[str]) -> str | None:
    """A name that differs in letter case, in the order of its letters, or in little else."""
    same = (other for other in names if sorted(other.lower()) == sorted(name.lower()))
    return next(same, None) or next(iter(difflib.get_close_matches(name, names, 1, 0.65)), None)


def _categories(grammar: CFG) -> Iterator[Finding]:
    defined = grouped(grammar.rules, lambda rule: rule.lhs)
    undefined = {
        s: rule
        for rule in reversed(grammar.rules)
        for s in rule.rhs
        if isinstance(s, str) and s not in defined
    }
    reached, alive = reachable(grammar.rules, grammar.start), grammar.index.productive
    unused = [category for category in defined if category not in reached]
    guess = len(undefined) * len(defined) < _COMPARISONS
    for category, rule in undefined.items():
        near = guess and (_near(category, unused) or _near(category, defined))
        advice = f": did you mean {near}?" if near else ""
        if not near and category.islower():
            advice = f": if it is a word, quote it: {written(Word(category))}"
        yield Finding("error", "undefined", rule.place, f"{category} has no rules{advice}")
    guess = len(unused) * len(defined) < _COMPARISONS
    used = [category for category in defined if category in reached]
    for category, rules in defined.items():
        if grammar.index.label(category) is None:
            continue
        if category not in reached:
            near = guess and len(category) > 2 and _near(category, used)
            message = f"{category} cannot be reached from {listed(grammar.start)}"
            yield Finding(
                "warning",
                "unreachable",
                rules[0].place,
                message + (f": is it a typo for {near}?" if near else ""),
            )
        if category not in alive:
            message = (
                f"{category} derives no string of words: each of its rules needs something that derives none"
            )
            yield Finding(
                "error" if category in grammar.start else "warning", "unproductive", rules[0].place, message
            )


def _misread_words(grammar: CFG) -> Iterator[Finding]:
    """Where no quotes mark words, a misspelt category becomes a word."""
    categories = list(dict.fromkeys(rule.lhs for rule in grammar.rules))
    suspects = {
        symbol.text: rule
        for rule in reversed(grammar.rules)
        for symbol in rule.rhs
        if isinstance(symbol, Word)
        and len(symbol.text) > 1
        and not symbol.text.islower()
        and symbol.text[0].isalpha()
    }
    reached = reachable(grammar.rules, grammar.start)
    unused = [category for category in categories if category not in reached]
    for word, rule in suspects.items() if len(suspects) * len(categories) < _COMPARISONS else ():
        begun = (c for c in unused if len(c) > 2 and (word.startswith(c) or c.startswith(word)))
        near = _near(word, categories) or next(begun, None)
        # A lone word with a capital is a name, unless the category that it looks like is otherwise unused.
        if near and (len(rule.rhs) > 1 or (near != rule.lhs and (word.isupper() or near in unused))):
            message = f"{word} is read as a word in {rule}: did you mean the category {near}?"
            yield Finding("warning", "typo", rule.place, message)
    for rule in () if grammar.labels and not grammar.patterns else grammar.rules:
        for symbol in rule.rhs[:-1]:
            if isinstance(symbol, Word) and re.fullmatch(
                r"\w+[,;]" + "|/" * all(isinstance(s, Word) for s in rule.rhs), symbol.text
            ):
                message = f"{symbol.text} is read as a word in {rule}: alternatives are set apart by |"
                yield Finding("warning", "typo", rule.place, message)


def _cycles(grammar: CFG) -> Iterator[Finding]:
    rules = grammar.index.phrasal
    empty = inside_scores(empty_forest(rules))
    links: dict[Symbol, list[Alternative[Symbol]]] = {}
    origin: dict[tuple[Symbol, Symbol], Rule] = {}
    for rule in rules:
        for place in _alone(rule.rhs, empty):
            weight = math.log(weight_of(rule)) + sum(empty[s] for at, s in enumerate(rule.rhs) if at != place)
            links.setdefault(rule.lhs, []).append((weight, (rule.rhs[place],)))
            origin.setdefault((rule.lhs, rule.rhs[place]), rule)
    for symbol, cycle in Hypergraph(links, lambda s: links.get(s, ())).cycles.items():
        if symbol != cycle[0]:
            continue
        inner = [
            (top, below[0], weight) for top in cycle for weight, below in links[top] if below[0] in cycle
        ]
        diverges = grammar.weighted and any(weight == math.inf for _, _, weight in eliminate(inner, INSIDE))
        effect = (
            "its weights have no finite sum"
            if diverges
            else "a sentence that uses it has infinitely many trees"
        )
        message = f"a cycle runs through {listed(sorted(map(plain, cycle)))}: {effect}"
        first = next(rule for pair, rule in origin.items() if pair[0] in cycle and pair[1] in cycle)
        yield Finding("error" if diverges else "warning", "cycle", first.place, message)


def _alone(rhs: Sequence[Symbol], nullable: Collection[Symbol]) -> Sequence[int]:
    """The daughters that can have all the words while their sisters are empty."""
    needed = [place for place, symbol in enumerate(rhs) if symbol not in nullable]
    return range(len(rhs)) if not needed else needed if len(needed) == 1 else ()


def besides_findings(warned: Iterable[object], grammar: AnyGrammar) -> list[str]:
    """The warnings from loading a grammar that `check` does not repeat."""
    findings = tuple(map(str, grammar.findings)) if isinstance(grammar, CFG) else ()
    return [text for text in map(str, warned) if not text.startswith(findings)]
