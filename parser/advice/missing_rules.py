"""Single rules, any of which would give a parse to a sentence that has none.

The search follows Mellish (1989). A bottom-up parse finds all the constituents that there are. A top-down
pass then finds the *holes*: a hole is a category over a span, which is all that some rule still lacks. The
fewest constituents that cover a hole's words are the right side of a rule that fills it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from chartwood.forest.tree.span import Span
from chartwood.parser.advice.borrowed_features import with_borrowed_features
from chartwood.parser.advice.trial_grammars import new_rule, with_rules
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.rules import Rule, Symbol, Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

# These keep the search to a second or two.
_MOST_STEPS = 200_000  # of the bottom-up parse
_MOST_HOLES = 1_000
_MOST_TRIED = 10  # proposals that are tested by parsing again

# A proposal's cost is the number of daughters by which it differs from a rule that is there, or one of these.
_COST_OF_ADJUNCTION = 1.5  # N -> Adj N
_COST_OF_NEW_TAG = 1.5  # V -> 'fish', where "fish" is only a noun so far

Proposal = tuple[str, tuple[Symbol, ...]]  # the two sides of a rule


class _Constituents:
    """All that a bottom-up parse finds. In a cell, a symbol stands before those that are built on it."""

    def __init__(self, pipeline: Pipeline, tokens: Sequence[Token]) -> None:
        run = Run(pipeline.agenda.prepared, tokens, Strategy, "queue", pipeline.settings.max_memory)
        run.finish(_MOST_STEPS)
        self.cells: dict[tuple[int, int], list[Symbol]] = defaultdict(list)
        self.ends: dict[tuple[Symbol, int], set[int]] = defaultdict(set)  # by the symbol and its start
        self.starts: dict[tuple[Symbol, int], set[int]] = defaultdict(set)  # by the symbol and its end
        for edge in run.chart.derivations:
            if edge.needs is None and edge.end not in self.ends[edge.category, edge.start]:
                self.cells[edge.start, edge.end].append(edge.category)
                self.ends[edge.category, edge.start].add(edge.end)
                self.starts[edge.category, edge.end].add(edge.start)

    def has(self, span: Span) -> bool:
        return span.end in self.ends[span.label, span.start]


def missing_rules(pipeline: Pipeline, grammar: CFG, tokens: Sequence[Token], most: int) -> list[Rule]:
    """Return some rules that each give the tokens a parse, the most plausible first. All words are known."""
    found = _Constituents(pipeline, tokens)
    costs: dict[Proposal, float] = {}
    # Of two proposals with the same cost, the one for the narrower hole is the more general.
    for hole in sorted(_holes(grammar, found, len(tokens)), key=lambda hole: hole.end - hole.start):
        if grammar.index.label(hole.label) is None:  # Chartwood made it, for an operator such as *
            continue
        for rhs in _right_sides(grammar, found, hole, tokens):
            costs.setdefault((hole.label, rhs), _cost(grammar, hole.label, rhs))
    cheapest = sorted(costs, key=lambda proposal: costs[proposal])[:_MOST_TRIED]
    working = []
    for lhs, rhs in cheapest:
        versions = versions_of(grammar, lhs, rhs)
        if rule := next((each for each in versions if _gives_a_parse(pipeline, grammar, each, tokens)), None):
            working.append(rule)
        if len(working) == most:
            break
    return working


def versions_of(grammar: CFG, lhs: str, rhs: Sequence[Symbol]) -> list[Rule]:
    """Return a new rule. In a feature grammar it comes first with its likely features, and then without."""
    rule = new_rule(grammar, lhs, rhs)
    if isinstance(grammar, FeatureGrammar) and isinstance(rule, FeatureRule):
        return list(dict.fromkeys([with_borrowed_features(grammar, rule), rule]))
    return [rule]


def _holes(grammar: CFG, found: _Constituents, length: int) -> list[Span]:
    holes = [Span(symbol, 0, length) for symbol in grammar.start]
    seen = set(holes)
    for hole in holes:  # the list grows as the holes below its members are found
        for rule in grammar.index.by_lhs.get(hole.label, ()):
            for below in _lacking_daughters(rule, hole, found):
                if below not in seen and len(holes) < _MOST_HOLES:
                    seen.add(below)
                    holes.append(below)
    return [hole for hole in holes if not found.has(hole)]


def _lacking_daughters(rule: Rule, hole: Span, found: _Constituents) -> Iterator[Span]:
    """Yield each daughter with which the rule would fill the hole, as all its sisters are there."""
    ends = [{hole.end}]  # for each daughter from the last, where it can end if the later ones are to follow
    for symbol in reversed(rule.rhs[1:]):
        ends.append({start for end in ends[-1] for start in found.starts[symbol, end]})
    starts = {hole.start}
    for symbol, possible_ends in zip(rule.rhs, reversed(ends), strict=False):
        if isinstance(symbol, str):
            spans = (Span(symbol, start, end) for start in sorted(starts) for end in sorted(possible_ends))
            yield from (span for span in spans if span.start < span.end and not found.has(span))
        starts = {end for start in starts for end in found.ends[symbol, start]}


def _right_sides(
    grammar: CFG, found: _Constituents, hole: Span, tokens: Sequence[Token]
) -> Iterator[tuple[Symbol, ...]]:
    """Yield right sides that cover a hole: with the highest category of each piece, and with the lowest."""
    if hole.end - hole.start == 1 and hole.label not in grammar.index.by_lhs:
        yield (Word(tokens[hole.start].text),)
        return
    for is_one_piece_allowed in (True, False):
        pieces = _fewest_pieces(grammar, found, hole, is_one_piece_allowed)
        if pieces:
            yield tuple(symbols[-1] for symbols in pieces)
            yield tuple(symbols[0] for symbols in pieces)


def _fewest_pieces(
    grammar: CFG, found: _Constituents, hole: Span, is_one_piece_allowed: bool
) -> list[list[Symbol]] | None:
    """Cut a hole's words into as few constituents as possible, and return the symbols that each can be."""
    best: dict[int, list[list[Symbol]]] = {hole.start: []}  # the fewest pieces up to each position
    for end in range(hole.start + 1, hole.end + 1):
        covers = []
        for start, pieces in best.items():
            is_whole = (start, end) == (hole.start, hole.end)
            symbols = _writable(grammar, found.cells[start, end])
            if symbols and (is_one_piece_allowed or not is_whole):
                covers.append([*pieces, symbols])
        if covers:
            best[end] = min(covers, key=len)
    return best.get(hole.end)


def _writable(grammar: CFG, symbols: list[Symbol]) -> list[Symbol]:
    """Return the categories of a cell that a rule can name or, if it has none, its word."""
    categories: list[Symbol] = [
        symbol for symbol in symbols if isinstance(symbol, str) and grammar.index.label(symbol) is not None
    ]
    return categories or [symbol for symbol in symbols if isinstance(symbol, Word)]


def _cost(grammar: CFG, lhs: str, rhs: tuple[Symbol, ...]) -> float:
    """Say how unlike the grammar's other rules a rule is."""
    if len(rhs) == 1 and isinstance(rhs[0], Word):
        return _COST_OF_NEW_TAG
    costs: list[float] = [len(rhs) + 1]
    if len(rhs) == 2 and lhs in rhs:
        costs.append(_COST_OF_ADJUNCTION)
    for sister in grammar.index.by_lhs.get(lhs, ()):
        shared = sum(block.size for block in SequenceMatcher(None, sister.rhs, rhs).get_matching_blocks())
        if shared:
            costs.append(len(sister.rhs) + len(rhs) - 2 * shared)
    return min(costs)


def _gives_a_parse(pipeline: Pipeline, grammar: CFG, rule: Rule, tokens: Sequence[Token]) -> bool:
    """The search ignores features, so a proposal may fail on them."""
    trial = Pipeline(with_rules(grammar, [rule]), pipeline.settings)
    with_new_tag = [
        token._replace(rules=[*token.rules, rule]) if rule.rhs == (Word(token.text),) else token
        for token in tokens
    ]
    return trial.agenda.parse(with_new_tag) is not None
