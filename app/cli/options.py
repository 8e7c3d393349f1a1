"""The options that several commands share, so that they are spelt and explained alike everywhere.

Typer makes an option of each parameter of a command, from its `Annotated` type. Options that go together
are in option_groups.py. A "panel" is a heading of the help page.
"""

from typing import Annotated, Any

from typer import Argument, CallbackParam, Option

from chartwood.base.errors import InputError, check_probability
from chartwood.base.limits import cores

_MOST_JOBS = 1024
_MOST_DEFAULT_JOBS = 8  # unless --jobs asks for more: each process holds its own copy of the grammar
_SENTENCES_PER_JOB = 100  # for fewer, starting another process costs more than it saves


def option(*names: str, help: str, metavar: str | None = None, panel: str | None = None, **more: Any) -> Any:
    """Declare an option. Its default is not shown unless `show_default` is given, as most helps state it."""
    more.setdefault("show_default", False)
    return Option(*names, help=help, metavar=metavar, rich_help_panel=panel, **more)


def format_option(*formats: str) -> Any:
    """Declare --format for a command that writes these formats, of which the first is the default."""
    return option(
        "--format",
        metavar="NAME",
        help=f"{', '.join(formats)}. Default: by the extension of -o, else {formats[0]}.",
    )


def limit(name: str, help: str) -> Any:
    """Declare an option that raises or lowers one of the limits of `base/limits.py`."""
    return option(name, metavar="N", help=help, panel="Limits", min=1, show_default=True)


def seed_option(help: str, panel: str | None = None) -> Any:
    """Declare --seed. `help` says what is drawn at random."""
    return option("--seed", metavar="S", help=help, panel=panel)


def jobs_option(help: str, panel: str | None = None) -> Any:
    """Declare --jobs. `help` states the default, which differs from command to command."""
    return option("--jobs", metavar="N", help=help, panel=panel, min=1, max=_MOST_JOBS)


def default_jobs(sentences: int) -> int:
    """Return how many processes are worth starting for so many sentences or trees."""
    return min(cores(), _MOST_DEFAULT_JOBS, 1 + sentences // _SENTENCES_PER_JOB)


def probability_option(name: str, help: str, panel: str | None = None) -> Any:
    """Declare an option that takes a number from 0 to 1."""
    return option(name, metavar="P", help=help, panel=panel, callback=_checked_probability)


def _checked_probability(parameter: CallbackParam, value: float | None) -> float | None:
    if value is not None:
        check_probability(parameter.opts[0], value)
    return value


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
GrammarOutput = Annotated[
    str | None,
    option("-o", "--output", metavar="FILE", help="The grammar file to write; - is standard output."),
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
Unbinarise = Annotated[
    bool,
    option("--unbinarise", "--unbinarize", help="Undo labels such as VP|<NP-PP>, @VP and S+VP."),
]
Split = Annotated[
    bool, option("--split", help="The input is running text: cut it into sentences.", panel="Sentence")
]
Jobs = Annotated[int, jobs_option("Parse on this many processes. Default: 1.")]
JobsByCores = Annotated[
    int | None,
    jobs_option("Parse on this many processes. Default: as many as the cores and the input allow."),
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
    """Declare -g. `default` tells the help page which grammar is used without it."""
    return option(
        "-g",
        "--grammar",
        metavar="FILE",
        help=f"A file or a bundled name; several are joined. Default: {default}.",
        panel="Grammar",
    )


def check_grammar_output(output: str | None, table: bool) -> None:
    """Insist that a command which learns a grammar has something to write: the grammar, or its --table."""
    if output is None and not table:
        raise InputError("name the grammar file with -o (- is standard output), or ask for the --table")
