"""What the commands that take many sentences share: reading them, and reporting what went wrong.

A sentence's "place" is the prefix of any message about it, such as "essay.txt:12: ".
"""

import os
import select
import sys
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from chartwood.base.errors import ChartwoodError
from chartwood.base.files import each_path
from chartwood.cli.console import DONE, FAILED, REFUSED, tell
from chartwood.cli.english import hinted
from chartwood.cli.option_groups import ParserOptions, SentenceOptions, no_sentences_in
from chartwood.cli.progress import with_progress
from chartwood.parser.corpus import Result
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.running_text import TextSentence, sentences_in, sentences_of, split_sentences

T = TypeVar("T")


def typed_sentences(text: SentenceOptions, encoding: str | None, split: bool) -> list[str]:
    """Return the sentences on the command line itself, by which the default grammar is chosen."""
    if text.input is not None:
        return []
    typed = text.sentence(encoding)
    return list(split_sentences(typed)) if split else [typed]


def read_sentences(
    text: SentenceOptions, encoding: str | None, splitter: Pipeline | None, places: deque[str]
) -> Iterator[TextSentence]:
    """Yield the input's sentences, and append the place of each to `places`.

    A sentence is a line that is not blank. With a `splitter`, the input is running text instead, and is cut
    into sentences with the help of that pipeline's vocabulary. Results come in the order of the sentences,
    so the caller finds each result's place with `places.popleft()`.
    """
    for name, sentences in _inputs(text, encoding, splitter):
        is_empty = True
        for sentence in sentences:
            is_empty = False
            places.append(f"{name}:{sentence.line}: " if text.input else "")
            yield sentence
        if is_empty:
            raise no_sentences_in(name)


def _inputs(
    text: SentenceOptions, encoding: str | None, splitter: Pipeline | None
) -> Iterator[tuple[str, Iterator[TextSentence]]]:
    """Yield the name and the sentences of each input file, or else of the text on the command line."""
    if splitter is None:
        files = text.lines(encoding) if text.input else [("the text", text.sentence(encoding).splitlines())]
        for name, lines in files:
            yield name, _one_a_line(lines)
        return
    knows, max_tokens = splitter.tokenizer.vocabulary.knows, splitter.settings.max_tokens
    if not text.input:
        yield "the text", sentences_of(text.sentence(encoding), knows, max_tokens)
    for name, lines in text.lines(encoding):
        yield name, sentences_in(lines, knows, max_tokens)


def _one_a_line(lines: Iterable[str]) -> Iterator[TextSentence]:
    char_start = 0
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield TextSentence(line, char_start, number)
        char_start += len(line) + 1


def file_and_line(place: str) -> dict[str, str | int | None]:
    """Return a place as the fields of a JSON object. Both are None for text on the command line."""
    file, _, line = place.removesuffix(": ").rpartition(":")
    return {"file": file or None, "line": int(line) if line else None}


def more_is_ready(text: SentenceOptions) -> bool:
    """Whether more input can be read at once. A person or a program may be waiting for an answer first."""
    if "-" not in (text.input or []):
        return True
    try:
        readable, _, _ = select.select([sys.stdin], [], [], 0)
    except (OSError, ValueError):  # Windows can tell this only of a socket
        return not sys.stdin.isatty()
    return bool(readable)


def with_sentence_progress(
    results: Iterable[T],
    text: SentenceOptions,
    setup: ParserOptions,
    splitter: Pipeline | None,
    in_the_way: bool,
) -> Iterable[T]:
    """Show a bar while the results for the input's sentences come, unless a person is typing those.

    The bar is `in_the_way` if each result is printed on the same terminal.
    """
    if text.input == ["-"] and sys.stdin.isatty():
        return results
    return with_progress(results, "parsing", lambda: count_sentences(text, setup, splitter), in_the_way)


def count_sentences(
    text: SentenceOptions, setup: ParserOptions, splitter: Pipeline | None = None
) -> int | None:
    """Count what `read_sentences` will yield, for the progress bar. Return None if the input is a pipe.

    This reads the input an extra time, which a pipe does not allow. It costs little beside parsing.
    """
    if any(path == "-" or not os.path.isfile(path) for path in each_path(text.input or [])):
        return None
    count = 0
    # Warnings and errors are left to the second reading, which gives them among the right results.
    with warnings.catch_warnings(action="ignore"), suppress(ChartwoodError):
        for _ in read_sentences(text, setup.encoding, splitter, deque(maxlen=0)):
            count += 1
    return count


def report(result: Result, place: str, pipeline: Pipeline | None, quiet: bool = False) -> int:
    """Print a result's notes and error on standard error, and return its exit code.

    With the `pipeline` that gave the result, a failed parse may get advice on the choice of grammar.
    If `quiet`, a failed parse is not mentioned, because the results on the screen show it already.
    """
    for note in result.notes:
        tell("note", place + note)
    if result.refused:
        tell("error", f"{place}{result.error}")
        return REFUSED
    if result.error:
        if not quiet:
            tell("no parse", place + hinted(result.error, pipeline))
        return FAILED
    return DONE
