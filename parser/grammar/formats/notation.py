"""The parts of a notation for rules. People combine them freely; a named format is one combination."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from chartwood.parser.grammar.formats.lines import ARROW

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)"
_EXPONENT = r"(?:[eE][-+]?[0-9]+)"
NUMBER = rf"[-+−]?{_DIGITS}{_EXPONENT}?(?:/[0-9]+|%)?"  # 3, 0.5, 0,5, .5, 5e-1, 1/2 or 50%
ANGLED = r"<[^<>\s][^<>\n]*>"  # a category of BNF, such as <noun phrase>

# Where a rule's weight can stand, and how messages say so.
_WEIGHT_PLACES = {
    "brackets": "in brackets",  # S -> NP VP [0.5]; a file without weights has this value too
    "first": "first",  # 0.5 S -> NP VP
    "left": "before the arrow",  # S 0.5 -> NP VP
    "right": "before the right side",  # S -> 0.5 NP VP
    "last": "last",  # S -> NP VP 0.5
}
# How words can be told from categories, and how messages say so.
_WORD_STYLES = {
    "quoted": "words in quotes",
    "listed": "words in square brackets",
    "unangled": "categories in angle brackets",
    "unmarked": "a symbol without rules is a word",
    "alone": "a lone symbol without rules is a word",
    "lexicon": "words only in the lexicon",
}


class Around(NamedTuple):
    """The marks before and after a weight, such as "(" and ")". Either may be empty."""

    before: str
    after: str


BARE = Around("", "")
AFTER_SEMICOLON = Around(";", "")


def spaced(mark: str) -> str:
    """Return a pattern for the mark, with or without spaces between its characters."""
    return r"\s*".join(map(re.escape, mark))


@dataclass(frozen=True)
class Notation:
    """How one file writes its rules."""

    name: str  # the named format that it is, or is nearest to
    # "" for the usual arrows; or a mark that is an arrow too, such as "="; or None if there is no arrow.
    arrow: str | None = ""
    weight: str = "brackets"  # a key of _WEIGHT_PLACES
    around: Around = BARE
    required: bool = False  # whether every rule must have a weight
    words: str = "unmarked"  # a key of _WORD_STYLES
    commas: bool = False  # whether commas stand between the symbols
    # Whether bars, groups, quotes and escapes have a meaning. If not, each field is a symbol as it stands.
    operators: bool = True
    formulas: bool = False  # whether (E) is three symbols, as in arithmetic, and not an optional E
    head_marks: bool = False  # whether stars around a symbol mark the head daughter
    ending: str = ""  # the mark that closes a rule, if there is one
    comments: tuple[str, ...] = ("#",)  # the marks that start a comment after a rule
    numbering: str = ""  # a pattern for the rules' running numbers, if they have any
    # The start symbol, if none is declared. "first": the first left side. "conventional": ROOT, TOP,
    # START or S. "root": the conventional one, unless the first left side stands above it.
    start: str = "first"

    @cached_property
    def arrows(self) -> str:
        """A pattern for every arrow that the file may use."""
        return f"(?:{ARROW}|{re.escape(self.arrow)})" if self.arrow else ARROW

    @cached_property
    def weight_pattern(self) -> str:
        """A pattern for a weight with its marks. The number is the group `weight`."""
        return rf"{spaced(self.around.before)}\s*(?P<weight>{NUMBER})\s*{spaced(self.around.after)}"

    @cached_property
    def unnamed_weight_pattern(self) -> str:
        """`weight_pattern` without its named group, so that a larger pattern can hold it twice."""
        return self.weight_pattern.replace("?P<weight>", "?:")

    @cached_property
    def opening(self) -> re.Pattern[str]:
        """A pattern for all before a right side: the group `lhs`, and `weight` if that stands there."""
        names = [ANGLED] if self.words == "unangled" else []
        if self.arrow is None:
            names.append(r"\S+")
            return re.compile(rf"{self._leading_weight}(?P<lhs>{'|'.join(names)})\s*")
        weight_before_arrow = ""
        if self.weight == "left":
            gap = r"\s+" if self.around == BARE else r"\s*"
            weight_before_arrow = f"(?:{gap}{self.weight_pattern})?"
        else:
            # A name can hold an arrow, as <NP-RRB-> does, so an arrow after a space is tried first.
            name = r"(?:\\.|[^\s\\]|\\$)+" if self.operators else r"\S+"
            names.append(rf"{name}(?=\s+{ARROW})")
        names.append(r"\S+?")
        lhs = f"(?P<lhs>{'|'.join(names)})"
        return re.compile(rf"{self._leading_weight}{lhs}{weight_before_arrow}\s*{self.arrows}\s*")

    @property
    def _leading_weight(self) -> str:
        """A pattern for a weight at the start of a line. A bare one is any field, to be checked later."""
        if self.weight != "first":
            return ""
        if self.around != BARE:
            return rf"(?:{self.weight_pattern}\s*)?"
        if self.arrow is None:
            return r"(?P<weight>\S+)\s+"
        return rf"(?:(?P<weight>\S+)\s+(?!{self.arrows}))?"

    @cached_property
    def is_usual(self) -> bool:
        """Whether a rule begins with its left side and an arrow."""
        return self.weight == "brackets" and self.arrow is not None and self.operators

    @property
    def is_prolog(self) -> bool:
        """Whether this is the notation of definite clause grammars: np --> [the], n."""
        return self.words == "listed" and self.ending == "." and self.arrow == ""

    @property
    def possible_comments(self) -> tuple[str, ...]:
        """The marks of comments, and Prolog's % too if a full stop closes each rule."""
        if self.ending != ".":
            return self.comments
        return tuple(dict.fromkeys(("%", *self.comments)))

    @property
    def example(self) -> str:
        """A rule in this notation, for messages."""
        weight = f"{self.around.before} 0.5 {self.around.after}".strip()
        parts = []
        if self.weight == "first":
            parts.append(weight)
        parts.append("S")
        if self.weight == "left":
            parts.append(weight)
        if self.arrow is not None:
            parts.append(self.arrow or "->")
        if self.weight == "right":
            parts.append(weight)
        parts.append("NP, VP" if self.commas else "NP VP")
        if self.weight == "last":
            parts.append(weight)
        return " ".join(parts) + self.ending

    def described(self, weighted: bool) -> str:
        """Describe the notation to a user, as in "nltk (no weights, words in quotes)"."""
        weights = "no weights"
        if weighted:
            weights = f"weights {_WEIGHT_PLACES[self.weight]}"
            if self.around.before and not self.around.after:
                weights += f" after {self.around.before}"
        details = [weights, _WORD_STYLES[self.words]]
        if not self.operators:
            details.append("no operators")
        if self.numbering:
            details.append("numbered rules")
        if self.head_marks:
            details.append("heads between stars")
        named = NAMED[self.name]
        is_named = replace(self, formulas=False, head_marks=False, comments=named.comments) == named
        title = self.name if is_named else f'rules like "{self.example}"'
        return f"{title} ({', '.join(details)})"


def _literal(name: str, **parts: Any) -> Notation:
    """Make a *literal* format: one without operators, as any sign may be a treebank's word."""
    usual = Notation(name, required=True, operators=False, comments=(), start="conventional")
    return replace(usual, **parts)


NAMED = {
    notation.name: notation
    for notation in [
        Notation("nltk", words="quoted"),
        Notation("textbook"),
        _literal("columns", weight="first", arrow=None, words="lexicon"),
        _literal("bitpar", weight="first", arrow=None, words="lexicon"),
        _literal("jhu", weight="first", arrow=None, comments=("#",)),
        _literal("johnson", weight="first", required=False),
        _literal("columbia", weight="last", around=AFTER_SEMICOLON),
        _literal("trailing", weight="last"),
    ]
}
