"""Trees without traces, markup and function tags, as a trained grammar has them.

- A *trace*, or empty element, is a leaf that nobody says, such as (-NONE- *T*-1).
- *Markup* is a node about the text and not of it: an ID, a comment, a page number.
- A *function tag* says what a phrase does: the -SBJ of NP-SBJ. An index such as -2 or =3 goes with it.

The *historical* corpora (Kroch and others) give each tree an ID beside its sentence. They do not tag their
traces -NONE-, but put them directly below the phrase, as in (NP-SBJ *pro*).
"""

import re
from functools import lru_cache

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import ESCAPED_BRACKET, WRAPPERS, fold, is_preterminal

TRACE = "-NONE-"

_MARKUP = ("ID", "META", "METADATA")
_STARRED = re.compile(
    r"""
    \*
    (?: (?= [^*]*? [\w?] ) [^*\s]++ \* )?  # a name, as in *T* or *speaker+pro*; a stressed *word* fits too
    (?: [-=] \d+ )*                        # indices
    """,
    re.VERBOSE,
)
_KNOWN_TRACE = re.compile(
    r"""
    \* (?:
        (?: T | ICH | EXP | RNR | CL | pro | PRO | con | exp | arb | 0 ) \*
      | (?: speaker | hearer | pro | arb ) \+   # several that are joined
    )
    """,
    re.VERBOSE,
)
_PHRASE_LABEL = re.compile(
    r"""
      W? (?: NP | PP | ADJP | ADVP | QP ) \b
    | [CI]P-
    | sn \b | [a-z.]+ \.e \b               # in Spanish treebanks: a noun phrase, and an elided phrase
    """,
    re.VERBOSE,
)
_SYMBOL_TAG = re.compile(r"NUM|CD|SYM|FW|\W")  # under these, 0 and * are the number and the sign
_BINARISED = re.compile(r"[|^]<")
_CATEGORY = re.compile(r"(?:\[[^\[\]]*\]|[^-=])*")  # up to the first - or = that is not in square brackets


@lru_cache(maxsize=1 << 14)
def bare_label(label: str) -> str:
    """NP-SBJ-2 and NP=3 are NP. -LRB- stays, and so does what binarising made, such as VP|<NP-PP>."""
    if label.startswith(("-", "=")) or (_BINARISED.search(label) and ">" in label):
        return label
    category = _CATEGORY.match(label)
    assert category
    return category[0]


def clean(tree: Tree) -> Tree | None:
    """Drop traces and markup, what is empty without them, and the function tags of phrases.

    The result is None if nothing is left.
    """
    top_nodes = []
    if len(tree.children) > 1:
        top_nodes = [child for child in tree.children if isinstance(child, Tree)]
    is_historical = any(child.label == "ID" for child in top_nodes)
    beside_sentence = set()  # the ids of the nodes directly under a root that only wraps the sentence
    if is_historical or tree.label in WRAPPERS:
        beside_sentence = {id(child) for child in top_nodes}

    def is_markup(subtree: Tree) -> bool:
        """Whether a node whose label is one of _MARKUP really is markup."""
        if id(subtree) in beside_sentence:
            return True
        # Within a sentence, ID may be a tag, and META a phrase of real words.
        return subtree.label != "ID" and (is_historical or is_preterminal(subtree))

    def rebuild(subtree: Tree, parts: list[Tree | str | None]) -> Tree | str | None:
        label = subtree.label
        if label in _MARKUP and is_markup(subtree):
            return None
        if is_preterminal(subtree):
            return subtree if _is_word(label, str(parts[0]), is_historical) else None
        kept = [part for part in parts if part is not None]
        return Tree(bare_label(label), kept) if kept and label != "CODE" else None

    result = fold(tree, rebuild, lambda word: word)
    return result if isinstance(result, Tree) else None


def _is_word(tag: str, leaf: str, is_historical: bool) -> bool:
    """Whether a leaf under this tag is a word of the sentence, and no trace or markup."""
    if tag == TRACE:
        return False
    if tag == "CODE":  # This tag is for markup, but the MASC corpus also gives it to most brackets.
        return bool(ESCAPED_BRACKET.fullmatch(leaf))
    if not leaf.startswith(("*", "0")):
        return True
    if leaf in ("*", "0"):
        is_trace = _PHRASE_LABEL.match(tag) or (is_historical and not _SYMBOL_TAG.match(tag))
    elif _STARRED.fullmatch(leaf):
        is_trace = is_historical or bool(_PHRASE_LABEL.match(tag) or _KNOWN_TRACE.match(leaf))
    else:
        is_trace = False
    return not is_trace
