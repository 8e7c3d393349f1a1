"""What explain, forest and explore share: getting one sentence's forest."""

from typing import Annotated, NamedTuple

from chartwood.base.errors import InputError
from chartwood.cli.console import tell
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.option_groups import Narrowing, ParserOptions, SentenceOptions
from chartwood.cli.options import option, probability_option
from chartwood.forest.forest import Forest
from chartwood.parser.pipeline import Pipeline

Saved = Annotated[
    str | None,
    option(
        "--load", metavar="FILE", help="Use a forest saved as json, in place of a sentence.", panel="Sentence"
    ),
]
Prune = Annotated[
    float | None,
    probability_option(
        "--prune", "First keep only the best tree and nodes of posterior P or more.", "Narrowing"
    ),
]


class SentenceForest(NamedTuple):
    """A forest, with the pipeline that it came from. One loaded from a file has none."""

    forest: Forest
    pipeline: Pipeline | None = None

    @property
    def error(self) -> str:
        """Why there is no parse, with any advice on the choice of grammar."""
        return hinted(self.forest.error, self.pipeline)


def sentence_forest(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    saved: str | None,
    prune: float | None,
    for_people: bool,
) -> SentenceForest:
    """Parse the sentence or load the `saved` forest, prune and narrow it, and print the notes on it."""
    if saved is None:
        return forest_of(text.sentence(setup.encoding), text, setup, narrowing, prune, for_people)
    if text.words or text.input:
        raise InputError("give a sentence or --load, not both")
    loaded = SentenceForest(Forest.load(saved, max_memory=setup.max_memory))
    return as_asked(loaded, narrowing, prune, [], setup.encoding)


def forest_of(
    sentence: str,
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    prune: float | None,
    for_people: bool,
) -> SentenceForest:
    """Do as `sentence_forest` does, for a sentence that has been read already."""
    pipeline, notes = pipeline_for([sentence], text, setup, for_people)
    parsed = SentenceForest(pipeline.parse(sentence, text.exact, text.tagged), pipeline)
    return as_asked(parsed, narrowing, prune, notes, setup.encoding)


def as_asked(
    parsed: SentenceForest, narrowing: Narrowing, prune: float | None, notes: list[str], encoding: str | None
) -> SentenceForest:
    """Prune and narrow a forest, and print the given `notes` and then its own."""
    forest = parsed.forest
    if prune is not None:
        forest = forest.pruned(prune)
    forest = narrowing.apply(forest, encoding)
    for note in [*notes, *forest.notes]:
        tell("note", note)
    return parsed._replace(forest=forest)
