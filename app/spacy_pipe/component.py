"""The component: it parses each sentence of a document, and leaves a record of each there."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from spacy.tokens import Doc

from chartwood.base.facades import inner
from chartwood.parser.one_line import parser_for
from chartwood.parser.parser import Parser
from chartwood.parser.text.running_text import split_sentences
from chartwood.spacy_pipe.extensions import add_extensions, store
from chartwood.spacy_pipe.items import items_of
from chartwood.spacy_pipe.records import record_of

_SAVED_GRAMMAR = "grammar.chartwood"  # in the component's folder of a saved pipeline


class Component:
    """Parses with the `grammar`, which is a file or a bundled name, within the `limits` of a `Parser`.

    The grammar is not read until the first document comes. `spacy.load` makes the component with the path
    that it first had, which may be gone, and only then calls `from_disk`.
    """

    def __init__(self, grammar: str, limits: dict[str, float]) -> None:
        self.grammar = os.path.abspath(grammar) if os.path.isfile(grammar) else grammar
        self.limits = limits
        add_extensions()

    def __call__(self, doc: Doc) -> Doc:
        pipeline = inner(self._parser())
        if not doc.has_annotation("SENT_START"):
            _mark_sentences(doc)
        records = {}
        for sentence in doc.sents:
            tokens = [token for token in sentence if not token.is_space]
            if tokens:
                text = doc[tokens[0].i : tokens[-1].i + 1].text
                items = items_of(tokens, pipeline)
                records[tokens[0].i] = record_of(text, items, pipeline, self.grammar, self.limits)
        store(doc, records)
        return doc

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Copy the grammar into a pipeline that is being saved, unless it is a bundled one."""
        copy = Path(path) / _SAVED_GRAMMAR
        if os.path.isabs(self.grammar):
            copy.parent.mkdir(parents=True, exist_ok=True)
            self._parser().grammar.save(copy)
        else:
            copy.unlink(missing_ok=True)  # an earlier pipeline's copy would be taken for ours

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Use the copy of the grammar that `to_disk` made, if it made one."""
        copy = Path(path) / _SAVED_GRAMMAR
        if copy.is_file():
            self.grammar = os.path.abspath(copy)
        return self

    def _parser(self) -> Parser:
        return parser_for(self.grammar, **self.limits)

    def __reduce__(self) -> tuple[Any, ...]:
        """Be made anew when unpickled, so that the other process gets the extensions too."""
        return Component, (self.grammar, self.limits)


def _mark_sentences(doc: Doc) -> None:
    """Set the sentence boundaries of a document that has none, where `split_sentences` finds them."""
    # The first sentence begins with the document, so that white space before it is no sentence of its own.
    starts = {sentence.char_start for sentence in split_sentences(doc.text)[1:]}
    for token in doc:
        token.is_sent_start = token.i == 0 or token.idx in starts
