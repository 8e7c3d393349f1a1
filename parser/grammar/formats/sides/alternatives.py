"""Reading a right side as its alternatives: what stands between its bars, with their groups and weights.

This is a recursive descent. Its one difficulty is that a bracket may open a group, a weight or a list of
words, and where words have no quotes it may be a word itself.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from chartwood.base.advice import format_option
from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.lines import NEVER, Line, any_of
from chartwood.parser.grammar.formats.notation import Notation
from chartwood.parser.grammar.formats.sides.groups import (
    DEEPEST,
    MOST_VARIANTS,
    Term,
    Variants,
    extend,
    repeated,
)
from chartwood.parser.grammar.formats.sides.side_text import CLOSERS, SideText
from chartwood.parser.grammar.formats.sides.symbols import (
    Piece,
    SymbolReader,
    after_last_weight,
    ending_pattern,
)
from chartwood.parser.grammar.formats.statements import ESCAPE, FIELD, QUOTES
from chartwood.parser.grammar.formats.strays import FEATURES, NO_ARGUMENTS, features_problem

_BRACKETED_WEIGHT = re.compile(
    r"""
    \[ \s* (?:p\s*=)? ( [^\[\]|\n]* ) \]        # [0.5] or [p = 0.5]; a bad number gets its error later
    | \( \s* [pP] \s* = ( [^()|\n]* ) \)        # (p = 0.5)
    | \( \s* ( [0-9]* [.,] [0-9]+ ) \s* \)      # (0.5)
    """,
    re.VERBOSE,
)
_NOT_LITERAL = re.compile(rf"{ESCAPE.pattern}|^[εϵ]$|^['\"].+['\"]$")  # an escape, ε, or a quoted word
_BETWEEN_NAMES = re.compile(r"[\s|,?*+(){}\[\]]+")


@dataclass
class Alternative:
    """What stands between two bars. It has several `variants` if it holds a choice."""

    place: str
    variants: Variants = field(default_factory=lambda: [[]])
    weight: float | None = None
    is_complete: bool = False  # its weight came after its symbols, so no more of them may follow


class RightSides:
    """Reads the right sides of one file.

    `defined` has the categories with rules. `guessed` says that the notation was worked out and not named.
    """

    def __init__(self, notation: Notation, defined: Collection[str], guessed: bool) -> None:
        self._notation = notation
        self._defined = defined
        self._guessed = guessed
        self._symbols = SymbolReader(notation, defined)
        self._has_quotes = self._symbols.has_quotes
        self._is_ebnf = notation.arrow in ("=", ":=", "::=") or notation.words == "unangled"
        self._bars = "|;" if notation.is_prolog else "|"
        self._comment = re.compile(any_of(notation.comments))
        self._ending = re.compile(ending_pattern(notation), re.MULTILINE)
        weight = NEVER
        if notation.weight == "last":
            weight = notation.weight_pattern + after_last_weight(notation)
        elif notation.weight == "right":
            weight = notation.weight_pattern + r"(?![\w.])"
        self._weight = re.compile(weight, re.MULTILINE)

    def read(self, lhs: str, lines: Sequence[Line]) -> list[Alternative]:
        """Read the right side of `lhs`, or raise an `InputError` that names the line and the cause."""
        side = SideText(lhs, lines, self._has_quotes)
        return self._alternatives(side, 0, len(side.text), 0, self._bars)

    def _alternatives(self, side: SideText, at: int, end: int, depth: int, bars: str) -> list[Alternative]:
        """Read the text from `at` to `end`, which is inside `depth` groups and is cut at any of `bars`."""
        text = side.text
        found = []
        current = Alternative(side.place(at))
        while (at := side.skip_spaces(at)) < end:
            category = self._category_at(side, at, end)
            if depth == 0 and self._ending.match(text, at):
                at += 1
            elif depth == 0 and (after_weight := self._take_weight(side, at, category, current)):
                at = after_weight
            elif self._comment.match(text, at):
                line_end = text.find("\n", at)
                at = len(text) if line_end < 0 else line_end + 1
            elif text[at] in bars:
                found.append(self._checked(current))
                current = Alternative(side.place(at))
                at += 1
            elif text[at : at + 2] in ("\\", "\\\n") or (text[at] == "," and self._notation.commas):
                at += 1
            elif current.is_complete:
                raise side.error(at, f"{side.excerpt(at)} follows the weight: is a | missing before it?")
            else:
                variants, at = self._piece(side, at, end, depth, category)
                if len(current.variants) * len(variants) > MOST_VARIANTS:
                    raise side.error(at, "its choices make too many rules: give some a category of their own")
                extend(current.variants, variants)
        return [*found, self._checked(current)]

    def _category_at(self, side: SideText, at: int, end: int) -> str | None:
        """Return the field at a position if it names a category, such as PRP$ or NP|<DT-NN>.

        Such a name is read as it is written, whatever operators it seems to hold.
        """
        # Look no further than a category can reach: a long line may have no space at all.
        match = FIELD.match(side.text, at, min(end, at + self._symbols.longest_category + 1))
        if match and match[0] in self._defined and not _NOT_LITERAL.search(match[0]):
            return match[0]
        return None

    def _piece(self, side: SideText, at: int, end: int, depth: int, category: str | None) -> Piece:
        """Read one symbol or one group."""
        if category:
            return Piece([[Term(category)]], at + len(category))
        if side.text[at] == "[" and self._notation.words == "listed":
            return self._symbols.read_list(side, at)
        if side.text[at] in CLOSERS and self._is_group(side, at):
            return self._group(side, at, depth)
        return self._symbols.read(side, at, end)

    def _checked(self, alternative: Alternative) -> Alternative:
        """Refuse an alternative that ends in a probability without brackets, as in "NP VP 0.5"."""
        terms = alternative.variants[0]
        if alternative.weight is not None or len(terms) < 2 or not (self._has_quotes or self._guessed):
            return alternative
        last = terms[-1].symbol
        if isinstance(last, str) and last not in self._defined and re.fullmatch(r"[01]?[.,][0-9]+", last):
            advice = "quote it" if self._has_quotes else f"give {format_option('textbook')}"
            problem = f"if {last} is a weight, write [{last}]; if it is a word, {advice}"
            raise InputError(f"{alternative.place}: {problem}")
        return alternative

    def _take_weight(self, side: SideText, at: int, category: str | None, current: Alternative) -> int | None:
        """If a weight for the `current` alternative stands at a position, set it and return its end."""
        if current.weight is not None:
            return None
        is_first = current.variants == [[]]
        match = self._weight.match(side.text, at) if is_first or self._notation.weight == "last" else None
        if not match and not category and side.text[at] in "[(":
            match = self._bracketed_weight(side, at)
        if not match:
            return None
        current.weight = read_weight(match[match.lastindex or 1].strip(), side.place(at))
        current.is_complete = not is_first
        return match.end()

    def _bracketed_weight(self, side: SideText, at: int) -> re.Match[str] | None:
        """Match the weight in the brackets that open at a position, unless they hold something else."""
        text = side.text
        match = _BRACKETED_WEIGHT.match(text, at)
        if text[at] == "(":
            if not match and re.match(r"\(\s*[pP]\s*=", text[at : at + 20]):
                raise side.error(at, f"missing closing bracket after {text[at : at + 12]}")
            return match
        inside = match[1].strip() if match else ""
        if is_number(inside):
            # In Prolog, [3] is a word where a list may begin, and a weight only after a symbol.
            list_may_begin = side.sign_before(at) in ("", ",", ";", "|", "(")
            is_word = self._notation.is_prolog and inside.isdigit() and list_may_begin
            return None if is_word else match
        is_word = not self._has_quotes and not text[at + 1 : at + 2].strip()  # as in E -> [ E ]
        if is_word or self._notation.words == "listed" or self._is_group(side, at):
            return None
        if FEATURES.search(text[at:].partition("|")[0]):
            raise side.error(at, features_problem())
        if not match:
            raise side.error(at, f"missing closing bracket after {side.excerpt(at)}")
        return match  # which `read_weight` refuses

    def _is_group(self, side: SideText, at: int) -> bool:
        """Whether the bracket at a position opens a group. It may be a word, as in F -> ( E )."""
        text = side.text
        closer = side.closers.get(at)
        if closer is None or closer == side.skip_spaces(at + 1):
            return False
        # The commonest brackets that are words are ruled out before their text is copied.
        is_loose = text[at + 1].isspace() and not side.has_bar and not side.repetition_at(closer + 1)
        if (is_loose and not self._has_quotes) or FEATURES.search(text[at:closer]):
            return False
        if self._has_quotes and text[at] != "[":
            return True
        inside = text[at + 1 : closer]
        is_unpadded = inside == inside.strip()
        names = _BETWEEN_NAMES.split(inside.strip())
        has_category = any(name in self._defined for name in names)
        if text[at] == "[":
            if at > 0 and text[at - 1].isalnum():  # as in NP[sg]
                return False
            if self._has_quotes:
                return has_category or side.sign_from(at + 1) in QUOTES + "<"
            return has_category and is_unpadded
        if _is_choice(inside) or (has_category and side.repetition_at(closer + 1)):
            return True
        return is_unpadded and (has_category or names[0].isalpha())

    def _group(self, side: SideText, at: int, depth: int) -> Piece:
        """Read the group that opens at a position, with any ?, * or + after it."""
        opener = side.text[at]
        if opener == "{" and self._notation.words == "listed":
            raise side.error(at, NO_ARGUMENTS)
        if depth >= DEEPEST:
            raise side.error(at, f"groups are nested more than {DEEPEST} deep")
        closer = side.closers[at]
        bars = self._bars
        if opener == "{" and not self._notation.commas:
            bars += ","  # linguists write a choice as {NP, PP}
        inner = self._alternatives(side, at + 1, closer, depth + 1, bars)
        variants = [terms for alternative in inner for terms in alternative.variants]
        is_choice = len(inner) > 1
        mark = side.repetition_at(closer + 1)
        end = closer + 1 + len(mark)

        if opener == "(" and not (mark or is_choice or self._has_quotes):
            # Nobody makes a whole alternative optional: F -> (F) has brackets for words, S -> (NP VP) none.
            is_whole = side.sign_before(at) in ("", "|") and side.sign_from(end) in ("", "|", "[", "#")
            if self._notation.formulas or (is_whole and variants == [[Term(side.lhs)]]):
                return Piece([[Term("("), *terms, Term(")")] for terms in variants], end)
            if is_whole and len(variants[0]) > 1:
                return Piece(variants, end)
        if opener == "{" and not mark and self._is_ebnf:
            mark = "*"
        elif opener == "{" and not mark and not is_choice:
            advice = "write A* to repeat, or (A) if it is optional"
            raise side.error(at, f"braces hold a choice, as in {{A | B}}: {advice}")
        elif opener == "[" or (opener == "(" and not is_choice and self._is_optional(variants, mark)):
            mark = "*" if mark in ("*", "+") else "?"
        return Piece(repeated(variants, mark), end)

    def _is_optional(self, variants: Variants, mark: str) -> bool:
        """Whether round brackets make their content optional, as in the linguist's (Det) and (Adj)+."""
        if self._notation.words == "listed":
            return False
        is_one_symbol = len(variants) == 1 and len(variants[0]) == 1
        return not mark or (is_one_symbol and not self._is_ebnf)


def _is_choice(inside: str) -> bool:
    """Whether bars stand between symbols in a bracket's own text. In "( | )" they part two words."""
    own = re.sub(r"\([^()]*\)|\{[^{}]*\}", "x", inside)
    *before_bars, _ = own.split("|")
    return bool(before_bars) and all(map(str.strip, before_bars)) and any(map(str.isalnum, own))
