"""Feature grammar files, in NLTK's .fcfg notation: recognising, reading and writing them.

This module deals with the file as a whole: comments, the start symbol, duplicates and weights. A single rule
is read by forest/features/rule_text.py.
"""

import re
from collections.abc import Iterator, Sequence

from chartwood.base.errors import BadLines, InputError
from chartwood.forest.features.category_reader import CategoryReader
from chartwood.forest.features.meanings import FORMULA_KINDS, formula
from chartwood.forest.features.notation import written
from chartwood.forest.features.rule_text import Schema, read_rule
from chartwood.forest.features.structures import Compound, Structure, inner_values
from chartwood.parser.grammar.draft import are_counts, read_weight
from chartwood.parser.grammar.features.feature_grammar import (
    FeatureGrammar,
    FeatureRule,
    bare_category,
    type_of,
)
from chartwood.parser.grammar.formats.comments import masked
from chartwood.parser.grammar.formats.lines import Line, file_of, looks_like_title, number_text, title_note
from chartwood.parser.grammar.rules import Finding, Rule, weight_of, weight_sums

# Some notations without features write a weight as [p=0.5], which looks like a feature called p.
_P_AND_NUMBER = r"p \s* = \s* (?P<number> [\d.] [\d.,/eE%+-]* ) \s* \]"
_P_IN_BRACKETS = re.compile(rf"(?P<name>\w)? \[ \s* {_P_AND_NUMBER}", re.VERBOSE)
_END_OF_ALTERNATIVE = re.compile(r"\s*(?:[|;.%\\]|//|$)")
_FEATURES = re.compile(
    rf"""
    \w \[ \s* (?: [+-] (?: [^\W\d] | \*slash\* )   # V[+AUX or A[-*slash*
                | (?! {_P_AND_NUMBER} )            # not VP[p=1], which may be a weight,
                  [^\s\[\]=,|]+ \s* (?:=|->) )     # but NP[NUM= or NP[AGR->
    | [\w\]] / \? \w                               # VP/?x
    """,
    re.VERBOSE,
)
_RULE = re.compile(
    r"""
    (?: \( \d+ \) \s* )? [^\W\d]     # a name, perhaps after a tag such as (1),
    .*? (?: -> | → | [–—]> | => )    # and then an arrow
    """,
    re.VERBOSE,
)
_BARE_WEIGHT = re.compile(r"\s[\d.]+$")
_START = re.compile(r"%\s*start\s+([^#]*)(?:#.*)?")
_DRS = re.compile(r"<[^<>]*(?:DRS\s*\(|\(\s*\[)")  # a formula with DRS([x], [...]) or ([x], [...])


def has_features(lines: Sequence[Line]) -> bool:
    """Say whether a grammar file is a feature grammar."""
    if lines[0].text.startswith("%chart"):  # Chartwood's own format
        return False
    rules_with_p = []
    for text in _candidate_texts(lines):
        if _FEATURES.search(text) and _is_rule(text):
            return True
        if "=" in text and _P_IN_BRACKETS.search(text) and _is_rule(text):
            rules_with_p.append(text)
    return _has_feature_p(rules_with_p)


def _has_feature_p(rules: Sequence[str]) -> bool:
    """Say whether the [p=1] in these rules is a feature, and not a weight.

    It is a feature if each one is joined to a category and holds a whole number, and at least one stands
    where no weight could: before the end of its alternative.
    """
    is_within_a_rule = False
    for text in rules:
        for bracket in _P_IN_BRACKETS.finditer(text):
            if not bracket["name"] or not bracket["number"].isdecimal():
                return False
            if not _END_OF_ALTERNATIVE.match(text, bracket.end()):
                is_within_a_rule = True
    return is_within_a_rule


def _candidate_texts(lines: Sequence[Line]) -> Iterator[str]:
    """Yield the lines that could have features, without their comments and with their words masked."""
    for line in lines:
        if "[" in line.text or "/?" in line.text:
            yield masked(line.text).partition(" #")[0]


def _is_rule(text: str) -> bool:
    # A rule that ends in a bare weight was written by a program, and its brackets are parts of names.
    return bool(_RULE.match(text)) and not _BARE_WEIGHT.search(text)


def read_features(
    files: Sequence[Sequence[Line]], start: Sequence[str], normalize: bool, notes: list[str]
) -> FeatureGrammar:
    """Read the lines of some files as one grammar, and add to `notes` what the user should be told.

    The categories in `start`, if there are any, take the place of the files' own `% start` lines.
    """
    name = file_of(files[0][0].place)
    lines = [line for file in files for line in whole_lines(file)]
    logic = "drs" if any(_DRS.search(line.text) for line in lines) else "logic"
    readings = [f"{file_of(file[0].place)}: read as features (NLTK's .fcfg notation)" for file in files]
    found: list[FeatureRule] = []
    declared: list[Line] = []
    problems = []
    for line in lines:
        if directive := _START.fullmatch(line.text):
            declared.append(Line(line.place, directive[1].strip()))
        elif line is lines[0] and "[" not in line.text and looks_like_title(line, ()):
            notes.append(title_note(line))
        else:
            try:
                rules_of_line = rules_of(line, logic)
                _check_formulas(rules_of_line, line)
                found += rules_of_line
            except InputError as error:
                problems.append(str(error))
    if not found and not problems:
        problems.append(f"{name}: no rules found: a rule looks like S -> NP[NUM=?n] VP[NUM=?n]")
    if problems:
        raise BadLines(problems, "\n".join(readings))

    if not _has_words(found):  # nothing is quoted, as in a textbook
        found = _with_bare_words(found)
        if _has_words(found):
            readings = [f"{reading}, where a symbol without rules is a word" for reading in readings]
    findings: list[Finding] = []
    rules = _weighed(_distinct(found, findings), normalize)
    if start:
        declared = [Line(name, symbol) for symbol in start]
    goals = [_goal(line, rules) for line in declared]
    if not goals:  # NLTK then takes the first left side, with its features
        goals = [rules[0].schema._replace(daughters=())]
    starts = tuple(dict.fromkeys(type_of(goal.mother) for goal in goals))
    return FeatureGrammar(
        rules,
        starts,
        name,
        findings=findings,
        readings=readings,
        goals=goals,
        logic=logic,
        declares_start=bool(declared),
    )


def whole_lines(lines: Sequence[Line]) -> Iterator[Line]:
    """Drop the comment lines, and join a line to the one before it where that goes on.

    A line goes on if it ends in a backslash, or if the next one begins with a bar.
    """
    groups: list[list[Line]] = []
    for line in lines:
        if line.text.startswith(("#", "% ", "%%")) and not _START.fullmatch(line.text):
            continue
        if groups and (groups[-1][-1].text.endswith("\\") or line.text.startswith("|")):
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        yield Line(group[0].place, " ".join(line.text.removesuffix("\\") for line in group))


def rules_of(line: Line, logic: str) -> list[FeatureRule]:
    """Read one line, which gives a rule for each of its alternatives."""
    rules = []
    for schema, weight_text in read_rule(line.text, line.place, logic):
        weight = None if weight_text is None else read_weight(weight_text, line.place)
        rules.append(FeatureRule.of(schema, weight, line.place))
    return rules


def _check_formulas(rules: Sequence[FeatureRule], line: Line) -> None:
    """Have NLTK read each formula of a line's rules now, so that a mistake is reported with that line."""
    if "<" not in line.text:
        return
    for symbol in (symbol for rule in rules for symbol in rule.schema.symbols):
        for value in inner_values(symbol):
            if type(value) is Compound and value.kind in FORMULA_KINDS:
                try:
                    formula(value.text, value.kind)
                except InputError as error:
                    raise InputError(f"{line.place}: {error}") from None


def _has_words(rules: list[FeatureRule]) -> bool:
    return any(isinstance(daughter, str) for rule in rules for daughter in rule.schema.daughters)


def _with_bare_words(rules: list[FeatureRule]) -> list[FeatureRule]:
    """Turn into words the daughters that have no features and no rules, and are not written in capitals."""
    defined = {rule.lhs for rule in rules}

    def word_or_category(daughter: Structure) -> Structure | str:
        name = type_of(daughter)
        is_word = daughter == bare_category(name) and name not in defined and not name.isupper()
        return name if is_word else daughter

    marked = []
    for rule in rules:
        daughters = tuple(map(word_or_category, rule.schema.daughter_categories))
        marked.append(FeatureRule.of(rule.schema._replace(daughters=daughters), rule.weight, rule.place))
    return marked


def _distinct(rules: Sequence[FeatureRule], findings: list[Finding]) -> list[FeatureRule]:
    """Keep each rule once, and add a finding for each repeat."""
    kept: dict[Schema, FeatureRule] = {}
    for rule in rules:
        first = kept.setdefault(rule.schema, rule)
        if first is rule:
            continue
        if first.weight != rule.weight:
            raise InputError(f"{rule.place}: {rule} has another weight at {first.place}: keep one of them")
        message = f"{rule} is also at {first.place}: kept once"
        findings.append(Finding("warning", "duplicate", rule.place, message))
    return list(kept.values())


def _weighed(rules: list[FeatureRule], normalize: bool) -> list[FeatureRule]:
    """If any rule has a weight, give 1 to those that have none. Counts become relative frequencies.

    Other weights need not sum to 1, since features decide which of a category's rules compete.
    """
    given = [rule.weight for rule in rules if rule.weight is not None]
    if not given and not normalize:
        return rules
    totals = weight_sums(rules) if normalize or are_counts(given) else {}
    return [
        FeatureRule.of(rule.schema, weight_of(rule) / (totals.get(rule.lhs) or 1), rule.place)
        for rule in rules
    ]


def _goal(line: Line, rules: Sequence[FeatureRule]) -> Schema:
    """Read a start symbol, which may have features."""
    reader = CategoryReader(line.text, line.place)
    category = reader.category()
    if line.text[reader.at :].strip():
        raise reader.error("one start symbol")
    if all(rule.lhs != type_of(category) for rule in rules):
        raise InputError(f"{line.place}: the start symbol {type_of(category)} has no rules")
    return Schema(category, (), reader.take_shared())


def goal_texts(grammar: FeatureGrammar) -> list[str]:
    """Write each start symbol with its features."""
    return [written(goal.mother, dict(goal.shared)) for goal in grammar.goals]


def rule_line(rule: Rule) -> str:
    """Write a rule with its weight, if it has one."""
    return str(rule) if rule.weight is None else f"{rule} [{number_text(rule.weight)}]"


def write_features(grammar: FeatureGrammar) -> str:
    lines = [f"%start {goal}" for goal in goal_texts(grammar)]
    lines += map(rule_line, grammar.rules)
    return "\n".join(lines) + "\n"
