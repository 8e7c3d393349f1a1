"""Which features keep a sentence from a parse.

The sentence is parsed again with a suspect feature ignored. In a tree that this gives, the first rule
that does not unify shows the clash.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.features.notation import written
from chartwood.forest.features.resolution import Features, rule_label, schema_of
from chartwood.forest.features.structures import (
    SLASH,
    TYPE,
    Clash,
    Scope,
    Structure,
    freeze,
    inner_values,
    unify,
)
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import positioned
from chartwood.parser.agenda.feature_source import FeatureSource
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.tokens import Token

_TREES = 30  # that are searched for the one with the fewest clashes
_SUSPECTS = 3
_BUDGET = 100_000


class Fault(NamedTuple):
    feature: str
    text: str


def clash_in(prepared: FeaturePrepared, tokens: Sequence[Token], strategy: type[Strategy]) -> str | None:
    """None if the words do not fit together even without features. `strategy` finds every constituent."""
    sides = (side for rule in prepared.grammar.rules for side in (rule.schema.mother, *rule.schema.daughters))
    names = {name for side in sides if not isinstance(side, str) for name, _ in side.pairs} - {TYPE}
    found = _faults_ignoring(names - {SLASH}, prepared, tokens, strategy) or _faults_ignoring(
        names, prepared, tokens, strategy
    )
    if not found:
        return None
    # Among very many trees, the best explanation may lie further on.
    suspects = (
        dict.fromkeys(fault.feature for faults in found for fault in faults) if len(found[0]) > 1 else {}
    )
    for feature in islice(suspects, _SUSPECTS):
        found = sorted(found + _faults_ignoring([feature], prepared, tokens, strategy), key=len)
        if len(found[0]) == 1:
            break
    return "; ".join(fault.text for fault in found[0][:2])


def _faults_ignoring(
    ignored: Collection[str], prepared: FeaturePrepared, tokens: Sequence[Token], strategy: type[Strategy]
) -> list[list[Fault]]:
    """Those of each of some trees, the fewest first."""
    with suppress(LimitError):
        run = Run(
            FeaturePrepared(prepared.grammar, prepared.max_features, ignored),
            tokens,
            strategy,
            "queue",
            MAX_MEMORY,
        )
        run.finish(_BUDGET)
        goals = run.goals()
        spanning = [
            e
            for edges in run.chart.passive[0].values()
            for e in edges
            if e.end == len(tokens) and isinstance(e.category, str)
        ]
        if goals or spanning:
            source = FeatureSource(run, goals or spanning[:1])
            trees = islice(source.trees(weighted=False), _TREES)
            rules = {rule_label(r.schema, prepared.grammar.logic): r for r in _used(run)}
            return sorted(
                filter(None, (list(_faults(tree, rules, prepared, bool(goals))) for tree in trees)), key=len
            )
    return []


def _used(run: Run) -> list[FeatureRule]:
    rules = {id(rule): rule for found in run.chart.derivations.values() for _, rule, _, _ in found}
    return [rule for rule in rules.values() if isinstance(rule, FeatureRule)]


def _faults(
    tree: Tree, rules: dict[str, FeatureRule], prepared: FeaturePrepared, is_goal: bool
) -> Iterator[Fault]:
    """Bottom-up. A daughter that clashes is passed over, so that each clash counts once."""
    if not isinstance(tree.features, Features):
        return
    steps, subtrees = tree.features.resolution.steps, [subtree for subtree, _, _ in positioned(tree)]
    built: list[Any] = []

    def where(numbers: Sequence[int], path: Sequence[str], value: Any) -> str:
        """The word that brings the value, or else the phrases."""
        todo, atom = list(numbers), freeze([value]).values[0]
        for exact in (True, False):
            for number in todo:
                label, below = steps[number]
                todo += [each for each in below if each >= 0 and each not in todo]
                inner = inner_values(schema_of(label).mother) if label and max(below, default=0) < 0 else ()
                pairs = (pair for each in inner if type(each) is Structure for pair in each.pairs)
                if any(
                    own == atom and (name == path[-1] or (not exact and type(atom) is str))
                    for name, own in pairs
                ):
                    return f'on "{excerpt(subtrees[number].leaves())}"'
        return f'on "{excerpt([word for number in numbers for word in subtrees[number].leaves()])}"'

    def described(clash: Clash, wanted: Structure, earlier: Sequence[int], daughter: int, by: str) -> Fault:
        path = [name for name in clash.path if name != TYPE] or ["the category"]
        stated: Any = wanted
        for name in clash.path:
            stated = dict(stated.pairs).get(name, False) if type(stated) is Structure else stated
        one, other = (
            "none" if value is False and path[-1] == SLASH else _value_text(value) for value in clash[1:]
        )
        feature, theirs = ".".join(path).replace(SLASH, "the gap"), where([daughter], path, clash.other)
        if earlier and written(stated)[0] == "?":
            return Fault(
                clash.path[0],
                f"{feature} is {one} {where(earlier, path, clash.one)} and {other} {theirs}, which "
                f"must agree in {by}",
            )
        return Fault(clash.path[0], f"{feature} is {other} {theirs}, but must be {one} in {by}")

    for label, below in steps:
        schema = schema_of(label) if label else None
        scope = Scope(schema.shared if schema else ())
        for place, (wanted, daughter) in enumerate(
            zip(schema.daughters if schema else (), below, strict=False)
        ):
            if daughter < 0 or isinstance(wanted, str) or built[daughter] is None:
                continue
            trial = freeze([scope.thaw(wanted), built[daughter]])
            copy = Scope(trial.shared)
            if clash := unify(*map(copy.thaw, trial.values)):
                by = f"{rules[label].place} ({excerpt(str(schema).split(' '), 24)})"
                yield described(clash, wanted, [each for each in below[:place] if each >= 0], daughter, by)
            else:
                unify(scope.thaw(wanted), built[daughter])
        built.append(schema and scope.thaw(schema.mother))
    for goal in prepared.grammar.goals[:1] if is_goal and built[-1] is not None else ():
        if clash := unify(Scope(goal.shared).thaw(goal.mother), built[-1]):
            yield described(
                clash, goal.mother, [], len(steps) - 1, f"the start symbol {written(goal.mother)}"
            )


def _value_text(value: Any) -> str:
    frozen = freeze([value])
    return (
        {True: "+", False: "-"}[value]
        if type(value) is bool
        else written(frozen.values[0], dict(frozen.shared))
    )
