"""Chartwood: an agenda-based chart parser with a packed forest.

>>> import chartwood
>>> grammar = chartwood.Grammar.load("english.pcfg")
>>> chartwood.Parser(grammar).parse("the viking killed the pirate with a sword").count()
2
"""

# This comes first, as it guards the imports that follow.
from chartwood import early_interrupts as _early_interrupts  # noqa: F401

# isort: split
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from chartwood.base.errors import ChartwoodError, ChartwoodWarning, CycleError, InputError, LimitError
from chartwood.forest.explain.ambiguities import Ambiguities, Ambiguity
from chartwood.forest.explain.choice_points import Analysis
from chartwood.forest.explain.explanation import Explanation
from chartwood.forest.explain.question_types import Answer, Question
from chartwood.forest.explain.readings import Reading
from chartwood.forest.forest import Forest
from chartwood.forest.nodes import Node
from chartwood.forest.symbols import Production, Word
from chartwood.forest.tree import Tree
from chartwood.forest.tree.phrases import Phrase
from chartwood.forest.tree.span import Span
from chartwood.moved_modules import keep_old_names as _keep_old_names
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.corpus import Result
from chartwood.parser.course.chart_table import ChartTable, Entry
from chartwood.parser.course.trace import Step
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.grammar.rules import Finding, Rule
from chartwood.parser.one_line import parse
from chartwood.parser.parser import Parser
from chartwood.parser.surprisal import Surprisal
from chartwood.parser.text.running_text import TextSentence, split_sentences

if TYPE_CHECKING:
    from chartwood.parser.assessment.assessment import Assessment
    from chartwood.parser.assessment.findings import Difference, Missing, RuleUse
    from chartwood.treebank.evaluation import evaluate
    from chartwood.treebank.parseval import Scores, score
    from chartwood.treebank.reader import read_trees
    from chartwood.treebank.training import train
    from chartwood.treebank.unsupervised.reestimation import reestimate

# Every command waits for this package to be imported. So the names that parsing does not need are imported
# when they are first used, each from the module that is given here.
_LATER = {
    "Assessment": "chartwood.parser.assessment.assessment",
    "Difference": "chartwood.parser.assessment.findings",
    "Missing": "chartwood.parser.assessment.findings",
    "RuleUse": "chartwood.parser.assessment.findings",
    "evaluate": "chartwood.treebank.evaluation",
    "Scores": "chartwood.treebank.parseval",
    "score": "chartwood.treebank.parseval",
    "read_trees": "chartwood.treebank.reader",
    "train": "chartwood.treebank.training",
    "reestimate": "chartwood.treebank.unsupervised.reestimation",
}


def _import_later(name: str) -> object:
    if name not in _LATER:
        raise AttributeError(f"module 'chartwood' has no attribute {name!r}")
    return getattr(_import_module(_LATER[name]), name)


if not TYPE_CHECKING:  # A type checker would take it to mean that any name exists.
    __getattr__ = _import_later


def __dir__() -> list[str]:
    return sorted([*globals(), *_LATER])


_keep_old_names()

__version__ = "1.2.0"

__all__ = [
    "Ambiguities",
    "Ambiguity",
    "Analysis",
    "Answer",
    "Assessment",
    "ChartTable",
    "ChartwoodError",
    "ChartwoodWarning",
    "CycleError",
    "Difference",
    "Edge",
    "Entry",
    "Explanation",
    "Finding",
    "Forest",
    "Grammar",
    "InputError",
    "LimitError",
    "Missing",
    "Node",
    "Parser",
    "Phrase",
    "Production",
    "Question",
    "Reading",
    "Result",
    "Rule",
    "RuleUse",
    "Scores",
    "Span",
    "Step",
    "Strategy",
    "Surprisal",
    "TextSentence",
    "Tree",
    "Word",
    "evaluate",
    "parse",
    "read_trees",
    "reestimate",
    "score",
    "split_sentences",
    "train",
]
