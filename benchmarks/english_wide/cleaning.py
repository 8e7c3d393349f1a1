"""MASC's and GUM's trees in one plain Penn style, and with their words as people type them."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from chartwood import Tree, read_trees
from chartwood.forest.tree.traversal import escape_brackets, fold, is_preterminal
from chartwood.parser.grammar.cleaning import bare_label, clean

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

# A file's genre is a part of its path. Newswire and telephone files are no part of the training set.
SKIPPED_GENRES = ("newspaper", "newswire", "telephone")
ONLINE_GENRES = ("blog", "email", "ficlets", "spam", "twitter")

# Every 2nd sentence gets curly quotes, and every 5th loses its last mark. `as_typed` says why.
CURLY_QUOTES_EVERY = 2
NO_LAST_MARK_EVERY = 5

_SPELLINGS = {"RSQUO": "'", "’": "'", "XTILDE": "~", "$$": "/", "“": '"', "”": '"', "``": '"', "''": '"'}
_CURLY_QUOTE_BY_TAG = {"``": "“", "''": "”"}

# Some files have "?" where a character was lost in encoding. The tag, or the letters, tell which it was.
_LOST_MARK_BY_TAG = {"POS": "'", "HYPH": "-", ",": "--", ":": "--", '"': '"', "``": '"', "''": '"'}
_CLITIC_WITH_LOST_APOSTROPHE = re.compile(r"n\?t|\?(?:s|m|d|ll|re|ve)", re.IGNORECASE)
_MOJIBAKE = re.compile(r"[ÃÂ√\ufffd\xad]|\w¶\w")

_SPELT_ALOUD = re.compile(r"(?:[A-Z]_)+[A-Z]?'?s?")  # transcripts write OK as O_K
_YEAR_OR_TIME = re.compile(r"1[0-9]{3}|20[0-9]{2}|[0-9]{1,2}:[0-9]{2}")

# A tree with one of these is skipped, since its tags cannot be right.
_TWO_WORDS_IN_ONE = re.compile(
    r"""
    [a-z]+ (?<!n) '(?:s|m|d|ll|re|ve)   # It's
    | [a-z]{2,} n't                     # don't
    | [a-z]+ [,;:!]                     # a word with its punctuation
    | cannot
    """,
    re.IGNORECASE | re.VERBOSE,
)
# A tree with one of these is kept, and the word is struck afterwards.
_WORD_WITH_A_MARK = re.compile(
    r"""
    \w[?!] | [?!]\w   # what?
    | \w\.\.          # well...
    | ^\$\d           # $5
    | ^'\w{6}         # an opening quote and a word, too long for a clitic
    | \w/$            # and/
    """,
    re.VERBOSE,
)


class Document(NamedTuple):
    """The tidied trees of one file."""

    trees: list[Tree]
    online: bool  # whether it is of a genre in which people go by screen names


def treebank(folder: Path) -> list[Document]:
    """Read and tidy all the files below a folder. A file that is left with no tree is left out."""
    documents = []
    for path in sorted(folder.rglob("*")):
        name = str(path.relative_to(folder))
        if path.suffix not in (".mrg", ".ptb") or any(genre in name for genre in SKIPPED_GENRES):
            continue
        trees = [tree for tree in map(tidied, read_trees([path], skip_malformed=True)) if tree]
        if trees:
            documents.append(Document(trees, online=any(genre in name for genre in ONLINE_GENRES)))
    return documents


def tidied(tree: Tree) -> Tree | None:
    """Return the tree with plain labels and mended words, or None if it would teach something wrong."""
    # MASC tags both ends of a quotation alike. Of each kind, every other mark is taken to open one.
    double_quotes = cycle(["``", "''"])
    single_quotes = cycle(["``", "''"])

    def mended_tag(tag: str, word: str) -> str:
        if tag == "CODE" and word in ("-LRB-", "-RRB-"):
            return word
        if tag in ('"', "'"):
            return next(double_quotes if word == '"' else single_quotes)
        if tag == "NN" and _YEAR_OR_TIME.fullmatch(word):
            return "CD"
        return tag

    def rebuild(subtree: Tree, children: list[Tree | str | None]) -> Tree | str | None:
        label = bare_label(subtree.label)
        label = RENAMED.get(label, label)
        if is_preterminal(subtree):
            word = _mended_word(str(children[0]), label)
            label = mended_tag(label, word)
            children = [word]
        kept = [child for child in children if child is not None]
        return Tree(label, kept) if kept and label not in LEFT_OUT else None

    without_traces = clean(tree)
    if without_traces is None:
        return None
    rebuilt = fold(without_traces, rebuild, lambda word: word)
    if not isinstance(rebuilt, Tree) or not _is_well_formed(rebuilt):
        return None
    return Tree("TOP", rebuilt.children)


def _mended_word(word: str, tag: str) -> str:
    for written, meant in _SPELLINGS.items():
        word = word.replace(written, meant)
    if "&#" in word or "&amp;" in word:
        word = escape_brackets(html.unescape(word))
    if _CLITIC_WITH_LOST_APOSTROPHE.fullmatch(word):
        return word.replace("?", "'")
    if word == "?" and tag != ".":
        return _LOST_MARK_BY_TAG.get(tag, "\N{REPLACEMENT CHARACTER}")
    if _SPELT_ALOUD.fullmatch(word):
        return word.replace("_", "")
    return word


def _is_well_formed(tree: Tree) -> bool:
    """Whether the root has one phrase below it, all labels are known, and each word is one clean token."""
    top, *others = tree.children
    if others or isinstance(top, str) or is_preterminal(top):
        return False
    for subtree in top.subtrees():
        if is_preterminal(subtree):
            word = subtree.leaves()[0]
            if subtree.label not in TAGS or _TWO_WORDS_IN_ONE.fullmatch(word) or _MOJIBAKE.search(word):
                return False
        elif subtree.label not in PHRASES or any(isinstance(child, str) for child in subtree.children):
            return False
    return True


def uncut_words(words: Iterable[str]) -> set[str]:
    """Return those that should be two tokens. The tokeniser never cuts a word that the grammar knows."""
    return {word for word in words if _WORD_WITH_A_MARK.search(word)}


def as_typed(trees: Sequence[Tree]) -> list[Tree]:
    """Return each distinct sentence once, in words that a typed sentence can be cut into.

    Some sentences get curly quotes, by which the grammar learns which end of a quotation it sees.
    Some lose their last mark, or the grammar would take all that is typed without one for a heading.
    """
    distinct = list({tuple(tree.leaves()): tree for tree in trees}.values())
    occurrences = Counter(word.lower() for tree in distinct for word in tree.leaves())
    typed = []
    for number, tree in enumerate(distinct):
        retyped = _retyped(tree, occurrences, curly_quotes=number % CURLY_QUOTES_EVERY == 0)
        if number % NO_LAST_MARK_EVERY == 0:
            retyped = _without_last_mark(retyped)
        typed.append(retyped)
    return typed


def _retyped(tree: Tree, occurrences: Counter[str], curly_quotes: bool) -> Tree:
    def rebuild(subtree: Tree, children: list[Tree | str]) -> Tree | str:
        word = children[0]
        if word == '"' and curly_quotes:
            children = [_CURLY_QUOTE_BY_TAG.get(subtree.label, '"')]
        elif isinstance(word, str) and _has_stray_stop(word, occurrences):
            children = [word.removesuffix(".")]
        return Tree(subtree.label, children)

    result = fold(tree, rebuild, lambda word: word)
    assert isinstance(result, Tree)
    return result


def _has_stray_stop(word: str, occurrences: Counter[str]) -> bool:
    """Whether this is a number, or a word that is much commoner without its full stop, such as "week.".

    A known word is never cut, so a grammar that knew it would swallow the full stop of a sentence.
    """
    if not re.fullmatch(r"\w+\.", word):
        return False
    bare = word.removesuffix(".").lower()
    return bare.isdigit() or occurrences[bare] > 2 * occurrences[word.lower()]


def _without_last_mark(tree: Tree) -> Tree:
    (sentence,) = tree.children
    assert isinstance(sentence, Tree)
    *rest, last = sentence.children
    if not rest or not isinstance(last, Tree) or last.label != ".":
        return tree
    return Tree(tree.label, [Tree(sentence.label, rest)])
