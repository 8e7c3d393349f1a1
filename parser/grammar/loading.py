"""From a path, a bundled name or a string to a grammar.

This file finds and decodes the files, hands them to the reader for their kind of grammar, and passes on the
warnings that reading gave. A large grammar goes through the cache.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chartwood import grammars
from chartwood.base.advice import is_command_line, option
from chartwood.base.errors import InputError, listed, warn
from chartwood.base.files import PathLike, Paths, begins_with, each_path, lines_of, name_of, read_text
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import finish
from chartwood.parser.grammar.formats.lines import numbered
from chartwood.parser.grammar.formats.plain_nltk import read_plain_nltk
from chartwood.parser.grammar.kinds import AnyGrammar, not_latent
from chartwood.parser.grammar.rules import Finding

Start = str | Sequence[str] | None

_BUNDLED_FOLDERS = (Path(grammars.__file__).parent, Path(grammars.__file__).parent / "edge_cases")
_ZIP = b"PK\x03\x04"  # how a ZIP archive begins, and so a latent grammar
# A grammar of more characters is cached. Reading a smaller one is as quick as importing NumPy for the cache.
_LARGE = 1_000_000
_MANY_PLAIN_RULES = 50_000  # The same holds for a plain file with fewer rules, whatever its size.


class _Text(NamedTuple):
    name: str
    text: str


class _Options(NamedTuple):
    format: str | None
    starts: list[str]
    normalize: bool


def bundled() -> dict[str, Path]:
    """The path of each bundled grammar by its file name, in alphabetical order."""
    paths = [path for folder in _BUNDLED_FOLDERS for path in folder.iterdir()]
    paths.sort(key=lambda path: path.name)
    return {path.name: path for path in paths if path.suffix in (".cfg", ".pcfg", ".fcfg", ".chartwood")}


def load(
    source: Paths,
    lexicon: Paths | None,
    format: str | None,
    start: Start,
    normalize: bool,
    encoding: str | None,
    max_size: float,
    edited: Mapping[PathLike, str] | None = None,
) -> AnyGrammar:
    """Do the work of `Grammar.load`. `edited` has unsaved texts that stand in for some of the files."""
    edited = edited or {}
    lexicons = each_path(lexicon or [])
    sources = [(path, name_of(path)) if path in edited else located(path) for path in each_path(source)]
    if not sources:
        raise InputError("no grammar file is named")
    for path, name in sources:
        if path not in edited and is_latent(path):
            has_other_files = len(sources) > 1 or bool(lexicons)
            return _latent(path, name, has_other_files, format, start, max_size)

    def text_of(path: PathLike, name: str, what: str) -> _Text:
        is_bundled = isinstance(path, Path) and path.parent in _BUNDLED_FOLDERS
        if path in edited:
            text = "\n".join(lines_of(edited[path], name))
        else:
            text = read_text(path, None if is_bundled else encoding, max_size)
        if not text or text.isspace():
            raise InputError(f"{name}: the {what} is empty")
        return _Text(name, text)

    rules = [text_of(path, name, "grammar") for path, name in sources]
    words = [text_of(path, name_of(path), "lexicon") for path in lexicons]
    is_large = not edited and sum(len(file.text) for file in rules + words) > _LARGE
    options = _Options(format, start_list(start), normalize)
    with collection_paused():
        if is_large:
            grammar, notes = _read_large(rules, words, options)
        else:
            grammar, notes = _read_texts(rules, words, options)
        warn_of(notes, grammar.findings)
    return grammar


def start_list(start: Start) -> list[str]:
    """Return the start symbols that a caller gave: one, several or none."""
    return [start] if isinstance(start, str) else list(start or ())


def _read_texts(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]]:
    """Return the grammar of these files, and the warnings about how it was read."""
    return _read_plain(rules, words, options) or _read_in_full(rules, words, options)


def _read_plain(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]] | None:
    """Read a single plain file in NLTK's notation. Return None for anything else."""
    if len(rules + words) > 1 or options.format not in (None, "nltk"):
        return None
    name, text = rules[0]
    draft = read_plain_nltk(text, name)
    if draft is None:
        return None
    return finish(draft, name, options.starts, options.normalize), draft.notes


def _read_in_full(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]]:
    from chartwood.parser.grammar.any_notation import read_any_notation

    rule_lines = [numbered(file.text.split("\n"), file.name) for file in rules]
    word_lines = [numbered(file.text.split("\n"), file.name) for file in words]
    return read_any_notation(rule_lines, word_lines, *options)


def _read_large(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]]:
    """Read a large grammar through the cache, unless it is quicker to do without."""
    text = rules[0].text
    most_rules = text.count("\n") + text.count("|")
    found = _read_plain(rules, words, options) if most_rules < _MANY_PLAIN_RULES else None
    return found or _read_cached(rules, words, options)


def _read_cached(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]]:
    """Take a grammar from the cache, or else read it and put it there."""
    from chartwood.base.cache import is_on
    from chartwood.parser.grammar.large.cached import grammar_key, recall_grammar, remember_grammar

    if not is_on():
        return _read_quickly(rules, words, options)
    names_and_texts = [part for file in rules + words for part in file]
    key = grammar_key(names_and_texts, (len(rules), options))
    # Warnings are worded differently for commands and for Python, so the two share only a grammar with none.
    key_if_warned = grammar_key([key], is_command_line())
    if found := recall_grammar(key) or recall_grammar(key_if_warned):
        return found
    grammar, notes = _read_quickly(rules, words, options)
    remember_grammar(key_if_warned if notes else key, grammar, notes)
    return grammar, notes


def _read_quickly(rules: list[_Text], words: list[_Text], options: _Options) -> tuple[CFG, list[str]]:
    """Read a single file in Chartwood's own format straight into arrays, and all else rule by rule."""
    from chartwood.parser.grammar.formats.native_table import read_native_table

    if len(rules + words) == 1 and options.format in (None, "chartwood") and not options.normalize:
        grammar = read_native_table(rules[0].text, rules[0].name, options.starts)
        if grammar is not None:
            return grammar, []
    return _read_texts(rules, words, options)


def is_latent(path: PathLike) -> bool:
    return begins_with(path, _ZIP)


def located(source: PathLike) -> tuple[PathLike, str]:
    """Return the path of a grammar and its name for messages. A file goes before a bundled grammar."""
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
    source: PathLike, name: str, has_other_files: bool, format: str | None, start: Start, max_size: float
) -> AnyGrammar:
    """Read a latent grammar. It is complete in itself, so it is refused if other files come with it."""
    from chartwood.parser.grammar.latent.container import read_container
    from chartwood.parser.grammar.latent.scorer import require_extra
    from chartwood.parser.grammar.latent.starts import starting_at

    grammar = read_container(source, name, max_size)
    if grammar.scorer is not None:
        require_extra(name)
    if has_other_files:
        not_latent(grammar, "a lexicon file or a second grammar")
    if format not in (None, "chartwood"):
        not_latent(grammar, f"the {format} format")
    return starting_at(grammar, start_list(start)) if start else grammar


def from_string(text: str, lexicon: str | None, format: str | None, start: Start, normalize: bool) -> CFG:
    """Do the work of `Grammar.from_string`."""
    with collection_paused():
        rules = _Text("<grammar>", "\n".join(lines_of(text, "<grammar>")))
        words = _Text("<lexicon>", "\n".join(lines_of(lexicon or "", "<lexicon>")))
        if not rules.text.strip():
            raise InputError("<grammar>: the grammar is empty")
        options = _Options(format, start_list(start), normalize)
        grammar, notes = _read_texts([rules], [words] if words.text.strip() else [], options)
        warn_of(notes, grammar.findings)
    return grammar


def warn_of(notes: Sequence[str], findings: Sequence[Finding]) -> None:
    """Give a warning for each note, and one for each kind of finding."""
    for note in notes:
        warn(note)
    for kind in dict.fromkeys(finding.kind for finding in findings):
        first, *others = (finding for finding in findings if finding.kind == kind)
        message = str(first)
        if others:
            message += f" (likewise at {listed((other.place for other in others), 2)})"
        if kind == "sum":
            message += f": used as written; {option('normalize', True)} rescales"
        warn(message)
