"""Finding comments after rules, with marks other than "#", which every notation knows.

Where words have no quotes, such a comment would be read as words, and the grammar would parse nothing. But
each mark can be a word too, as in E -> E // T. So a mark starts a comment only if prose follows it: words
that the rules have nowhere else.

A *masked* text has the inside of each quotation blanked out, so that nothing in it can pass for a mark.
"""

import re
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

from chartwood.base.advice import format_option
from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.comments import has_quotation, is_comment, masked
from chartwood.parser.grammar.formats.detection.arrows import COMMON_ARROW
from chartwood.parser.grammar.formats.detection.sampling import SAMPLE
from chartwood.parser.grammar.formats.lines import ARROW, Line

_CLOSERS = {"/*": "*/", "(*": "*)"}
_PUNCTUATION = ("%", "--", ";")  # these marks are common as words, so they need more proof
_MARK = re.compile(
    r"""
    (?<!\S)
    (?: // | /\*
      | (?: \(\* | %+ | -- | ;+ ) (?=\s) )      # the space tells these from (*N*), %start and -->
    | (?<=[\w'"\]]) // (?=\s)                   # directly after a symbol, but not in http://a
    """,
    re.VERBOSE,
)
_MOST_MARKS = 10  # Only this many marks are examined in one line, however long it is.
_NAME = re.compile(r"\w+")


class _Mark(NamedTuple):
    """A mark that may start a comment, and the masked text of its line on either side of it."""

    sign: str
    before: str
    after: str


def without_trailing_comments(lines: Sequence[Line], has_lexicon: bool, notes: list[str]) -> Sequence[Line]:
    """Cut off the comments that follow rules. Where that is a guess, a warning is added to `notes`."""
    suspects = [line for line in lines if _may_have_mark(line.text)]
    marks = {line: found for line in suspects if (found := _marks(line, has_lexicon))}
    if not marks:
        return lines
    rules = [marks[line][0].before if line in marks else masked(line.text) for line in lines]
    text = "\n".join(rule for rule in rules if not is_comment(rule))
    symbols = set(_NAME.findall(text))
    has_quotes = has_quotation(text)

    comments: dict[Line, _Mark] = {}  # the marks that prose follows
    signs: set[str] = set()  # the signs that are known to start comments in this file
    if has_quotes and not any(re.match(rf"//\s*{ARROW}", line.text) for line in lines):
        signs.add("//")  # it is neither a word nor a category
    for line, found in marks.items():
        mark = next((mark for mark in found if _is_before_prose(mark, symbols, has_quotes)), None)
        if mark is None:
            continue
        comments[line] = mark
        if mark.sign not in signs and not has_quotes and _is_doubtful(mark, lines):
            advice = f"if it is a word, quote all words, or name the format with {format_option()}"
            notes.append(f"{line.place}: {mark.sign} is read as the start of a comment; {advice}")
        signs.add(mark.sign)

    kept = []
    for line in lines:
        # One comment shows what its mark means in the whole file.
        alike = (
            mark for mark in marks.get(line, ()) if mark.sign in signs and not _may_be_word(mark, symbols)
        )
        mark = comments.get(line) or next(alike, None)
        kept += _without_comment(line, mark) if mark else [line]
    return kept


def _may_have_mark(text: str) -> bool:
    """Every mark has one of these signs, and they are far quicker to search for."""
    return "/" in text or "*" in text or "%" in text or ";" in text or "--" in text


def _marks(line: Line, has_lexicon: bool) -> list[_Mark]:
    """List the marks in a line that stand where a comment could start."""
    if is_comment(line.text) or line.text.startswith("/*"):
        return []
    text = masked(line.text)
    found = []
    before_hash = re.split(r" # (?![\d.])", text, maxsplit=1)[0]  # a number after "#" may be a weight
    for match in islice(_MARK.finditer(before_hash), _MOST_MARKS):
        sign = match[0][0] if match[0][0] in "%;" else match[0]  # Lisp's ;; is ;
        mark = _Mark(sign, text[: match.start()], text[match.end() :])
        if sign in _PUNCTUATION and has_lexicon:  # what seems to be prose may be the lexicon's tags
            continue
        if sign in _CLOSERS or _follows_symbol(mark):
            found.append(mark)
    return found


def _follows_symbol(mark: _Mark) -> bool:
    """Whether a symbol of the right side comes before the mark. In "Op -> + | //" it is a word."""
    fields = mark.before.split()
    if not fields or fields[-1] == "|" or COMMON_ARROW.fullmatch(fields[-1]):
        return False
    if mark.sign in ("%", ";") and is_number(fields[-1]):  # as in "25 % off" and "0.5 ; S -> a"
        return False
    for opener, closer in ("()", "[]", "‘’", "“”", "<>"):
        if mark.before.rfind(opener) > mark.before.rfind(closer) and closer in mark.after:
            return False
    symbols = [field for field in fields if not is_number(field)]
    return len(symbols) > 1 or COMMON_ARROW.search(mark.before) is not None


def _is_before_prose(mark: _Mark, symbols: Collection[str], has_quotes: bool) -> bool:
    """Whether prose follows the mark. `symbols` are the names that the rules have."""
    if mark.sign == "(*" and "*)" not in mark.after:
        return False
    text = mark.after.partition(_CLOSERS.get(mark.sign, "|"))[0].partition(" #")[0]
    fields = [field.strip(".,:;!?()") for field in _MARK.split(text, maxsplit=1)[0].split()]
    words = [field for field in fields if re.fullmatch(r"[^\W\d_][\w'’-]*", field) and not field.isupper()]
    prose = [word for word in words if word not in symbols]
    if all(len(word) == 1 for word in prose):  # single letters are the words of formal grammars
        return False
    if mark.sign == ";" and _is_rule_syntax(mark.after, fields):
        return False
    if has_quotes or mark.sign not in _PUNCTUATION or mark.before.endswith(("\t", "  ")):
        return True
    # Bare words may go on after punctuation: "S -> S ; and then S", or "Sale -> Number % off".
    ends_in_category = fields[-1] in symbols and fields[-1][0].isupper()
    if len(prose) > 1:
        return mark.sign != ";" or not ends_in_category
    rule_seems_whole = len(_NAME.findall(mark.before)) > 2
    return mark.sign != ";" and rule_seems_whole and not ends_in_category


def _is_rule_syntax(after_semicolon: str, fields: Sequence[str]) -> bool:
    """Whether a semicolon stands before a weight, or between two rules on one line."""
    is_second_rule = after_semicolon.endswith(";") or re.search(ARROW, after_semicolon) is not None
    return is_second_rule or is_number(fields[0])


def _may_be_word(mark: _Mark, symbols: Collection[str]) -> bool:
    """Whether the mark is punctuation that only symbols of the rules follow, as in "S -> S ; S"."""
    if mark.sign not in _PUNCTUATION:
        return False
    return all(name in symbols or name.isdigit() for name in _NAME.findall(mark.after))


def _is_doubtful(mark: _Mark, lines: Sequence[Line]) -> bool:
    """Punctuation may be a word after all, unless the rule is closed, or comment lines have it too."""
    if mark.sign not in _PUNCTUATION or mark.before.rstrip().endswith((".", ";", "]")):
        return False
    return not any(line.text.startswith(mark.sign + " ") for line in lines[:SAMPLE])


def _without_comment(line: Line, mark: _Mark) -> list[Line]:
    """Return what is left of a line. An open /* gets a line of its own, for `without_block_comments`."""
    start = len(mark.before)
    parts = [line.text[:start]]
    if mark.sign in _CLOSERS:
        rest = line.text[start:]
        comment = re.compile(rf"{re.escape(mark.sign)}.*?(?:{re.escape(_CLOSERS[mark.sign])}|(?P<open>$))")
        parts[0] += comment.sub(" ", rest)
        if mark.sign == "/*" and any(each["open"] is not None for each in comment.finditer(rest)):
            parts.append("/*")
    return [Line(line.place, part.strip()) for part in parts if part.strip()]
