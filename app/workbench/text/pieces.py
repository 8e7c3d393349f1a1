"""Cutting a line of a grammar into *pieces*, such as a category, a word, a weight or a comment.

Nothing here knows any notation. The grammar's reader has said which categories and words it found on the
line, and this module only looks for where they stand. So the colours show how the line was understood: a
category that was taken for a word has a word's colour, and text that was passed over has a comment's.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from chartwood.parser.grammar.formats.lines import ARROW, EMPTY
from chartwood.parser.grammar.formats.notation import ANGLED, NUMBER
from chartwood.parser.grammar.formats.statements import unescaped

# The kinds of piece. Each is one letter, by which the page colours it.
MOTHER = "m"  # the category on a rule's left side
CATEGORY = "c"
WORD = "w"
WEIGHT = "p"
FEATURE = "f"
VALUE = "v"
VARIABLE = "x"
FORMULA = "l"
OPERATOR = "o"
DIRECTIVE = "d"
COMMENT = "#"
UNKNOWN = "u"  # a name that the reader did not report

_QUOTATION = r"""(?: '(?:\\.|''|[^'\\])*' | "(?:\\.|[^"\\])*" | '\\' | [‘“„][^’”“]*[’”“] )"""
_QUOTED = re.compile(_QUOTATION, re.VERBOSE)
_FIELD = re.compile(rf"{ANGLED}|(?:\\.|\S)+")
_NOT_SPACE = re.compile(r"\S")
_ARROW = re.compile(rf"{ARROW}|=>")
_NUMBER = re.compile(rf"{NUMBER}(?!\w)")
_NAME = re.compile(r"\w+")
_COMMENT_MARK = re.compile(
    rf"""
    (?<!\S) (?: \# | // | /\* | % | ; | --(?!-*>) )
    (?! \s* (?:{NUMBER})? \s* $ )     # Some notations end a rule with such a mark, or put it before a weight.
    """,
    re.VERBOSE,
)
# The parts of a feature grammar's line. Each group is named after a kind of piece, or is "name".
_FEATURE_PART = re.compile(
    rf"""
      (?P<{OPERATOR}> {ARROW} | => )
    | (?P<{WEIGHT}>   (?<![\w=]) \[ \s* {NUMBER} \s* \] )
    | (?P<{WORD}>     {_QUOTATION} )
    | (?P<{FORMULA}>  < .*? (?<![-=]) > )
    | (?P<{VARIABLE}> \? \w+ )
    | (?P<{FEATURE}>  (?<=[\[,\s]) [+-] [^\W\d]\w* | \w+ (?= \s* =(?!>) | ->\( ) )
    | (?P<name>       \w (?: \w | -(?!-*>) )* )
    | \S
    """,
    re.VERBOSE,
)


class Piece(NamedTuple):
    """A part of a line. A category or a word has the `name` by which the grammar knows it."""

    kind: str
    start: int
    end: int
    name: str = ""

    @property
    def is_bare_word(self) -> bool:
        return self.kind == WORD and self.end - self.start == len(self.name)

    @property
    def is_arrow(self) -> bool:
        return self.kind == OPERATOR and _ARROW.fullmatch(self.name) is not None


class Symbols(NamedTuple):
    """What the reader found on a line: the left sides, the categories on the right, and the words."""

    mothers: frozenset[str]
    categories: frozenset[str]
    words: frozenset[str]


def plain_pieces(line: str, symbols: Symbols, needs_quotes: bool = False) -> list[Piece]:
    """Cut a line of a grammar without features. With `needs_quotes`, no bare symbol is taken for a word."""
    # A word that has quotes here is not also looked for without them: in '|' | 'a' the second bar is no word.
    quoted = {word for match in _QUOTED.finditer(line) for word in _words_within(match[0], symbols)}
    bare = symbols._replace(words=frozenset() if needs_quotes else symbols.words - quoted)
    pieces: list[Piece] = []
    expects_mother = True
    # Escapes and separate accents can double the length of a name. A long line may have no space at all.
    reach = 2 * max(map(len, chain(*bare)), default=0) + 2
    at = 0
    while start := _NOT_SPACE.search(line, at):
        field = _FIELD.match(line, start.start(), start.start() + reach)
        assert field is not None
        piece = _symbol(field, bare, expects_mother) or _other_piece(line, field.start(), symbols)
        pieces.append(piece)
        if piece.kind == MOTHER or piece.is_arrow or (piece.kind, piece.name) == (OPERATOR, "|"):
            expects_mother = False
        at = piece.end
    return pieces


def _as_read(text: str) -> str:
    """Spell a text as the reader does, which joins each accent to its letter."""
    return unicodedata.normalize("NFC", text)


def _words_within(quotation: str, symbols: Symbols) -> list[str]:
    """Return the words between a pair of quotes, or none if the reader did not take them for words."""
    inside = _as_read(quotation[1:-1])
    for words in ([inside], inside.split(), unescaped(inside).replace("''", "'").split()):
        if words and symbols.words.issuperset(words):
            return words
    return []


def _symbol(field: re.Match[str], symbols: Symbols, expects_mother: bool) -> Piece | None:
    """Return the longest category or bare word that the field begins with, if there is any."""
    if expects_mother and _is_leading_weight(field):
        return None
    for length in _possible_lengths(field[0]):
        text = _as_read(field[0][:length])
        for name in (text, unescaped(text), text.removeprefix("<").removesuffix(">")):
            if kind := _kind_of(name, symbols, expects_mother):
                return Piece(kind, field.start(), field.start() + length, name)
    return None


def _is_leading_weight(field: re.Match[str]) -> bool:
    """In "1 Digit 1" the first number is the weight, although it is spelt like the word."""
    return _NUMBER.fullmatch(field[0]) is not None and field[0] in field.string[field.end() :].split()


def _possible_lengths(field: str) -> Iterator[int]:
    """Yield the lengths at which a field can be cut without parting two letters, the longest first."""
    yield len(field)
    for length in range(len(field) - 1, 0, -1):
        if not _NAME.fullmatch(field, length - 1, length + 1):
            yield length


def _kind_of(name: str, symbols: Symbols, expects_mother: bool) -> str | None:
    if expects_mother and name in symbols.mothers:
        return MOTHER
    if name in symbols.categories:
        return CATEGORY
    if name in symbols.words:
        return WORD
    if name in symbols.mothers:  # a lexicon's line can give a word several tags
        return MOTHER
    return None


def _other_piece(line: str, at: int, symbols: Symbols) -> Piece:
    """Return the piece at a position where no bare symbol stands."""
    if quotation := _QUOTED.match(line, at):
        words = _words_within(quotation[0], symbols)
        return Piece(WORD if words else UNKNOWN, at, quotation.end(), " ".join(words))
    if arrow := _ARROW.match(line, at):
        return Piece(OPERATOR, at, arrow.end(), arrow[0])
    if _COMMENT_MARK.match(line, at):
        return Piece(COMMENT, at, len(line))
    if number := _NUMBER.match(line, at):
        return Piece(WEIGHT, at, number.end())
    if line[at] not in EMPTY and (name := _NAME.match(line, at)):
        return Piece(UNKNOWN, at, name.end(), name[0])
    return Piece(OPERATOR, at, at + 1, line[at])


def feature_pieces(line: str, symbols: Symbols) -> list[Piece]:
    """Cut a line of a feature grammar. A name within brackets is a value, and one outside is a symbol."""
    pieces: list[Piece] = []
    depth = 0
    has_arrow_ahead = _ARROW.search(line) is not None
    for part in _FEATURE_PART.finditer(line):
        kind = part.lastgroup or OPERATOR
        name = _as_read(part[0])
        if name == "#" and depth == 0:
            return [*pieces, Piece(COMMENT, part.start(), len(line))]
        if name == "[":
            depth += 1
        elif name == "]":
            depth = max(depth - 1, 0)
        elif depth > 0 and kind in ("name", WORD):
            kind = VALUE
        elif kind == WORD:
            name = " ".join(name[1:-1].split())
        elif kind == "name" and not pieces and has_arrow_ahead:
            kind = MOTHER
        elif kind == "name":
            kind = WORD if name in symbols.words and name not in symbols.categories else CATEGORY
        pieces.append(Piece(kind, part.start(), part.end(), name))
    return pieces


@lru_cache(1 << 16)  # an edit leaves nearly all lines as they were
def pieces_of_rules(line: str, symbols: Symbols, has_features: bool) -> list[Piece]:
    """Cut a line that the reader made rules of."""
    return feature_pieces(line, symbols) if has_features else plain_pieces(line, symbols)
