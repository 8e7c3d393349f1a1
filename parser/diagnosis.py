"""Why a sentence has no parse.

The simple causes come first: an unknown word, a grammar without sentences, a clash of features. Otherwise the
failed left-corner parse is taken up again, without the two filters that hid the evidence. Without the
look-ahead it shows what could have come next. Without the top-down filter it shows which constituents there
are.
"""

from collections.abc import Iterable, Sequence

from chartwood.base.advice import grammar_check, lexicon_option, option, try_start
from chartwood.base.errors import LimitError, listed
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.features.structures import SLASH
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.shared_prefixes import SEVERAL, SharedPrefixes
from chartwood.parser.agenda.strategies import LeftCorner, Strategy
from chartwood.parser.agenda.unification import FeaturePrepared, category_of
from chartwood.parser.clashes import clash_in
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS
from chartwood.parser.grammar.index import GrammarIndex, reached, successors
from chartwood.parser.grammar.rules import Symbol, Word, written
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.sentence import Tokenizer

_PARSE_STEPS = 400_000  # for parsing again, where another engine or strategy failed
_SEARCH_STEPS = 50_000  # for finding all constituents; a parse that took more steps is given as many again

# How many of each a message names.
_MOST_UNKNOWN_WORDS = 10
_MOST_SPANNING = 4
_MOST_EXPECTED = 12
_MOST_PIECES = 8

Span = tuple[int, int]


class _BackboneLeftCorner(LeftCorner):
    """Left-corner parsing whose look-ahead ignores features.

    It needs no code: `Run` adds the features to the look-ahead only for `LeftCorner` itself, not a subclass.
    """


class _WithoutTopDown(LeftCorner):
    """Left-corner parsing that finds every constituent, whether or not a sentence could use it."""

    def begin(self) -> Iterable[Derivation]:
        for position in range(len(self.words) + 1):
            self.want_all(self._index.symbols, position)
        return Strategy.begin(self)


def diagnose(tokenizer: Tokenizer, prepared: Prepared, tokens: Sequence[Token], failed: Run | None) -> str:
    """Say why the tokens have no parse. `failed` is the run that found none, if that is at hand."""
    index = prepared.index
    if not tokens:
        return "the sentence is empty"
    if unknown := tokenizer.unknown_words(tokens):
        message = listed(unknown, _MOST_UNKNOWN_WORDS)
        if not index.vocabulary:
            message += (
                f"; the grammar has no words: give its lexicon with {lexicon_option()}, "
                f"or use {option('tagged', True)}"
            )
        return message
    if index.vocabulary and not index.derives_a_sentence:
        return f"{_start_labels(index)} derives no sentence at all: {grammar_check()} shows why"
    if isinstance(prepared, FeaturePrepared):
        return _diagnose_features(prepared, tokens)
    if failed is not None and isinstance(failed.strategy, SharedPrefixes):
        run = failed
        run.max_memory = MAX_MEMORY
    else:
        run = Run(prepared, tokens, SharedPrefixes, "stack", MAX_MEMORY)
    return _what_was_found(index, run)


def _diagnose_features(prepared: FeaturePrepared, tokens: Sequence[Token]) -> str:
    if not prepared.grammar.declares_start and (cause := _undeclared_start(prepared, tokens)):
        return cause
    if clash := clash_in(prepared, tokens, _WithoutTopDown):
        return f"the features clash: {clash}"
    return _what_was_found(prepared.index, Run(prepared, tokens, _BackboneLeftCorner, "stack", MAX_MEMORY))


def _undeclared_start(prepared: FeaturePrepared, tokens: Sequence[Token]) -> str | None:
    """Say so if the sentence would have a parse, had the grammar named its start symbol."""
    run = Run(prepared, tokens, _WithoutTopDown, "stack", MAX_MEMORY)
    try:
        run.finish(_PARSE_STEPS)
    except LimitError:  # the rules that build ever larger categories may be ones that no sentence uses
        return None
    spanning = [
        edge
        for edge in _cells(prepared.index, run).get((0, len(tokens)), [])
        if SLASH not in category_of(edge).values
    ]
    first_rule = prepared.grammar.rules[0]
    labels = _labels(prepared.index, run, spanning)
    # A first left side such as S is most likely the intended start symbol, even if another category fits.
    is_intended = first_rule.lhs in CONVENTIONAL_STARTS and first_rule.lhs not in labels
    if not labels or is_intended:
        return None
    label = labels[0]
    goal, _ = first_rule.schema.texts()
    return (
        f"the grammar has no % start line, so its start symbol is its first left side, features and all: "
        f"{goal} at {first_rule.place}. That does not fit the sentence, but {label} does: "
        f"add the line % start {label}, or {try_start(label)}"
    )


def _start_labels(index: GrammarIndex) -> str:
    return " or ".join(dict.fromkeys(index.label(symbol) or symbol for symbol in index.start))


def _what_was_found(index: GrammarIndex, run: Run) -> str:
    """Finish a left-corner run without its filters, and say how far it got and what it found."""
    words = [token.text for token in run.tokens]
    symbols = index.symbols
    failure = f"no {_start_labels(index)} spans the sentence"
    parts = [failure]
    if run.finish(_PARSE_STEPS) and _drop_look_ahead(run, symbols):
        parts += _progress(index, run, words)
    found_all = _drop_top_down_filter(run, symbols)
    cells = _cells(index, run)
    if spanning := _labels(index, run, cells.get((0, len(words)), [])):
        verb = "does" if len(spanning) == 1 else "do"
        return f"{failure}, but {listed(spanning, _MOST_SPANNING)} {verb}: {try_start(spanning[0])}"
    pieces = []
    for start, end in _largest(cells):
        highest, *_ = _labels(index, run, cells[start, end])
        pieces.append(f"[{highest} {excerpt(words[start:end])}]")
    if pieces:
        which = "the largest pieces" if found_all else "the largest pieces found in a short search"
        parts.append(f"{which} are {' '.join(pieces)}")
    return "; ".join(parts)


def _strategy_of(run: Run) -> LeftCorner:
    assert isinstance(run.strategy, LeftCorner)
    return run.strategy


def _furthest_need(run: Run) -> int:
    """Return the last position at which an active edge waits for something."""
    return max((position for position, edges in enumerate(_strategy_of(run).waiting) if edges), default=0)


def _drop_look_ahead(run: Run, symbols: frozenset[Symbol]) -> bool:
    """Make the active edges that the look-ahead held back where the parse stopped.

    The parse stopped where its last active edge ends, or one word later. Return whether the run finished.
    """
    furthest = _furthest_need(run)
    positions = range(furthest, min(furthest + 1, len(run.tokens)) + 1)
    again: list[Edge] = []
    for position in positions:
        _strategy_of(run).allow_all(symbols, position)
        again += run.chart.active[position].get(SEVERAL, ())  # a shared edge waits only for what was allowed
    again += [edge for edge in _passive_edges(run) if edge.end in positions]
    # Take these edges out of the chart and put them back on the agenda, so that they are combined afresh.
    run.inner_agenda.extend([run.chart.derivations.pop(edge)[0] for edge in again])
    return run.finish(run.steps + _PARSE_STEPS)


def _drop_top_down_filter(run: Run, symbols: frozenset[Symbol]) -> bool:
    """Look for every constituent, whether or not a sentence could use it. Return whether it finished."""
    for position in range(len(run.tokens) + 1):
        run.agenda.extend(_strategy_of(run).want_all(symbols, position))
    return run.finish(run.steps + max(run.steps, _SEARCH_STEPS))


def _passive_edges(run: Run) -> list[Edge]:
    """List the passive edges, each once, though one that was put back on the agenda is in the chart twice."""
    edges: list[Edge] = []
    for by_category in run.chart.passive:
        for same_category in by_category.values():
            edges += same_category
    return list(dict.fromkeys(edges))


def _cells(index: GrammarIndex, run: Run) -> dict[Span, list[Edge]]:
    """Group by span the constituents that have words, and that trees would show."""
    cells: dict[Span, list[Edge]] = {}
    for edge in _passive_edges(run):
        is_shown = isinstance(edge.category, str) and index.label(edge.category) is not None
        if is_shown and edge.start < edge.end:
            cells.setdefault((edge.start, edge.end), []).append(edge)
    return cells


def _labels(index: GrammarIndex, run: Run, cell: Sequence[Edge]) -> list[str]:
    """List the labels over one span: a start symbol first, then those with most of the others below them."""
    unary_links = []
    for edge in cell:
        for _, _, _, daughter in run.chart.derivations.get(edge, ()):
            if daughter and (daughter.start, daughter.end) == (edge.start, edge.end):
                unary_links.append((edge.category, daughter.category))
    below = successors(unary_links)

    def rank(category: str) -> tuple[bool, int, str]:
        return category not in index.start, -len(reached(below, category)), category

    ranked = sorted({str(edge.category) for edge in cell}, key=rank)
    return list(dict.fromkeys(filter(None, map(index.label, ranked))))


def _progress(index: GrammarIndex, run: Run, words: Sequence[str]) -> list[str]:
    """Say how many of the words can begin a sentence, and what could have come after those."""
    sentence_ends = [edge.end for symbol in index.start for edge in run.chart.passive[0].get(symbol, ())]
    furthest = max([_furthest_need(run), *sentence_ends])
    needed: list[Symbol] = list(_strategy_of(run).waiting[furthest])
    if furthest == 0:
        needed += index.start
    expected = _first_words_and_tags(index, needed)
    if furthest in sentence_ends:
        expected.append("the end")
    if furthest == len(words):
        stop = "the sentence ends too early"
    elif furthest == 0:
        stop = f'no sentence begins with "{words[0]}"'
    else:
        stop = f'the parse got as far as "{excerpt(words[:furthest])}"'
        stop += f' and stopped at "{words[furthest]}" (word {furthest + 1})'
    return [stop, f"what could come next is {listed(expected, _MOST_EXPECTED)}"] if expected else [stop]


def _first_words_and_tags(index: GrammarIndex, symbols: Sequence[Symbol]) -> list[str]:
    """Name the words and tags that some symbols can begin with. A category without rules counts as a tag."""
    names = set()
    for corner in reached(index.corner_graph, *symbols):
        if isinstance(corner, Word):
            names.add(written(corner))
        elif (corner in index.tags or corner not in index.by_lhs) and (label := index.label(corner)):
            names.add(label)
    return sorted(names)


def _largest(spans: Iterable[Span]) -> list[Span]:
    """Choose the widest spans that do not overlap, and list them from left to right."""

    def widest_first(span: Span) -> tuple[int, int]:
        start, end = span
        return start - end, start

    chosen: list[Span] = []
    for start, end in sorted(spans, key=widest_first):
        is_apart = all(end <= other_start or other_end <= start for other_start, other_end in chosen)
        if is_apart and len(chosen) < _MOST_PIECES:
            chosen.append((start, end))
    return sorted(chosen)
