"""From a sentence to its forest. The public `Parser` is a facade of the `Pipeline` here.

A sentence goes through the tokenizer, which cuts it into tokens and finds their lexical rules, and then
through the engine, which fills a chart. The engine's result is a `Source`, which a `Forest` answers from.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from chartwood.base.limits import over_limit
from chartwood.forest.forest import Forest
from chartwood.forest.origin import Origin
from chartwood.forest.source import Source
from chartwood.forest.symbols import plain
from chartwood.forest.tree.typed_text import Offsets, TypedText
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.diagnosis import diagnose
from chartwood.parser.engine import Engine, EngineSettings
from chartwood.parser.engine_choice import agenda_engine, check_fit, choose_engine
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained, not_latent
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.running_text import TextSentence
from chartwood.parser.text.sentence import Sentence, Tokenizer, check_sentence, uncut_note
from chartwood.parser.text.vocabulary import Item

if TYPE_CHECKING:
    from chartwood.parser.prefixes.predictor import Predictor
    from chartwood.parser.text.latent_sentence import LatentTokenizer


@dataclass(frozen=True, eq=False)
class Pipeline:
    """A grammar and settings, with the tokenizer and the engines that are made from them.

    Those parts are costly, so each is made when it is first used.
    """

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
        """The agenda engine. Even where the compiled one parses, traces and diagnoses come from this one."""
        return agenda_engine(not_latent(self.grammar, "a trace or a chart of its steps"), self.settings)

    @cached_property
    def engine(self) -> Engine:
        """The engine that parses."""
        return choose_engine(self.grammar, self.settings, lambda: self.agenda)

    @cached_property
    def predictor(self) -> Predictor:
        """What computes prefix probabilities, for surprisal."""
        from chartwood.parser.prefixes.predictor_choice import predictor_for

        return predictor_for(self.grammar)

    @cached_property
    def origin(self) -> Origin:
        """What each forest is to remember of the grammar."""
        marks = self.grammar.head_marks if isinstance(self.grammar, CFG) else ()
        labelled = tuple((lhs, tuple(map(plain, rhs)), head) for lhs, rhs, head in marks)
        return Origin(is_trained(self.grammar), labelled)

    def read(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Return the sentence's tokens, and notes on what was split, recased or dropped to get them."""
        check_sentence(sentence)
        # A huge sentence is refused before the work of tokenizing it, which may make it longer still.
        if isinstance(sentence, str):
            most_cuts = int(min(len(sentence), self.settings.max_tokens))  # the limit may be math.inf
            self._check_length(len(sentence.split(maxsplit=most_cuts)))
        else:
            self._check_length(len(sentence))
        tokens, notes = self.tokenizer.tokenize(sentence, exact, tagged)
        self._check_length(len(tokens))
        if not (isinstance(sentence, str) or exact or tagged):
            notes += uncut_note(sentence, self.tokenizer.vocabulary)
        return tokens, notes

    def parse(self, sentence: Sentence, exact: bool, tagged: bool) -> Forest:
        """Return the sentence's forest, which is empty if there is no parse."""
        tokens, notes = self.read(sentence, exact, tagged)
        return self._forest(tokens, notes, typed_text(sentence, tokens))

    def parse_items(self, items: Sequence[Item], text: str, char_start: int) -> Forest:
        """Parse a `text` that another tokenizer has cut into `items`, which are respelt but never cut.

        `char_start` is where the text begins in a longer one.
        """
        self._check_length(len(items))
        tokens, notes = self.tokenizer.look_up(items, exact=False, tagged=False)
        return self._forest(tokens, notes, TypedText(text, _offsets(tokens), char_start))

    def _forest(self, tokens: Sequence[Token], notes: list[str], typed: TypedText | None) -> Forest:
        words = [token.text for token in tokens]
        why = partial(self.why, tokens)  # a diagnosis is slow, so the forest calls for it only when asked
        return Forest(self.source(tokens), words, self.grammar.weighted, notes, why, self.origin, typed)

    def source(self, tokens: Sequence[Token]) -> Source | None:
        """Run the engine. Return None if a word is unknown or there is no parse."""
        if not all(token.known for token in tokens):
            return None
        return self.engine.parse(tokens)

    def why(self, tokens: Sequence[Token]) -> str:
        """Say why these tokens have no parse."""
        if isinstance(self.tokenizer, Tokenizer):
            return diagnose(self.tokenizer, self.agenda.prepared, tokens, self.agenda.failure(tokens))
        return self.tokenizer.why(tokens)

    def _check_length(self, length: int) -> None:
        if length > self.settings.max_tokens:
            raise over_limit(
                "the sentence has too many tokens", f"{self.settings.max_tokens:,}", "max_tokens"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the grammar and the settings: a worker process makes the other parts again."""
        return Pipeline, (self.grammar, self.settings)


def typed_text(sentence: Sentence, tokens: Sequence[Token]) -> TypedText | None:
    """Return the sentence with its tokens' offsets, or None if it was given as a list and so has none."""
    if not isinstance(sentence, str):
        return None
    char_start = sentence.char_start if isinstance(sentence, TextSentence) else 0
    return TypedText(str(sentence), _offsets(tokens), char_start)


def _offsets(tokens: Sequence[Token]) -> tuple[Offsets, ...]:
    return tuple(token.offsets for token in tokens if token.offsets is not None)
