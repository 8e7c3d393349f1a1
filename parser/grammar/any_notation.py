"""From the lines of a grammar's files to the grammar, in any notation, with features or without."""

from contextlib import suppress

from chartwood.base.advice import advice
from chartwood.base.errors import InputError, check_choice
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, Draft, finish
from chartwood.parser.grammar.features.fcfg import has_features, read_features
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.foreign.recognition import foreign_format
from chartwood.parser.grammar.formats.lines import Line, file_of
from chartwood.parser.grammar.formats.reading import read


def read_any_notation(
    rules: list[list[Line]],
    lexicons: list[list[Line]],
    format: str | None,
    starts: list[str],
    normalize: bool,
) -> tuple[CFG, list[str]]:
    """Read the lines of each file. Return the grammar, and the warnings about how it was read."""
    name = file_of(rules[0][0].place)
    if format is not None:
        check_choice("grammar format", format, FORMATS)
    if _is_feature_grammar([*rules, *lexicons], format):
        notes: list[str] = []
        return read_features([*rules, *lexicons], starts, normalize, notes), notes
    try:
        draft = read(rules, lexicons, format)
    except InputError:
        _refuse_swapped(rules, lexicons, format)
        raise
    if draft.lexicon and not _uses_its_lexicon(draft):
        _refuse_swapped(rules, lexicons, format)
        draft.notes.append(f"{draft.lexicon[0].place}: no rule of {name} uses any tag of this lexicon")
    elif lexicons and not draft.lexicon:  # the files that were given as lexicons hold rules
        begins_at_start = bool(draft.entries) and draft.entries[0].lhs in CONVENTIONAL_STARTS
        if not begins_at_start:
            _refuse_swapped(rules, lexicons, format)
    return finish(draft, name, starts, normalize), draft.notes


def _is_feature_grammar(files: list[list[Line]], format: str | None) -> bool:
    if format not in (None, "nltk"):
        return format == "features"
    # The code in a Yacc file, for one, can look like features.
    return any(has_features(lines) and not foreign_format(lines) for lines in files)


def _uses_its_lexicon(draft: Draft) -> bool:
    tags = {entry.lhs for entry in draft.lexicon}
    return any(symbol in tags for entry in draft.entries for symbol in entry.rhs)


def _refuse_swapped(rules: list[list[Line]], lexicons: list[list[Line]], format: str | None) -> None:
    """Raise an error that says so, if the files make a grammar when they change places."""
    swapped = False
    with suppress(InputError):
        swapped = bool(lexicons) and _uses_its_lexicon(read(lexicons, rules, format))
    if swapped:
        given_as_grammar = file_of(rules[0][0].place)
        given_as_lexicon = file_of(lexicons[0][0].place)
        remedy = advice(
            command=f"give -g {given_as_lexicon} -l {given_as_grammar}",
            python=f"give {given_as_lexicon} first, and {given_as_grammar} as lexicon=",
        )
        raise InputError(f"{given_as_grammar}: the grammar and the lexicon are swapped: {remedy}") from None
