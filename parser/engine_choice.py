"""Which engine parses a sentence. This is the one place that decides.

The agenda engine starts at once, but is slow. The compiled engine is fast, but takes a while to load. So the
default, "auto", begins with the agenda engine, and changes over when that has cost about as much as the
loading would. Cost is counted in steps: a step takes one edge off the agenda.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING

from chartwood.base.advice import option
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

if TYPE_CHECKING:
    from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar

_STEPS_PER_WORD = 40  # what even an unambiguous sentence takes; these steps do not count against a budget
_SENTENCE_BUDGET = 100_000  # steps for one sentence
_TOTAL_BUDGET = 1_000_000  # steps for all of a parser's sentences together
_MANY_RULES = 50_000  # with a treebank grammar of this size, the compiled engine is ready first
# From this many words on, the agenda engine always has the first try. It takes linear time if there is little
# ambiguity, where the compiled engine would visit every span.
_LONG_SENTENCE = 300


def check_fit(grammar: AnyGrammar, settings: EngineSettings) -> None:
    """Raise an error if a setting does not apply to this kind of grammar."""
    if isinstance(grammar, CFG) and settings.beam is not None:
        raise InputError(
            f"{grammar.name} is parsed exactly, with no beam: {option('beam')} is for latent grammars"
        )
    if settings.strategy or settings.agenda:
        not_latent(grammar, "a strategy" if settings.strategy else "an agenda order")
    if settings.engine == "compiled":
        context_free(grammar, "the compiled engine")
    if settings.engine != "auto":
        not_latent(grammar, f"the {settings.engine} engine")


def choose_engine(
    grammar: AnyGrammar, settings: EngineSettings, agenda_for: Callable[[], AgendaEngine]
) -> Engine:
    """Return the engine for these settings. `agenda_for` gives the agenda engine, if that is needed."""
    if not isinstance(grammar, CFG):
        return _latent_engine(grammar, settings)
    asks_for_agenda = settings.engine == "agenda" or settings.strategy or settings.agenda
    if asks_for_agenda or isinstance(grammar, FeatureGrammar):
        return agenda_for()
    if settings.engine == "compiled":
        return _compiled_engine(grammar, settings)
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):  # then nothing can be compiled
        return agenda_for()
    is_large = grammar.weighted and len(grammar.index.phrasal) > _MANY_RULES
    return AutoEngine(agenda_for(), partial(_compiled_engine, grammar, settings), is_large)


def agenda_engine(grammar: CFG, settings: EngineSettings) -> AgendaEngine:
    strategy = STRATEGIES[settings.strategy] if isinstance(settings.strategy, str) else settings.strategy
    return AgendaEngine(
        grammar, strategy, settings.agenda, settings.stop_early, settings.max_memory, settings.max_features
    )


def _latent_engine(grammar: LatentGrammar, settings: EngineSettings) -> Engine:
    beam = BEAM if settings.beam is None else settings.beam
    if grammar.scorer is None:
        from chartwood.parser.latent.latent_engine import LatentEngine

        return LatentEngine(grammar, beam, settings.max_memory, settings.max_work)
    from chartwood.parser.neural.neural_engine import NeuralEngine

    return NeuralEngine(grammar, beam, settings.max_memory, settings.max_work)


def _compiled_engine(grammar: CFG, settings: EngineSettings) -> Engine:
    from chartwood.parser.compiled.warm_up import compiled_engine

    return compiled_engine(grammar.index, settings.max_memory, settings.max_work)


class AutoEngine:
    """Uses the agenda engine until that passes a budget, and the compiled one from then on."""

    def __init__(self, agenda: AgendaEngine, make_compiled: Callable[[], Engine], is_large: bool) -> None:
        self._agenda = agenda
        self._compiled = cache(make_compiled)
        self._prefers_compiled = is_large
        self._steps_spent = 0

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        if not self._prefers_compiled or len(tokens) >= _LONG_SENTENCE:
            run = self._agenda.start(tokens)
            free_steps = _STEPS_PER_WORD * len(tokens)
            if _finishes(run, _SENTENCE_BUDGET + free_steps):
                self._steps_spent += max(0, run.steps - free_steps)
                if self._steps_spent > _TOTAL_BUDGET:
                    self._prefers_compiled = True
                return self._agenda.source(run)
            self._prefers_compiled = True
        return self._compiled().parse(tokens)


def _finishes(run: Run, budget: int) -> bool:
    """Go on with a parse for at most `budget` steps, and return whether it has finished.

    If a tenth of the budget does not get through a quarter of the words, the rest is unlikely to be enough,
    so the parse is given up early. A long sentence always gets the whole budget.
    """
    if run.finish(budget // 10):
        return True
    words_reached = max(edge.end for edge in run.chart.derivations)
    if words_reached < len(run.tokens) / 4 and len(run.tokens) < _LONG_SENTENCE:
        return False
    return run.finish(budget)
