"""The answer to "Why not this?" for a whole tree, which is made from its assessment. See why_not.py."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from chartwood.base.numbers import probability_text
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.tree import Tree
from chartwood.parser.advice.missing_rules import versions_of
from chartwood.parser.assessment.assessment import Assessment, verdict
from chartwood.parser.assessment.findings import RULE, WORD, Missing, RuleUse
from chartwood.parser.assessment.report import nearest_text, reason_text
from chartwood.parser.assessor import Assessor
from chartwood.parser.grammar.tokens import Token
from chartwood.workbench.answers.additions import offer
from chartwood.workbench.answers.trees import tree_data
from chartwood.workbench.jobs import Message
from chartwood.workbench.loading import Loaded


@lru_cache(maxsize=1)
def _assessor(grammar: Loaded) -> Assessor:
    assert grammar.pipeline is not None
    return Assessor(grammar.pipeline)


def assessed(grammar: Loaded, tree: Tree) -> Assessment:
    return _assessor(grammar).assess(tree, grammar.options.tagged, exact=grammar.options.exact)


def why_not_tree(grammar: Loaded, tree: Tree) -> Message:
    found = assessed(grammar, tree)
    words = found.tree.leaves()
    reasons = [_missing_line(missing, words) for missing in found.missing]
    trees = {"Your tree": found.tree}
    if found.best is not None and found.best != found.tree:
        trees["The best tree" if found.factor else "The first tree"] = found.best
    return {
        "verdict": verdict(found),
        "reasons": [*reasons, *found.notes],
        "differences": differences(found),
        "choices": _choices(grammar, found),
        "trees": titled_trees(grammar, [Token(word) for word in words], trees),
    }


def _missing_line(missing: Missing, words: Sequence[str]) -> str:
    line = reason_text(missing, words)
    return f"{line}; {nearest_text(missing)}" if missing.nearest else line


def _choices(grammar: Loaded, found: Assessment) -> list[Message]:
    """Offer each rule and word that the tree has and the grammar lacks."""
    rules = grammar.written_grammar
    lacking = {missing.rule for missing in found.missing if missing.kind in (RULE, WORD)}
    if rules is None or not lacking:
        return []
    productions = [each for each in dict.fromkeys(found.tree.productions()) if repr(each) in lacking]
    offers = [offer(versions_of(rules, lhs, rhs)[0]) for lhs, rhs in productions]
    return [{"title": "The tree needs:", "offers": offers}]


def differences(found: Assessment) -> list[Message]:
    """For each place where a tree and the best one differ, list the rules of each with their weights."""
    if found.factor is None:
        return []
    words = found.tree.leaves()
    return [
        {"words": excerpt(words[start:end]), "given": _weighed(given), "best": _weighed(best)}
        for start, end, given, best, _ in found.differences
    ]


def _weighed(uses: Sequence[RuleUse]) -> list[str]:
    return [f"{use.rule} [{probability_text(use.logprob or 0)}]" for use in uses]


def titled_trees(grammar: Loaded, tokens: Sequence[Token], trees: Mapping[str, Tree]) -> list[Message]:
    return [{"title": title, **tree_data(grammar, tree, tokens)} for title, tree in trees.items()]
