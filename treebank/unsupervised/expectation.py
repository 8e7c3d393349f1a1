"""The E step: the rule counts that a grammar expects of some sentences.

A rule's expected count in a sentence is how often each tree uses it, averaged over the trees by their
probabilities. The inside and outside passes give it without listing the trees.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from chartwood.base.errors import CycleError, LimitError
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.source import Source, stored_part
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import plain
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline
from chartwood.treebank.unsupervised.bracketed_text import Bracketed

_LARGE = 100_000  # The compiled engine is used where rules * words**3 is above this.
_MOST_LISTED = 20  # sentences without a parse that a warning names


@dataclass
class Expected:
    """What the E step found in some sentences."""

    counts: dict[int, float] = field(default_factory=dict)  # by the numbers of the grammar's rules
    likelihood: float = 0.0  # the log probability of the sentences that have a parse
    parsed: int = 0
    failures: int = 0
    failed: list[str] = field(default_factory=list)  # the places of the first failures, with reasons

    def add(self, other: "Expected") -> None:
        for number, count in other.counts.items():
            self.counts[number] = self.counts.get(number, 0) + count
        self.likelihood += other.likelihood
        self.parsed += other.parsed
        self.failures += other.failures
        self.failed += other.failed[: _MOST_LISTED - len(self.failed)]

    def add_failure(self, place: str, reason: str | None) -> None:
        self.add(Expected(failures=1, failed=[f"{place} ({reason})" if reason else place]))


@dataclass
class Expectation:
    """The E step as a job that can be sent to another process, and called there on batches of sentences."""

    grammar: CFG
    settings: EngineSettings
    exact: bool

    @cached_property
    def _pipeline(self) -> Pipeline:
        return Pipeline(self.grammar, self.settings)

    @cached_property
    def _numbers(self) -> dict[object, int]:
        """The number of each rule, by its two sides."""
        return {(rule.lhs, rule.rhs): number for number, rule in enumerate(self.grammar.rules)}

    @cached_property
    def _phrasal_numbers(self) -> list[int]:
        """The number of each phrasal rule, in the order of the compiled engine's array of counts."""
        return [self._numbers[rule.lhs, rule.rhs] for rule in self.grammar.index.phrasal]

    @cached_property
    def _compiled(self) -> Any:
        from chartwood.parser.compiled.warm_up import compiled_engine

        return compiled_engine(self.grammar.index, self.settings.max_memory, self.settings.max_work)

    def __call__(self, sentences: Sequence[Bracketed]) -> Expected:
        found = Expected()
        counts: dict[int, float] = defaultdict(float)
        # The compiled engine gives its phrasal counts as an array, which is added far faster than a mapping.
        phrasal: Any = None
        for sentence in sentences:
            source: Any = self._parse(sentence, found)
            if source is None:
                continue
            if hasattr(source, "phrasal_counts"):
                own = source.phrasal_counts()
                phrasal = own if phrasal is None else phrasal + own
                for rule, _, count in source.lexical_counts():
                    counts[self._numbers[rule.lhs, rule.rhs]] += count
            else:
                for sides, count in source.expected_counts().items():
                    counts[self._numbers[sides]] += count
        found.counts = dict(counts)
        if phrasal is not None:
            pairs = zip(self._phrasal_numbers, phrasal.tolist(), strict=True)
            found.add(Expected({number: count for number, count in pairs if count}))
        return found

    def _parse(self, sentence: Bracketed, found: Expected) -> Source | None:
        """The sentence's forest, if it has one. Its likelihood or its failure is added to `found`."""
        try:
            tokens, _ = self._pipeline.read(sentence.text, self.exact, False)
            if unknown := [token.text for token in tokens if not token.known]:
                found.add_failure(sentence.place, f'unknown word "{unknown[0]}"')
                return None
            source = self._source(tokens, sentence)
            if source is None:
                found.add_failure(sentence.place, None)
            else:
                found.add(Expected(likelihood=source.inside(source.root), parsed=1))
        except (LimitError, CycleError) as error:
            found.add_failure(sentence.place, str(error))
            return None
        return source

    def _source(self, tokens: Sequence[Token], sentence: Bracketed) -> Source | None:
        """The forest of the trees that cross none of the sentence's brackets."""
        # Leaves are the grammar's own words, so that each count finds its rule.
        spelt = [token._replace(text=plain(token.word or token.rules[0].rhs[0])) for token in tokens]
        index = self.grammar.index
        is_large = len(index.phrasal) * len(tokens) ** 3 > _LARGE and self.settings.engine != "agenda"
        if is_large or self.settings.engine == "compiled":
            if not sentence.brackets:
                return self._compiled.parse(spelt)  # type: ignore[no-any-return]
            # The compiled engine can only forbid a span for all categories at once. That is wrong for a
            # category that trees do not show: it is no phrase, so it may cross a bracket.
            has_hidden = None in index.labels.values()
            if not index.nullable and not has_hidden:
                return self._compiled.parse_within(spelt, sentence.crosses)  # type: ignore[no-any-return]
        source = self._pipeline.source(spelt)
        if source is None or not sentence.brackets:
            return source
        whole = source.whole.alternatives

        def within(node: Node) -> Sequence[Alternative[Node]]:
            return () if node.kind == CONSTITUENT and sentence.crosses(node.start, node.end) else whole[node]

        return stored_part(source.root, within, source.max_memory)

    def __getstate__(self) -> dict[str, Any]:
        """Another process prepares its own parser, so the cached ones are not sent."""
        return {"grammar": self.grammar, "settings": self.settings, "exact": self.exact}
