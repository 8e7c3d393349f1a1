"""Why a sentence has no parse."""

from collections.abc import Iterable, Sequence

from chartwood.base.errors import listed
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.explain.glosses import excerpt
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.shared_prefixes import SharedPrefixes
from chartwood.parser.agenda.strategies import LeftCorner, Prepared, Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.clashes import clash_in
from chartwood.parser.grammar.index import GrammarIndex, reached, successors
from chartwood.parser.grammar.rules import Symbol, Word, written
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.sentence import Tokenizer

# The diagnosis takes up the failed parse, without the filters that hid the evidence. It goes on for as many
# steps as that took, or for a moment if that is more.
_MOMENT = 50_000
_BUDGET = 400_000  # for parsing again, after another engine or strategy


class _Backbone(LeftCorner):
    """Its look-ahead ignores features."""


class _WithoutTopDown(LeftCorner):
    """Finds every constituent, wanted or not."""

    def begin(self) -> Iterable[Derivation]:
        self._wanted = [set(self._index.categories) | self._index.inner_words] * len(self._wanted)
        return Strategy.begin(self)


def diagnose(tokenizer: Tokenizer, prepared: Prepared, tokens: Sequence[Token], failed: Run | None) -> str:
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
    if index.vocabulary and not index.derives_a_sentence:
        return f"{start} derives no sentence at all: chartwood check shows why"
    if isinstance(prepared, FeaturePrepared) and (clash := clash_in(prepared, tokens, _WithoutTopDown)):
        return f"the features clash: {clash}"
    run, words = failed, [token.text for token in tokens]
    if run is None or not isinstance(run.strategy, SharedPrefixes):
        strategy = _Backbone if isinstance(prepared, FeaturePrepared) else SharedPrefixes
        run = Run(prepared, tokens, strategy, "stack", MAX_MEMORY)
    run.max_memory = MAX_MEMORY
    symbols: frozenset[Symbol] = frozenset([*index.categories, *index.inner_words])
    progress = _progress(index, run, words) if run.finish(_BUDGET) and _look_further(run, symbols) else []
    complete = _look_everywhere(run, symbols)
    cells = _cells(index, run)
    failure = f"no {start} spans the sentence"
    if whole := _labels(index, run, cells.get((0, len(words)), [])):
        verb = "does" if len(whole) == 1 else "do"
        return f"{failure}, but {listed(whole, 4)} {verb}: try --start {whole[0]}"
    largest = " ".join(
        f"[{_labels(index, run, cells[span])[0]} {excerpt(words[span[0] : span[1]])}]"
        for span in _largest(cells)
    )
    pieces = f"the largest pieces{'' if complete else ' found in a short search'} are {largest}"
    return "; ".join([failure, *progress, *[pieces] * bool(largest)])


def _furthest(strategy: LeftCorner) -> int:
    return max((position for position, waiting in enumerate(strategy.waiting) if waiting), default=0)


def _look_further(run: Run, symbols: frozenset[Symbol]) -> bool:
    """Leave an edge for all that could come next. The parse stopped after its last active edge, or at it."""
    assert isinstance(run.strategy, LeftCorner)
    last = _furthest(run.strategy)
    for position in range(last, min(last + 1, len(run.tokens)) + 1):
        run.strategy.allow_all(symbols, position)
    # A shared edge waits only for what was possible, so it is taken up again too.
    shared = (edge for waiting in run.chart.active[last : last + 2] for edge in waiting.get("", ()))
    ended = [*shared, *(edge for edge in _passive(run) if last <= edge.end <= last + 1)]
    run.watched.extend([run.chart.derivations.pop(edge)[0] for edge in ended])
    return run.finish(run.steps + _BUDGET)


def _look_everywhere(run: Run, symbols: frozenset[Symbol]) -> bool:
    """Find every constituent, wanted or not."""
    assert isinstance(run.strategy, LeftCorner)
    for position in range(len(run.tokens) + 1):
        run.agenda.extend(run.strategy.want_all(symbols, position))
    return run.finish(run.steps + max(run.steps, _MOMENT))


def _passive(run: Run) -> list[Edge]:
    return list(dict.fromkeys(e for cell in run.chart.passive for edges in cell.values() for e in edges))


def _cells(index: GrammarIndex, run: Run) -> dict[tuple[int, int], list[Edge]]:
    """The constituents over each span."""
    cells: dict[tuple[int, int], list[Edge]] = {}
    for edge in _passive(run):
        if (
            isinstance(edge.category, str)
            and edge.start < edge.end
            and index.label(edge.category) is not None
        ):
            cells.setdefault(edge[1:], []).append(edge)
    return cells


def _labels(index: GrammarIndex, run: Run, cell: Sequence[Edge]) -> list[str]:
    """The highest first: the one that has most of the others below it."""
    below = successors(
        (edge.category, daughter.category)
        for edge in cell
        for _, _, _, daughter in run.chart.derivations.get(edge, ())
        if daughter and daughter[1:] == edge[1:]
    )
    categories = {str(edge.category) for edge in cell}
    ranked = sorted(categories, key=lambda c: (c not in index.start, -len(reached(below, c)), c))
    return list(dict.fromkeys(filter(None, map(index.label, ranked))))


def _progress(index: GrammarIndex, run: Run, words: Sequence[str]) -> list[str]:
    """How far the words can begin a sentence, and what could have come next."""
    ends = [edge.end for symbol in index.start for edge in run.chart.passive[0].get(symbol, ())]
    assert isinstance(run.strategy, LeftCorner)
    furthest = max([_furthest(run.strategy), *ends])
    needed: list[Symbol] = [*run.strategy.waiting[furthest], *(index.start if furthest == 0 else ())]
    names = {
        written(corner) if isinstance(corner, Word) else index.label(corner)
        for corner in reached(index.corner_graph, *needed)
        if isinstance(corner, Word) or corner in index.tags or corner not in index.by_lhs
    }
    expected = sorted(filter(None, names)) + ["the end"] * (furthest in ends)
    if furthest == len(words):
        stop = "the sentence ends too early"
    elif furthest == 0:
        stop = f'no sentence begins with "{words[0]}"'
    else:
        stop = f'the parse got as far as "{excerpt(words[:furthest])}"'
        stop += f' and stopped at "{words[furthest]}" (word {furthest + 1})'
    return [stop, f"what could come next is {listed(expected, 12)}"] if expected else [stop]


def _largest(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The widest that do not overlap, in sentence order."""
    chosen: list[tuple[int, int]] = []
    for start, end in sorted(spans, key=lambda span: (span[0] - span[1], span[0])):
        if len(chosen) < 8 and all(end <= low or high <= start for low, high in chosen):
            chosen.append((start, end))
    return sorted(chosen)
