"""Reading a file's rules, once statements.py has cut each into its left side and the text of its right side.

The result is *entries*: rules as they were written. A notation either has *operators*, so that bars, groups
and quotes have a meaning, or it is *literal*, and each field between spaces is a symbol as it stands.
"""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple, cast

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, Line, any_of, expected
from chartwood.parser.grammar.formats.notation import Notation, spaced
from chartwood.parser.grammar.formats.plain_nltk import SIMPLE_WORD, simple_alternatives
from chartwood.parser.grammar.formats.sides.alternatives import RightSides
from chartwood.parser.grammar.formats.sides.groups import Term, entry_of
from chartwood.parser.grammar.formats.sides.head_marks import is_head_mark
from chartwood.parser.grammar.formats.statements import Statement, Statements
from chartwood.parser.grammar.formats.strays import NO_ARGUMENTS, SECOND_ARROW
from chartwood.parser.grammar.rules import Entry, Symbol, Word

_SIMPLE_CATEGORY = re.compile(r"[A-Za-z_][\w/^<>-]*")
_SPACED_ARROW = re.compile(rf"(?<!\S){ARROW}(?!\S)")
_PUNCTUATION_TAG = re.compile(r"\W+|-[LR][RSC]B-")


class RulesRead(NamedTuple):
    entries: list[Entry]
    weights: list[float]  # as they were written, before a rule's was shared among its alternatives


def read_rules(found: Statements, notation: Notation, defined: Collection[str], guessed: bool) -> RulesRead:
    """Read the rules that were `found`. The error of each bad one is added to `found.problems`.

    `defined` has the categories with rules. `guessed` says that the notation was worked out and not named.
    """
    reader = (
        _OperatorReader(notation, defined, guessed)
        if notation.operators
        else _LiteralReader(notation, defined)
    )
    entries: list[Entry] = []
    for rule in found.rules:
        try:
            entries += reader.read(rule)
        except InputError as error:
            found.problems.append(str(error))
    if notation.words in ("unmarked", "alone"):
        entries = with_words(entries, defined, only_alone=notation.words == "alone")
    return RulesRead(entries, reader.weights)


def with_words(entries: Iterable[Entry], defined: Collection[str], only_alone: bool = False) -> list[Entry]:
    """Make a word of each symbol that has no rules, or only of such a symbol that is a whole right side."""
    return [entry._replace(rhs=_side_with_words(entry, defined, only_alone)) for entry in entries]


def _side_with_words(entry: Entry, defined: Collection[str], only_alone: bool) -> tuple[Symbol, ...]:
    # Treebanks tag punctuation with itself: ", -> ," is no cycle.
    if entry.rhs == (entry.lhs,) and _PUNCTUATION_TAG.fullmatch(entry.lhs):
        return (Word(entry.lhs),)
    if only_alone and len(entry.rhs) > 1:
        return entry.rhs
    return tuple(Word(s) if isinstance(s, str) and s not in defined else s for s in entry.rhs)


class _SimpleSymbols(dict[str, Symbol | None]):
    """Maps a field to its symbol, or to None if it is not simple. Each field is examined only once."""

    def __init__(self, defined: Collection[str]) -> None:
        self._defined = defined

    def __missing__(self, field: str) -> Symbol | None:
        is_category = field in self._defined and _SIMPLE_CATEGORY.fullmatch(field)
        symbol = self[field] = field if is_category else _simple_word(field)
        return symbol


@lru_cache(4096)  # the workbench reads the same words again after each key
def _simple_word(field: str) -> Word | None:
    return Word(field[1:-1]) if SIMPLE_WORD.fullmatch(field) else None


class _OperatorReader:
    """Reads rules in which bars, groups and quotes have their meaning."""

    def __init__(self, notation: Notation, defined: Collection[str], guessed: bool) -> None:
        self.weights: list[float] = []
        self._notation = notation
        self._sides = RightSides(notation, defined, guessed)
        self._is_like_nltk = notation.weight == "brackets" and notation.words == "quoted"
        self._simple_symbols = _SimpleSymbols(defined)

    def read(self, rule: Statement) -> list[Entry]:
        """Return the entries of a rule's alternatives. A choice within one shares its weight evenly."""
        if self._is_like_nltk and (simple := self._read_simple(rule)):
            self.weights += [entry.weight for entry in simple if entry.weight]
            return simple
        if self._notation.words == "listed" and "(" in rule.lhs:
            raise InputError(f"{rule.sides[0].place}: {NO_ARGUMENTS}")
        alternatives = self._sides.read(rule.lhs, rule.sides)
        whole, own_weights = self._weights_of(rule, [alternative.weight for alternative in alternatives])
        if whole is not None:
            self.weights.append(whole)
        elif self._notation.required and None in own_weights:
            raise expected(rule.sides[0], self._notation.example)
        else:
            self.weights += [weight for weight in own_weights if weight]
        entries = []
        for alternative, own in zip(alternatives, own_weights, strict=True):
            variants = alternative.variants
            weight = None
            if whole is not None:
                weight = whole / (len(alternatives) * len(variants))
            elif own is not None:
                weight = own / len(variants)
            entries += [entry_of(rule.lhs, terms, weight, alternative.place) for terms in variants]
        return entries

    def _weights_of(
        self, rule: Statement, own: list[float | None]
    ) -> tuple[float | None, list[float | None]]:
        """Return the weight that all of a rule's alternatives share, if any, and the weight of each.

        `own` has the weights that were found within the alternatives.
        """
        place = rule.sides[0].place
        written = [weight for weight in own if weight is not None]
        if rule.weight is not None:
            leading = read_weight(rule.weight, place)
            if not written:
                return leading, own
            if own[0] is None and own[1:] == written:  # 0.6 N -> owls | 0.4 bats
                return None, [leading, *written]
            raise InputError(f"{place}: the rule has two weights: keep one of them")
        # One weight without brackets, at either end of a line with several alternatives, is the line's.
        if len(written) == 1 and len(own) > 1 and len(rule.sides) == 1 and not self._notation.around.after:
            if self._notation.weight == "last":
                return own[-1], own
            if self._notation.weight == "right":
                return own[0], own
        return None, own

    def _read_simple(self, rule: Statement) -> list[Entry]:
        """Take a short cut for large files, whose rules are mostly simple symbols, bars and weights.

        Return no entries if the rule has anything else, or lacks a space between two of those.
        """
        if rule.weight is not None or not all(side.text.startswith("| ") for side in rule.sides[1:]):
            return []
        entries: list[Entry] = []
        for number, (place, text) in enumerate(rule.sides):
            if number > 0:
                text = text.removeprefix("| ")
            for fields, weight in simple_alternatives(text.removesuffix(" \\")):
                rhs = tuple(map(self._simple_symbols.__getitem__, fields))
                if not rhs or None in rhs:
                    return []
                entries.append(Entry(rule.lhs, cast("tuple[Symbol, ...]", rhs), weight, place))
        return entries


class _LiteralReader:
    """Reads rules of one line each, in which every field is a symbol as it stands."""

    def __init__(self, notation: Notation, defined: Collection[str]) -> None:
        self.weights: list[float] = []
        self._notation = notation
        self._defined = defined
        before, after = map(spaced, notation.around)
        symbols = ".*" if before else r"|.*\s"
        number = r"[^\s;]+" if notation.around.before == ";" else r"\S+"
        self._with_last_weight = re.compile(
            rf"(?P<symbols>{symbols}){before}\s*(?P<weight>{number})\s*{after}"
        )
        self._comment = re.compile(_comment_pattern(notation))

    def read(self, rule: Statement) -> list[Entry]:
        notation = self._notation
        if len(rule.sides) > 1:
            raise expected(rule.sides[1], notation.example)
        place, text = rule.sides[0]
        if notation.comments:
            text = self._comment.split(text, maxsplit=1)[0].rstrip()
        number = rule.weight
        if notation.weight == "last":
            match = self._with_last_weight.fullmatch(text)
            if match and (notation.required or _is_meant_as_number(match["weight"])):
                text = match["symbols"]
                number = match["weight"]
            elif notation.required:
                raise expected(Line(place, f"{rule.lhs} … {text}"), notation.example)
        if notation.arrow is not None and _SPACED_ARROW.search(text):
            raise InputError(f"{place}: {SECOND_ARROW}")
        rhs = tuple(text.split())
        if len(rhs) == 1 and rhs[0] in EMPTY:
            rhs = ()
        weight = None if number is None else read_weight(number, place)
        if weight:
            self.weights.append(weight)
        if notation.head_marks:
            return [entry_of(rule.lhs, [self._term(field) for field in rhs], weight, place)]
        return [Entry(rule.lhs, rhs, weight, place)]

    def _term(self, field: str) -> Term:
        starred = re.fullmatch(r"\*([^*]+)\*", field)
        if starred and is_head_mark(starred[1], self._defined):
            return Term(starred[1], is_head=True)
        return Term(field)


def _comment_pattern(notation: Notation) -> str:
    """Return a pattern for the start of a comment after a rule of a literal format."""
    marks = notation.comments
    pattern = any_of(marks)
    if notation.around.before == "#" and "#" in marks:
        not_before_weight = r"#(?!\s*[-+]?\.?\d\S*\s*(?:$|#))"
        pattern = any_of(mark for mark in marks if mark != "#") + "|" + not_before_weight
    # In the jhu format a comment needs no space before it.
    return pattern if notation.name == "jhu" else rf"(?<!\S)(?:{pattern})"


def _is_meant_as_number(text: str) -> bool:
    """A mistyped number counts too, so that it gets an error and does not become a word."""
    return is_number(text) or re.match(r"\.?\d", text) is not None
