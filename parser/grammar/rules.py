"""Rules, as the engines use them and as their author wrote them.

A symbol is a category, which is a plain string, or a `Word`. A place is "file:line".
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from chartwood.forest.symbols import Symbol, Word, plain, rule_text, words_in, written

# The names from forest/symbols.py are offered here too. Word must stay, since old pickles look for it here.
__all__ = [
    "Entry",
    "EntryKey",
    "Finding",
    "HeadMark",
    "Rule",
    "Symbol",
    "Word",
    "is_lexical",
    "plain",
    "weight_of",
    "weight_sums",
    "words_in",
    "written",
]


class Rule(NamedTuple):
    """The rule lhs -> rhs, as `Grammar.rules` gives it and `Grammar.from_rules` takes it.

    Attributes:
        lhs: The category on the left.
        rhs: The symbols on the right. A category is a string, and a word is a `Word`. An empty rule has none.
        weight: The rule's probability, or None in a grammar without weights.
        place: The file and the line that the rule was read from, for messages.

    Example:
        >>> import chartwood
        >>> print(chartwood.Rule("PP", (chartwood.Word("of"), "NP"), 0.5))
        PP -> 'of' NP
    """

    lhs: str
    rhs: tuple[Symbol, ...]
    weight: float | None = None
    place: str = ""

    def __str__(self) -> str:
        return rule_text(self.lhs, self.rhs)


class HeadMark(NamedTuple):
    """The grammar's author marked `rhs[head]` as the head daughter of the rule lhs -> rhs: S -> NP *VP*."""

    lhs: str
    rhs: tuple[Symbol, ...]
    head: int


EntryKey = tuple[str, tuple[Symbol, ...], tuple[str, ...]]


class Entry(NamedTuple):
    """A rule as it was written, before its weight is settled and any ?, * and + are expanded.

    `repeats` is empty if the rule has no such operator. Otherwise it has a string for each symbol: first the
    ( and | that stand before the symbol, and then the ), ?, * and + that stand after it. So (A | B)* C has
    "(", "|)*" and "".

    `heads` has the index of each symbol that is marked as the head. Only a choice can have several.
    """

    lhs: str
    rhs: tuple[Symbol, ...]
    weight: float | None
    place: str
    repeats: tuple[str, ...] = ()
    heads: tuple[int, ...] = ()

    @property
    def key(self) -> EntryKey:
        """Two entries with one key are the same rule, whatever their weights, places and head marks."""
        return self.lhs, self.rhs, self.repeats

    def operators(self) -> list[tuple[str, str]]:
        """Return for each symbol the operators before it and those after it."""
        if not self.repeats:
            return [("", "") for _ in self.rhs]
        pairs = []
        for operators in self.repeats:
            after = operators.lstrip("(|")
            pairs.append((operators.removesuffix(after), after))
        return pairs

    def spelt(self, spell: Callable[[Symbol], str]) -> list[str]:
        """Write each symbol of the right side with `spell`, and put its operators around it."""
        parts = []
        for at, (before, after) in enumerate(self.operators()):
            text = spell(self.rhs[at])
            if at in self.heads:
                text = f"*{text}*"
            parts.append(before.replace("|", "| ") + text + after)
        return parts

    def as_rule(self) -> Rule:
        """Return the rule that an entry without operators stands for."""
        return Rule(self.lhs, self.rhs, self.weight, self.place)

    def __str__(self) -> str:
        return " ".join([self.lhs, "->", *self.spelt(lambda s: s if isinstance(s, str) else written(s))])


def is_lexical(rule: Rule) -> bool:
    """Whether the right side is one word and nothing else."""
    return len(rule.rhs) == 1 and isinstance(rule.rhs[0], Word)


def weight_of(rule: Rule) -> float:
    """Return the rule's weight, which counts as 1 in a grammar without weights."""
    return 1.0 if rule.weight is None else rule.weight


def weight_sums(rules: Iterable[Rule]) -> dict[str, float]:
    """Return the sum of the weights of each category's rules."""
    sums: dict[str, float] = {}
    for rule in rules:
        sums[rule.lhs] = sums.get(rule.lhs, 0) + weight_of(rule)
    return sums


class Finding(NamedTuple):
    """Something to tell a grammar's author, as `Grammar.check` gives it.

    Attributes:
        level: "error", "warning" or "note".
        kind: A short name for what was found, such as "unreachable", by which programs can sort findings.
        place: The file and the line. It is empty if the finding is about the whole grammar.
        message: What was found, in words.

    Example:
        >>> import chartwood
        >>> (finding,) = chartwood.Grammar.from_rules(["S -> 'yes'", "Lost -> 'no'"]).check()
        >>> finding.level, finding.kind, finding.place
        ('warning', 'unreachable', '<rules>:2')
    """

    level: str
    kind: str
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message
