"""From a path, a bundled name or a string to a grammar."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from chartwood import grammars
from chartwood.base.errors import InputError, check_choice, listed, warn
from chartwood.base.files import PathLike, begins_with, lines_of, name_of, read_lines
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import Draft, finish
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.arrows import head_of, read_arrows
from chartwood.parser.grammar.formats.detection import Layout, detect, detect_lexicon
from chartwood.parser.grammar.formats.lines import Line, numbered, read_each
from chartwood.parser.grammar.formats.native import read_native
from chartwood.parser.grammar.formats.tabular import LEXICONS, READERS
from chartwood.parser.grammar.kinds import AnyGrammar, not_latent
from chartwood.parser.grammar.rules import Finding

Start = str | Sequence[str] | None

_ZIP = b"PK\x03\x04"


def bundled() -> dict[str, Path]:
    paths = sorted(Path(grammars.__file__).parent.iterdir())
    return {path.name: path for path in paths if path.suffix in (".cfg", ".pcfg", ".chartwood")}


def load(
    source: PathLike,
    lexicon: PathLike | None,
    format: str | None,
    start: Start,
    normalize: bool,
    encoding: str | None,
    max_size: float,
) -> AnyGrammar:
    name = name_of(source)
    if source != "-" and not os.path.isfile(source) and not os.path.dirname(name):
        found = [path for known, path in bundled().items() if name in (known, path.stem)]
        if found:
            source, name, encoding = found[0], found[0].name.removesuffix(".chartwood"), None
        elif not os.path.exists(source):
            names = ", ".join(path.stem for path in bundled().values())
            raise InputError(f"{name}: no such file, nor a bundled grammar ({names})")
    if begins_with(source, _ZIP):
        return _latent(source, name, lexicon, format, start, max_size)
    with collection_paused():
        lines = numbered(read_lines(source, encoding, max_size), name)
        words = (
            None if lexicon is None else numbered(read_lines(lexicon, encoding, max_size), name_of(lexicon))
        )
        if words == []:
            raise InputError(f"{lexicon}: the lexicon is empty")
        return _grammar(lines, words or [], name, format, start, normalize)


def _latent(
    source: PathLike, name: str, lexicon: PathLike | None, format: str | None, start: Start, max_size: float
) -> AnyGrammar:
    from chartwood.parser.grammar.latent.container import read_container
    from chartwood.parser.grammar.latent.starts import starting_at

    grammar = read_container(source, name, max_size)
    if lexicon is not None or format not in (None, "chartwood"):
        not_latent(grammar, f"the {format} format" if lexicon is None else "a lexicon file")
    return starting_at(grammar, [start] if isinstance(start, str) else start) if start else grammar


def from_string(text: str, lexicon: str | None, format: str | None, start: Start, normalize: bool) -> CFG:
    with collection_paused():
        lines = numbered(lines_of(text, "<grammar>"), "<grammar>")
        words = numbered(lines_of(lexicon or "", "<lexicon>"), "<lexicon>")
        return _grammar(lines, words, "<grammar>", format, start, normalize)


def _grammar(
    lines: list[Line], lexicon: list[Line], name: str, format: str | None, start: Start, normalize: bool
) -> CFG:
    if not lines:
        raise InputError(f"{name}: the grammar is empty")
    if format is not None:
        check_choice("grammar format", format, FORMATS)
    try:
        draft = read(lines, lexicon, format)
    except InputError:
        _refuse_swapped(lines, lexicon, format, name)
        raise
    if draft.lexicon and not _connected(draft):
        _refuse_swapped(lines, lexicon, format, name)
        draft.notes.append(f"{lexicon[0].place}: no rule of {name} uses any tag of this lexicon")
    grammar = finish(draft, name, [start] if isinstance(start, str) else start or [], normalize)
    for note in draft.notes:
        warn(note)
    _report(grammar.findings)
    return grammar


def read(lines: Sequence[Line], lexicon: Sequence[Line], format: str | None) -> Draft:
    notes: list[str] = []
    guessed = format is None
    arrows = sum(head_of(line.text) is not None for line in lexicon[:100]) * 2 > len(lexicon[:100])
    if arrows and {format or detect(lines, None, []), detect(lexicon, None, [])} <= {"nltk", "textbook"}:
        lines, lexicon = [*lines, *lexicon], []  # the lexicon is more rules in the same notation
    found = None
    if lexicon:
        found = Layout(format, []) if format in LEXICONS else detect_lexicon(lines, lexicon)
    format = format or detect(lines, found, notes)
    words = []
    if found:
        layout = "trailing" if format == "trailing" and found.name == "bitpar" else found.name
        words = read_each(lexicon, LEXICONS[layout], notes)
    if format == "chartwood":
        draft = read_native(lines)
    elif format in READERS:
        draft = READERS[format](lines, words)
    else:
        draft = read_arrows(lines, format == "nltk", words, guessed)
    draft.lexicon = words
    draft.notes += notes
    return draft


def _connected(draft: Draft) -> bool:
    tags = {entry.lhs for entry in draft.lexicon}
    return any(symbol in tags for entry in draft.entries for symbol in entry.rhs)


def _refuse_swapped(lines: list[Line], lexicon: list[Line], format: str | None, name: str) -> None:
    swapped = False
    with suppress(InputError):
        swapped = bool(lexicon) and _connected(read(lexicon, lines, format))
    if swapped:
        other = lexicon[0].place.rpartition(":")[0]
        raise InputError(
            f"{name}: the grammar and the lexicon are swapped: give -g {other} -l {name}"
        ) from None


def _report(findings: Sequence[Finding]) -> None:
    """One warning for each kind of finding."""
    for kind in dict.fromkeys(finding.kind for finding in findings):
        first, *others = (finding for finding in findings if finding.kind == kind)
        more = f" (likewise at {listed((other.place for other in others), 2)})" if others else ""
        warn(f"{first}{more}" + (": used as written; --normalize rescales" if kind == "sum" else ""))
