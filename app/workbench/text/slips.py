"""Finding the part of a line that an error or a warning is about, so that the editor can underline it.

Chartwood's messages name a line, and quote the text that is at fault. That text is looked for in the line.
"""

import ast
import re

from chartwood.workbench.text.grammar_text import GrammarText, Range, symbol_names
from chartwood.workbench.text.pieces import COMMENT, OPERATOR

# Messages that quote the faulty text in a known place. It is the group "text", or a string literal.
_QUOTING = [
    re.compile(r"^missing (?:closing|opening) \w+ (?:after|before) (?P<text>.+)"),
    re.compile(r"^cannot read (?P<text>\S+):"),
    re.compile(r"^(?P<text>\S+) follows the weight"),
    re.compile(r"^the weight (?P<text>\S+) is"),
    re.compile(r"^a stray . after (?P<text>\S+):"),
    re.compile(r"no rule's left side fits (?P<text>[^\s\[/]+)"),
    re.compile(r"but found (?P<literal>'.*'|\".*\")$"),
]
_REPEATED_RULE = re.compile(r"\S.*? ->(?P<rhs>.*) (?:is also at|has the weight|has another weight) ")
_LINE_ENDS = "but the line ends"
_SECOND_ARROW = "a second arrow"


def slip_range(text: GrammarText, line: int, message: str) -> Range:
    """Return the range that a message about a line is about, which is the whole line if nothing else fits."""
    if repeated := _REPEATED_RULE.match(message):  # the grammar has kept only the first of the two
        wanted = [symbol.strip("'\"") for symbol in repeated["rhs"].split()]
        repeats = [each for each in text.alternatives(line) if each and symbol_names(each) == wanted]
        return text.range_of_pieces(repeats[-1]) if repeats else text.range_of_line(line)
    for rule in text.rules.get(line, ()):
        if message.startswith(f"{rule} has "):
            return text.range_of_rule(line, rule)
    columns = _quoted(text.lines[line - 1], message) or _named(text, line, message)
    return text.range_of(line, *columns) if columns else text.range_of_line(line)


def _quoted(line: str, message: str) -> tuple[int, int] | None:
    """Return the columns of the text that a message quotes."""
    if message.endswith(_LINE_ENDS):
        last_field = re.search(r"(\S+)\s*$", line)
        return last_field.span(1) if last_field else None
    for pattern in _QUOTING:
        if match := pattern.search(message):
            quoted = match["text"] if match.lastgroup == "text" else _first_field(match["literal"])
            start = line.rfind(quoted)  # a line is mostly typed from left to right, so a slip is near its end
            if quoted and start >= 0:
                return start, start + len(quoted)
    return None


def _first_field(literal: str) -> str:
    try:
        fields: list[str] = ast.literal_eval(literal).split()
    except (SyntaxError, ValueError):
        return ""
    return fields[0] if fields else ""


def _named(text: GrammarText, line: int, message: str) -> tuple[int, int] | None:
    """Return the columns of the first category, word, feature or value that a message names."""
    pieces = text.pieces(line)
    if message.startswith(_SECOND_ARROW):
        arrows = [piece for piece in pieces if piece.is_arrow]
        return (arrows[-1].start, arrows[-1].end) if arrows else None
    columns: dict[str, tuple[int, int]] = {}
    for kind, start, end, _ in pieces:
        if kind not in (COMMENT, OPERATOR):
            columns.setdefault(text.lines[line - 1][start:end].lstrip("+-"), (start, end))
    # A message's first word is either what it is about, or an article that the grammar may have as a word.
    for field in re.sub(r"^(?:the|a) (?!has |is )", "", message).split():
        if found := columns.get(field) or columns.get(field.rstrip(":,")):
            return found
    return None
