"""The options that go together: those of the grammar, the parser, the sentence, and narrowing a forest.

An "option group" is a dataclass whose fields are options, and whose methods act on them. A command takes it
as one parameter: see `_with_groups` in main.py.
"""

import gc
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import each_path, name_of, read_lines
from chartwood.base.limits import BEAM, MAX_FEATURES, MAX_GRAMMAR_SIZE, MAX_MEMORY, MAX_TOKENS, MAX_WORK
from chartwood.base.memory import collection_paused
from chartwood.cli.options import Encoding, Exact, Tagged, Words, grammar_option, limit, option
from chartwood.forest.forest import Forest, narrowed_by
from chartwood.forest.tree.heads.table import HeadTable, read_head_table
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.grammar.loading import load
from chartwood.parser.pipeline import Pipeline

DEFAULT_GRAMMAR = "english.pcfg"
WIDE_GRAMMAR = "english-wide"

_GRAMMAR_FILE = re.compile(r"\S+\.(?:[pf]?cfg|gr|grammar|bnf|chartwood)(?:\.gz)?")
_FILE_NAME = re.compile(
    r"""
      \S*\w\.\w+     # it has an extension,
    | \S*[/\\]\S+    # or a folder
    """,
    re.VERBOSE,
)


@dataclass
class GrammarOptions:
    """The options that say which grammar to load, and how to read it."""

    grammar: Annotated[list[str] | None, grammar_option(DEFAULT_GRAMMAR)] = None
    lexicon: Annotated[
        list[str] | None,
        option("-l", "--lexicon", metavar="FILE", help="A lexicon file; may be repeated.", panel="Grammar"),
    ] = None
    start: Annotated[
        list[str] | None,
        option("--start", metavar="CATEGORY", help="The start symbol; may be repeated.", panel="Grammar"),
    ] = None
    normalize: Annotated[
        bool, option("--normalize", help="Rescale each category's weights to sum to 1.", panel="Grammar")
    ] = False
    grammar_format: Annotated[
        str | None,
        option(
            "--grammar-format",
            metavar="NAME",
            help=f"{', '.join(FORMATS)}. Default: by content.",
            panel="Grammar",
        ),
    ] = None
    encoding: Encoding = None
    max_grammar_size: Annotated[int, limit("--max-grammar-size", "MiB in a grammar file.")] = MAX_GRAMMAR_SIZE

    def named(self, argument: str | None) -> list[str]:
        """Return the grammars that the user named, either in the command's `argument` or with -g."""
        if argument is None:
            return self.grammar or []
        if self.grammar is not None:
            raise InputError("name the grammar once: as the argument, or with -g")
        return [argument]

    def load(self, argument: str | None = None) -> AnyGrammar:
        """Load the grammar that the user named, or else the default one."""
        with collection_paused():
            grammar = load(
                self.named(argument) or DEFAULT_GRAMMAR,
                self.lexicon,
                self.grammar_format,
                self.start,
                self.normalize,
                self.encoding,
                self.max_grammar_size,
            )
            gc.freeze()  # the grammar stays until the command ends, so the cycle collector need not search it
        return grammar


@dataclass
class ParserOptions(GrammarOptions):
    """The grammar's options, and those that choose the engine and its limits."""

    strategy: Annotated[
        str | None,
        option("--strategy", metavar="NAME", help="bottom-up, left-corner, earley or cky.", panel="Engine"),
    ] = None
    agenda: Annotated[
        str | None, option("--agenda", metavar="NAME", help="stack, queue or best-first.", panel="Engine")
    ] = None
    engine: Annotated[
        str,
        option("--engine", metavar="NAME", help="auto (the default), agenda or compiled.", panel="Engine"),
    ] = "auto"
    beam: Annotated[
        float | None,
        option(
            "--beam",
            metavar="P",
            help=f"For a latent grammar: keep edges of posterior P; 0 keeps all. Default: {BEAM:g}.",
            panel="Engine",
        ),
    ] = None
    max_tokens: Annotated[int, limit("--max-tokens", "Tokens in a sentence.")] = MAX_TOKENS
    max_memory: Annotated[int, limit("--max-memory", "MiB for one parse.")] = MAX_MEMORY
    max_work: Annotated[int, limit("--max-work", "Millions of combinations for one parse.")] = MAX_WORK
    max_features: Annotated[int, limit("--max-features", "Feature values that one parse builds.")] = (
        MAX_FEATURES
    )

    def settings(self, stop_early: bool = False) -> EngineSettings:
        return EngineSettings(
            strategy=self.strategy,
            agenda=self.agenda,
            engine=self.engine,
            stop_early=stop_early,
            max_tokens=self.max_tokens,
            max_memory=self.max_memory,
            max_work=self.max_work,
            beam=self.beam,
            max_features=self.max_features,
        )

    def pipeline(self, grammar: "AnyGrammar | None" = None, stop_early: bool = False) -> Pipeline:
        """Make a pipeline with these settings, for `grammar` or else for the one that the options name."""
        return Pipeline(grammar or self.load(), self.settings(stop_early))


@dataclass
class EnglishOptions(ParserOptions):
    """The options of a command that picks its default grammar by the sentence, as english.py describes."""

    grammar: Annotated[
        list[str] | None,
        grammar_option(
            f"{DEFAULT_GRAMMAR}; for one sentence shown as text or a picture, {WIDE_GRAMMAR} if need be"
        ),
    ] = None


@dataclass
class SentenceOptions:
    """The options that say what to parse: the `words` of the command line, or the `input` files."""

    words: Words = None
    input: Annotated[
        list[str] | None,
        option(
            "-i",
            "--input",
            metavar="FILE",
            help="Read from a file, a sentence a line; - is standard input. May be repeated.",
            panel="Sentence",
        ),
    ] = None
    exact: Exact = False
    tagged: Tagged = False

    def check(self) -> None:
        """Insist on either a sentence or files, and catch a file's name that was typed without its option."""
        has_words = bool(self.words)
        has_files = self.input is not None
        if has_words == has_files:
            raise InputError('give a sentence, as in "the dog sleeps", or a file with -i, but not both')
        if self.words and not self.exact:
            _refuse_file_name(self.words[0], self.words)
            _refuse_file_name(self.words[-1], self.words)

    def lines(self, encoding: str | None) -> Iterator[tuple[str, Iterator[str]]]:
        """Yield each input file's name and lines."""
        for path in each_path(self.input or []):
            yield name_of(path), read_lines(path, encoding)

    def sentence(self, encoding: str | None) -> str:
        """Return the sentence, for a command that takes exactly one."""
        self.check()
        if self.input is None:
            # Arguments that are not valid text reach Python as lone surrogates.
            return " ".join(self.words or []).encode(errors="surrogateescape").decode(errors="replace")
        lines = (line for _, file in self.lines(encoding) for line in file if line.strip())
        sentences = list(islice(lines, 2))  # a second one is enough to refuse the input
        names = ", ".join(map(name_of, self.input))
        if not sentences:
            raise no_sentences_in(names)
        if len(sentences) > 1:
            raise InputError(
                f"{names}: this takes exactly one sentence; "
                "parse and surprisal take many, and so do explain --split, and forest as json or egret"
            )
        return sentences[0]


def no_sentences_in(name: str) -> InputError:
    """Return the error for an input that is empty, or has only blank lines."""
    return InputError(f"{name}: there are no sentences in it")


def _refuse_file_name(word: str, arguments: list[str]) -> None:
    """Raise an error if `word`, one of the sentence's `arguments`, was probably meant for -g or -i."""
    is_grammar = _GRAMMAR_FILE.fullmatch(word) is not None
    exists = os.path.isfile(word)
    # An ordinary word may happen to be a file's name too. It is suspect only beside a quoted sentence.
    if any(" " in argument for argument in arguments):
        is_file = exists or word == WIDE_GRAMMAR
    else:
        is_file = exists and _FILE_NAME.fullmatch(word) is not None
    if is_grammar or is_file:
        flag = "-i" if len(arguments) == 1 and not is_grammar else "-g"
        raise InputError(
            f"{word} looks like a file's name: did you mean {flag} {word}? (--exact parses it as a word)"
        )


@dataclass
class Narrowing:
    """The options that keep only some of a forest's trees."""

    require: Annotated[
        list[str] | None,
        option(
            "--require",
            metavar="WHAT",
            help="Keep the trees that have this: with@killed, 5@2, duck=verb or NP:3-8. May be repeated.",
            panel="Narrowing",
        ),
    ] = None
    forbid: Annotated[
        list[str] | None,
        option(
            "--forbid",
            metavar="WHAT",
            help="Keep the trees that lack it. May be repeated.",
            panel="Narrowing",
        ),
    ] = None
    heads: Annotated[
        str | None,
        option(
            "--heads",
            metavar="FILE",
            help="A head table, which says what goes with what. Default: for Penn's and textbook labels.",
            panel="Narrowing",
        ),
    ] = None

    def head_table(self, encoding: str | None) -> HeadTable | None:
        return None if self.heads is None else read_head_table(self.heads, encoding)

    def apply(self, forest: Forest, encoding: str | None) -> Forest:
        return narrowed_by(forest, self.require or (), self.forbid or (), self.head_table(encoding))
