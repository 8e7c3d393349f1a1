"""Chomsky normal form, keeping each sentence's probability."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.limits import over_limit
from chartwood.forest.passes.cycles import no_finite_sum
from chartwood.forest.passes.hypergraph import ordered_components
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.semirings import INSIDE, VITERBI, eliminate, solve
from chartwood.parser.grammar.binarisation import binarise, fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import SUM_TOLERANCE
from chartwood.parser.grammar.index import grouped, reached, successors
from chartwood.parser.grammar.rules import Rule, Symbol, Word, plain, weight_of
from chartwood.parser.grammar.tools.structure import empty_forest, useful_rules


class Stage(NamedTuple):
    title: str
    grammar: CFG


def cnf_stages(grammar: CFG, max_rules: int) -> list[Stage]:
    """The grammar after each step. The last has only A -> B C, A -> 'w', and perhaps an empty start."""
    if grammar.signatures:
        warn(f"{grammar.name}: the normal form keeps only <unk> of the unknown-word model")
    one = 1.0 if grammar.weighted else None
    used, start = set(grammar.index.categories), list(grammar.start)
    stages: list[Stage] = []

    def stage(title: str, rules: Iterable[Rule]) -> list[Rule]:
        kept = useful_rules(_merged(rules), start)
        if not kept:
            raise InputError(f"{grammar.name}: the grammar derives no sentence, so it has no normal form")
        kept.sort(key=lambda rule: rule.lhs not in start)
        stages.append(
            Stage(
                title, CFG(kept, tuple(s for s in start if any(r.lhs == s for r in kept)), name=grammar.name)
            )
        )
        return kept

    rules = stage("Drop what takes part in no sentence", grammar.index.rules)
    if len(start) > 1 or start[0] in grammar.index.nullable:
        old, start = start, [fresh("ROOT", used)]
        rules = stage("Add a new start symbol", [*(Rule(start[0], (symbol,), one) for symbol in old), *rules])
    rules = stage("Give each word in a longer rule a category", _without_inner_words(rules, used, one))
    binary, prefixes = binarise(rules, used, lambda prefix: "_".join(map(plain, prefix)))
    used.update(prefixes)
    rules = stage("Split long rules", binary)
    rules = stage("Remove empty rules", _without_empty_rules(rules, start[0], grammar.weighted))
    rules = stage("Remove unary rules", _without_unary_rules(rules, grammar.weighted, max_rules))
    names = _plain_names(rules, used)
    rules = [Rule(names.get(r.lhs, r.lhs), tuple(names.get(s, s) for s in r.rhs), *r[2:]) for r in rules]
    start = [names.get(start[0], start[0])]
    final = [*rules, *_lost_weight(rules, used)] if grammar.weighted else rules
    original = set(grammar.index.categories)
    if renamed := [f"{old} to {new}" for old, new in names.items() if old in original]:
        warn(f"{grammar.name}: renamed {listed(renamed, 3)}, so that NLTK reads the result")
    if names or len(final) > len(rules):
        stages.append(Stage("Make it readable to NLTK", CFG(final, tuple(start), name=grammar.name)))
    return stages


def _merged(rules: Iterable[Rule]) -> list[Rule]:
    """Rules that have become the same add up. The last digits would only be rounding."""
    merged = []
    for family in grouped(rules, lambda rule: rule[:2]).values():
        total = None if family[0].weight is None else float(f"{sum(map(weight_of, family)):.12g}")
        if total is not None and not 0 < total < math.inf:
            raise InputError(
                f"{family[0].place}: in normal form, {family[0]} gets a weight that no float can hold"
            )
        merged.append(family[0]._replace(weight=total))
    return merged


def _exp(score: float) -> float:
    """Infinite where a float overflows, which `_merged` then reports with the rule."""
    return math.exp(score) if score < 709 else math.inf


def _without_inner_words(rules: Sequence[Rule], used: set[str], one: float | None) -> list[Rule]:
    inner = {s: rule.place for rule in rules if len(rule.rhs) > 1 for s in rule.rhs if isinstance(s, Word)}
    tags: dict[Symbol, str] = {word: fresh("W_" + re.sub(r"\W", "", word.text), used) for word in inner}
    return [
        *(r._replace(rhs=tuple(tags.get(s, s) for s in r.rhs)) if len(r.rhs) > 1 else r for r in rules),
        *(Rule(tags[word], (word,), one, place) for word, place in inner.items()),
    ]


def _without_empty_rules(rules: Sequence[Rule], start: str, weighted: bool) -> Iterator[Rule]:
    """Each rule also comes without its empty daughters, times the weight of their being empty.

    A category now stands for its non-empty strings, so its weights are rescaled to sum to 1 again.
    """
    forest = empty_forest(rules)
    scores = inside_scores(forest) if weighted else dict.fromkeys(forest.alternatives, 0.0)
    if math.inf in scores.values():
        raise no_finite_sum(sorted(map(plain, forest.culprit(scores.__getitem__))))
    empty = {symbol: _exp(score) for symbol, score in scores.items()}
    rest = {symbol: 1 - p for symbol, p in empty.items() if p < 1 - 1e-4 and symbol != start}
    if start in empty:
        yield Rule(start, (), empty[start] if weighted else None)
    for rule in rules:
        for kept in product(*([True, False] if symbol in empty else [True] for symbol in rule.rhs)):
            daughters = list(zip(rule.rhs, kept, strict=True))
            factor = math.prod(rest.get(s, 1) if keep else empty[s] for s, keep in daughters) / rest.get(
                rule.lhs, 1
            )
            if any(kept):
                rhs = tuple(symbol for symbol, keep in daughters if keep)
                yield rule._replace(rhs=rhs, weight=weight_of(rule) * factor if weighted else None)


def _without_unary_rules(rules: Sequence[Rule], weighted: bool, max_rules: int) -> Iterator[Rule]:
    """A gets the other rules of each B that it leads to, times the weight of all chains from A to B."""
    ring = INSIDE if weighted else VITERBI
    families = grouped(rules, lambda rule: len(rule.rhs) == 1 and isinstance(rule.rhs[0], str))
    links = [(rule.rhs[0], rule.lhs, math.log(weight_of(rule))) for rule in families.get(True, [])]
    steps = eliminate(links, ring)
    others = grouped(families.get(False, []), lambda rule: rule.lhs)
    tops = {top for _, top, _ in links}
    categories: list[Symbol] = list(dict.fromkeys(rule.lhs for rule in rules))
    below = successors((top, bottom) for bottom, top, _ in links)
    size = sum(len(others.get(plain(bottom), ())) for top in tops for bottom in reached(below, top) - {top})
    if size > max_rules:
        raise over_limit(f"the normal form would have about {size:,} rules", f"{max_rules:,}", "max_rules")
    for target, source, weight in steps:
        if target == source and weight == math.inf:
            components = ordered_components(categories, (link[:2] for link in links))
            raise no_finite_sum(sorted(map(plain, next(cycle for cycle in components if target in cycle))))
    for category in categories:
        chains = {category: 0.0}
        solve(steps if category in tops else [], chains, ring)
        for bottom, score in chains.items():
            for rule in others.get(plain(bottom), []):
                weight_now = weight_of(rule) * _exp(score) if weighted else None
                yield rule._replace(lhs=plain(category), weight=weight_now)


def _plain_names(rules: Sequence[Rule], used: set[str]) -> dict[Symbol, str]:
    """New names for the categories that NLTK's reader would refuse."""
    odd = (
        lhs
        for lhs in dict.fromkeys(r.lhs for r in rules)
        if not re.fullmatch(r"\w[\w/^<>-]*", lhs) or "->" in lhs
    )
    return {name: fresh(re.sub(r"\W+", "_", name).lstrip("_") or "MARK", used) for name in odd}


def _lost_weight(rules: Sequence[Rule], used: set[str]) -> list[Rule]:
    """NLTK wants sums of 1. Weight that leads to no sentence goes to a category that derives none."""
    lost = fresh("NOTHING", used)
    totals = {
        lhs: sum(map(weight_of, family)) for lhs, family in grouped(rules, lambda rule: rule.lhs).items()
    }
    if over := [lhs for lhs, total in totals.items() if total > 1 + 9 * SUM_TOLERANCE]:
        warn(f"the weights of {listed(over, 3)} sum to more than 1, which NLTK refuses: --normalize rescales")
    extra = [
        Rule(lhs, (lost, lost), float(f"{1 - total:.12g}"))
        for lhs, total in totals.items()
        if total < 1 - SUM_TOLERANCE
    ]
    return [*extra, Rule(lost, (lost, lost), 1.0)] if extra else []
