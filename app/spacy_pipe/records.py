"""What a document keeps of each sentence's parse, and getting the tree and the forest back from that.

spaCy saves a document with msgpack, so a *record* holds only strings, numbers, lists and dicts. It has the
best tree. A forest would be far larger than its document, so the sentence is parsed again when one is asked
for. Records are a stored format: a change to them takes a new VERSION.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TypedDict

from chartwood.base.errors import CycleError, InputError, LimitError
from chartwood.base.facades import inner
from chartwood.forest.forest import Forest
from chartwood.forest.tree import Tree
from chartwood.forest.tree.io.flat_lists import FlatPart, flattened, unflattened
from chartwood.forest.tree.phrases import ParsedSentence, Phrase, placed
from chartwood.forest.tree.typed_text import TypedText
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.one_line import parser_for
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.vocabulary import Item
from chartwood.spacy_pipe.items import offsets_of

VERSION = 1


class Record(TypedDict):
    version: int
    grammar: str  # a file or a bundled name
    limits: dict[str, float]  # those arguments of `Parser` that were given
    text: str  # the sentence, from its first token to its last
    items: list[tuple[int, int, str]]  # each one's offsets in `text`, and its curly form
    refusal: str | None  # the limit or the cycle that stopped the parse
    tree: list[FlatPart] | None  # the best tree, flattened; None if there is none
    needs_grammar: bool  # whether the tree has features or head marks, which only a new parse gives back


def record_of(
    text: str, items: Sequence[Item], pipeline: Pipeline, grammar: str, limits: dict[str, float]
) -> Record:
    """Parse one sentence with the `pipeline` that was made of the named `grammar` and the `limits`.

    A sentence that is over a limit gets no tree, and does not stop the document.
    """
    tree = None
    refusal = None
    try:
        tree = pipeline.parse_items(items, text, 0).best()
    except (LimitError, CycleError) as error:
        refusal = str(error)
    return Record(
        version=VERSION,
        grammar=grammar,
        limits=limits,
        text=text,
        items=[(*offsets_of(item), item.curly) for item in items],
        refusal=refusal,
        tree=None if tree is None else flattened(tree),
        needs_grammar=isinstance(pipeline.grammar, FeatureGrammar) or bool(pipeline.origin.head_marks),
    )


class RecordedSentence:
    """A record as objects, each made when it is first asked for. Offsets count in the whole document."""

    def __init__(self, record: Record, char_start: int) -> None:
        if record["version"] > VERSION:
            raise InputError("this document was parsed by a later release of Chartwood: upgrade Chartwood")
        self.record = record
        self.char_start = char_start
        self.char_end = char_start + len(record["text"])

    @cached_property
    def _items(self) -> list[Item]:
        text = self.record["text"]
        return [
            Item(text[start:end], curly=curly, offsets=(start, end))
            for start, end, curly in self.record["items"]
        ]

    @cached_property
    def forest(self) -> Forest:
        record = self.record
        if record["refusal"] is not None:
            return Forest(None, [item.text for item in self._items], weighted=False, why=record["refusal"])
        pipeline = inner(parser_for(record["grammar"], **record["limits"]))
        return pipeline.parse_items(self._items, record["text"], self.char_start)

    @cached_property
    def tree(self) -> Tree | None:
        if self.record["tree"] is None:
            return None
        if self.record["needs_grammar"]:
            return self.forest.best()
        tree = unflattened(self.record["tree"], Tree)
        words = tuple(tree.leaves())
        # There are fewer words than items if the grammar lacks the final punctuation.
        offsets = tuple(offsets_of(item) for item in self._items[: len(words)])
        typed = TypedText(self.record["text"], offsets, self.char_start)
        return placed(tree, ParsedSentence(words, typed, ()))

    @cached_property
    def phrases(self) -> dict[tuple[int, int], list[Phrase]]:
        """The phrases that have words, by their offsets. Those over the same words go from the top down."""
        by_offsets: dict[tuple[int, int], list[Phrase]] = {}
        if self.tree is None:
            return by_offsets
        for phrase in self.tree.phrases():
            if phrase.start < phrase.end:
                assert phrase.char_start is not None and phrase.char_end is not None
                by_offsets.setdefault((phrase.char_start, phrase.char_end), []).append(phrase)
        return by_offsets
