"""`chartwood.parse`: one line from a sentence to its forest, with a parser that is kept for the next call."""

import os
from functools import lru_cache
from typing import Any

from chartwood.base.errors import InputError, warn
from chartwood.base.facades import inner
from chartwood.base.files import PathLike
from chartwood.forest.forest import Forest
from chartwood.parser.grammar.kinds import is_trained
from chartwood.parser.grammar.loading import located
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.parser import Parser
from chartwood.parser.text.running_text import split_sentences
from chartwood.parser.text.sentence import Sentence

_DEFAULT_GRAMMAR = "english-wide"
_PARSERS_KEPT = 4

_Version = tuple[str, int, int]  # a file's real path, the time of its last change, and its size


def parse(text: Sentence, grammar: Grammar | PathLike | None = None) -> Forest:
    """Find every parse of one sentence.

    The last few grammars stay prepared, so only the first call with each is slow. A file is read again if it
    has changed. For other settings, or for many sentences at once, make a `Parser`. With a trained grammar,
    a text of several sentences gets a warning: `split_sentences` cuts it.

    Args:
        text: The sentence, in any form that `Parser.parse` takes.
        grammar: A `Grammar`, a file, or the name of a bundled grammar. The default is "english-wide".

    Returns:
        The packed forest. If there is no parse it is falsy, and its `error` says why.

    Raises:
        InputError: If `text` is no sentence, or the grammar cannot be read.
        LimitError: If the sentence or its chart is over one of the default limits.

    Example:
        >>> import chartwood
        >>> print(chartwood.parse("The viking killed a pirate.", "viking").best())
        (S (NP (Det The) (N viking)) (VP (V killed) (NP (Det a) (N pirate))))
    """
    parser = parser_for(_DEFAULT_GRAMMAR if grammar is None else grammar)
    forest = parser.parse(text)
    # A trained grammar finds a tree for nearly any text, so nothing else would show the mistake.
    if isinstance(text, str) and is_trained(inner(parser.grammar)):
        sentences = len(split_sentences(text))
        if sentences > 1:
            warn(f"the text has {sentences} sentences, but is parsed as one: split_sentences cuts it")
    return forest


def parser_for(grammar: Grammar | PathLike, **settings: Any) -> Parser:
    """Return `Parser(grammar, **settings)`: a kept one, if the same was asked for lately."""
    if isinstance(grammar, Grammar):
        return _kept_parser(grammar, None, **settings)
    if isinstance(grammar, str | os.PathLike):
        version = _version_of(grammar)
        if version is not None:
            return _kept_parser(os.fspath(grammar), version, **settings)
    # A pipe or a pattern cannot be checked for changes, so it is read each time. Parser refuses all else.
    return Parser(grammar, **settings)


def _version_of(name: PathLike) -> _Version | None:
    """Describe the present state of the named file. Return None if the name stands for no ordinary file."""
    try:
        path, _ = located(name)
    except InputError:
        return None
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return os.path.realpath(path), status.st_mtime_ns, status.st_size


@lru_cache(_PARSERS_KEPT)
def _kept_parser(grammar: Grammar | PathLike, version: _Version | None, **settings: Any) -> Parser:
    """`version` is only a part of the cache's key. It differs once a name stands for other content."""
    return Parser(grammar, **settings)
