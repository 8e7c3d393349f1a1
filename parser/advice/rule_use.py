"""Which of a grammar's rules, as their author wrote them, take part in some tree of a sentence."""

from collections.abc import Sequence
from dataclasses import replace

from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import LeftCorner
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.repetition import expand
from chartwood.parser.grammar.rules import Entry, Rule
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline


def rules_in_parses(pipeline: Pipeline, tokens: Sequence[Token]) -> set[Rule]:
    """Return the rules that the trees of these tokens use. The chart also has edges that are in no tree."""
    if not all(token.known for token in tokens):
        return set()
    run = Run(pipeline.agenda.prepared, tokens, LeftCorner, "stack", pipeline.settings.max_memory)
    run.finish()
    used = set()
    to_visit = run.goals()
    seen = set(to_visit)
    while to_visit:
        for edge, rule, active, passive in run.chart.derivations[to_visit.pop()]:
            if rule is not None and edge.needs is None:
                used.add(rule)
            for source in (active, passive):
                if source is not None and source not in seen:
                    seen.add(source)
                    to_visit.append(source)
    return used


class UsedRules:
    """Finds the written rules that sentences use, for the context-free or feature grammar of a pipeline."""

    def __init__(self, pipeline: Pipeline, grammar: CFG) -> None:
        self._written: dict[Rule, Rule | Entry] = {}
        self._pipeline = pipeline
        if grammar.patterns:
            self._pipeline = Pipeline(self._with_patterns_apart(grammar), pipeline.settings)

    def _with_patterns_apart(self, grammar: CFG) -> CFG:
        """Return a grammar for the same sentences, in which one rule stands for each written one.

        Rules with ?, * and + are normally merged with their sisters, and could not be told apart in a chart.
        So each gets a category of its own here, and a unary rule that leads to it.
        """
        rules = []
        for number, entry in enumerate(grammar.patterns):
            if entry.weight == 0:
                continue
            rule = entry._replace(weight=None).as_rule()
            if entry.repeats:
                own_category = f"{entry.lhs} number {number}"
                expanded, _ = expand([entry._replace(lhs=own_category, weight=None, heads=())])
                rules += expanded
                rule = rule._replace(rhs=(own_category,))
            rules.append(rule)
            self._written[rule] = entry
        return replace(grammar, rules=rules, labels={}, patterns=(), head_marks=())

    def of_sentence(self, sentence: str, exact: bool, tagged: bool) -> set[Rule | Entry]:
        tokens, _ = self._pipeline.read(sentence, exact, tagged)
        used = rules_in_parses(self._pipeline, tokens)
        if self._written:
            return {self._written[rule] for rule in used if rule in self._written}
        return set(used)
