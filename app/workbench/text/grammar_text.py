"""One file of a grammar: its text, together with the rules that were read from each line."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from chartwood.parser.grammar.formats.comments import is_comment
from chartwood.parser.grammar.formats.statements import QUOTES
from chartwood.parser.grammar.rules import Entry, Rule, Word, plain
from chartwood.workbench.text.pieces import (
    CATEGORY,
    COMMENT,
    DIRECTIVE,
    MOTHER,
    OPERATOR,
    UNKNOWN,
    WORD,
    Piece,
    Symbols,
    feature_pieces,
    pieces_of_rules,
    plain_pieces,
)

WrittenRule = Rule | Entry  # a rule with ?, * or + is an `Entry`

_DIRECTIVE = re.compile(r"\s*(?P<name>%\w+|% start)\b")
_ALTERNATIVE_LINES = 50  # an alternative is looked for no further below the line that the reader gave


class Range(NamedTuple):
    """A part of the text. As in JavaScript, a character beyond U+FFFF counts as two."""

    start: int
    end: int


class PlacedPiece(NamedTuple):
    line: int
    piece: Piece


def page_length(text: str) -> int:
    """Return the length that a text has in JavaScript."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def symbols_of(rules: Iterable[WrittenRule]) -> Symbols:
    mothers = set()
    categories = set()
    words = set()
    for rule in rules:
        mothers.add(rule.lhs)
        for symbol in rule.rhs:
            if isinstance(symbol, Word):
                words.add(symbol.text)
            else:
                categories.add(symbol)
    return Symbols(frozenset(mothers), frozenset(categories), frozenset(words))


class GrammarText:
    """Lines are numbered from 1. `rules` has the rules of each line, and `bad_lines` could not be read."""

    def __init__(
        self,
        text: str,
        rules: Mapping[int, Sequence[WrittenRule]],
        bad_lines: Collection[int],
        has_features: bool,
    ) -> None:
        self.lines = text.split("\n")
        self.rules = rules
        self._bad_lines = bad_lines
        self.has_features = has_features
        self._pieces: dict[int, list[Piece]] = {}
        self._alternatives_of_rules: dict[int, dict[WrittenRule, list[PlacedPiece]]] = {}  # by their line

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(page_length(line) + 1 for line in self.lines)]

    @cached_property
    def _all_symbols(self) -> Symbols:
        symbols = symbols_of(rule for rules in self.rules.values() for rule in rules)
        return symbols._replace(categories=symbols.categories | symbols.mothers)

    @cached_property
    def has_bare_words(self) -> bool:
        """Whether words are written without quotes. The first line that has a word decides."""
        for line, rules in self.rules.items():
            symbols = symbols_of(rules)
            if symbols.words:
                pieces = pieces_of_rules(self.lines[line - 1], symbols, self.has_features)
                return any(piece.is_bare_word for piece in pieces)
        return False

    def position(self, line: int, column: int) -> int:
        """Return the position in the whole text of a column of a line."""
        return self._line_starts[line - 1] + page_length(self.lines[line - 1][:column])

    def range_of(self, line: int, start: int, end: int) -> Range:
        return Range(self.position(line, start), self.position(line, end))

    def pieces(self, line: int) -> list[Piece]:
        if line not in self._pieces:
            self._pieces[line] = self._cut(line)
        return self._pieces[line]

    def _cut(self, line: int) -> list[Piece]:
        text = self.lines[line - 1]
        if line in self.rules and not self._continues_above(line):
            return self._cut_rules(text, self.rules[line])
        if not text.strip():
            return []
        whole_comment = [Piece(COMMENT, len(text) - len(text.lstrip()), len(text))]
        if directive := _DIRECTIVE.match(text):
            rest = self._cut_by_all_symbols(" " * directive.end() + text[directive.end() :])
            return [Piece(DIRECTIVE, *directive.span("name")), *_without_mother(rest)]
        if line not in self.rules and is_comment(text.strip()):
            return whole_comment
        # The line is bad, repeats a rule, or is a part of a longer one. Or else the reader passed it over.
        pieces = self._cut_by_all_symbols(text)
        if self._continues_above(line) and not any(piece.is_arrow for piece in pieces):
            pieces = _without_mother(pieces)
        if line in self._bad_lines:  # what has quotes here is surely meant as a word
            return [piece._replace(kind=WORD) if _is_quotation(piece, text) else piece for piece in pieces]
        if line in self.rules or all(piece.kind != UNKNOWN for piece in pieces):
            return pieces
        return whole_comment

    def _cut_rules(self, text: str, rules: Sequence[WrittenRule]) -> list[Piece]:
        pieces = pieces_of_rules(text, symbols_of(rules), self.has_features)
        if all(piece.kind != UNKNOWN for piece in pieces):
            return pieces
        # The reader has dropped an alternative that is also on another line, or has passed some text over.
        pieces = self._cut_by_all_symbols(text)
        return [piece._replace(kind=COMMENT) if piece.kind == UNKNOWN else piece for piece in pieces]

    def _continues_above(self, line: int) -> bool:
        """Whether the reader counts a line's first alternative to the line above, where its bar stands."""
        return line > 1 and self.lines[line - 2].rstrip().endswith(("|", "\\"))

    def _cut_by_all_symbols(self, text: str) -> list[Piece]:
        if self.has_features:
            return feature_pieces(text, self._all_symbols)
        return plain_pieces(text, self._all_symbols, needs_quotes=not self.has_bare_words)

    def colours(self) -> str:
        """Return a string as long as the text, with the kind of its piece in place of each character."""
        return "\n".join(self._line_colours(line) for line in range(1, len(self.lines) + 1))

    def _line_colours(self, line: int) -> str:
        text = self.lines[line - 1]
        parts = []
        at = 0
        for kind, start, end, _ in self.pieces(line):
            parts.append(" " * (start - at) + kind * page_length(text[start:end]))
            at = end
        return "".join(parts).ljust(page_length(text))

    def alternatives(self, line: int) -> Iterator[list[PlacedPiece]]:
        """Yield the alternatives of a right side, from a line on. A bar inside brackets does not end one."""
        current: list[PlacedPiece] = []
        depth = 0
        for placed in self._right_side(line):
            sign = placed.piece.name if placed.piece.kind == OPERATOR else ""
            if sign in ("(", "[", "{"):
                depth += 1
            elif sign in (")", "]", "}"):
                depth -= 1
            if sign == "|" and depth <= 0:
                yield current
                current = []
            else:
                current.append(placed)
        yield current

    def _right_side(self, first_line: int) -> Iterator[PlacedPiece]:
        """Yield the pieces from a line on, without its left side and arrow, until the next rule begins."""
        for line in range(first_line, min(first_line + _ALTERNATIVE_LINES, len(self.lines)) + 1):
            pieces = [piece for piece in self.pieces(line) if piece.kind != COMMENT]
            if line > first_line and any(piece.kind in (MOTHER, DIRECTIVE) for piece in pieces):
                return
            for piece in pieces[_length_of_left_side(pieces) :]:
                if piece.kind != MOTHER:
                    yield PlacedPiece(line, piece)

    def pieces_of_rule(self, line: int, rule: WrittenRule) -> list[PlacedPiece]:
        """Return the pieces of the alternative that a rule of this line was read from."""
        if line not in self._alternatives_of_rules:
            self._alternatives_of_rules[line] = _paired(self.rules[line], list(self.alternatives(line)))
        return self._alternatives_of_rules[line].get(rule, [])

    def range_of_rule(self, line: int, rule: WrittenRule) -> Range:
        """Return the range of a rule's alternative or, if that is empty or was not found, of its line."""
        placed = self.pieces_of_rule(line, rule)
        return self.range_of_pieces(placed) if placed else self.range_of_line(line)

    def range_of_pieces(self, placed: Sequence[PlacedPiece]) -> Range:
        first, last = placed[0], placed[-1]
        return Range(self.position(first.line, first.piece.start), self.position(last.line, last.piece.end))

    def range_of_line(self, line: int) -> Range:
        text = self.lines[line - 1]
        return self.range_of(line, len(text) - len(text.lstrip()), len(text.rstrip()))

    def range_of_mother(self, line: int) -> Range | None:
        """Return the range of the left side that the alternatives of a line belong to."""
        for above in range(line, 0, -1):
            for piece in self.pieces(above):
                if piece.kind == MOTHER:
                    return self.range_of(above, piece.start, piece.end)
        return None


def _is_quotation(piece: Piece, line: str) -> bool:
    return piece.kind == UNKNOWN and line[piece.start] in QUOTES


def _paired(
    rules: Sequence[WrittenRule], alternatives: Sequence[list[PlacedPiece]]
) -> dict[WrittenRule, list[PlacedPiece]]:
    """Give each rule the alternative that has its symbols, if there is one."""
    by_names: dict[tuple[str, ...], deque[list[PlacedPiece]]] = defaultdict(deque)
    for alternative in alternatives:
        by_names[tuple(symbol_names(alternative))].append(alternative)
    pairs = {}
    for rule in rules:
        wanted = tuple(" ".join(map(plain, rule.rhs)).split())
        if by_names[wanted]:  # rules that differ only in their features take theirs in order
            pairs[rule] = by_names[wanted].popleft()
        else:  # one alternative with a choice in it gives several rules
            covering = (each for each in alternatives if set(wanted) <= set(symbol_names(each)))
            pairs[rule] = next(covering, [])
    return pairs


def _without_mother(pieces: Sequence[Piece]) -> list[Piece]:
    """For a line that begins no rule, turn what was taken for a left side into a plain category."""
    return [piece._replace(kind=CATEGORY) if piece.kind == MOTHER else piece for piece in pieces]


def _length_of_left_side(pieces: Sequence[Piece]) -> int:
    """Count a line's pieces up to its arrow. The arrow of a feature, as in AGR->(1), is in brackets."""
    depth = 0
    for count, piece in enumerate(pieces, 1):
        if piece.kind != OPERATOR:
            continue
        if piece.name == "[":
            depth += 1
        elif piece.name == "]":
            depth -= 1
        elif piece.is_arrow and depth == 0:
            return count
    return 0


def symbol_names(alternative: Sequence[PlacedPiece]) -> list[str]:
    """List the categories and words of an alternative. The NP of S/NP is only a gap, and is left out."""
    names = []
    is_gap = False
    for _, piece in alternative:
        if piece.kind in (CATEGORY, WORD) and not is_gap:
            names += piece.name.split()
        is_gap = piece.kind == OPERATOR and piece.name == "/"
    return names
