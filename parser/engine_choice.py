"""Which engine parses a sentence. This is the one place that decides."""

import os
from collections.abc import Callable, Sequence
from functools import cache, partial

from chartwood.base.errors import InputError
from chartwood.base.limits import BEAM
from chartwood.forest.source import Source
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import STRATEGIES
from chartwood.parser.engine import Engine, EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.kinds import AnyGrammar, context_free, not_latent
from chartwood.parser.grammar.tokens import Token

# `auto` starts with the agenda engine and changes over once that has cost about as much as loading the
# compiled one would: on one sentence, or over many sentences that are each worth the change.
_STEPS_PER_SENTENCE = 100_000
_STEPS_PER_WORD = 40  # what a long sentence with little ambiguity takes, in linear time
_STEPS_PER_JOB = 1_000_000
_MANY_RULES = 50_000  # with a treebank grammar of this size, the compiled engine is ready first
_LONG = 300  # words; from here on the agenda engine always has the first try


def check_fit(grammar: AnyGrammar, settings: EngineSettings) -> None:
    """Refuse settings that are for the other kind of grammar."""
    if isinstance(grammar, CFG) and settings.beam is not None:
        raise InputError(f"{grammar.name} is parsed exactly, with no beam: --beam is for latent grammars")
    if settings.strategy or settings.agenda:
        not_latent(grammar, "a strategy" if settings.strategy else "an agenda order")
    if settings.engine == "compiled":
        context_free(grammar, "the compiled engine")
    if settings.engine != "auto":
        not_latent(grammar, f"the {settings.engine} engine")


def choose_engine(
    grammar: AnyGrammar, settings: EngineSettings, agenda_for: Callable[[], AgendaEngine]
) -> Engine:
    if not isinstance(grammar, CFG):
        from chartwood.parser.latent.latent_engine import LatentEngine

        beam = BEAM if settings.beam is None else settings.beam
        return LatentEngine(grammar, beam, settings.max_memory, settings.max_work)
    if (
        isinstance(grammar, FeatureGrammar)
        or settings.engine == "agenda"
        or settings.strategy
        or settings.agenda
    ):
        return agenda_for()
    if settings.engine == "auto" and os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return agenda_for()
    if settings.engine == "compiled":
        return _compiled_engine(grammar, settings)
    is_dense = grammar.weighted and len(grammar.index.phrasal) > _MANY_RULES
    return AutoEngine(agenda_for(), partial(_compiled_engine, grammar, settings), is_dense)


def agenda_engine(grammar: CFG, settings: EngineSettings) -> AgendaEngine:
    strategy = STRATEGIES[settings.strategy] if isinstance(settings.strategy, str) else settings.strategy
    return AgendaEngine(
        grammar, strategy, settings.agenda, settings.stop_early, settings.max_memory, settings.max_features
    )


def _compiled_engine(grammar: CFG, settings: EngineSettings) -> Engine:
    from chartwood.parser.compiled.warm_up import compiled_engine

    return compiled_engine(grammar.index, settings.max_memory, settings.max_work)


class AutoEngine:
    """The agenda engine for small jobs, and the compiled one from when it pays."""

    def __init__(self, agenda: AgendaEngine, make_compiled: Callable[[], Engine], is_dense: bool) -> None:
        self._agenda = agenda
        self._compiled = cache(make_compiled)
        self._spent = is_dense * (_STEPS_PER_JOB + 1)

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        if self._spent <= _STEPS_PER_JOB or len(tokens) >= _LONG:
            run, linear = self._agenda.start(tokens), _STEPS_PER_WORD * len(tokens)
            if _finishes(run, _STEPS_PER_SENTENCE + linear):
                self._spent += max(0, run.steps - linear)
                return self._agenda.source(run)
            self._spent = _STEPS_PER_JOB + 1
        return self._compiled().parse(tokens)


def _finishes(run: Run, budget: int) -> bool:
    """Give up at the budget, or after a tenth of it if the first few words took that."""
    if run.finish(budget // 10):
        return True
    reached = max(edge.end for edge in run.chart.derivations)
    return (4 * reached >= len(run.tokens) or len(run.tokens) >= _LONG) and run.finish(budget)
