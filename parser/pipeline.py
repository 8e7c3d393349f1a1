"""From a sentence to its forest: what `Parser` is the front of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from chartwood.base.limits import over_limit
from chartwood.forest.forest import Forest
from chartwood.forest.source import Source
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.diagnosis import diagnose
from chartwood.parser.engine import Engine, EngineSettings
from chartwood.parser.engine_choice import agenda_engine, choose_engine
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.sentence import Sentence, Tokenizer


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Each part is prepared when first used, and again in each process that the pipeline is sent to."""

    grammar: CFG
    settings: EngineSettings

    @cached_property
    def tokenizer(self) -> Tokenizer:
        return Tokenizer(self.grammar)

    @cached_property
    def agenda(self) -> AgendaEngine:
        """Whichever engine parses, this one shows the steps and finds out why there is no parse."""
        return agenda_engine(self.grammar, self.settings)

    @cached_property
    def engine(self) -> Engine:
        return choose_engine(self.grammar, self.settings, self.agenda)

    def read(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """The tokens, and notes on what was done to get them."""
        most = self.settings.max_tokens
        self._check_length(len(sentence.split(None, most) if isinstance(sentence, str) else sentence))
        tokens, notes = self.tokenizer.tokenize(sentence, exact, tagged)
        self._check_length(len(tokens))
        return tokens, notes

    def parse(self, sentence: Sentence, exact: bool, tagged: bool) -> Forest:
        tokens, notes = self.read(sentence, exact, tagged)
        words, why = [token.text for token in tokens], partial(self.why, tokens)
        return Forest(self.source(tokens), words, self.grammar.weighted, notes, why)

    def source(self, tokens: Sequence[Token]) -> Source | None:
        return self.engine.parse(tokens) if all(token.known for token in tokens) else None

    def why(self, tokens: Sequence[Token]) -> str:
        """Why these tokens have no parse."""
        return diagnose(self.tokenizer, self.agenda.prepared, tokens)

    def _check_length(self, length: int) -> None:
        if length > self.settings.max_tokens:
            raise over_limit(
                "the sentence has too many tokens", f"{self.settings.max_tokens:,}", "max_tokens"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Pipeline, (self.grammar, self.settings)
