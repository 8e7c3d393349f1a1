"""From a path, a bundled name or a string to a grammar."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from chartwood import grammars
from chartwood.base.errors import InputError, check_choice, listed, warn
from chartwood.base.files import PathLike, Paths, begins_with, each_path, lines_of, name_of, read_lines
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, Draft, finish
from chartwood.parser.grammar.features.fcfg import has_features, read_features
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.lines import Line, file_of, numbered
from chartwood.parser.grammar.formats.reading import read
from chartwood.parser.grammar.kinds import AnyGrammar, not_latent
from chartwood.parser.grammar.rules import Finding

Start = str | Sequence[str] | None

_ZIP = b"PK\x03\x04"


def bundled() -> dict[str, Path]:
    paths = sorted(Path(grammars.__file__).parent.iterdir())
    return {path.name: path for path in paths if path.suffix in (".cfg", ".pcfg", ".fcfg", ".chartwood")}


def load(
    source: Paths,
    lexicon: Paths | None,
    format: str | None,
    start: Start,
    normalize: bool,
    encoding: str | None,
    max_size: float,
) -> AnyGrammar:
    sources, lexicons = [_located(path) for path in each_path(source)], each_path(lexicon or [])
    if not sources:
        raise InputError("no grammar file is named")
    for path, name in sources:
        if begins_with(path, _ZIP):
            return _latent(path, name, len(sources) > 1 or bool(lexicons), format, start, max_size)

    def lines(path: PathLike, name: str, what: str) -> list[Line]:
        is_bundled = isinstance(path, Path) and path.parent == Path(grammars.__file__).parent
        found = numbered(read_lines(path, None if is_bundled else encoding, max_size), name)
        if not found:
            raise InputError(f"{name}: the {what} is empty")
        return found

    with collection_paused():
        rules = [lines(path, name, "grammar") for path, name in sources]
        words = [lines(path, name_of(path), "lexicon") for path in lexicons]
        return _grammar(rules, words, format, start, normalize)


def _located(source: PathLike) -> tuple[PathLike, str]:
    """The path and the name of a file, or of a bundled grammar."""
    name = name_of(source)
    if source != "-" and not os.path.isfile(source) and not os.path.dirname(name):
        found = [path for known, path in bundled().items() if name in (known, path.stem)]
        if found:
            return found[0], found[0].name.removesuffix(".chartwood")
        if not os.path.exists(source):
            names = ", ".join(path.stem for path in bundled().values())
            raise InputError(f"{name}: no such file, nor a bundled grammar ({names})")
    return source, name


def _latent(
    source: PathLike, name: str, joined: bool, format: str | None, start: Start, max_size: float
) -> AnyGrammar:
    from chartwood.parser.grammar.latent.container import read_container
    from chartwood.parser.grammar.latent.starts import starting_at

    grammar = read_container(source, name, max_size)
    if joined or format not in (None, "chartwood"):
        not_latent(grammar, "a lexicon file or a second grammar" if joined else f"the {format} format")
    return starting_at(grammar, [start] if isinstance(start, str) else start) if start else grammar


def from_string(text: str, lexicon: str | None, format: str | None, start: Start, normalize: bool) -> CFG:
    with collection_paused():
        lines = numbered(lines_of(text, "<grammar>"), "<grammar>")
        words = numbered(lines_of(lexicon or "", "<lexicon>"), "<lexicon>")
        if not lines:
            raise InputError("<grammar>: the grammar is empty")
        return _grammar([lines], [words] if words else [], format, start, normalize)


def _grammar(
    rules: list[list[Line]], lexicons: list[list[Line]], format: str | None, start: Start, normalize: bool
) -> CFG:
    name = file_of(rules[0][0].place)
    if format is not None:
        check_choice("grammar format", format, FORMATS)
    starts = [start] if isinstance(start, str) else start or []
    if format == "features" or (format in (None, "nltk") and any(map(has_features, [*rules, *lexicons]))):
        notes: list[str] = []
        return _told(read_features([*rules, *lexicons], starts, normalize, notes), notes)
    try:
        draft = read(rules, lexicons, format)
    except InputError:
        _refuse_swapped(rules, lexicons, format)
        raise
    if draft.lexicon and not _connected(draft):
        _refuse_swapped(rules, lexicons, format)
        draft.notes.append(f"{draft.lexicon[0].place}: no rule of {name} uses any tag of this lexicon")
    elif (
        lexicons
        and not draft.lexicon
        and not any(s == e.lhs for e in draft.entries[:1] for s in CONVENTIONAL_STARTS)
    ):
        _refuse_swapped(rules, lexicons, format)
    return _told(finish(draft, name, starts, normalize), draft.notes)


def _told(grammar: CFG, notes: Sequence[str]) -> CFG:
    for note in notes:
        warn(note)
    _report(grammar.findings)
    return grammar


def _connected(draft: Draft) -> bool:
    tags = {entry.lhs for entry in draft.lexicon}
    return any(symbol in tags for entry in draft.entries for symbol in entry.rhs)


def _refuse_swapped(rules: list[list[Line]], lexicons: list[list[Line]], format: str | None) -> None:
    swapped = False
    with suppress(InputError):
        swapped = bool(lexicons) and _connected(read(lexicons, rules, format))
    if swapped:
        name, other = file_of(rules[0][0].place), file_of(lexicons[0][0].place)
        raise InputError(
            f"{name}: the grammar and the lexicon are swapped: give -g {other} -l {name}"
        ) from None


def _report(findings: Sequence[Finding]) -> None:
    """One warning for each kind of finding."""
    for kind in dict.fromkeys(finding.kind for finding in findings):
        first, *others = (finding for finding in findings if finding.kind == kind)
        more = f" (likewise at {listed((other.place for other in others), 2)})" if others else ""
        warn(f"{first}{more}" + (": used as written; --normalize rescales" if kind == "sum" else ""))
