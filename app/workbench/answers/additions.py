"""Offering rules that the grammar lacks, and adding the one that the user chooses.

An offer goes to the page and comes back as a list of strings. A rule with features is its one line of text.
Any other is its left side and then its daughters, each after the letter of its kind of piece, since a name
may hold any character. So N -> 'owl' is ["N", "wowl"].
"""

from collections.abc import Sequence

from chartwood.base.errors import ChartwoodError
from chartwood.forest.features.rule_text import read_rule
from chartwood.parser.advice.trial_grammars import NEW_PLACE, new_rule
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.rules import Rule, Word, is_lexical
from chartwood.workbench.jobs import Message
from chartwood.workbench.loading import Loaded, read_files, written_rules
from chartwood.workbench.text.new_lines import NewLine, new_lines
from chartwood.workbench.text.pieces import CATEGORY, WORD


def offer(rule: Rule) -> Message:
    if isinstance(rule, FeatureRule):
        return {"text": str(rule), "symbols": [str(rule)]}
    rhs = [WORD + symbol.text if isinstance(symbol, Word) else CATEGORY + symbol for symbol in rule.rhs]
    return {"text": str(rule), "symbols": [rule.lhs, *rhs]}


def _offered_rule(rules: CFG, symbols: Sequence[str]) -> Rule:
    if isinstance(rules, FeatureGrammar):
        schema, _ = read_rule(symbols[0], NEW_PLACE, rules.logic)[0]
        return FeatureRule.of(schema, None, NEW_PLACE)
    rhs = [Word(symbol[1:]) if symbol.startswith(WORD) else symbol[1:] for symbol in symbols[1:]]
    return new_rule(rules, symbols[0], rhs)


def addition(grammar: Loaded, symbols: Sequence[str]) -> Message:
    """Return the text to insert, with its file and position. They are left out if no way was found."""
    rules = grammar.written_grammar
    if rules is None:
        return {"kind": "addition"}
    try:
        rule = _offered_rule(rules, symbols)
    except ChartwoodError:  # a pasted tree can have a label that the notation does not allow
        return {"kind": "addition"}
    for file in _likely_files(grammar, rule):
        text = grammar.texts[file]
        for line in new_lines(text, rule):
            if _adds_only(grammar, file, line, rule):
                end_of_line = text.position(line.after, len(text.lines[line.after - 1]))
                return {"kind": "addition", "file": file, "at": end_of_line, "text": f"\n{line.text}"}
    return {"kind": "addition"}


def _likely_files(grammar: Loaded, rule: Rule) -> list[int]:
    """List the files in which a rule may belong. A word goes into a lexicon, if there is one."""

    def misfit(file: int) -> tuple[bool, bool]:
        mothers = {other.lhs for rules in grammar.texts[file].rules.values() for other in rules}
        return grammar.files[file].is_lexicon != is_lexical(rule), rule.lhs not in mothers

    return sorted(grammar.texts, key=misfit)


def _adds_only(grammar: Loaded, file: int, line: NewLine, rule: Rule) -> bool:
    """Whether the grammar with a new line is read as the same rules as before, and this one."""
    lines = list(grammar.texts[file].lines)
    lines.insert(line.after, line.text)
    files = list(grammar.files)
    files[file] = files[file]._replace(text="\n".join(lines))
    try:
        extended = read_files(files, grammar.options)
    except ChartwoodError:
        return False
    wanted = {str(each) for each in [*written_rules(grammar.written_grammar), rule]}
    return {str(each) for each in written_rules(extended)} == wanted
