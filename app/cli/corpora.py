"""What the commands that take many sentences share: reading them, and telling what went wrong."""

import os
import warnings
from collections import deque
from collections.abc import Iterator

from chartwood.base.errors import InputError
from chartwood.cli.console import DONE, FAILED, REFUSED, tell
from chartwood.cli.options import ParserOptions, SentenceOptions
from chartwood.parser.corpus import Result
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.running_text import sentences_in


def read_sentences(
    text: SentenceOptions, encoding: str | None, splitter: Pipeline | None, places: deque[str]
) -> Iterator[str]:
    """The lines that are not blank or, with a `splitter`, the sentences of the running text.

    Their places go into `places`, for the notes on their results.
    """
    typed = [] if text.input else [("the text", iter(text.sentence(encoding).splitlines()))]
    for name, lines in typed or text.lines(encoding):
        found = False
        for number, line in (
            sentences_in(lines, splitter.tokenizer.vocabulary.knows) if splitter else enumerate(lines, 1)
        ):
            if line.strip():
                found = True
                places.append("" if typed else f"{name}:{number}: ")
                yield line
        if not found:
            raise InputError(f"{name}: there are no sentences in it")


def count_sentences(text: SentenceOptions, setup: ParserOptions) -> int | None:
    if text.input is None or not all(map(os.path.isfile, text.input)):
        return None
    with warnings.catch_warnings(action="ignore"):  # they come when the file is read for parsing
        return sum(bool(line.strip()) for _, lines in text.lines(setup.encoding) for line in lines)


def report(result: Result, place: str, quiet: bool) -> int:
    """Tell what went wrong, and return the exit code. `quiet`: the screen shows a failed parse already."""
    for note in result.notes:
        tell("note", place + note)
    if result.refused:
        tell("error", f"{place}{result.error}")
    elif result.error and not quiet:
        tell("no parse", place + result.error)
    return REFUSED if result.refused else FAILED if result.error else DONE
