"""Chomsky normal form, in which each rule is A -> B C or A -> 'w'. Each sentence keeps its probability.

If the empty sentence is in the language, the start symbol also has an empty rule. A sentence may lose trees,
since trees that differ only in unary rules or in empty constituents can become the same.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from chartwood.base.advice import normalize_option
from chartwood.base.errors import InputError, listed, warn
from chartwood.base.limits import over_limit
from chartwood.forest.passes.components import ordered_components
from chartwood.forest.passes.cycles import no_finite_sum
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.semirings import INSIDE, VITERBI, eliminate, solve
from chartwood.parser.grammar.binarisation import binarise, fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import COMPUTED_DIGITS, SUM_TOLERANCE, tidied
from chartwood.parser.grammar.index import grouped, reached, successors
from chartwood.parser.grammar.rules import Rule, Symbol, Word, plain, weight_of
from chartwood.parser.grammar.tools.nltk_demands import is_readable, missing_weights, overweight_categories
from chartwood.parser.grammar.tools.structure import empty_forest, useful_rules

_LARGEST_EXPONENT = 709  # math.exp overflows soon above this
_ALMOST_ALWAYS = 1 - 1e-4  # a category that is empty this often is not rescaled: that would magnify rounding


class Stage(NamedTuple):
    """The grammar after one step of the conversion."""

    title: str
    grammar: CFG


def cnf_stages(grammar: CFG, max_rules: int, note: Callable[[str], None] = warn) -> list[Stage]:
    """Convert a grammar step by step. The last stage is the normal form.

    If some sentences have fewer trees in it, `note` is told so, and why.
    """
    if grammar.signatures:
        warn(f"{grammar.name}: the normal form keeps only <unk> of the unknown-word model")
    weighted = grammar.weighted
    certain = 1.0 if weighted else None  # the weight of a new category's only rule
    used = set(grammar.index.categories)  # `fresh` avoids these names, and adds to them
    start = grammar.start
    stages: list[Stage] = []
    merged: list[Rule] = []  # the rules that stand for more than one of an earlier stage

    def stage(title: str, rules: Iterable[Rule]) -> Sequence[Rule]:
        """Tidy the result of one step and record it. Return its rules, for the next step."""
        rules = list(rules)
        result = _tidied(rules, start, grammar.name)
        stages.append(Stage(title, result))
        merged.extend(_repeated(rules, among=result.rules))
        return result.rules

    rules = stage("Drop what takes part in no sentence", grammar.index.rules)
    if len(start) > 1 or start[0] in grammar.index.nullable:
        start = (fresh("ROOT", used),)
        root_rules = [Rule(start[0], (symbol,), certain) for symbol in grammar.start]
        rules = stage("Add a new start symbol", [*root_rules, *rules])
    rules = stage("Give each word in a longer rule a category", _without_inner_words(rules, used, certain))
    binary, prefixes = binarise(rules, used, lambda prefix: "_".join(map(plain, prefix)))
    used.update(prefixes)
    with_empty = stage("Split long rules", binary)
    with_unary = stage("Remove empty rules", _without_empty_rules(with_empty, start[0], weighted))
    stage("Remove unary rules", _without_unary_rules(with_unary, weighted, max_rules))
    if cause := _several_empty_trees(with_empty) or _several_chains(with_unary) or _merged_rule(merged):
        note(f"{grammar.name}: some sentences have fewer trees in normal form, because {cause}")
    if readable := _readable_to_nltk(stages[-1].grammar, grammar, used):
        stages.append(Stage("Make it readable to NLTK", readable))
    return stages


def _tidied(rules: Iterable[Rule], start: Sequence[str], name: str) -> CFG:
    """Merge equal rules, drop useless ones, and put those of the start symbols first."""
    kept = useful_rules(_merged(rules), start)
    if not kept:
        raise InputError(f"{name}: the grammar derives no sentence, so it has no normal form")
    kept.sort(key=lambda rule: rule.lhs not in start)
    defined = {rule.lhs for rule in kept}
    return CFG(kept, tuple(symbol for symbol in start if symbol in defined), name=name)


def _merged(rules: Iterable[Rule]) -> list[Rule]:
    """Make one rule of those that have become the same, with the sum of their weights."""
    merged = []
    for same in grouped(rules, lambda rule: (rule.lhs, rule.rhs)).values():
        rule = same[0]
        if rule.weight is not None:
            total = tidied(sum(map(weight_of, same)), COMPUTED_DIGITS)
            if not 0 < total < math.inf:
                raise InputError(f"{rule.place}: in normal form, {rule} gets a weight that no float can hold")
            rule = rule._replace(weight=total)
        merged.append(rule)
    return merged


def _repeated(rules: Sequence[Rule], among: Sequence[Rule]) -> list[Rule]:
    """Return the rules of `among` whose two sides occur more than once in `rules`."""
    counts = Counter((rule.lhs, rule.rhs) for rule in rules)
    return [rule for rule in among if counts[rule.lhs, rule.rhs] > 1]


def _merged_rule(merged: Sequence[Rule]) -> str | None:
    return f"{merged[0]} stands for several ways to derive its right side" if merged else None


def _several_empty_trees(rules: Sequence[Rule]) -> str | None:
    """Name a category that has more than one tree without words, if there is one."""
    for category, alternatives in empty_forest(rules).alternatives.items():
        if len(alternatives) > 1:
            return f"{plain(category)} can be empty in several ways"
    return None


def _several_chains(rules: Sequence[Rule]) -> str | None:
    """Name two categories that more than one chain of unary rules connects, if there are any."""
    unary = grouped(filter(_is_unary, rules), lambda rule: rule.lhs)
    for top in unary:
        met = {top}
        todo = [top]
        while todo:
            for rule in unary.get(todo.pop(), ()):
                daughter = plain(rule.rhs[0])
                if daughter == top:
                    return f"unary rules lead from {top} back to itself"
                if daughter in met:
                    return f"several chains of unary rules lead from {top} to {daughter}"
                met.add(daughter)
                todo.append(daughter)
    return None


def _exp(score: float) -> float:
    """Return infinity where a float would overflow, so that `_merged` can report it with the rule."""
    return math.exp(score) if score < _LARGEST_EXPONENT else math.inf


def _without_inner_words(rules: Sequence[Rule], used: set[str], certain: float | None) -> list[Rule]:
    """Turn A -> B 'to' C into A -> B W_to C and W_to -> 'to'."""
    places: dict[Word, str] = {}
    for rule in rules:
        if len(rule.rhs) > 1:
            places.update((symbol, rule.place) for symbol in rule.rhs if isinstance(symbol, Word))
    tags: dict[Symbol, str] = {word: fresh("W_" + re.sub(r"\W", "", word.text), used) for word in places}
    result = []
    for rule in rules:
        if len(rule.rhs) > 1:
            rule = rule._replace(rhs=tuple(tags.get(symbol, symbol) for symbol in rule.rhs))
        result.append(rule)
    return result + [Rule(tags[word], (word,), certain, place) for word, place in places.items()]


def _without_empty_rules(rules: Sequence[Rule], start: str, weighted: bool) -> Iterator[Rule]:
    """Yield each rule with and without each daughter that can be empty.

    Leaving out a daughter multiplies the rule's weight by the probability that the daughter is empty.
    A category then stands only for its non-empty strings, so its weights are rescaled to sum to 1 again.
    """
    forest = empty_forest(rules)
    scores = inside_scores(forest) if weighted else dict.fromkeys(forest.alternatives, 0.0)
    if math.inf in scores.values():
        raise no_finite_sum(sorted(map(plain, forest.culprit(scores.__getitem__))))
    empty = {symbol: _exp(score) for symbol, score in scores.items()}
    non_empty = {
        symbol: 1 - weight for symbol, weight in empty.items() if weight < _ALMOST_ALWAYS and symbol != start
    }
    if start in empty:
        yield Rule(start, (), empty[start] if weighted else None)
    for rule in rules:
        choices = [(True, False) if symbol in empty else (True,) for symbol in rule.rhs]
        for keeps in product(*choices):
            rhs = []
            factor = 1.0
            for symbol, is_kept in zip(rule.rhs, keeps, strict=True):
                if is_kept:
                    rhs.append(symbol)
                    factor *= non_empty.get(symbol, 1)
                else:
                    factor *= empty[symbol]
            if rhs:
                factor /= non_empty.get(rule.lhs, 1)
                yield rule._replace(rhs=tuple(rhs), weight=weight_of(rule) * factor if weighted else None)


def _is_unary(rule: Rule) -> bool:
    return len(rule.rhs) == 1 and isinstance(rule.rhs[0], str)


def _without_unary_rules(rules: Sequence[Rule], weighted: bool, max_rules: int) -> Iterator[Rule]:
    """Remove the unary rules. Where they lead from A down to B, A gets a copy of each other rule of B.

    The copy's weight is multiplied by the summed weight of all the chains from A to B.
    """
    unary = [rule for rule in rules if _is_unary(rule)]
    others = grouped((rule for rule in rules if not _is_unary(rule)), lambda rule: rule.lhs)
    below = successors((rule.lhs, rule.rhs[0]) for rule in unary)
    copies = sum(
        len(others.get(plain(bottom), ())) for top in below for bottom in reached(below, top) - {top}
    )
    if copies > max_rules:
        raise over_limit(f"the normal form would have about {copies:,} rules", f"{max_rules:,}", "max_rules")

    # The weights of all chains solve a linear system. It is eliminated once, and then solved for each top.
    semiring = INSIDE if weighted else VITERBI
    steps = eliminate([(rule.rhs[0], rule.lhs, math.log(weight_of(rule))) for rule in unary], semiring)
    categories: list[Symbol] = list(dict.fromkeys(rule.lhs for rule in rules))
    for target, source, weight in steps:
        if target == source and weight == math.inf:  # a cycle of unary rules whose weights have no finite sum
            components = ordered_components(categories, ((rule.rhs[0], rule.lhs) for rule in unary))
            cycle = next(component for component in components if target in component)
            raise no_finite_sum(sorted(map(plain, cycle)))
    for top in categories:
        chain_scores = {top: 0.0}
        if top in below:
            solve(steps, chain_scores, semiring)
        for bottom, score in chain_scores.items():
            for rule in others.get(plain(bottom), []):
                copy_weight = weight_of(rule) * _exp(score) if weighted else None
                yield rule._replace(lhs=plain(top), weight=copy_weight)


def _readable_to_nltk(normal: CFG, original: CFG, used: set[str]) -> CFG | None:
    """Mend the names and the sums that NLTK would refuse. Return None if there are none."""
    names = _new_names(normal.rules, used)
    rules = [
        rule._replace(
            lhs=names.get(rule.lhs, rule.lhs), rhs=tuple(names.get(each, each) for each in rule.rhs)
        )
        for rule in normal.rules
    ]
    extra = _rules_for_lost_weight(rules, used) if original.weighted else []
    users_own = set(original.index.categories)
    if renamed := [f"{old} to {new}" for old, new in names.items() if old in users_own]:
        warn(f"{original.name}: renamed {listed(renamed, 3)}, so that NLTK reads the result")
    if not names and not extra:
        return None
    return CFG(rules + extra, tuple(names.get(symbol, symbol) for symbol in normal.start), name=normal.name)


def _new_names(rules: Sequence[Rule], used: set[str]) -> dict[Symbol, str]:
    """Choose a new name for each category that NLTK would refuse, or that begins with a slash."""
    names: dict[Symbol, str] = {}
    for category in dict.fromkeys(rule.lhs for rule in rules):
        if not is_readable(category) or category.startswith("/"):
            names[category] = fresh(re.sub(r"\W+", "_", category).lstrip("_") or "MARK", used)
    return names


def _rules_for_lost_weight(rules: Sequence[Rule], used: set[str]) -> list[Rule]:
    """Bring each category's sum up to 1, as NLTK wants, by way of a new category that derives nothing."""
    nothing = fresh("NOTHING", used)
    if over := overweight_categories(rules):
        warn(
            f"the weights of {listed(over, 3)} sum to more than 1, which NLTK refuses: "
            f"{normalize_option()} rescales"
        )
    extra = [
        Rule(lhs, (nothing, nothing), rest) for lhs, rest in missing_weights(rules, SUM_TOLERANCE).items()
    ]
    return [*extra, Rule(nothing, (nothing, nothing), 1.0)] if extra else []
