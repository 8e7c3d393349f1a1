"""The nodes that `convert --cnf` adds: V_NP over a V and an NP, and W_and over the word "and".

A label such as NP_PP could also be a collapsed chain, an NP over a PP. Now and then such a chain even has an
NP and a PP as its daughters. So the whole treebank decides which of the two it has.
"""

import re
from collections.abc import Sequence

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal

_MARK = "_"
_WORD_PREFIX = "W_"


class Pairs:
    """Learns from the nodes of a treebank which labels are named after two daughters."""

    def __init__(self) -> None:
        self._pairs: set[str] = set()
        self._chains: set[str] = set()  # labels that look like chains, and have not been seen as pairs
        self._is_ruled_out = False

    def learn(self, label: str, daughters: Sequence[str], may_be_chain: bool) -> None:
        """Take note of a node or a rule, by its label and those of its `daughters`."""
        if len(daughters) > 2 or label.startswith("@") or "|<" in label:
            self._is_ruled_out = True  # the treebank is not binarised, or is so in another way
        elif len(daughters) == 2 and label == _MARK.join(daughters):
            self._pairs.add(label)
            self._chains.discard(label)
        elif may_be_chain and label not in self._pairs and not label.startswith(_WORD_PREFIX):
            self._chains.add(label)

    def is_pair(self, label: str) -> bool:
        """Whether a label stands for the first daughters of a long rule."""
        return label in self._pairs and not self._is_ruled_out and len(self._pairs) > len(self._chains)


def is_word_holder(node: Tree) -> bool:
    """Whether a node was added over a word that stood among the categories of a rule."""
    if not node.label.startswith(_WORD_PREFIX) or not is_preterminal(node):
        return False
    return node.label.removeprefix(_WORD_PREFIX).lower() == re.sub(r"\W", "", node[0]).lower()
