"""The E step: the rule counts that a grammar expects of some sentences."""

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

_LARGE = 100_000  # rules times the cube of the length: from here on, the compiled engine pays


@dataclass
class Expected:
    """`counts` go by the numbers of the grammar's rules. `failed` has the first few places, with reasons."""

    counts: dict[int, float] = field(default_factory=dict)
    likelihood: float = 0.0
    parsed: int = 0
    failures: int = 0
    failed: list[str] = field(default_factory=list)

    def add(self, other: "Expected") -> None:
        for number, count in other.counts.items():
            self.counts[number] = self.counts.get(number, 0) + count
        self.likelihood += other.likelihood
        self.parsed += other.parsed
        self.failures += other.failures
        self.failed += other.failed[: 20 - len(self.failed)]


@dataclass
class Expectation:
    """A job for a batch of sentences."""

    grammar: CFG
    settings: EngineSettings
    exact: bool

    @cached_property
    def _pipeline(self) -> Pipeline:
        return Pipeline(self.grammar, self.settings)

    @cached_property
    def _numbers(self) -> dict[object, int]:
        return {rule[:2]: number for number, rule in enumerate(self.grammar.rules)}

    @cached_property
    def _phrasal_numbers(self) -> list[int]:
        return [self._numbers[rule[:2]] for rule in self.grammar.index.phrasal]

    @cached_property
    def _compiled(self) -> Any:
        from chartwood.parser.compiled.warm_up import compiled_engine

        return compiled_engine(self.grammar.index, self.settings.max_memory, self.settings.max_work)

    def __call__(self, sentences: Sequence[Bracketed]) -> Expected:
        found, phrasal = Expected(), None
        counts: dict[int, float] = defaultdict(float)
        for sentence in sentences:
            try:
                tokens, _ = self._pipeline.read(sentence.text, self.exact, False)
                source: Any = self._source(tokens, sentence) if all(token.known for token in tokens) else None
                likelihood = source and source.inside(source.root)
            except (LimitError, CycleError) as error:
                found.add(Expected(failures=1, failed=[f"{sentence.place} ({error})"]))
                continue
            if source is None:
                unknown = next((f' (unknown word "{token.text}")' for token in tokens if not token.known), "")
                found.add(Expected(failures=1, failed=[sentence.place + unknown]))
                continue
            found.add(Expected({}, likelihood, 1))
            if hasattr(source, "phrasal_counts"):  # arrays are added far faster than mappings
                phrasal = source.phrasal_counts() + (0 if phrasal is None else phrasal)
                for rule, _, count in source.lexical_counts():
                    counts[self._numbers[rule[:2]]] += count
            else:
                for rule, count in source.expected_counts().items():
                    counts[self._numbers[rule]] += count
        found.counts = dict(counts)
        if phrasal is not None:
            pairs = zip(self._phrasal_numbers, phrasal.tolist(), strict=True)
            found.add(Expected({number: count for number, count in pairs if count}))
        return found

    def _source(self, tokens: Sequence[Token], sentence: Bracketed) -> Source | None:
        # Leaves are the grammar's own words, so that each count finds its rule.
        spelt = [token._replace(text=plain(token.word or token.rules[0].rhs[0])) for token in tokens]
        index = self.grammar.index
        is_large = len(index.phrasal) * len(tokens) ** 3 > _LARGE and self.settings.engine != "agenda"
        if is_large or self.settings.engine == "compiled":
            if not sentence.brackets:
                return self._compiled.parse(spelt)  # type: ignore[no-any-return]
            if not index.nullable and None not in index.labels.values():
                return self._compiled.parse_within(spelt, sentence.crosses)  # type: ignore[no-any-return]
        source = self._pipeline.source(spelt)
        if source is None or not sentence.brackets:
            return source
        whole = source.whole.alternatives

        def within(node: Node) -> Sequence[Alternative[Node]]:
            return () if node.kind == CONSTITUENT and sentence.crosses(node.start, node.end) else whole[node]

        return stored_part(source.root, within, source.max_memory)

    def __getstate__(self) -> dict[str, Any]:
        return {"grammar": self.grammar, "settings": self.settings, "exact": self.exact}
