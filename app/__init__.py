"""Chartwood: an agenda-based chart parser with a packed forest.

>>> import chartwood
>>> grammar = chartwood.Grammar.load("english.pcfg")
>>> chartwood.Parser(grammar).parse("the viking killed the pirate with a sword").count()
2
"""

# This comes first, as it guards the imports that follow.
from chartwood import early_interrupts as _early_interrupts  # noqa: F401
from chartwood.base.errors import ChartwoodError, ChartwoodWarning, CycleError, InputError, LimitError
from chartwood.forest.forest import Forest
from chartwood.forest.tree import Tree
from chartwood.moved_modules import keep_old_names as _keep_old_names
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.one_line import parse
from chartwood.parser.parser import Parser
from chartwood.parser.text.running_text import split_sentences
from chartwood.treebank.evaluation import evaluate
from chartwood.treebank.parseval import score
from chartwood.treebank.reader import read_trees
from chartwood.treebank.training import train
from chartwood.treebank.unsupervised.reestimation import reestimate

_keep_old_names()

__version__ = "1.1.0"

__all__ = [
    "ChartwoodError",
    "ChartwoodWarning",
    "CycleError",
    "Forest",
    "Grammar",
    "InputError",
    "LimitError",
    "Parser",
    "Strategy",
    "Tree",
    "evaluate",
    "parse",
    "read_trees",
    "reestimate",
    "score",
    "split_sentences",
    "train",
]
