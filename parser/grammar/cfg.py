"""A context-free grammar as a plain value: the public class `Grammar` is its facade."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Entry, Finding, HeadMark, Rule


@dataclass(frozen=True, eq=False, repr=False)
class CFG:
    """Rules and start symbols, with all else that reading or training the grammar found out."""

    rules: Sequence[Rule]
    start: tuple[str, ...]
    name: str = "<grammar>"
    # What trees call a category, where that is not its name. None hides it: its daughters take its place.
    labels: Mapping[str, str | None] = field(default_factory=dict)
    signatures: bool = False  # whether unknown words are looked up by shape and suffix
    findings: Sequence[Finding] = ()  # the warnings that reading its files gave
    patterns: Sequence[Entry] = ()  # the rules as written, if some use ?, * or +
    readings: Sequence[str] = ()  # how each of its files was read
    head_marks: Sequence[HeadMark] = ()  # one for each rule whose head daughter was marked

    @cached_property
    def weighted(self) -> bool:
        return any(rule.weight is not None for rule in self.rules)

    @cached_property
    def index(self) -> GrammarIndex:
        """The tables in which the engines look rules up."""
        return GrammarIndex(self.rules, self.start, self.labels)

    def entries(self) -> Sequence[Entry]:
        """Return the rules as they were written: with their head marks, and with any ?, * and +."""
        if self.patterns:
            return self.patterns
        heads = {(mark.lhs, mark.rhs): (mark.head,) for mark in self.head_marks}
        return [Entry(*rule, heads=heads.get((rule.lhs, rule.rhs), ())) for rule in self.rules]

    def __getstate__(self) -> dict[str, Any]:
        """Leave the index out of a pickle: it is large, and is built again when needed."""
        return {key: value for key, value in vars(self).items() if key != "index"}
