"""The text of one right side, which may run over several lines. A position is an index into that text."""

import re
from collections.abc import Sequence
from functools import cached_property

from chartwood.parser.grammar.formats.comments import masked
from chartwood.parser.grammar.formats.lines import JoinedLines, Line
from chartwood.parser.grammar.formats.sides.groups import REPETITIONS

CLOSERS = {"(": ")", "{": "}", "[": "]"}

_NOT_SPACE = re.compile(r"\S")


class SideText(JoinedLines):
    """A right side with its left side `lhs`, and ways to look at the characters around a position."""

    def __init__(self, lhs: str, lines: Sequence[Line], has_quotes: bool) -> None:
        super().__init__(lines)
        self.lhs = lhs
        self.has_bar = "|" in self.text
        self._has_quotes = has_quotes

    def skip_spaces(self, at: int) -> int:
        """Return the first position from `at` on that holds no white space, or the end of the text."""
        found = _NOT_SPACE.search(self.text, at)
        return found.start() if found else len(self.text)

    def sign_before(self, at: int) -> str:
        """Return the last character before a position that is no white space, or ""."""
        while at > 0 and self.text[at - 1].isspace():
            at -= 1
        return self.text[at - 1] if at > 0 else ""

    def sign_from(self, at: int) -> str:
        """Return the first character from a position on that is no white space, or ""."""
        at = self.skip_spaces(at)
        return self.text[at : at + 1]

    def repetition_at(self, at: int) -> str:
        """Return the ?, * or + that stands at a position, or ""."""
        sign = self.text[at : at + 1]
        return sign if sign in REPETITIONS else ""

    @cached_property
    def closers(self) -> dict[int, int]:
        """For the position of each opening bracket that is closed, the position of the closing one."""
        text = masked(self.text) if self._has_quotes else self.text
        closers = {}
        opened: list[int] = []
        for match in re.finditer(r"\\.|[(){}\[\]]", text):
            if match[0] in CLOSERS:
                opened.append(match.start())
            elif opened and match[0] == CLOSERS[text[opened[-1]]]:
                closers[opened.pop()] = match.start()
        return closers
