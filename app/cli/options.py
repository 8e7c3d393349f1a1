"""The options that several commands share, so that they are spelt and explained alike everywhere."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any

from typer import Argument, Option

from chartwood.base.errors import InputError
from chartwood.base.files import each_path, name_of, read_lines
from chartwood.base.limits import BEAM, MAX_FEATURES, MAX_GRAMMAR_SIZE, MAX_MEMORY, MAX_TOKENS, MAX_WORK
from chartwood.forest.forest import Forest
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.grammar.loading import load
from chartwood.parser.pipeline import Pipeline

DEFAULT_GRAMMAR = "english.pcfg"


def option(*names: str, help: str, metavar: str | None = None, panel: str | None = None, **more: Any) -> Any:
    return Option(
        *names, help=help, metavar=metavar, rich_help_panel=panel, **{"show_default": False, **more}
    )


def format_option(*formats: str) -> Any:
    return option(
        "--format",
        metavar="NAME",
        help=f"{', '.join(formats)}. Default: by the extension of -o, else {formats[0]}.",
    )


def limit(name: str, help: str) -> Any:
    return option(name, metavar="N", help=help, panel="Limits", min=1, show_default=True)


Words = Annotated[
    list[str] | None, Argument(metavar="SENTENCE", help="The sentence, best in quotes.", show_default=False)
]
GrammarArgument = Annotated[
    str | None,
    Argument(metavar="GRAMMAR", help="A grammar file or bundled name; the same as -g.", show_default=False),
]
Treebanks = Annotated[
    list[str],
    Argument(metavar="TREEBANK...", help="Files or folders of bracketed trees.", show_default=False),
]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="Write to a file, not to the screen.")
]
Encoding = Annotated[
    str | None,
    option("--encoding", metavar="NAME", help="The input files' encoding, if it is not recognised."),
]
Decode = Annotated[
    str,
    option(
        "--decode",
        metavar="NAME",
        help="viterbi (the default), or mbr: the most expected correct constituents.",
    ),
]
Jobs = Annotated[
    int | None, option("--jobs", metavar="N", help="Parse on this many processes.", min=1, max=1024)
]
StopEarly = Annotated[
    bool,
    option("--stop-early", help="With --agenda best-first: stop at the first, best parse.", panel="Engine"),
]
Tagged = Annotated[
    bool, option("--tagged", help="Words come with their tags: oil/VB hinges/NN.", panel="Sentence")
]
Exact = Annotated[bool, option("--exact", help="Never split, recase or drop a token.", panel="Sentence")]


def grammar_option(default: str) -> Any:
    return option(
        "-g",
        "--grammar",
        metavar="FILE",
        help=f"A file or a bundled name; several are joined. Default: {default}.",
        panel="Grammar",
    )


@dataclass
class GrammarOptions:
    grammar: Annotated[
        list[str] | None, grammar_option(f"{DEFAULT_GRAMMAR}, or english-wide for a sentence beyond it")
    ] = None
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
        if argument is not None and self.grammar is not None:
            raise InputError("name the grammar once: as the argument, or with -g")
        return self.grammar or [] if argument is None else [argument]

    def load(self, argument: str | None = None) -> AnyGrammar:
        return load(
            self.named(argument) or DEFAULT_GRAMMAR,
            self.lexicon,
            self.grammar_format,
            self.start,
            self.normalize,
            self.encoding,
            self.max_grammar_size,
        )


@dataclass
class ParserOptions(GrammarOptions):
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
        limits = self.max_tokens, self.max_memory, self.max_work
        return EngineSettings(
            self.strategy, self.agenda, self.engine, stop_early, *limits, self.beam, self.max_features
        )

    def pipeline(self, grammar: "AnyGrammar | None" = None, stop_early: bool = False) -> Pipeline:
        return Pipeline(grammar or self.load(), self.settings(stop_early))


@dataclass
class SentenceOptions:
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
        if (self.input is None) == (not self.words):
            raise InputError('give a sentence, as in "the dog sleeps", or a file with -i, but not both')
        for word in [*self.words[:1], *self.words[-1:]] if self.words and not self.exact else ():
            alone = len(self.words or ()) == 1
            is_file = re.fullmatch(r"\S*\w\.\w+|\S*[/\\]\S+", word) and os.path.isfile(word)
            is_grammar = re.fullmatch(r"\S+\.(?:[pf]?cfg|gr|grammar|bnf|chartwood)(?:\.gz)?", word)
            beside_sentence = any(" " in other for other in self.words or ())
            if (
                is_grammar
                or is_file
                or (beside_sentence and (os.path.isfile(word) or word == "english-wide"))
            ):
                meant = f"-i {word}" if alone and not is_grammar else f"-g {word}"
                raise InputError(
                    f"{word} looks like a file's name: did you mean {meant}? (--exact parses it as a word)"
                )

    def lines(self, encoding: str | None) -> Iterator[tuple[str, Iterator[str]]]:
        """Each input file's name and lines."""
        return ((name_of(path), read_lines(path, encoding)) for path in each_path(self.input or []))

    def sentence(self, encoding: str | None) -> str:
        """The one sentence of a command that takes no more."""
        self.check()
        if self.input is None:
            # Arguments that are not valid text reach Python as lone surrogates.
            return " ".join(self.words or []).encode(errors="surrogateescape").decode(errors="replace")
        lines = (line for _, file in self.lines(encoding) for line in file if line.strip())
        sentence = next(lines, None)
        if sentence is None or next(lines, None):
            raise InputError(
                f"{', '.join(self.input)}: this takes exactly one sentence; "
                "parse takes many, and so does forest as json or egret"
            )
        return sentence


@dataclass
class Narrowing:
    require: Annotated[
        list[str] | None,
        option(
            "--require",
            metavar="NP:3-8",
            help="Keep the trees with this constituent; may be repeated.",
            panel="Narrowing",
        ),
    ] = None
    forbid: Annotated[
        list[str] | None,
        option(
            "--forbid",
            metavar="NP:3-8",
            help="Keep the trees without it; may be repeated.",
            panel="Narrowing",
        ),
    ] = None

    def apply(self, forest: Forest) -> Forest:
        return forest.narrowed(self.require or (), self.forbid or ())


def with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Show Typer each field of a dataclass parameter as a parameter of its own."""
    groups = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def run(**arguments: Any) -> int:
        built = {
            name: group(**{f.name: arguments.pop(f.name) for f in fields(group)})
            for name, group in groups.items()
        }
        return command(**arguments, **built)

    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
