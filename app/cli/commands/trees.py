"""The `trees` command: read trees, and clean, search, count, convert or draw them, one at a time."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Annotated

from typer import Argument

from chartwood.base.errors import InputError
from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.numbers import counted
from chartwood.cli.commands.treebank_input import Lemmas, read_treebanks, refuse_overwriting_trees
from chartwood.cli.console import DONE, as_json, emit, pick_format, screen_width, tell, writer
from chartwood.cli.options import Encoding, Output, Unbinarise, format_option, option
from chartwood.cli.tree_output import TREE_FORMATS, Found, TreeOutput
from chartwood.forest.tree import Tree
from chartwood.forest.tree.conllu import HeadRules
from chartwood.forest.tree.heads.table import read_head_table
from chartwood.forest.tree.search.conditions import Condition
from chartwood.forest.tree.search.patterns import exact_names, matches_in, read_pattern
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.grammar import cleaning
from chartwood.treebank.binarised.unbinariser import Unbinariser, unbinarised_stream
from chartwood.treebank.located import Located
from chartwood.treebank.reader import MalformedTreeError, read_located

_FORMATS = (*TREE_FORMATS, *PICTURE_FORMATS)
_TREES_WATCHED = 100  # enough to tell whether a treebank has function tags


@dataclass
class _ReadingOptions:
    """The options that say how the trees are read, and what is done to them before any search."""

    unbinarise: Unbinarise = False
    clean: Annotated[bool, option("--clean", help="Remove traces, markup and function tags.")] = False
    skip_malformed: Annotated[
        bool, option("--skip-malformed", help="Pass over a tree that cannot be read, with a warning.")
    ] = False
    lemmas: Lemmas = None
    encoding: Encoding = None

    def trees(self, files: list[str], with_bar: bool) -> Iterator[Located]:
        if with_bar:
            all_located = read_treebanks(files, self.encoding, self.lemmas, self.skip_malformed)
        else:
            all_located = read_located(files, self.encoding, self.skip_malformed, self.lemmas)
        if self.unbinarise:
            all_located = unbinarised_stream(all_located, Unbinariser())
        has_read_any = False
        try:
            for located in all_located:
                has_read_any = True
                if self.clean and located.tree is not None:
                    located = located._replace(tree=cleaning.clean(located.tree))
                yield located
        except MalformedTreeError as error:
            advice = "--skip-malformed passes over such trees"
            if not has_read_any:  # the whole input may be in another format
                advice += "; if this is from chartwood parse, give that --format brackets"
            raise InputError(f"{error} ({advice})") from None


def trees(
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE...", help="Files or folders of trees; - is standard input.", show_default=False
        ),
    ],
    match: Annotated[
        str | None, option("--match", metavar="PATTERN", help="Give the subtrees that match, as in TGrep2.")
    ] = None,
    whole: Annotated[bool, option("--whole", help="Give each whole tree that has a match.")] = False,
    count: Annotated[bool, option("--count", help="Give only the number of trees or matches.")] = False,
    first: Annotated[
        int | None, option("--first", metavar="N", help="Stop after N trees or matches.", min=1)
    ] = None,
    places: Annotated[
        bool | None, option("--places/--no-places", help="Give each file and line. Default: with --match.")
    ] = None,
    format: Annotated[str | None, format_option(*_FORMATS)] = None,
    output: Output = None,
    heads: Annotated[
        str | None,
        option(
            "--heads",
            metavar="FILE",
            help="A head table for conllu. Default: Penn's.",
        ),
    ] = None,
    *,
    reading: _ReadingOptions,
) -> int:
    """Clean, search, count, convert or draw the trees of a treebank or a parser.

    Example: chartwood trees train.mrg --clean --match "NP < PP"

    Example: chartwood trees guess.mrg --unbinarise --first 3 --format text

    Example: chartwood parse -i sentences.txt --format brackets | chartwood trees - --match VP --count
    """
    format = pick_format(format, output, _FORMATS)
    refuse_overwriting_trees(output, files, [heads])
    _refuse_conflicts(format, match is not None, whole, count, places)
    if places is None:
        places = match is not None and format != "lists"  # JSON lists have no room for a place
    head_rules = HeadRules(None if heads is None else read_head_table(heads, reading.encoding))
    finder = _Finder(None if match is None else read_pattern(match), whole)
    tags = _FunctionTags(set() if match is None else exact_names(match), reading.clean)
    # A progress bar would get in the way of results on the screen, and of the bar of a parser in a pipeline.
    with_bar = (count or output not in (None, "-")) and "-" not in files
    all_found = finder.find(tags.watch(reading.trees(files, with_bar)))
    if first is not None:
        all_found = islice(all_found, min(first, sys.maxsize))  # islice takes no larger number
    if count:
        _write_count(all_found, finder, format, output)
    else:
        _write_trees(all_found, TreeOutput(format, places, screen_width(output), head_rules), output)
    finder.tell_notes()
    tags.tell_note(has_matches=finder.trees_with_match > 0)
    return DONE


def _refuse_conflicts(format: str, has_pattern: bool, whole: bool, count: bool, places: bool | None) -> None:
    """Raise an error for options that contradict each other."""
    if whole and not has_pattern:
        raise InputError("--whole gives the trees that have a match: add --match PATTERN")
    if count and format not in ("brackets", "text", "json"):
        raise InputError(f"--count gives a number, as text or json, and nothing to write as {format}")
    if places and format == "lists":
        raise InputError("JSON lists have no room for --places: --format json has")


@dataclass
class _Finder:
    """Picks the matches of a `pattern` out of trees, or all trees if it is None. It counts what it sees."""

    pattern: Condition | None
    whole: bool
    trees: int = 0
    without_parse: int = 0
    trees_with_match: int = 0
    matching_word: str | None = None  # a word that met the pattern, but is no subtree and so no match

    def find(self, all_located: Iterable[Located]) -> Iterator[Found]:
        for number, located in enumerate(all_located, 1):
            found = Found(located.tree, located.file, located.line, number)
            if located.tree is None:
                self.without_parse += 1
            else:
                self.trees += 1
            if self.pattern is None:
                yield found
            elif located.tree is not None:
                yield from self._matches(found, located.tree, self.pattern)

    def _matches(self, found: Found, tree: Tree, pattern: Condition) -> list[Found]:
        matches = []
        for part, start in matches_in(tree, pattern):
            if isinstance(part, str):
                self.matching_word = part
            else:
                matches.append(found._replace(tree=part, start=start))
        if not matches:
            return []
        self.trees_with_match += 1
        return [found] if self.whole else matches

    def tell_notes(self) -> None:
        if self.without_parse:
            tell("note", f"{counted(self.without_parse, 'sentence')} had no tree")
        if self.pattern is None or self.trees_with_match:
            return
        note = f"no match in {counted(self.trees, 'tree')}"
        if self.matching_word is not None:
            note += f'; a word is no subtree, but * < "{self.matching_word}" finds the tag above it'
        tell("note", note)


@dataclass
class _FunctionTags:
    """Notices that the `names` of a pattern miss some phrases because of function tags, as NP does NP-SBJ."""

    names: set[str]
    are_cleaned: bool
    missed_label: str | None = None

    def watch(self, all_located: Iterable[Located]) -> Iterator[Located]:
        for number, located in enumerate(all_located):
            if number < _TREES_WATCHED and located.tree is not None and self.missed_label is None:
                phrases = (subtree for subtree in located.tree.subtrees() if not is_preterminal(subtree))
                labels = (phrase.label for phrase in phrases if phrase.label not in self.names)
                missed = (label for label in labels if cleaning.bare_label(label) in self.names)
                self.missed_label = next(missed, None)
            yield located

    def tell_note(self, has_matches: bool) -> None:
        if self.missed_label is not None:
            name = cleaning.bare_label(self.missed_label)
            tell("note", f"{name} does not match {self.missed_label}: add --clean, or write /^{name}\\b/")
        tagged_names = [name for name in self.names if name.isupper() and cleaning.bare_label(name) != name]
        if self.are_cleaned and tagged_names and not has_matches:
            tell("note", f"--clean removes the function tag of {min(tagged_names)} before the search")


def _write_count(all_found: Iterable[Found], finder: _Finder, format: str, output: str | None) -> None:
    total = sum(found.tree is not None for found in all_found)
    if format != "json":
        emit(str(total), output)
        return
    counts = {"count": total, "trees": finder.trees, "without_parse": finder.without_parse}
    if finder.pattern is not None:
        counts["trees_with_match"] = finder.trees_with_match
    emit(as_json(counts), output, format)


def _write_trees(all_found: Iterable[Found], style: TreeOutput, output: str | None) -> None:
    if style.format not in PICTURE_FORMATS:
        with writer(output, style.format) as write:
            for record in style.records(all_found):
                write(record)
    elif picture := style.picture(all_found):
        emit(picture, output, style.format)
    else:
        tell("warning", "there is no tree to draw, so no picture was written")
