"""Telling which other program a grammar file was written for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from chartwood.parser.grammar.draft import Draft
from chartwood.parser.grammar.formats.foreign.berkeley import (
    has_lexicon_layout,
    is_berkeley_grammar,
    is_berkeley_lexicon,
    read_berkeley_grammar,
    read_berkeley_lexicon,
)
from chartwood.parser.grammar.formats.foreign.earleyx import is_earleyx, read_earleyx
from chartwood.parser.grammar.formats.foreign.joshua import is_joshua, read_joshua
from chartwood.parser.grammar.formats.foreign.jsgf import is_jsgf, read_jsgf
from chartwood.parser.grammar.formats.foreign.yacc import is_yacc, read_yacc
from chartwood.parser.grammar.formats.lines import Line


class ForeignFormat(NamedTuple):
    """Another program's format. `fits` says whether the lines of a file are in it, and `read` reads them."""

    name: str
    fits: Callable[[Sequence[Line]], bool]
    read: Callable[[Sequence[Line]], Draft]


YACC = ForeignFormat("Yacc", is_yacc, read_yacc)
_BERKELEY_GRAMMAR = ForeignFormat("a Berkeley grammar", is_berkeley_grammar, read_berkeley_grammar)
_BERKELEY_LEXICON = ForeignFormat("a Berkeley lexicon", is_berkeley_lexicon, read_berkeley_lexicon)
_FORMATS = (
    ForeignFormat("JSGF", is_jsgf, read_jsgf),
    YACC,
    ForeignFormat("Earleyx", is_earleyx, read_earleyx),
    ForeignFormat("Joshua", is_joshua, read_joshua),
    _BERKELEY_LEXICON,
)


def foreign_format(lines: Sequence[Line], all_files: Sequence[Sequence[Line]] = ()) -> ForeignFormat | None:
    """Return the foreign format of a file, if it has one. `all_files` are those of its grammar."""
    # Each of the Berkeley parser's two files can pass for another format, until the other one is seen.
    if (
        len(all_files) > 1
        and any(map(is_berkeley_grammar, all_files))
        and any(map(has_lexicon_layout, all_files))
    ):
        if is_berkeley_grammar(lines):
            return _BERKELEY_GRAMMAR
        if has_lexicon_layout(lines):
            return _BERKELEY_LEXICON
    return next((format for format in _FORMATS if format.fits(lines)), None)
