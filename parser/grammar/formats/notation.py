"""The parts of a notation for rules. People combine them freely; a named format is one combination."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from chartwood.parser.grammar.formats.lines import ARROW

NUMBER = r"[-+−]?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:/[0-9]+|%)?"
ANGLED = r"<[^<>\s][^<>\n]*>"

_PLACES = {
    "brackets": "in brackets",
    "first": "first",
    "left": "before the arrow",
    "right": "before the right side",
    "last": "last",
}
_WORDS = {
    "quoted": "words in quotes",
    "listed": "words in square brackets",
    "unangled": "categories in angle brackets",
    "unmarked": "a symbol without rules is a word",
    "alone": "a lone symbol without rules is a word",
    "lexicon": "words only in the lexicon",
}


def spaced(mark: str) -> str:
    """A pattern for the mark, with or without spaces in it."""
    return r"\s*".join(map(re.escape, mark))


@dataclass(frozen=True)
class Notation:
    name: str  # the named format that it is, or is nearest to
    arrow: str | None = ""  # a mark besides the usual arrows; None if the left side is just the first field
    weight: str = "brackets"  # a key of _PLACES
    around: tuple[str, str] = ("", "")  # the marks before and after a weight
    required: bool = False  # every rule has a weight
    words: str = "unmarked"  # a key of _WORDS
    commas: bool = False  # between the symbols
    operators: bool = True  # |, groups, quotes and escapes; otherwise each field is a symbol, as it stands
    formulas: bool = False  # so (E) is three symbols, and not an optional one
    ending: str = ""  # the mark that closes a rule
    comments: tuple[str, ...] = ("#",)  # what starts one after a rule
    numbering: str = ""  # a pattern for the rules' running numbers
    start: str = "first"  # or "conventional"; or "root", which is that unless the first left side is above it

    @cached_property
    def arrows(self) -> str:
        return f"(?:{ARROW}|{re.escape(self.arrow)})" if self.arrow else ARROW

    @cached_property
    def weight_pattern(self) -> str:
        return rf"{spaced(self.around[0])}\s*(?P<weight>{NUMBER})\s*{spaced(self.around[1])}"

    @cached_property
    def head(self) -> re.Pattern[str]:
        """All before a right side: `lhs`, and the `weight` if that stands there."""
        bare, lead, inner = self.around == ("", ""), "", ""
        if self.weight == "first":
            lead = rf"(?P<weight>\S+)\s+(?!{self.arrows})" if bare else self.weight_pattern + r"\s*"
            lead = r"(?P<weight>\S+)\s+" if bare and self.arrow is None else f"(?:{lead})?"
        elif self.weight == "left":
            inner = rf"(?:\s{'+' if bare else '*'}{self.weight_pattern})?"
        angled = f"{ANGLED}|" * (self.words == "unangled")
        if self.arrow is None:
            return re.compile(rf"{lead}(?P<lhs>{angled}\S+)\s*")
        # Names can hold an arrow, as in <NP-RRB->, so one that stands apart goes first.
        name = r"(?:\\.|[^\s\\]|\\$)+" if self.operators else r"\S+"
        apart = rf"{name}(?=\s+{ARROW})|" * (self.weight != "left")
        return re.compile(rf"{lead}(?P<lhs>{angled}{apart}\S+?){inner}\s*{self.arrows}\s*")

    @cached_property
    def is_usual(self) -> bool:
        """Whether a rule begins with its left side and an arrow."""
        return self.weight == "brackets" and self.arrow is not None and self.operators

    @property
    def is_prolog(self) -> bool:
        return (self.words, self.ending, self.arrow) == ("listed", ".", "")

    @property
    def example(self) -> str:
        weight = " ".join(filter(None, [self.around[0], "0.5", self.around[1]]))
        arrow = None if self.arrow is None else self.arrow or "->"
        parts = ["first", "S", "left", arrow, "right", "NP, VP" if self.commas else "NP VP", "last"]
        shown = (weight * (part == self.weight) if part in _PLACES else part for part in parts)
        return " ".join(filter(None, shown)) + self.ending

    def described(self, weighted: bool) -> str:
        marks = f" after {self.around[0]}" if self.around[0] and not self.around[1] else ""
        parts = [
            f"weights {_PLACES[self.weight]}{marks}" if weighted else "no weights",
            _WORDS[self.words],
            "no operators" * (not self.operators),
            "numbered rules" * bool(self.numbering),
        ]
        named = NAMED[self.name]
        like = (
            self.name
            if replace(self, formulas=False, comments=named.comments) == named
            else f'rules like "{self.example}"'
        )
        return f"{like} ({', '.join(filter(None, parts))})"


def _literal(name: str, weight: str, **parts: object) -> Notation:
    """What a program wrote from a treebank can have any sign for a word."""
    settings = {"required": True, "operators": False, "comments": (), "start": "conventional"} | parts
    return Notation(name, weight=weight, **settings)  # type: ignore[arg-type]


NAMED = {
    notation.name: notation
    for notation in [
        Notation("nltk", words="quoted"),
        Notation("textbook"),
        _literal("columns", "first", arrow=None, words="lexicon"),
        _literal("bitpar", "first", arrow=None, words="lexicon"),
        _literal("jhu", "first", arrow=None, comments=("#",)),
        _literal("johnson", "first", required=False),
        _literal("columbia", "last", around=(";", "")),
        _literal("trailing", "last"),
    ]
}
