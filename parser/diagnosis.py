"""Why a sentence has no parse."""

from collections.abc import Iterable, Sequence

from chartwood.base.errors import listed
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.glosses import excerpt
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import LeftCorner, Prepared, Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.clashes import clash_in
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Symbol, Word, written
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.sentence import Tokenizer

# The diagnosis parses again without the filters that hid the evidence, but only for about a second.
_BUDGET = 400_000


class _WithoutLookAhead(LeftCorner):
    """Leaves an edge for all that could come next."""

    def begin(self) -> Iterable[Derivation]:
        self._possible = [frozenset([None, *self._index.categories, *self._index.inner_words])] * len(
            self._possible
        )
        return super().begin()


class _WithoutTopDown(LeftCorner):
    """Finds every constituent, wanted or not."""

    def begin(self) -> Iterable[Derivation]:
        self._wanted = [set(self._index.categories) | self._index.inner_words] * len(self._wanted)
        return Strategy.begin(self)


def diagnose(tokenizer: Tokenizer, prepared: Prepared, tokens: Sequence[Token]) -> str:
    index = prepared.index
    start = " or ".join(dict.fromkeys(index.naming(symbol)[1] for symbol in index.start))
    if not tokens:
        return "the sentence is empty"
    if unknown := tokenizer.unknown_words(tokens):
        advice = (
            ""
            if index.vocabulary
            else "; the grammar has no words: give its lexicon with -l, or use --tagged"
        )
        return listed(unknown, 10) + advice
    if index.productive.isdisjoint(index.start) and index.vocabulary:
        return f"{start} derives no sentence at all: chartwood check shows why"
    words = [token.text for token in tokens]
    parts = [f"no {start} spans the sentence"]
    pieces = Run(prepared, tokens, _WithoutTopDown, "queue", MAX_MEMORY)
    complete = pieces.finish(_BUDGET)
    labels = _labels(index, pieces.chart.derivations)
    whole = labels.get((0, len(words)))
    if isinstance(prepared, FeaturePrepared) and (clash := clash_in(prepared, tokens, _WithoutTopDown)):
        return f"the features clash: {clash}"
    if whole:
        verb = "does" if len(whole) == 1 else "do"
        return f"{parts[0]}, but {listed(whole[::-1], 4)} {verb}: try --start {whole[-1]}"
    prefix = Run(prepared, tokens, _WithoutLookAhead, "stack", MAX_MEMORY)
    if prefix.finish(_BUDGET):
        parts += _progress(index, prefix, words)
    if largest := _largest(labels, words):
        parts.append(f"the largest pieces{'' if complete else ' found in a short search'} are {largest}")
    return "; ".join(parts)


def _labels(index: GrammarIndex, edges: Iterable[Edge]) -> dict[tuple[int, int], list[str]]:
    """The constituents over each span, in the order found: the highest last."""
    labels: dict[tuple[int, int], list[str]] = {}
    for edge in edges:
        if edge.needs is None and isinstance(edge.category, str) and edge.start < edge.end:
            label = index.label(edge.category)
            if label is not None and label not in labels.setdefault((edge.start, edge.end), []):
                labels[edge.start, edge.end].append(label)
    return {span: found for span, found in labels.items() if found}


def _progress(index: GrammarIndex, run: Run, words: Sequence[str]) -> list[str]:
    """How far the words can begin a sentence, and what could have come next."""
    ends = [
        e.end for e in run.chart.derivations if e.start == 0 and e.needs is None and e.category in index.start
    ]
    reached = max([0, *ends, *(position for position, waiting in enumerate(run.chart.active) if waiting)])
    needed: list[Symbol] = [*run.chart.active[reached], *(index.start if reached == 0 else ())]
    corners = {corner for symbol in needed for corner in index.left_corners(symbol)}
    names = {
        written(corner) if isinstance(corner, Word) else index.label(corner)
        for corner in corners
        if isinstance(corner, Word) or corner in index.tags or corner not in index.by_lhs
    }
    expected = sorted(filter(None, names)) + ["the end"] * (reached in ends)
    if reached == len(words):
        stop = "the sentence ends too early"
    elif reached == 0:
        stop = f'no sentence begins with "{words[0]}"'
    else:
        stop = f'the parse got as far as "{excerpt(words[:reached])}"'
        stop += f' and stopped at "{words[reached]}" (word {reached + 1})'
    return [stop, f"what could come next is {listed(expected, 12)}"] if expected else [stop]


def _largest(labels: dict[tuple[int, int], list[str]], words: Sequence[str]) -> str:
    """The widest constituents that do not overlap, in sentence order."""
    chosen: list[tuple[int, int]] = []
    for start, end in sorted(labels, key=lambda span: (span[0] - span[1], span[0])):
        if len(chosen) < 8 and all(end <= low or high <= start for low, high in chosen):
            chosen.append((start, end))
    return " ".join(f"[{labels[span][-1]} {excerpt(words[span[0] : span[1]])}]" for span in sorted(chosen))
