"""The names that a grammar uses, which the editor offers to complete."""

from collections import Counter
from collections.abc import Sequence

from chartwood.workbench.jobs import Message
from chartwood.workbench.text.grammar_text import GrammarText
from chartwood.workbench.text.pieces import CATEGORY, COMMENT, FEATURE, MOTHER, VALUE, WORD

_COMMENT_MARKS = ("#", "//", "%", ";", "--")


def names_in(texts: Sequence[GrammarText]) -> Message:
    """Return the categories, the words and each feature's values, the most used first.

    "bare" says whether words are written without quotes, and "comment" is the mark that starts a comment.
    """
    categories = Counter[str]()
    words = Counter[str]()
    values: dict[str, Counter[str]] = {}
    for text in texts:
        feature = ""
        for line in text.rules:
            for kind, _, _, name in text.pieces(line):
                if kind in (MOTHER, CATEGORY):
                    categories[name] += 1
                elif kind == WORD:
                    words[name] += 1
                elif kind == FEATURE:
                    feature = name.lstrip("+-")
                    values.setdefault(feature, Counter())
                elif kind == VALUE and feature:
                    values[feature][name] += 1
    return {
        "categories": _most_used_first(categories),
        "words": _most_used_first(words),
        "features": [[feature, _most_used_first(counts)] for feature, counts in values.items()],
        "bare": any(text.has_bare_words for text in texts),
        "comment": _comment_mark(texts),
    }


def _most_used_first(counts: Counter[str]) -> list[str]:
    return [name for name, _ in counts.most_common()]


def _comment_mark(texts: Sequence[GrammarText]) -> str:
    """Return the mark of the grammar's first comment line, or the usual one if there is none."""
    for text in texts:
        for line, written in enumerate(text.lines, 1):
            if [piece.kind for piece in text.pieces(line)] != [COMMENT]:
                continue
            for mark in _COMMENT_MARKS:
                if written.lstrip().startswith(mark):
                    return mark
    return _COMMENT_MARKS[0]
