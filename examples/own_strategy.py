"""A strategy of one's own: bottom-up, but never start a rule that the remaining words cannot finish."""

from collections.abc import Iterator
from typing import Any

import chartwood


class LeaveRoom(chartwood.Strategy):
    """This loses no parse if the grammar has no empty rules, for then each daughter takes a word or more."""

    def predict(self, edge: Any) -> Iterator[Any]:
        """Start the rules that begin with a passive edge, if a word is left for each further daughter."""
        if edge.needs is None:  # a passive edge
            words_left = len(self.words) - edge.end
            for rule in self.rules_starting_with(edge.category):
                if len(rule.rhs) - 1 <= words_left:
                    yield self.bottom_up(rule, edge)

    def admits(self, needs: Any, position: int) -> bool:
        """Refuse an edge that still needs something at the end of the sentence."""
        return needs is None or position < len(self.words)


SENTENCE = "I saw her duck"
grammar = chartwood.Grammar.load("english.pcfg")
plain = chartwood.Parser(grammar, "bottom-up")
own = chartwood.Parser(grammar, LeaveRoom)

plain_steps = len(list(plain.trace(SENTENCE)))
own_steps = len(list(own.trace(SENTENCE)))
print(f"steps: {plain_steps} bottom-up, {own_steps} with LeaveRoom")
print("same trees:", list(plain.parse(SENTENCE)) == list(own.parse(SENTENCE)))
