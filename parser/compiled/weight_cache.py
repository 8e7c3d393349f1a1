"""A grammar's weights in the form that each kind of pass needs, made once and kept for all sentences.

A weight is infinite where a cycle of unary or empty rules *diverges*. That does harm only if some complete
parse goes through the cycle. So all forms but one count an infinite weight as 1, and a separate pass with
the `marks` tells whether any tree has such a weight in it.
"""

import math
from collections.abc import Callable

import numpy as np

from chartwood.parser.compiled.kernels.layout import Scores, Weights
from chartwood.parser.compiled.network import CompiledGrammar, Valuation

# While scores and weights stay within these factors of 1, a float holds any score * score * weight.
SCORE_RANGE = 1e130
_WEIGHT_RANGE = 1e40


class WeightCache:
    """Converts a `Valuation`, the grammar's weights for one semiring, to arrays, and remembers them."""

    def __init__(self, grammar: CompiledGrammar) -> None:
        self.grammar = grammar
        self._made: dict[tuple[int, str], Weights] = {}  # by the valuation's id, and the name of the form

    def _converted(
        self,
        valuation: Valuation,
        form: str,
        convert: Callable[[float], float],
        zero: float,
        rule: float | Scores,
    ) -> Weights:
        key = id(valuation), form
        if key not in self._made:
            self._made[key] = self.grammar.weights(valuation, convert, zero, rule)
        return self._made[key]

    def marks(self, valuation: Valuation) -> Weights:
        """Return weights for a Viterbi pass in which only a tree with an infinite weight scores above 0."""

        def convert(weight: float) -> float:
            return 1 if weight == math.inf else 0

        return self._converted(valuation, "marks", convert, zero=-math.inf, rule=0)

    def logs(self, valuation: Valuation) -> Weights:
        """Return the weights as logs."""

        def convert(weight: float) -> float:
            if weight == math.inf:
                return 0
            return math.log(weight) if valuation.counts else weight

        rule = 0.0 if valuation.counts else self.grammar.rule_weights
        return self._converted(valuation, "logs", convert, zero=-math.inf, rule=rule)

    def reals(self, valuation: Valuation) -> Weights | None:
        """Return the weights as plain numbers, or None if one of them is too large or too small."""

        def convert(count: float) -> float:
            return 1 if count == math.inf else count

        key = id(valuation), "reals"
        if key not in self._made:
            logs = self.logs(valuation)
            if not all(map(_is_in_range, logs)):
                return None
            if valuation.counts:  # they would not stay exact on a way through their logs
                self._made[key] = self.grammar.weights(valuation, convert, zero=0, rule=1)
            else:
                self._made[key] = Weights(*map(np.exp, logs))
        return self._made[key]

    def residues(self, prime: int) -> Weights:
        """Return the weights for counting modulo a prime. Residues run from 1 to the prime itself."""

        def convert(count: float) -> float:
            return 1 if count == math.inf else (count - 1) % prime + 1

        return self._converted(self.grammar.counting, f"modulo {prime}", convert, zero=0, rule=1)


def _is_in_range(logs: Scores) -> bool:
    return bool(abs(logs[logs > -math.inf]).max(initial=0) < math.log(_WEIGHT_RANGE))
