"""From a sentence to its forest: what `Parser` is the front of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from chartwood.base.limits import over_limit
from chartwood.forest.forest import Forest
from chartwood.forest.source import Source
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.diagnosis import diagnose
from chartwood.parser.engine import Engine, EngineSettings
from chartwood.parser.engine_choice import agenda_engine, check_fit, choose_engine
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, not_latent
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.sentence import Sentence, Tokenizer

if TYPE_CHECKING:
    from chartwood.parser.prefixes.predictor import Predictor
    from chartwood.parser.text.latent_sentence import LatentTokenizer


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Each part is prepared when first used, and again in each process that the pipeline is sent to."""

    grammar: AnyGrammar
    settings: EngineSettings

    def __post_init__(self) -> None:
        check_fit(self.grammar, self.settings)

    @cached_property
    def tokenizer(self) -> Tokenizer | LatentTokenizer:
        if isinstance(self.grammar, CFG):
            return Tokenizer(self.grammar)
        from chartwood.parser.text.latent_sentence import LatentTokenizer

        return LatentTokenizer(self.grammar)

    @cached_property
    def agenda(self) -> AgendaEngine:
        """Whichever exact engine parses, this one shows the steps and finds out why there is no parse."""
        return agenda_engine(not_latent(self.grammar, "a trace or a chart of its steps"), self.settings)

    @cached_property
    def engine(self) -> Engine:
        return choose_engine(self.grammar, self.settings, lambda: self.agenda)

    @cached_property
    def predictor(self) -> Predictor:
        from chartwood.parser.prefixes.predictor import predictor_for

        return predictor_for(self.grammar)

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
        if isinstance(self.tokenizer, Tokenizer):
            return diagnose(self.tokenizer, self.agenda.prepared, tokens, self.agenda.failure(tokens))
        return self.tokenizer.why(tokens)

    def _check_length(self, length: int) -> None:
        if length > self.settings.max_tokens:
            raise over_limit(
                "the sentence has too many tokens", f"{self.settings.max_tokens:,}", "max_tokens"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Pipeline, (self.grammar, self.settings)
