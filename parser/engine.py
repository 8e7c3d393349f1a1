"""What every engine offers, and the settings that pick and bound one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from chartwood.base.errors import InputError, check_choice
from chartwood.base.limits import BEAM, MAX_FEATURES, MAX_MEMORY, MAX_TOKENS, MAX_WORK
from chartwood.forest.source import Source
from chartwood.parser.agenda.agendas import AGENDAS
from chartwood.parser.agenda.strategies import STRATEGIES, Strategy
from chartwood.parser.grammar.tokens import Token

ENGINES = ("auto", "agenda", "compiled")


class Engine(Protocol):
    """Made once for a grammar, with its limits."""

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        """The forest of tokens that the grammar knows, or None if they have no parse."""


@dataclass(frozen=True)
class EngineSettings:
    """The arguments of `Parser`. A combination that has no meaning is refused."""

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
        strategy, agenda = self.strategy, self.agenda
        check_choice("engine", self.engine, ENGINES)
        if agenda is not None:
            check_choice("agenda", agenda, AGENDAS)
        if strategy is not None and not (isinstance(strategy, type) and issubclass(strategy, Strategy)):
            check_choice("strategy", strategy, STRATEGIES)
        if self.engine == "compiled" and (strategy or agenda):
            raise InputError(
                "the compiled engine has no strategy or agenda: leave those out, or use the agenda engine"
            )
        if self.beam is not None and not (isinstance(self.beam, int | float) and 0 <= self.beam < 1):
            raise InputError(f"the beam is a posterior from 0 to below 1, such as {BEAM:g}, not {self.beam}")
        if self.stop_early and agenda != "best-first":
            raise InputError("only the best-first agenda can stop early: add --agenda best-first")
