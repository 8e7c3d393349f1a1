"""What every engine offers, and the settings that choose an engine and set its limits.

An engine is a parsing algorithm: it fills a chart for some tokens, and returns it as a forest's `Source`.
The agenda engine is the textbook's, in plain Python. The compiled engine gives the same forests, faster.
A latent grammar has an engine of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, SupportsFloat

from chartwood.base.advice import option
from chartwood.base.errors import InputError, check_choice
from chartwood.base.limits import BEAM, MAX_FEATURES, MAX_MEMORY, MAX_TOKENS, MAX_WORK
from chartwood.forest.source import Source
from chartwood.parser.agenda.agendas import AGENDAS
from chartwood.parser.agenda.strategies import STRATEGIES, Strategy
from chartwood.parser.grammar.tokens import Token

ENGINES = ("auto", "agenda", "compiled")


class Engine(Protocol):
    """An engine is made once for a grammar and its limits, and then parses any number of sentences."""

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        """Return the tokens' forest, or None if they have no parse. The grammar must know every token."""


@dataclass(frozen=True)
class EngineSettings:
    """The arguments of `Parser`, which explains them. A combination that has no meaning is refused."""

    strategy: str | type[Strategy] | None = None
    agenda: str | None = None
    engine: str = "auto"
    stop_early: bool = False
    max_tokens: int = MAX_TOKENS
    max_memory: float = MAX_MEMORY
    max_work: float = MAX_WORK
    beam: float | None = None
    max_features: float = MAX_FEATURES

    def __post_init__(self) -> None:
        check_choice("engine", self.engine, ENGINES)
        if self.agenda is not None:
            check_choice("agenda", self.agenda, AGENDAS)
        is_users_strategy = isinstance(self.strategy, type) and issubclass(self.strategy, Strategy)
        if self.strategy is not None and not is_users_strategy:
            check_choice("strategy", self.strategy, STRATEGIES)
        if self.engine == "compiled" and (self.strategy or self.agenda):
            raise InputError(
                "the compiled engine has no strategy or agenda: leave those out, or use the agenda engine"
            )
        for limit in ("max_tokens", "max_memory", "max_work", "max_features"):
            value = getattr(self, limit)
            if not isinstance(value, SupportsFloat):
                raise InputError(f"{limit} is a number, not {value!r}")
        if self.beam is not None and not (isinstance(self.beam, int | float) and 0 <= self.beam < 1):
            raise InputError(f"the beam is a posterior from 0 to below 1, such as {BEAM:g}, not {self.beam}")
        if self.stop_early and self.agenda != "best-first":
            raise InputError(
                f"only the best-first agenda can stop early: add {option('agenda', 'best-first')}"
            )
