"""A strategy of one's own: bottom-up, but never start a rule that the remaining words cannot finish."""

from collections.abc import Iterator
from typing import Any

import chartwood


class LeaveRoom(chartwood.Strategy):
    """Right for any grammar without empty rules, where each daughter takes at least one word."""

    def predict(self, edge: Any) -> Iterator[Any]:
        if edge.needs is None:  # a passive edge
            for rule in self.rules_starting_with(edge.category):
                if edge.end + len(rule.rhs) - 1 <= len(self.words):
                    yield self.bottom_up(rule, edge)

    def admits(self, needs: Any, position: int) -> bool:
        return needs is None or position < len(self.words)


SENTENCE = "I saw her duck"
plain, own = (chartwood.Parser(chartwood.Grammar.load(), strategy) for strategy in ("bottom-up", LeaveRoom))
print(
    "steps:", len(list(plain.trace(SENTENCE))), "bottom-up,", len(list(own.trace(SENTENCE))), "with LeaveRoom"
)
print("same trees:", list(plain.parse(SENTENCE)) == list(own.parse(SENTENCE)))
