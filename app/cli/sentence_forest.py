"""What explain, forest and explore share: getting one sentence's forest."""

from contextlib import suppress
from typing import Annotated, NamedTuple

from chartwood.base.errors import InputError, LimitError
from chartwood.base.limits import TELLING_COUNT
from chartwood.cli.console import (
    tell,
)
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.options import Narrowing, ParserOptions, SentenceOptions, option
from chartwood.forest.forest import Forest
from chartwood.forest.tree.legend import is_penn
from chartwood.parser.grammar.kinds import is_trained, treebank_labels
from chartwood.parser.pipeline import Pipeline

Saved = Annotated[
    str | None,
    option(
        "--load", metavar="FILE", help="Use a forest saved as json, in place of a sentence.", panel="Sentence"
    ),
]
Prune = Annotated[
    float | None,
    option(
        "--prune",
        metavar="P",
        help="First keep only the best tree and nodes of posterior P or more.",
        panel="Narrowing",
    ),
]


class SentenceForest(NamedTuple):
    """A forest, and how it was got: there is no pipeline for one that was loaded."""

    forest: Forest
    pipeline: Pipeline | None = None
    sentence: str = ""

    @property
    def error(self) -> str:
        return hinted(self.forest.error, self.pipeline)

    @property
    def telling_count(self) -> float | None:
        """The number of trees, where that tells something."""
        if self.pipeline is None or not is_trained(self.pipeline.grammar):
            with suppress(LimitError):
                count = self.forest.count()
                return count if self.pipeline is not None or count < TELLING_COUNT else None
        return None

    @property
    def is_penn(self) -> bool:
        """Whether its labels call for a legend."""
        if self.pipeline is not None:
            return is_penn(treebank_labels(self.pipeline.grammar))
        return is_penn(subtree.label for tree in self.forest.k_best(1) for subtree in tree.subtrees())


def sentence_forest(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    saved: str | None,
    prune: float | None,
    for_people: bool,
) -> SentenceForest:
    notes: list[str] = []
    if saved is None:
        sentence = text.sentence(setup.encoding)
        pipeline, notes = pipeline_for([sentence], text, setup, for_people)
        parsed = SentenceForest(pipeline.parse(sentence, text.exact, text.tagged), pipeline, sentence)
    elif text.words or text.input:
        raise InputError("give a sentence or --load, not both")
    else:
        parsed = SentenceForest(Forest.load(saved, max_memory=setup.max_memory))
    result = narrowing.apply(parsed.forest if prune is None else parsed.forest.pruned(prune))
    for note in [*notes, *result.notes]:
        tell("note", note)
    return parsed._replace(forest=result)
