"""Reading the symbols of a right side: quoted words, Prolog's lists of words, and bare names."""

import re
from collections.abc import Collection
from typing import NamedTuple

from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, NEVER, any_of
from chartwood.parser.grammar.formats.notation import ANGLED, Notation
from chartwood.parser.grammar.formats.sides.groups import Term, Variants, repeated
from chartwood.parser.grammar.formats.sides.head_marks import STARRED, is_head_mark
from chartwood.parser.grammar.formats.sides.side_text import SideText
from chartwood.parser.grammar.formats.statements import FIELD, QUOTES, unescaped
from chartwood.parser.grammar.formats.strays import NO_ARGUMENTS, SECOND_ARROW
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.grammar.tools.nltk_demands import NLTK_CATEGORY

_LONGEST_CURLY = 300  # characters in curly quotes; the search for the closing one goes no further
_NLTK_QUOTATION = re.compile(r"""'([^'\n]*)'|"([^"\n]*)\"""")  # it has no escapes
_ANGLED_CATEGORY = re.compile(rf"{ANGLED}[?*+]?")
_ESCAPE_IN_QUOTES = re.compile(r"""\\([\\\s'"])""")
_REPEATED_NAME = re.compile(r"(?P<name>.*[^\\])(?P<mark>[?*+])")
_LIST_MEMBER = re.compile(
    r"""
    \s*
    (?: ' ( (?: '' | \\. | [^'\\\n] )* ) '      # in single quotes, where '' is an apostrophe
      | " ( [^"\n]* ) "
      | (?P<atom> [^\s,\]]+ )
      | (?=\]) )                                # or nothing, at the end of the list
    \s* ,?
    """,
    re.VERBOSE,
)
_CLOSED_BUT_NOT_OPENED = re.compile(
    r"""
    (?<!\\) [\]"]
    | ^ [^\\]* [a-z]{2} ['’] $                  # pirate' lacks a quote, but N' is a category
    """,
    re.VERBOSE,
)


class Piece(NamedTuple):
    """What a symbol or a group was read as, and the position after it."""

    variants: Variants
    end: int


def ending_pattern(notation: Notation) -> str:
    """Return a pattern for the mark that closes a rule. Only a comment may follow it on its line."""
    if not notation.ending:
        return NEVER
    return rf"{re.escape(notation.ending)}[^\S\n]*(?:$|{any_of(notation.comments)})"


def after_last_weight(notation: Notation) -> str:
    """Return a pattern that looks ahead for what may follow a weight at the end of an alternative."""
    return rf"(?=\s*(?:$|\||{any_of(notation.comments)}|{ending_pattern(notation)}))"


def _stop_pattern(notation: Notation) -> str:
    """Return a pattern for what ends a symbol even where no space does."""
    stops = []
    if notation.ending:
        stops.append(ending_pattern(notation))
    if notation.commas:
        stops.append(",")
    if notation.is_prolog:
        stops.append(";")
    if notation.weight == "last" and notation.around.before:
        stops.append(notation.unnamed_weight_pattern + after_last_weight(notation))
    if notation.words == "unangled":
        stops.append(ANGLED)
    return "|".join(stops) or NEVER


class SymbolReader:
    """Reads the symbols of one file. `defined` has the categories with rules."""

    def __init__(self, notation: Notation, defined: Collection[str]) -> None:
        self._notation = notation
        self._defined = defined
        self._angled = notation.words == "unangled"
        self.has_quotes = notation.words in ("quoted", "listed", "unangled")
        self.longest_category = max(map(len, defined), default=0)
        stop = _stop_pattern(notation)
        # A quote closes a word only if one of these follows. Any other is an apostrophe.
        after = rf"""(?= [?*+]? (?: [\s|\[\#'")}}\]] | \(p | \\?$ | {stop} ) )"""
        self._quotation = re.compile(
            rf"""
              ' ( (?: \\. | [^'\\\n] )* ) ' {after}
            | " ( (?: \\. | [^"\\\n] )* ) " {after}
            # Word processors mix curly quotes with straight ones. A quote after a space opens the next word.
            | ['‘’]  ( (?: (?!\s['‘]) . ){{0,{_LONGEST_CURLY}}}? )  ['’‘] {after} (?<!\s.)
            | ["“”„] ( (?: (?!\s["“„]) . ){{0,{_LONGEST_CURLY}}}? ) ["”“] {after} (?<!\s.)
            """,
            re.VERBOSE | re.MULTILINE,
        )
        lone_backslash = NEVER if self.has_quotes else r"\\(?=\s)"
        self._name = re.compile(
            rf"""
            {lone_backslash}                            # without quotes it is a word
            | (?: (?!{stop}) (?: \\. | [^\s|\[\\] ) )+  # all up to a space, a bar, a bracket or a stop
            | .                                         # or that one sign
            """,
            re.VERBOSE | re.MULTILINE,
        )

    def read(self, side: SideText, at: int, end: int) -> Piece:
        """Read the symbol at a position, with any ?, * or + after it, going no further than `end`."""
        starred = STARRED.match(side.text, at, end) if self._notation.head_marks else None
        if starred and is_head_mark(unescaped(starred["name"]), self._defined):
            return self._head(side, starred)
        if self.has_quotes and side.text[at] in QUOTES:
            return self._quoted(side, at, end)
        return self._bare(side, at, end)

    def read_list(self, side: SideText, at: int) -> Piece:
        """Read a list of words as Prolog writes it: [the, dog]."""
        is_prolog = self._notation.is_prolog
        words: list[str] = []
        position = at + 1
        while not side.text.startswith("]", position):
            member = _LIST_MEMBER.match(side.text, position)
            if not member or member.end() == position:
                raise side.error(at, f"missing closing bracket after {side.excerpt(at)}")
            text = member[member.lastindex] if member.lastindex else ""
            if is_prolog and member["atom"] and (text[0].isupper() or text[0] == "_"):
                raise side.error(at, f"{text[:40]} is a Prolog variable: quote it if it is a word")
            words += re.sub(r"''|\\'", "'", text).split()
            position = member.end()
        # Outside Prolog, a whole right side may stand in brackets too: S -> [NP, VP].
        are_categories = not is_prolog and all(word in self._defined and word != side.lhs for word in words)
        terms = [Term(word if are_categories else Word(word)) for word in words]
        return Piece([terms], position + 1)

    def _head(self, side: SideText, starred: re.Match[str]) -> Piece:
        """Read the symbol between the stars of a head mark."""
        start, end = starred.span("name")
        if starred["name"] in self._defined:
            terms = [Term(starred["name"])]
        else:
            (terms,), symbol_end = self.read(side, start, end)
            if symbol_end != end:
                raise side.error(start, f"cannot read {starred[0][:40]}: a head mark holds one symbol")
        heads = [term._replace(is_head=True) for term in terms]
        return Piece(repeated([heads], starred["repetition"]), starred.end())

    def _quoted(self, side: SideText, at: int, end: int) -> Piece:
        """Read a quotation. It is several words if it holds spaces."""
        if match := self._quotation.match(side.text, at, end):
            inside = match[match.lastindex or 1]
            words = [_ESCAPE_IN_QUOTES.sub(r"\1", field) for field in FIELD.findall(inside)]
        elif (match := _NLTK_QUOTATION.match(side.text, at, end)) and self._is_nltk_word(match):
            inside = match[match.lastindex or 1]
            words = inside.split()
        else:
            raise side.error(at, _quote_problem(side, at))
        if inside and not words:  # ' ' is a word, in a grammar of characters
            words = [inside]
        mark = side.repetition_at(match.end()) if match.end() < end else ""
        return Piece(repeated([[Term(Word(word)) for word in words]], mark), match.end() + len(mark))

    def _is_nltk_word(self, quotation: re.Match[str]) -> bool:
        """NLTK has no escapes, so a word may end in a backslash, and it needs no space after a word."""
        text, end = quotation.string, quotation.end()
        if name := NLTK_CATEGORY.match(text, end):
            return name[0] in self._defined
        return quotation[0][-2] == "\\" or text[end : end + 1] in ("", "(", "{", "<")

    def _bare(self, side: SideText, at: int, end: int) -> Piece:
        """Read a name without quotes. Unless angles mark the categories, it is taken for one for now."""
        if category := self._category_before_quote(side, at, end):
            return Piece([[Term(category)]], at + len(category))
        match = _ANGLED_CATEGORY.match(side.text, at, end) if self._angled else None
        match = match or self._name.match(side.text, at, end)
        assert match
        raw = match[0]
        name = unescaped(raw)
        mark = ""
        if name not in self._defined:
            self._refuse_broken(raw, side, at)
            name, mark = self._split_repetition(raw)
        if name not in self._defined and raw not in EMPTY:
            if self._angled:
                is_category = re.fullmatch(ANGLED, name) and not is_stand_in(name)
                return Piece([[Term(name if is_category else Word(name), mark)]], match.end())
            if self.has_quotes and (raw[0] in "({" or raw in "?*+)}"):
                advice = "quote it if it is a word; ?, * and + go directly after a symbol or a group"
                raise side.error(at, f"cannot read {raw[:40]}: {advice}")
        return Piece([[] if raw in EMPTY else [Term(name, mark)]], match.end())

    def _category_before_quote(self, side: SideText, at: int, end: int) -> str | None:
        """Return the category that a word follows with no space, as in Det'owl'. NLTK allows that."""
        name = NLTK_CATEGORY.match(side.text, at, end) if self.has_quotes else None
        quotation = _NLTK_QUOTATION.match(side.text, name.end(), end) if name else None
        if not name or not quotation or not (name[0] in self._defined or re.match(r".\w", quotation[0])):
            return None
        # The quotes may be part of a category, such as N''. An escape can double a name's length.
        whole = self._name.match(side.text, at, min(end, at + 2 * self.longest_category + 2))
        return None if whole and unescaped(whole[0]) in self._defined else name[0]

    def _split_repetition(self, raw: str) -> tuple[str, str]:
        """Split a name from its ?, * or +. Where words are bare, C++ and why? may be words."""
        if match := _REPEATED_NAME.fullmatch(raw):
            name = unescaped(match["name"])
            bare_is_category = self.has_quotes and not self._angled
            if bare_is_category or name in self._defined or re.fullmatch(ANGLED, name):
                return name, match["mark"]
        return unescaped(raw), ""

    def _refuse_broken(self, raw: str, side: SideText, at: int) -> None:
        if self._notation.words == "listed" and re.match(r"\w+\(", raw):
            raise side.error(at, NO_ARGUMENTS)
        if re.search(ARROW, raw):
            raise side.error(at, SECOND_ARROW)
        if self.has_quotes and _CLOSED_BUT_NOT_OPENED.search(raw):
            raise side.error(at, f"missing opening {'bracket' if ']' in raw else 'quote'} before {raw[:40]}")


def _quote_problem(side: SideText, at: int) -> str:
    match = _NLTK_QUOTATION.match(side.text, at)
    if match and side.text.startswith((",", ";"), match.end()):
        return f"a stray {side.text[match.end()]} after {match[0][:40]}: alternatives are set apart by |"
    return f"missing closing quote after {side.excerpt(at)}"
