"""Cutting a pattern into tokens, and errors that point at one of them."""

import re
from typing import NamedTuple

from chartwood.base.errors import InputError

_NAME = r"[^][ \t\r\n;:.,&|<>()$!@%'^=]+"
_TOKEN = rf"""
      (?P<skipped>    [ \t\r\n]+ | \# .* )                          # white space, or a comment
    | (?P<position>   N\( [0-9,\s]* \) )                            # N(0,1)
    | (?P<quoted>     (?: i@ )? " (?: [^"\\\n] | \\. )* " )         # "PRP$", or i@"the" in any case
    | (?P<regex>      (?: i@ )? / (?: [^/\\\n] | \\. )* / )         # /^NP/
    | (?P<unclosed>   (?: i@ )? ["/] )
    | (?P<definition> @ [ \t\r\n]+ {_NAME} )                        # @ NOUN, which begins a macro
    | (?P<macro>      @ {_NAME} )                                   # @NOUN
    | (?P<variable>   = \w+ )
    | (?P<operator>   [<>]+ \# | [$%,.<>] [-%,.<>0-9':]* )          # Tregex's <# must not begin a comment
    | (?P<name>       (?: i@ )? {_NAME} )
    | (?P<mark>       . )                                           # a bracket, !, |, & and the like
"""
_SHOWN = 20  # characters of the pattern that an error quotes


class Token(NamedTuple):
    """`kind` is the name of a group above, or "end". A mark is a kind of its own, such as "("."""

    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokens_of(pattern: str) -> list[Token]:
    """The tokens of a pattern. The last is of the kind "end"."""
    tokens = []
    for match in re.finditer(_TOKEN, pattern, re.VERBOSE):
        kind = match[0] if match.lastgroup == "mark" else str(match.lastgroup)
        if kind == "unclosed":
            mark = match[0][-1]
            as_name = r'"\""' if mark == '"' else '"/"'
            problem = f"this {mark} is never closed: add another, or write {as_name} for the mark itself"
            raise mistake(pattern, match.start(), problem)
        if kind != "skipped":
            tokens.append(Token(kind, match[0], match.start()))
    return [*tokens, Token("end", "", len(pattern))]


def mistake(pattern: str, position: int, problem: str) -> InputError:
    """The error for a problem at a position of the pattern. It gives the column, and the text from there."""
    lines_before = pattern[:position].split("\n")
    place = f"column {len(lines_before[-1]) + 1}"
    if "\n" in pattern.strip():
        place = f"line {len(lines_before)}, {place}"
    rest, _, _ = pattern[position:].partition("\n")
    if len(rest) > _SHOWN:
        rest = rest[:_SHOWN] + "..."
    there = f"at `{rest}`" if rest else "at its end"
    return InputError(f"the pattern, {place}, {there}: {problem}")
