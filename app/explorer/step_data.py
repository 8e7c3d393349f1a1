"""The steps of a parse, as data for the page's stepper."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.strategies import STRATEGIES, LeftCorner, Strategy
from chartwood.parser.course.trace import Recording, Step
from chartwood.parser.grammar.tokens import Token

_MAX_STEPS = 2_000  # This keeps the page small.


def step_data(engine: AgendaEngine, tokens: Sequence[Token], omitted: list[str]) -> dict[str, Any]:
    """Return the steps of the parse, for the stepper.

    Unless the user chose a strategy, plain bottom-up is tried first, as it is the easiest to follow. If that
    takes too many steps, left-corner is used, which takes fewer.
    """
    strategies = [engine.strategy] if engine.strategy else [Strategy, LeftCorner]
    for strategy in strategies:
        recording = Recording(engine, tokens, _MAX_STEPS, strategy)
        if recording.complete:
            break
    if not recording.complete:
        omitted.append(f"The stepper has only the first {_MAX_STEPS:,} steps of the parse.")
    names = (name for name, known in STRATEGIES.items() if known is strategy)
    return {
        "strategy": next(names, strategy.__name__),
        "steps": [_step_row(step) for step in recording.steps(as_in_trees=True)],
        "unreached": Counter(recording.waiting()),
    }


def _step_row(step: Step) -> list[Any]:
    """Return a step's fields in order, but for its number, which its place in the list gives."""
    return [value for name, value in vars(step).items() if name != "number"]
