"""Treebanks that give each word its lemma, or dictionary form. The lemmas are no words, and are dropped.

| style | example | as in |
|---|---|---|
| a node | (N owls (lemma owl)) | Icelandic treebanks |
| a column | (N owls owl) | the Spanish and Catalan CESS |
| a separator | (N owls-owl) | IcePaHC |

A lemma node is unmistakable. The other two styles could also be plain words, as in (NP the owls) or
(A well-known). They are taken for lemmas if nearly all words in a file's first trees have the style, and
many begin as their lemma does. Where there is only some such evidence, the user must say.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.base.advice import option
from chartwood.base.errors import InputError, warn
from chartwood.base.files import fields
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import rebuilt
from chartwood.parser.grammar.cleaning import TRACE
from chartwood.treebank.leaves import Parts, is_innermost

_COLUMN = " "
_STYLES = (_COLUMN, "-", "/", "|", "@")  # each is known by what stands between a word and its lemma
_LEMMA_LABELS = ("lemma", "LEMMA", "Lemma")
_WORD_LABELS = ("word", "form", "orth", "ortho")  # as in (N (word owls) (lemma owl))
_NOTE_HOLDERS = ("META", "METADATA")
_NO_WORDS_UNDER = (TRACE, "ID", "CODE")
_TRACE = re.compile(r"\*(?:[^*]+\*)?(?:[-=]\d+)*|0")  # such as *, *T*-1 or 0
_STEM = 3  # letters that a word and its lemma must share, to count as alike
_MOST_CUTS = 9  # that are tried in one leaf

# Shares of the words that have a style, or of the pairs that are alike.
_SOME = 1 / 5
_MANY = 1 / 3
_MOST = 1 / 2
_NEARLY_ALL = 3 / 4
_ALL_BUT_FEW = 9 / 10
# With fewer different pairs than these, the evidence may be chance.
_FEWEST_ALIKE = 3
_FEWEST_PAIRS = 10


class _Evidence(NamedTuple):
    """What the words of some trees say for one style."""

    style: str
    words: int  # all of them, whether they have the style or not
    pairs: list[tuple[str, str]]  # the (word, lemma) of those that have it
    alike: list[tuple[str, str]]  # those pairs that begin alike

    @property
    def share(self) -> float:
        return len(self.pairs) / max(self.words, 1)

    @property
    def alike_share(self) -> float:
        return len(self.alike) / max(len(self.pairs), 1)

    @property
    def inflected(self) -> list[tuple[str, str]]:
        return [(word, lemma) for word, lemma in self.alike if word != lemma]

    @property
    def is_conclusive(self) -> bool:
        """Whether nearly every word has the style, and many pairs are alike, as words and lemmas are."""
        is_usual = self.share >= _NEARLY_ALL
        are_many_alike = self.alike_share >= _MANY and len(set(self.alike)) >= _FEWEST_ALIKE
        return is_usual and are_many_alike and bool(self.inflected)

    @property
    def is_suspicious(self) -> bool:
        """Whether the user must be asked.

        The two words of a phrase or a compound are seldom alike, and no text consists of such pairs alone.
        """
        is_one_repeated_word = len(set(self.alike)) == 1 and not self.inflected  # as in (X ha ha)
        are_some_alike = self.alike_share >= _SOME and not is_one_repeated_word
        if self.share >= _MOST and are_some_alike:
            return True
        are_all_pairs = self.share >= _ALL_BUT_FEW and len(set(self.pairs)) >= _FEWEST_PAIRS
        return are_all_pairs and self.style in (_COLUMN, "-")


class LemmaFinder:
    """Decides for one file after another whether its words have lemmas.

    `stated` is what the user said about that, or None.
    """

    def __init__(self, stated: bool | None) -> None:
        self.stated = stated
        self.found: set[str] = set()  # the styles of the files so far; a short file may rely on them

    def remover(self, nodes: Sequence[Tree], place: str) -> Callable[[Tree], Tree] | None:
        """What takes the lemmas out of a file whose first trees have these nodes, or None if it has none."""
        if self.stated is False:
            return None
        if any(node.label in _LEMMA_LABELS for node in nodes):
            return _without_lemma_nodes
        evidence = _best_evidence(nodes)
        is_expected = self.stated or evidence.style in self.found
        if evidence.is_conclusive or (is_expected and evidence.share >= _MANY):
            if not is_expected:
                example = _example(evidence)
                warn(
                    f"{place}: dropped the lemma of each word, as in {example}; "
                    f"{option('lemmas', False)} keeps it"
                )
            self.found.add(evidence.style)
            return partial(_without_lemmas, style=evidence.style)
        if evidence.is_suspicious and not self.stated:
            raise InputError(
                f"{place}: {_example(evidence)} may be a word with its lemma: "
                f"add {option('lemmas', True)} to take only the word, "
                f"or {option('lemmas', False)} to take all as it stands"
            )
        return _without_lemma_nodes if self.stated else None  # later trees may have such nodes


def _example(evidence: _Evidence) -> str:
    word, lemma = evidence.inflected[0] if evidence.inflected else evidence.pairs[0]
    return f'"{word[:40]}{evidence.style}{lemma[:40]}"'


def _best_evidence(nodes: Sequence[Tree]) -> _Evidence:
    """The evidence for the style that most words have."""
    holders = [node for node in nodes if _holds_words(node)]
    candidates = []
    for style in _STYLES:
        pairs = [pair for node in holders if (pair := _word_and_lemma(node, style))]
        # A number after a word is its position, as in owls-1.
        pairs = [(word, lemma) for word, lemma in pairs if word.isdigit() or not lemma.isdigit()]
        alike = [(word, lemma) for word, lemma in pairs if _are_alike(word, lemma)]
        candidates.append(_Evidence(style, len(holders), pairs, alike))
    return max(candidates, key=lambda evidence: len(evidence.pairs))


def _holds_words(node: Tree) -> bool:
    """Whether a node begins with a word, and not with a subtree, a trace or markup."""
    if not node.children or node.label in _NO_WORDS_UNDER:
        return False
    first = node.children[0]
    return isinstance(first, str) and not (len(node.children) == 1 and _TRACE.fullmatch(first))


def _word_and_lemma(node: Tree, style: str) -> tuple[str, str] | None:
    """A node's word and its lemma, if the node has this style."""
    if style == _COLUMN:
        return _columns([str(child) for child in node.children]) if is_innermost(node) else None
    leaf = node.children[0]
    if len(node.children) == 1 and isinstance(leaf, str) and style in leaf:
        return _cut(leaf, style)
    return None


def _columns(leaves: list[str]) -> tuple[str, str] | None:
    """The first two columns. Any further one, such as a word sense, is passed over."""
    if leaves == ['" "']:  # a quotation mark and its lemma were read as one string
        return '"', '"'
    if len(leaves) < 2:
        return None
    half = len(leaves) // 2
    if half > 1 and len(leaves) % 2 == 0 and _are_alike(leaves[0], leaves[half]):  # field mice field mouse
        return " ".join(leaves[:half]), " ".join(leaves[half:])
    return leaves[0], leaves[1]


def _cut(leaf: str, separator: str) -> tuple[str, str] | None:
    """Cut a leaf in two. Of several separators, as in e-mails-e-mail, take the one with the closest sides."""
    cuts = [at for at in range(1, len(leaf) - 1) if leaf[at] == separator]
    cuts.sort(key=lambda at: abs(at - len(leaf) // 2))  # the middle one wins a tie
    sides = [(leaf[:at], leaf[at + 1 :]) for at in cuts[:_MOST_CUTS]]
    if len(sides) > 1:
        return max(sides, key=lambda pair: _shared_letters(*pair))
    return sides[0] if sides else None


def _are_alike(word: str, lemma: str) -> bool:
    if word.lower() == lemma.lower():
        return len(word) > 1 or not word.isalpha()  # single letters are a toy grammar's, as in (S a a)
    return _shared_letters(word, lemma) >= _STEM


def _shared_letters(word: str, lemma: str) -> int:
    """How many characters the two begin with in common, apart from case and accents."""
    shared = 0
    for one, other in zip(_folded(word), _folded(lemma), strict=False):
        if one != other:
            break
        shared += 1
    return shared


def _folded(word: str) -> str:
    return "".join(
        char for char in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(char)
    )


def _without_lemmas(tree: Tree, style: str) -> Tree:
    def keep_word(node: Tree, parts: Parts) -> Tree:
        if _holds_words(node) and (pair := _word_and_lemma(node, style)):
            word, _ = pair
            return Tree(node.label, fields(word))
        return Tree(node.label, parts)

    return rebuilt(tree, keep_word)


def _without_lemma_nodes(tree: Tree) -> Tree:
    """A tag that has a lemma node keeps only its words. Its other nodes are notes on the word too."""

    def keep_words(node: Tree, parts: Parts) -> Tree:
        notes = [part for part in parts if isinstance(part, Tree)]
        has_phrase = any(not is_innermost(note) and note.label not in _NOTE_HOLDERS for note in notes)
        if has_phrase or not any(map(_gives_lemma, notes)):
            return Tree(node.label, parts)
        words = [part for part in parts if isinstance(part, str)]
        for note in notes:
            if note.label.lower() in _WORD_LABELS and not words:
                words = note.leaves()
        return Tree(node.label, words or parts)

    return rebuilt(tree, keep_words)


def _gives_lemma(note: Tree) -> bool:
    """Whether a node is (lemma owl), or holds it as (METADATA (LEMMA owl)) does."""
    if note.label in _NOTE_HOLDERS:
        return any(isinstance(child, Tree) and child.label in _LEMMA_LABELS for child in note.children)
    return note.label in _LEMMA_LABELS and is_innermost(note)
