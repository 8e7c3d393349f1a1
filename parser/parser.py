"""The parser as users meet it: it reads a sentence, picks an engine, and hands over the forest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from chartwood.forest.errors import InputError, check_choice
from chartwood.forest.forest import Forest
from chartwood.forest.limits import MAX_MEMORY, MAX_TOKENS, MAX_WORK, over_limit
from chartwood.forest.pruning import best_only
from chartwood.forest.source import Source
from chartwood.parser.agenda import AGENDAS
from chartwood.parser.diagnosis import diagnose
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.run import Run
from chartwood.parser.sentence import Sentence, Token, Tokenizer
from chartwood.parser.sources import ChartSource
from chartwood.parser.strategies import STRATEGIES, LeftCorner, Prepared, Strategy

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from chartwood.parser.compiled.engine import CompiledEngine
    from chartwood.parser.corpus import Result
    from chartwood.parser.table import ChartTable
    from chartwood.parser.trace import Step

ENGINES = ("auto", "agenda", "compiled")

# `auto` starts with the agenda engine and changes over once that has cost about as much as loading the
# compiled one would: on one sentence, or over many sentences that are each worth the change.
_STEPS_PER_SENTENCE = 100_000
_STEPS_PER_WORD = 40  # what a long sentence with little ambiguity takes, in linear time
_STEPS_PER_JOB = 1_000_000
_LONG = 300  # words; from here on the agenda engine always has the first try


class Parser:
    """Parses sentences with one grammar. Strategy, agenda order and engine never change the forest.

    `strategy` is a name or a subclass of `Strategy`. With `stop_early`, the best-first agenda stops at
    the first complete parse, and the forest holds just that tree.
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
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise InputError("a Parser takes a Grammar: get one from Grammar.load or Grammar.from_nltk")
        check_choice("engine", engine, ENGINES)
        if agenda is not None:
            check_choice("agenda", agenda, AGENDAS)
        if strategy is not None and not (isinstance(strategy, type) and issubclass(strategy, Strategy)):
            check_choice("strategy", strategy, STRATEGIES)
        if engine == "compiled" and (strategy or agenda):
            raise InputError(
                "the compiled engine has no strategy or agenda: leave those out, or use the agenda engine"
            )
        if stop_early and agenda != "best-first":
            raise InputError("only the best-first agenda can stop early: add --agenda best-first")
        self.grammar = grammar
        self._strategy = STRATEGIES[strategy] if isinstance(strategy, str) else strategy
        self._agenda = agenda
        self._engine = "agenda" if strategy or agenda else engine
        self._stop_early = stop_early
        self._max_tokens, self._max_memory, self._max_work = max_tokens, max_memory, max_work
        self._spent = 0

    def parse(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Forest:
        """Parse a string, a list of tokens, or a list of (word, tag) pairs.

        With `exact`, as with a list, tokens are not split, recased or dropped. With `tagged`, they
        are written word/TAG.
        """
        tokens, notes = self._read(sentence, exact, tagged)
        source = self._source(tokens) if all(token.known for token in tokens) else None
        why = partial(diagnose, self._tokenizer, self._prepared, tokens)
        return Forest(source, [token.text for token in tokens], self.grammar.weighted, notes, why)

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
        from chartwood.parser.corpus import Question, answer_all

        return answer_all(self, sentences, Question(k, count, inside, decode, exact, tagged), jobs, executor)

    def trace(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Iterator[Step]:
        """The agenda engine's steps. The strategy is bottom-up unless the parser has another."""
        from chartwood.parser.trace import Recording

        return Recording(self, self._read(sentence, exact, tagged)[0]).steps()

    def chart(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> ChartTable:
        """The filled chart as a table. The strategy is bottom-up unless the parser has another."""
        from chartwood.parser.table import ChartTable
        from chartwood.parser.trace import Recording

        return ChartTable(Recording(self, self._read(sentence, exact, tagged)[0]))

    def _read(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        self._check_length(
            len(sentence.split(None, self._max_tokens) if isinstance(sentence, str) else sentence)
        )
        tokens, notes = self._tokenizer.tokenize(sentence, exact, tagged)
        self._check_length(len(tokens))
        return tokens, notes

    def _check_length(self, length: int) -> None:
        if length > self._max_tokens:
            raise over_limit("the sentence has too many tokens", f"{self._max_tokens:,}", "max_tokens")

    def _source(self, tokens: Sequence[Token]) -> Source | None:
        changed_over = self._engine == "auto" and self._spent > _STEPS_PER_JOB and len(tokens) < _LONG
        if self._engine != "compiled" and not changed_over:
            run = Run(self._prepared, tokens, self._strategy or LeftCorner, self._agenda, self._max_memory)
            linear = _STEPS_PER_WORD * len(tokens)
            if self._finishes(run, _STEPS_PER_SENTENCE + linear):
                self._spent += max(0, run.steps - linear)
                source = ChartSource(run) if run.goals() else None
                return best_only(source) if source and self._stop_early else source
            self._spent = _STEPS_PER_JOB + 1
        return self._compiled.parse(tokens, self._max_memory, self._max_work)

    def _finishes(self, run: Run, budget: int) -> bool:
        """Under `auto`, give up at the budget, or after a tenth of it if the first few words took that."""
        if self._engine != "auto":
            return run.finish(stop_early=self._can_stop)
        if run.finish(budget // 10):
            return True
        reached = max(edge.end for edge in run.chart.derivations)
        return (4 * reached >= len(run.tokens) or len(run.tokens) >= _LONG) and run.finish(budget)

    @cached_property
    def _can_stop(self) -> bool:
        """A weight above 1 could let a later parse overtake the first."""
        return self._stop_early and all(weight_of(rule) <= 1 for rule in self.grammar.rules)

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        return Tokenizer(self.grammar)

    @cached_property
    def _prepared(self) -> Prepared:
        return Prepared(self.grammar._index)

    @cached_property
    def _compiled(self) -> CompiledEngine:
        from chartwood.parser.compiled.engine import CompiledEngine

        return CompiledEngine(self.grammar._index)

    def __getstate__(self) -> dict[str, Any]:
        return {
            key: value
            for key, value in vars(self).items()
            if key not in ("_tokenizer", "_prepared", "_compiled")
        }
