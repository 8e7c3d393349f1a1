"""Giving binarised trees back the shape and the labels that they had before.

- An *intermediate* node holds some daughters of a long rule: VP|<NP-PP>, @VP or VP*. They take its place.
  pairs.py finds those that Chartwood's own normal form has, such as V_NP.
- A *parent annotation* names a phrase's ancestors: NP^<S-TOP> or NP^S. It is cut off.
- A *chain* of single daughters has become one node: S+VP or NP_NN. It is unfolded, as chains.py decides.

NLTK lets its users choose other marks than | and ^. Such a mark is known by where its nodes stand.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import ROOT
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.grammar.rules import Word
from chartwood.treebank.binarised.chains import Chains
from chartwood.treebank.binarised.pairs import Pairs, is_word_holder
from chartwood.treebank.leaves import is_innermost
from chartwood.treebank.located import Located

_SAMPLE = 200  # trees of a stream that are studied before the first is unbinarised
_ANNOTATION = re.compile(
    r"""
    (?P<mark> (?P<character> [\W_] ) (?P=character)* )  # such as | or ^
    < (?P<labels> .*? ) >
    (?! > )                                             # the last of the labels may be the word >
    """,
    re.VERBOSE,
)
_INTERMEDIATE_MARK = "|"
_PARENT_MARK = "^"


class Unbinariser:
    """Unbinarises the trees of one treebank. The more of them it has studied, the surer it is of a label."""

    def __init__(self) -> None:
        self._chains = Chains()
        self._pairs = Pairs()
        self._parent_marks = {_PARENT_MARK}

    def study(self, tree: Tree) -> None:
        """Learn from a binarised tree which labels and marks the treebank has."""
        for node in tree.subtrees():
            for daughter in node.children:
                if isinstance(daughter, Tree):
                    self._study_mark(daughter, node)
            self._chains.learn_label(_ANNOTATION.sub("", node.label), is_innermost(node))
            self._study_pair(node.label, [child.label for child in node if isinstance(child, Tree)])
            # A root is often left as it is when the chains below it are collapsed.
            if node is not tree and len(node) == 1 and isinstance(node[0], Tree):
                self._chains.learn_single_daughter(is_innermost(node[0]))

    def study_grammar(self, grammar: CFG) -> None:
        """Learn the same from the rules of a binarised grammar, which show more than a few of its trees."""
        tags = {rule.lhs for rule in grammar.rules if all(isinstance(symbol, Word) for symbol in rule.rhs)}
        for category in dict.fromkeys(rule.lhs for rule in grammar.rules):
            self._chains.learn_label(_ANNOTATION.sub("", category), category in tags)
        for rule in grammar.rules:
            self._study_pair(rule.lhs, [symbol for symbol in rule.rhs if isinstance(symbol, str)])
            if len(rule.rhs) == 1 and not isinstance(rule.rhs[0], Word) and rule.lhs not in grammar.start:
                self._chains.learn_single_daughter(rule.rhs[0] in tags)

    def protect(self, tree: Tree) -> None:
        """Learn the labels of a tree that is not binarised. None of them will be taken for a chain."""
        for node in tree.subtrees():
            self._chains.ordinary.add(node.label)
            self._chains.learn_label(node.label, is_innermost(node))

    def unbinarised(self, tree: Tree) -> Tree:
        """The tree as it was before binarising, with the same words and the same probability."""
        roots_daughters: list[Tree | str] = []
        # For each open node: the node, its daughters that are yet to be done, and those that are done. An
        # intermediate node adds to its mother's list, which is how its daughters take its place.
        stack = [(tree, iter(tree), roots_daughters)]
        while stack:
            node, remaining, done = stack[-1]
            daughter = next(remaining, None)
            if isinstance(daughter, str):
                done.append(daughter)
            elif daughter is not None:
                own_list = done if self._is_intermediate(daughter, node) else []
                stack.append((daughter, iter(daughter), own_list))
            else:
                stack.pop()
                if stack:
                    mother, _, sisters = stack[-1]
                    if sisters is not done:
                        sisters.append(self._restored(node, mother, done))
        return self._restored(tree, None, roots_daughters)

    def _study_pair(self, label: str, daughters: list[str]) -> None:
        may_be_chain = "_" in label and len(self._chains.split(label, is_tag=not daughters)) > 1
        self._pairs.learn(label, daughters, may_be_chain)

    def _study_mark(self, node: Tree, mother: Tree) -> None:
        """A mark is that of parent annotations if it names the mother of a node that is no intermediate."""
        annotation = _ANNOTATION.search(node.label)
        if annotation is None or self._is_intermediate(node, mother):
            return
        if annotation["labels"].startswith(_stem(mother.label)):
            self._parent_marks.add(annotation["mark"])

    def _is_intermediate(self, node: Tree, mother: Tree) -> bool:
        label = node.label
        if annotation := _ANNOTATION.search(label):
            if annotation["mark"] in self._parent_marks:
                return False
            if annotation["mark"].endswith(_INTERMEDIATE_MARK):
                return True
            return len(node) == 2 and _continues(_stem(label), mother)
        if label not in self._chains.ordinary and (self._pairs.is_pair(label) or is_word_holder(node)):
            return True
        if len(node) == 1 and is_innermost(node):  # a tag may be anything
            return False
        if label.endswith("*"):
            return _continues(label.removesuffix("*"), mother)
        return label.startswith("@") and label != "@"

    def _restored(self, node: Tree, mother: Tree | None, daughters: list[Tree | str]) -> Tree:
        """The node with its new daughters and its plain label, as a chain if it stood for one."""
        label = self._without_annotations(node.label, mother)
        if mother is None and label.startswith("+"):  # NLTK has collapsed an outer bracket without a label
            label = ROOT + label
        for part in reversed(self._chains.split(label, is_innermost(node))):
            restored = Tree(part, daughters, node.logprob)
            restored.features = node.features
            daughters = [restored]
        return restored

    def _without_annotations(self, label: str, mother: Tree | None) -> str:
        def unless_parents(annotation: re.Match[str]) -> str:
            return "" if annotation["mark"] in self._parent_marks else annotation[0]

        label = _ANNOTATION.sub(unless_parents, label)
        # Without angle brackets, what follows a ^ must be the mother's label: X^2 is an ordinary label.
        category, mark, ancestors = label.partition(_PARENT_MARK)
        if category and mark and mother is not None:
            parent, _, _ = ancestors.partition(_PARENT_MARK)
            mothers_category, _, _ = _stem(mother.label).partition(_PARENT_MARK)
            if parent and mothers_category.endswith(parent):
                return category
        return label


def _stem(label: str) -> str:
    """The label up to its first annotation."""
    annotation = _ANNOTATION.search(label)
    return label if annotation is None else label[: annotation.start()]


def _continues(category: str, mother: Tree) -> bool:
    """Whether a node of this category could hold the further daughters of its mother."""
    mothers_category = _ANNOTATION.sub("", mother.label).removesuffix("*")
    return len(mother) == 2 and mothers_category.endswith(category)


def unbinariser_for(grammar: AnyGrammar) -> Unbinariser:
    """An unbinariser for a grammar's parses. The rules of a trained grammar do not show its trees' labels."""
    unbinariser = Unbinariser()
    if isinstance(grammar, CFG) and not grammar.labels:
        unbinariser.study_grammar(grammar)
    return unbinariser


def unbinarised_stream(trees: Iterable[Located], unbinariser: Unbinariser) -> Iterator[Located]:
    """Unbinarise trees as they come. Only the first few wait for each other."""
    studied = _studied(trees, unbinariser)
    sample = list(islice(studied, _SAMPLE))
    for located in chain(sample, studied):
        if located.tree is None:
            yield located
        else:
            yield located._replace(tree=unbinariser.unbinarised(located.tree))


def unbinarised_together(gold: list[Located], guesses: list[Located]) -> tuple[list[Located], list[Located]]:
    """Unbinarise gold trees, in case they need it, and then a parser's. A gold label stays whole in those."""
    gold = list(unbinarised_stream(gold, Unbinariser()))
    unbinariser = Unbinariser()
    for located in gold:
        if located.tree is not None:
            unbinariser.protect(located.tree)
    return gold, list(unbinarised_stream(guesses, unbinariser))


def _studied(trees: Iterable[Located], unbinariser: Unbinariser) -> Iterator[Located]:
    for located in trees:
        if located.tree is not None:
            unbinariser.study(located.tree)
        yield located
