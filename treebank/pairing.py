"""Which trees of a gold file and of a parser's file belong to the same sentence.

Mostly the nth tree of one goes with the nth of the other. But EVALB reads a line as a sentence, and parsers
that write for it rely on that in two ways. They leave a line blank where they failed, and they write the
pieces of an incomplete parse side by side, as in (A a) (B b).
"""

import os
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from chartwood.base.files import read_lines
from chartwood.forest.tree import Tree
from chartwood.treebank.comparison import SEVERAL_ROOTS
from chartwood.treebank.evalb_params import Params
from chartwood.treebank.located import Located

_MOST_PIECES = 20  # a line of more trees is taken for many sentences, if the other file allows that

Sentences = list[Tree | None]


def paired(
    gold: Sequence[Located], guesses: Sequence[Located], params: Params, encoding: str | None
) -> tuple[Sentences, Sentences]:
    """A tree or None for each sentence of each file. If the files do not fit, the lists differ in length."""
    if params.from_file:
        gold = [_as_evalb_reads(each) for each in gold]
        guesses = [_as_evalb_reads(each) for each in guesses]
    gold_lines = _by_line(gold)
    by_line = _filled(list(map(_joined, gold_lines)), list(map(_joined, _by_line(guesses))), encoding)
    by_tree = _filled(list(gold), list(guesses), encoding)
    likelier, other = (by_tree, by_line) if _hold_whole_sentences(gold_lines) else (by_line, by_tree)
    if _fit(*other) and not _fit(*likelier):
        return other
    return likelier


def _filled(gold: list[Located], guesses: list[Located], encoding: str | None) -> tuple[Sentences, Sentences]:
    """The trees of both files, with None for each blank line that stands for a failed parse."""
    guesses = _with_blank_lines(guesses, len(gold), encoding)
    return [each.tree for each in gold], [each.tree for each in guesses]


def _fit(gold: Sentences, guesses: Sentences) -> bool:
    return len(gold) == len(guesses)


def _as_evalb_reads(located: Located) -> Located:
    """The reader calls an outer bracket without a label TOP. To EVALB its label is empty."""
    if located.tree is None or located.labelled:
        return located
    return located._replace(tree=Tree("", located.tree.children))


def _by_line(trees: Sequence[Located]) -> list[list[Located]]:
    """The trees of each line. Unless every tree is in brackets and on one line, each stands alone."""
    if all(each.in_brackets and each.line == each.last_line for each in trees):
        return [list(line) for _, line in groupby(trees, key=lambda each: each.place)]
    return [[each] for each in trees]


def _joined(line: list[Located]) -> Located:
    """The trees of a line as one sentence."""
    pieces = [each.tree for each in line if each.tree is not None]
    if len(line) == 1 or not pieces:
        return line[0]
    return line[0]._replace(tree=Tree(SEVERAL_ROOTS, pieces))


def _hold_whole_sentences(lines: list[list[Located]]) -> bool:
    """Whether most lines seem to hold several sentences: very many trees, or mostly trees of one label."""
    several = 0
    for line in lines:
        roots = Counter(each.tree.label for each in line if each.tree is not None)
        commonest = max(roots.values(), default=0)
        if len(line) > _MOST_PIECES or commonest > max(len(line) / 2, 1):
            several += 1
    return several > len(lines) / 2


def _with_blank_lines(trees: list[Located], wanted: int, encoding: str | None) -> list[Located]:
    """If a file of a tree a line has too few trees, its blank lines are the sentences without a parse."""
    path = trees[0].file
    by_line = {each.line: each for each in trees if each.file == path}
    has_one_tree_a_line = len(by_line) == len(trees)
    if len(trees) >= wanted or not has_one_tree_a_line or max(by_line) > wanted:
        return trees
    if not os.path.isfile(path):  # a pipe cannot be read again
        return trees
    with warnings.catch_warnings(action="ignore"):  # they came when the trees were read
        is_filled = [bool(line.strip()) for line in read_lines(path, encoding)]
    if len(is_filled) < wanted or sum(is_filled) > len(trees):
        return trees
    return [by_line.get(number, Located(path, number, number, None)) for number in range(1, wanted + 1)]
