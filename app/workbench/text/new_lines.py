"""Writing a new rule in the notation of the file that it goes into.

There are too many notations to have a writer for each. So a rule that is there already serves as a *model*:
its line is copied, with other symbols. The caller reads the result, to see that it means what it should.
"""

from collections.abc import Iterator
from typing import NamedTuple

from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.rules import Rule, Symbol, Word, is_lexical, written
from chartwood.workbench.text.grammar_text import GrammarText, WrittenRule
from chartwood.workbench.text.pieces import CATEGORY, COMMENT, MOTHER, WORD, Piece

_MOST_MODELS = 3


class NewLine(NamedTuple):
    """A line of text, and the number of the line after which it belongs."""

    text: str
    after: int


def new_lines(text: GrammarText, rule: Rule) -> Iterator[NewLine]:
    """Yield some ways to write a rule into a file, the likeliest first."""
    placed = [(line, other) for line, rules in text.rules.items() for other in rules]
    ranked = sorted(placed, key=lambda pair: _unlikeness(pair[1], rule))
    lines_of_sisters = [line for line, other in placed if other.lhs == rule.lhs]
    if lines_of_sisters:
        after = _last_line_of_statement(text, max(lines_of_sisters))
    else:
        after = _last_line_of_statement(text, max(text.rules, default=len(text.lines)))
    if not text.has_features:
        for line, model in ranked[:_MOST_MODELS]:
            if imitation := _imitation(text, line, model, rule):
                yield NewLine(imitation, after)
    if isinstance(rule, FeatureRule):
        yield NewLine(str(rule), after)
    else:
        yield NewLine(" ".join([written(rule.lhs), "->", *map(written, rule.rhs)]), after)


def _unlikeness(model: WrittenRule, rule: Rule) -> tuple[bool, bool, float]:
    """Prefer a model of the same kind, then of the same category, then a rare one: its weight is copied."""
    is_for_a_word = len(model.rhs) == 1 and isinstance(model.rhs[0], Word)
    return is_for_a_word != is_lexical(rule), model.lhs != rule.lhs, model.weight or 0


def _last_line_of_statement(text: GrammarText, line: int) -> int:
    """Return the last line that belongs to the rules which begin on this one."""
    return max((placed.line for each in text.alternatives(line) for placed in each), default=line)


def _imitation(text: GrammarText, line: int, model: WrittenRule, rule: Rule) -> str | None:
    """Write a rule like a model on this line. Return None if the model is too odd to copy."""
    source = text.lines[line - 1]
    pieces = [piece for piece in text.pieces(line) if piece.kind != COMMENT]
    own = [placed.piece for placed in text.pieces_of_rule(line, model) if placed.line == line]
    mothers = [piece for piece in pieces if piece.kind == MOTHER]
    symbols = [piece for piece in own if piece.kind in (CATEGORY, WORD)]
    if not mothers or not symbols:
        return None
    gap = source[symbols[0].end : symbols[1].start] if len(symbols) > 1 else " "
    right_side = gap.join(_spelt(symbol, source, symbols) for symbol in rule.rhs)
    replacements = [
        (mothers[0].start, mothers[0].end, rule.lhs),
        (symbols[0].start, symbols[-1].end, right_side),
    ]
    # The line's other alternatives are left out.
    first_alternative = next(text.alternatives(line))
    if first_alternative and first_alternative[0].piece.start < own[0].start:
        replacements.append((first_alternative[0].piece.start, own[0].start, ""))
    copy = source[: max(own[-1].end, mothers[0].end)]
    for start, end, new in sorted(replacements, reverse=True):
        copy = copy[:start] + new + copy[end:]
    return copy


def _spelt(symbol: Symbol, source: str, model_symbols: list[Piece]) -> str:
    """Spell a symbol, with quotes if it is a word and the model's word has them."""
    if isinstance(symbol, str):
        return symbol
    model_word = next((piece for piece in model_symbols if piece.kind == WORD), None)
    if model_word is None:
        return written(symbol)
    spelling = source[model_word.start : model_word.end]
    if spelling == model_word.name:
        return symbol.text
    if spelling.startswith('"') and '"' not in symbol.text:
        return f'"{symbol.text}"'
    return written(symbol)
