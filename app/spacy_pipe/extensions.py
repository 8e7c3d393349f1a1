"""What a span gains: `span._.tree`, `span._.labels`, `span._.constituents` and `span._.forest`.

A sentence's record is kept on its first token, as `token._.chartwood_record`. spaCy then carries it along
when a document is saved, copied, or joined to others. Spans are matched to phrases by their characters, so
tokens may be merged after parsing.
"""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span, Token

from chartwood.base.errors import warn
from chartwood.forest.forest import Forest
from chartwood.forest.tree import Tree
from chartwood.forest.tree.phrases import Phrase
from chartwood.spacy_pipe.records import Record, RecordedSentence

_RECORD = "chartwood_record"

# The sentences that have been looked at, by their first character. They go when their document does.
_opened: WeakKeyDictionary[Doc, dict[int, RecordedSentence]] = WeakKeyDictionary()


class _Place(NamedTuple):
    """The sentence that a span lies in, and the span's offsets without the white space at its ends."""

    sentence: RecordedSentence
    char_start: int
    char_end: int


def add_extensions() -> None:
    """Add the extensions to spaCy's classes. Making the component does this too."""
    if not Token.has_extension(_RECORD):
        Token.set_extension(_RECORD, default=None)
    getters = {"tree": _tree, "labels": _labels, "constituents": _constituents, "forest": _forest}
    for name, getter in getters.items():
        if Span.has_extension(name) and getter not in Span.get_extension(name):  # a tuple of its parts
            warn(f"span._.{name} was another component's extension, and is now Chartwood's")
        Span.set_extension(name, getter=getter, force=True)


def store(doc: Doc, records: Mapping[int, Record]) -> None:
    """Put each record on the token of that number, in place of those of any earlier parse."""
    for token in doc:
        if token.i in records or token._.get(_RECORD) is not None:
            token._.set(_RECORD, records.get(token.i))


def _tree(span: Span) -> Tree | None:
    """Return the highest subtree over just these words, or None if they are no constituent."""
    phrases = _phrases_over(span)
    return phrases[0].tree if phrases else None


def _labels(span: Span) -> tuple[str, ...]:
    """Return the labels over just these words, from the top down."""
    return tuple(phrase.label for phrase in _phrases_over(span))


def _constituents(span: Span) -> list[Span]:
    """Return each span within this one that is a constituent, mothers before their daughters."""
    place = _place_of(span)
    if place is None:
        return []
    inside = [
        span.doc.char_span(start, end)
        for start, end in place.sentence.phrases
        if place.char_start <= start and end <= place.char_end
    ]
    return [each for each in inside if each is not None]  # it is None inside a token that was merged


def _forest(span: Span) -> Forest | None:
    """Return the forest of the sentence that the span lies in, or None if it lies in no single one."""
    place = _place_of(span)
    return None if place is None else place.sentence.forest


def _phrases_over(span: Span) -> list[Phrase]:
    place = _place_of(span)
    if place is None:
        return []
    sentence, start, end = place
    if (start, end) == (sentence.char_start, sentence.char_end):
        # The root comes first. It stands for the whole sentence even if the grammar lacks the final stop.
        return next(iter(sentence.phrases.values()), [])
    return sentence.phrases.get((start, end), [])


def _place_of(span: Span) -> _Place | None:
    tokens = [token for token in span if not token.is_space]
    if not tokens:
        return None
    sentence = _sentence_at(tokens[0])
    char_end = tokens[-1].idx + len(tokens[-1].text)
    if sentence is None or char_end > sentence.char_end:
        return None
    return _Place(sentence, tokens[0].idx, char_end)


def _sentence_at(token: Token) -> RecordedSentence | None:
    """Return the last sentence that begins at this token or before it."""
    doc = token.doc
    opened = _opened.setdefault(doc, {})
    for number in range(token.i, -1, -1):
        first = doc[number]
        record = first._.get(_RECORD)
        if record is None:
            continue
        if first.idx not in opened or opened[first.idx].record is not record:
            opened[first.idx] = RecordedSentence(record, first.idx)
        return opened[first.idx]
    return None
