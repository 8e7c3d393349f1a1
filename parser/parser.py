"""The parser as users meet it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from chartwood.base.errors import InputError
from chartwood.base.facades import inner
from chartwood.base.limits import MAX_FEATURES, MAX_MEMORY, MAX_TOKENS, MAX_WORK
from chartwood.forest.forest import Forest
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.corpus import Request, Result, answer_all
from chartwood.parser.course.chart_table import ChartTable
from chartwood.parser.course.trace import Recording, Step
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.surprisal import Next, Surprisal, surprisal
from chartwood.parser.text.sentence import Sentence

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Parser:
    """Parses sentences with one grammar. Strategy, agenda order and engine never change the forest.

    `strategy` is a name or a subclass of `Strategy`. With `stop_early`, the best-first agenda stops at
    the first complete parse, and the forest holds just that tree. `beam` is for latent grammars: the
    posterior that an edge needs to be kept, with 0 for no pruning.
    """

    def __init__(
        self,
        grammar: Grammar,
        strategy: str | type[Strategy] | None = None,
        agenda: str | None = None,
        engine: str = "auto",
        *,
        stop_early: bool = False,
        max_tokens: int = MAX_TOKENS,
        max_memory: float = MAX_MEMORY,
        max_work: float = MAX_WORK,
        beam: float | None = None,
        max_features: float = MAX_FEATURES,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise InputError("a Parser takes a Grammar: get one from Grammar.load or Grammar.from_nltk")
        self.grammar = grammar
        settings = EngineSettings(
            strategy, agenda, engine, stop_early, max_tokens, max_memory, max_work, beam, max_features
        )
        self._pipeline = Pipeline(inner(grammar), settings)

    def __inner__(self) -> Pipeline:
        return self._pipeline

    def parse(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Forest:
        """Parse a string, a list of tokens, or a list of (word, tag) pairs.

        With `exact`, as with a list, tokens are not split, recased or dropped. With `tagged`, they
        are written word/TAG.
        """
        return self._pipeline.parse(sentence, exact, tagged)

    def parse_many(
        self,
        sentences: Iterable[Sentence],
        *,
        k: int = 1,
        count: bool = False,
        inside: bool = False,
        decode: str = "viterbi",
        exact: bool = False,
        tagged: bool = False,
        jobs: int = 1,
        executor: Executor | None = None,
    ) -> Iterator[Result]:
        """A `Result` for each sentence, in order, as they come. One that fails does not stop the rest.

        `jobs` processes share the work; given an `executor`, `jobs` says how many workers it has.
        """
        request = Request(k, count, inside, decode, exact, tagged)
        return answer_all(self._pipeline, sentences, request, jobs, executor)

    def surprisal(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Surprisal:
        """Each prefix's log probability, and the surprisal of each word and of the end, in bits."""
        found, _ = surprisal(self._pipeline, sentence, exact, tagged, 0)
        found.notes[:0] = self._pipeline.predictor.notes
        return found

    def next_words(
        self, prefix: Sentence, n: int | None = None, *, exact: bool = False, tagged: bool = False
    ) -> Next:
        """The `n` likeliest words to follow, or all, each with its probability. None is the end."""
        return surprisal(self._pipeline, prefix, exact, tagged, n)[1]

    def trace(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Iterator[Step]:
        """The agenda engine's steps. The strategy is bottom-up unless the parser has another."""
        return self._recording(sentence, exact, tagged).steps()

    def chart(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> ChartTable:
        """The filled chart as a table. The strategy is bottom-up unless the parser has another."""
        return ChartTable(self._recording(sentence, exact, tagged))

    def _recording(self, sentence: Sentence, exact: bool, tagged: bool) -> Recording:
        return Recording(self._pipeline.agenda, self._pipeline.read(sentence, exact, tagged)[0])
