"""Trees without traces, markup and function tags."""

import re
from functools import lru_cache

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold, is_preterminal, walk

TRACE = "-NONE-"

_ROOTS = ("TOP", "ROOT")
_ABOUT = ("ID", "META", "METADATA")
_TRACES = re.compile(r"\*(?:T|ICH|EXP|RNR|CL|pro|PRO|con|exp|arb)\*(?:-\d+)?")


@lru_cache(maxsize=1 << 14)
def bare_label(label: str) -> str:
    """NP-SBJ-2 and NP=3 are NP. -LRB- stays, and so does what binarising made, such as VP|<NP-PP>."""
    if label.startswith(("-", "=")) or re.search(r"[|^]<.*>", label):
        return label
    return re.split(r"[-=]", label, maxsplit=1)[0]


def clean(tree: Tree) -> Tree | None:
    """Drop traces and markup, what is empty without them, and the function tags of phrases.

    None if nothing is left. The historical corpora (Kroch and others) give each tree an ID beside its
    sentence, and do not tag their traces.
    """
    beside = [child for child in tree.children if isinstance(child, Tree) and len(tree.children) > 1]
    is_historical = any(child.label == "ID" for child in beside)
    about = {
        id(child) for child in beside if child.label in _ABOUT and (is_historical or tree.label in _ROOTS)
    }

    def rebuild(subtree: Tree, parts: list[Tree | str | None]) -> Tree | str | None:
        label = subtree.label
        if label in _ABOUT and (
            id(subtree) in about or (label != "ID" and (is_historical or is_preterminal(subtree)))
        ):
            return None
        if is_preterminal(subtree):
            return None if _is_no_word(label, str(parts[0]), is_historical) else subtree
        kept = [part for part in parts if part is not None]
        return Tree(bare_label(label), kept) if kept and label != "CODE" else None

    result = fold(tree, rebuild, lambda word: word)
    return result if isinstance(result, Tree) else None


def _is_no_word(tag: str, word: str, is_historical: bool) -> bool:
    if tag == "CODE":  # MASC tags most brackets so
        return not re.fullmatch(r"-[LR][RSC]B-", word)
    if not word.startswith(("*", "0")):
        return tag == TRACE
    is_phrase = re.match(r"W?(?:NP|PP|ADJP|ADVP|QP)\b|[CI]P-", tag) is not None
    if word in ("*", "0"):
        return tag == TRACE or is_phrase or (is_historical and not re.match(r"NUM|CD|SYM|FW|\W", tag))
    starred = re.fullmatch(r"\*(?:[A-Za-z?]+\*)?(?:-\d+)?", word)
    return tag == TRACE or bool(starred and (is_historical or is_phrase or _TRACES.fullmatch(word)))


def tagged_words(tree: Tree) -> list[tuple[str, str]]:
    """Each word with the label directly above it."""
    words: list[tuple[str, str]] = []
    opened: list[str] = []
    for part in walk(tree):
        if isinstance(part, Tree):
            opened.append(part.label)
        elif part is None:
            opened.pop()
        else:
            words.append((part, opened[-1]))
    return words
