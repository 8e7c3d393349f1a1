"""Finding the comments in a grammar file. A mark inside quotes starts none, so quotes are masked first."""

import re
from collections.abc import Sequence
from functools import lru_cache

from chartwood.parser.grammar.formats.lines import Line, any_of

_QUOTATION = re.compile(
    r"""
    (?<![\w\\])                         # not the apostrophe of N' or o'clock, nor an escaped quote
    (?: ' (?: \\. | [^'\\\n] )* '
      | " (?: \\. | [^"\\\n] )* " )
    (?!\w)
    """,
    re.VERBOSE,
)
_COMMENT_LINE = re.compile(r"#|//|%|;|--(?!-*>)")
_WEIGHT_BEFORE_REMARK = re.compile(r"#\s*(?:0?\.[0-9]+|1\.0+)\s+(?=[\w(])")


@lru_cache(1024)  # working out a notation looks at each line of its sample many times
def masked(text: str) -> str:
    """Turn each quotation into 'qqq' of the same length, so that nothing in it can pass for a mark."""
    return _QUOTATION.sub(lambda match: "'" + "q" * (len(match[0]) - 2) + "'", text)


def has_quotation(masked_text: str) -> bool:
    """Whether a text that `masked` has returned holds a quotation that is not empty."""
    return "'q" in masked_text


def is_comment(text: str) -> bool:
    """Whether a whole line looks like a comment."""
    return _COMMENT_LINE.match(text) is not None and not text.startswith(("%start", "% start"))


@lru_cache(16)  # a long rule is looked at again for each stray line below it
def uncommented(text: str, marks: tuple[str, ...]) -> str:
    """Cut a line off at the first of the `marks` that begins a field outside quotes."""
    comment = re.search(rf"(?<!\S)(?:{any_of(marks)})", masked(text))
    return text[: comment.start()].rstrip() if comment else text


def with_remark_marked(text: str) -> str:
    """Turn "# 0.5 rare" into "# 0.5 # rare": where "#" marks a weight, the words after it are a comment."""
    return _WEIGHT_BEFORE_REMARK.sub(r"\g<0># ", text, 1) if "#" in text else text


def without_block_comments(lines: Sequence[Line]) -> Sequence[Line]:
    """Remove each /* comment */ that opens its line. Elsewhere /* may be a word."""
    if not any(line.text.startswith("/*") for line in lines):
        return lines
    kept: list[Line] = []
    in_comment: list[Line] = []
    for line in lines:
        if not in_comment and not line.text.startswith("/*"):
            kept.append(line)
        elif "*/" in line.text:
            in_comment = []
            rest = line.text.partition("*/")[2].strip()
            if rest:
                kept.append(Line(line.place, rest))
        else:
            in_comment.append(line)
    return kept + in_comment  # what is never closed was no comment
