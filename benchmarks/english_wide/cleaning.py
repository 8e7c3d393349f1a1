"""MASC's and GUM's trees in one plain Penn style, and as people type."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from chartwood import Tree, read_trees
from chartwood.forest.tree.traversal import escape_brackets, fold, is_preterminal
from chartwood.treebank.cleaning import bare_label, clean, tagged_words

PHRASES = (
    "ADJP ADVP CONJP FRAG INTJ LST NAC NML NP PP PRN PRT QP RRC S SBAR SBARQ SINV SQ UCP VP WHADJP WHADVP "
    "WHNP WHPP "
).split()
TAGS = (
    "$ '' , -LRB- -RRB- . : ADD AFX CC CD DT EX FW HYPH IN JJ JJR JJS LS MD NFP NN NNP NNPS NNS PDT POS "
    "PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB `` "
).split()
RENAMED = {"NX": "NML", "HVS": "VBZ", "BES": "VBZ", "PRO$": "PRP$", "-LSB-": "-LRB-", "-RSB-": "-RRB-"}
# Speakers and citations, false starts, the ends of spoken units, markup, and broken-off words.
LEFT_OUT = {"REF", "EDITED", "SU", "CODE", "XX"}
# Newswire and telephone files are no part of the training set.
SKIPPED_FILES = ("newspaper", "newswire", "telephone")

_SPELLINGS = {"RSQUO": "'", "’": "'", "XTILDE": "~", "$$": "/", "“": '"', "”": '"', "``": '"', "''": '"'}
_CLITIC = re.compile(r"(?i)n\?t|\?(?:s|m|d|ll|re|ve)")
_UNCUT = re.compile(r"(?i)[a-z]+(?<!n)'(?:s|m|d|ll|re|ve)|[a-z]{2,}n't|[a-z]+[,;:!]|cannot")
_MOJIBAKE = re.compile(r"[ÃÂ√�\xad]|\w¶\w")


def _word(word: str, tag: str) -> str:
    for written, meant in _SPELLINGS.items():
        word = word.replace(written, meant)
    word = escape_brackets(html.unescape(word)) if "&#" in word or "&amp;" in word else word
    if _CLITIC.fullmatch(word) or (word == "?" and tag == "POS"):  # a "?" where a letter was lost in encoding
        return word.replace("?", "'")
    if word == "?" and tag != ".":
        return {"HYPH": "-", ",": "--", ":": "--", '"': '"', "``": '"', "''": '"'}.get(tag, "\ufffd")
    return word.replace("_", "") if re.fullmatch(r"(?:[A-Z]_)+[A-Z]?'?s?", word) else word  # spoken: O_K


def tidied(tree: Tree) -> Tree | None:
    """None for a tree that would teach something wrong."""
    quotes = {'"': cycle(["``", "''"]), "'": cycle(["``", "''"])}

    def rebuild(subtree: Tree, children: list[Tree | str | None]) -> Tree | str | None:
        label = bare_label(subtree.label)
        label = RENAMED.get(label, label)
        if is_preterminal(subtree):
            word = _word(str(children[0]), label)
            if label == "CODE" and word in ("-LRB-", "-RRB-"):
                label = word
            elif label in ('"', "'"):
                label = next(quotes['"' if word == '"' else "'"])
            elif label == "NN" and re.fullmatch(r"1[0-9]{3}|20[0-9]{2}|[0-9]{1,2}:[0-9]{2}", word):
                label = "CD"  # years and times of day
            children = [word]
        kept = [child for child in children if child is not None]
        return Tree(label, kept) if kept and label not in LEFT_OUT else None

    plain = clean(tree)
    rebuilt = plain and fold(plain, rebuild, lambda word: word)
    if not isinstance(rebuilt, Tree) or len(rebuilt.children) != 1 or not _sound(rebuilt):
        return None
    return Tree("TOP", rebuilt.children)


def _sound(tree: Tree) -> bool:
    for subtree in list(tree.subtrees())[1:]:
        if is_preterminal(subtree):
            word = subtree.leaves()[0]
            if subtree.label not in TAGS or _UNCUT.fullmatch(word) or _MOJIBAKE.search(word):
                return False
        elif subtree.label not in PHRASES or any(isinstance(child, str) for child in subtree.children):
            return False
    return isinstance(tree.children[0], Tree) and not is_preterminal(tree.children[0])


def as_typed(trees: Sequence[Tree]) -> list[Tree]:
    """Each sentence once, in words that a typed sentence can be cut into.

    A known word is never cut. So "No." and "week." lose their full stop, or they would swallow a sentence's.
    Every other sentence gets curly quotes, by which the grammar learns which end of a quotation it sees.
    Every fifth loses its last mark, or the grammar would take all that is typed without one for a heading.
    """
    distinct = list({tuple(tree.leaves()): tree for tree in trees}.values())
    seen = Counter(word.lower() for tree in distinct for word, _ in tagged_words(tree))

    def retyped(tree: Tree, curly: bool) -> Tree:
        def rebuild(subtree: Tree, children: list[Tree | str]) -> Tree | str:
            word = children[0]
            if word == '"' and curly:
                children = [{"``": "“", "''": "”"}.get(subtree.label, '"')]
            elif isinstance(word, str) and re.fullmatch(r"\w+\.", word):
                bare = word[:-1].lower()
                children = [word[:-1] if bare.isdigit() or seen[bare] > 2 * seen[word.lower()] else word]
            return Tree(subtree.label, children)

        result = fold(tree, rebuild, lambda word: word)
        assert isinstance(result, Tree)
        return result

    retyped_trees = (retyped(tree, number % 2 == 0) for number, tree in enumerate(distinct))
    return [tree if number % 5 else _without_last_mark(tree) for number, tree in enumerate(retyped_trees)]


def _without_last_mark(tree: Tree) -> Tree:
    (sentence,) = tree.children
    assert isinstance(sentence, Tree)
    *rest, last = sentence.children
    if not rest or not isinstance(last, Tree) or last.label != ".":
        return tree
    return Tree(tree.label, [Tree(sentence.label, rest)])


def treebank(folder: Path) -> list[Tree]:
    """The tidied trees of all files below a folder."""
    paths = [path for path in sorted(folder.rglob("*")) if path.suffix in (".mrg", ".ptb")]
    wanted = (p for p in paths if not any(name in str(p.relative_to(folder)) for name in SKIPPED_FILES))
    return [tree for tree in map(tidied, read_trees(wanted, skip_malformed=True)) if tree]
