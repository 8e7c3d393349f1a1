"""A context-free grammar as a plain value: what `Grammar` is the front of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Entry, Finding, HeadMark, Rule


@dataclass(frozen=True, eq=False, repr=False)
class CFG:
    rules: Sequence[Rule]
    start: tuple[str, ...]
    name: str = "<grammar>"
    # What trees call a category, where that is not its name. None: trees do not show it.
    labels: Mapping[str, str | None] = field(default_factory=dict)
    signatures: bool = False  # whether unknown words are looked up by shape and suffix
    findings: Sequence[Finding] = ()  # what reading the file brought to light
    patterns: Sequence[Entry] = ()  # the rules as written, if some use ?, * or +
    readings: Sequence[str] = ()  # how each of its files was read
    head_marks: Sequence[HeadMark] = ()  # one for each rule whose head daughter was marked

    @cached_property
    def weighted(self) -> bool:
        return any(rule.weight is not None for rule in self.rules)

    @cached_property
    def index(self) -> GrammarIndex:
        return GrammarIndex(self.rules, self.start, self.labels)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "index"}
