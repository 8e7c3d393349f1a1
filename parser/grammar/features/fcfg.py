"""Feature grammar files, read and written."""

import re
from collections.abc import Iterator, Sequence

from chartwood.base.errors import BadLines, InputError
from chartwood.forest.features.meanings import formula
from chartwood.forest.features.notation import CategoryReader, written
from chartwood.forest.features.rule_text import Schema, read_rule
from chartwood.forest.features.structures import TYPE, Compound, Structure, inner_values
from chartwood.parser.grammar.draft import are_counts, read_weight
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, type_of
from chartwood.parser.grammar.formats.lines import Line, file_of, looks_like_title, number_text, title_note
from chartwood.parser.grammar.formats.statements import masked
from chartwood.parser.grammar.rules import Finding

_FEATURES = re.compile(r"\w\[\s*(?:[+-][^\W\d]|(?!p\s*=\s*[\d.])[^\s\[\]=,|]+\s*(?:=|->))|[\w\]]/\?\w")
_RULE = re.compile(r"[^\W\d].*?(?:->|→|[–—]>|=>)")
_START = re.compile(r"%\s*start\s+(.*?)\s*(?:#.*)?")
_DRS = re.compile(r"<[^>]*(?:DRS\s*\(|\(\s*\[)")


def has_features(lines: Sequence[Line]) -> bool:
    """Where a weight stands bare, a program wrote the file, and brackets are part of names."""
    texts = (masked(line.text).partition(" #")[0] for line in lines if "[" in line.text or "/?" in line.text)
    return not lines[0].text.startswith("%chart") and any(
        _FEATURES.search(text) and _RULE.match(text) and not re.search(r"\s[\d.]+$", text) for text in texts
    )


def read_features(
    files: Sequence[Sequence[Line]], start: Sequence[str], normalize: bool, notes: list[str]
) -> FeatureGrammar:
    lines = [line for file in files for line in _whole_lines(file)]
    name, logic = (
        file_of(files[0][0].place),
        "drs" if any(_DRS.search(line.text) for line in lines) else "logic",
    )
    readings = [f"{file_of(file[0].place)}: read as features (NLTK's .fcfg notation)" for file in files]
    found: list[tuple[Schema, float | None, str]] = []
    declared, problems = [Line(name, symbol) for symbol in start], []
    for line in lines:
        try:
            if directive := _START.fullmatch(line.text):
                declared += [Line(line.place, directive[1])] * (not start)
            elif line is lines[0] and "[" not in line.text and looks_like_title(line, ()):
                notes.append(title_note(line))
            else:
                for schema, weight in read_rule(line.text, line.place, logic):
                    found.append(
                        (schema, None if weight is None else read_weight(weight, line.place), line.place)
                    )
                    _check_formulas(schema, line)
        except InputError as error:
            problems.append(str(error))
    if problems or not found:
        raise BadLines(
            problems or [f"{name}: no rules found: a rule looks like S -> NP[NUM=?n] VP[NUM=?n]"],
            "\n".join(readings),
        )
    findings: list[Finding] = []
    rules = _weighed(_distinct(_with_words(found), findings), normalize)
    # Without a start symbol NLTK takes the first left side, with its features.
    goals = [_goal(line, rules) for line in declared] or [rules[0].schema._replace(daughters=())]
    starts = tuple(dict.fromkeys(type_of(goal.mother) for goal in goals))
    return FeatureGrammar(rules, starts, name, findings=findings, readings=readings, goals=goals, logic=logic)


def _whole_lines(lines: Sequence[Line]) -> Iterator[Line]:
    """Without comments. A line goes on after a final backslash, or with a leading bar."""
    held = None
    for line in (
        line
        for line in lines
        if (line.text[0] != "#" and not line.text.startswith(("% ", "%%"))) or _START.fullmatch(line.text)
    ):
        if held and (held.text[-1] == "\\" or line.text[0] == "|"):
            held = Line(held.place, held.text.removesuffix("\\") + " " + line.text)
        else:
            yield from [held] if held else []
            held = line
    yield from [Line(held.place, held.text.removesuffix("\\"))] if held else []


def _check_formulas(schema: Schema, line: Line) -> None:
    for side in (schema.mother, *schema.daughters) if "<" in line.text else ():
        for value in inner_values(side):
            if type(value) is Compound and value.kind in ("logic", "drs"):
                try:
                    formula(value.text, value.kind)
                except InputError as error:
                    raise InputError(f"{line.place}: {error}") from None


def _with_words(found: list[tuple[Schema, float | None, str]]) -> list[tuple[Schema, float | None, str]]:
    """Where nothing is quoted, a bare symbol without rules is a word, as in a textbook."""
    if any(isinstance(d, str) for schema, _, _ in found for d in schema.daughters):
        return found
    defined = {type_of(schema.mother) for schema, _, _ in found}

    def marked(daughter: Structure | str) -> Structure | str:
        assert not isinstance(daughter, str)
        name = type_of(daughter)
        return (
            name
            if daughter.pairs == ((TYPE, name),) and name not in defined and not name.isupper()
            else daughter
        )

    return [
        (schema._replace(daughters=tuple(map(marked, schema.daughters))), weight, place)
        for schema, weight, place in found
    ]


def _distinct(
    found: Sequence[tuple[Schema, float | None, str]], findings: list[Finding]
) -> list[FeatureRule]:
    kept: dict[Schema, FeatureRule] = {}
    for schema, weight, place in found:
        first = kept.get(schema)
        if first is None:
            kept[schema] = FeatureRule.of(schema, weight, place)
        elif first.weight != weight:
            raise InputError(f"{place}: {schema} has another weight at {first.place}: keep one of them")
        else:
            findings.append(
                Finding("warning", "duplicate", place, f"{schema} is also at {first.place}: kept once")
            )
    return list(kept.values())


def _weighed(rules: list[FeatureRule], normalize: bool) -> list[FeatureRule]:
    """Features split a category's rules, so no sum is expected. A rule without a weight has 1."""
    given = [rule.weight for rule in rules if rule.weight is not None]
    if not given and not normalize:
        return rules
    weights = [1.0 if rule.weight is None else rule.weight for rule in rules]
    sums: dict[str, float] = {}
    for rule, weight in zip(rules, weights, strict=True) if normalize or are_counts(given) else ():
        sums[rule.lhs] = sums.get(rule.lhs, 0) + weight
    return [
        FeatureRule.of(r.schema, w / (sums.get(r.lhs) or 1), r.place)
        for r, w in zip(rules, weights, strict=True)
    ]


def _goal(line: Line, rules: Sequence[FeatureRule]) -> Schema:
    reader = CategoryReader(line.text, line.place)
    category = reader.category()
    if line.text[reader.at :].strip():
        raise reader.error("one start symbol")
    if all(rule.lhs != type_of(category) for rule in rules):
        raise InputError(f"{line.place}: the start symbol {type_of(category)} has no rules")
    return Schema(category, (), tuple(reader.shared.items()))


def write_features(grammar: FeatureGrammar) -> str:
    starts = [f"%start {written(goal.mother, dict(goal.shared))}" for goal in grammar.goals]
    rules = (
        f"{rule}" + ("" if rule.weight is None else f" [{number_text(rule.weight)}]")
        for rule in grammar.rules
    )
    return "\n".join([*starts, *rules]) + "\n"
