"""The chartwood command: its subcommands, and how errors end."""

import functools
import gc
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Annotated, Any

import typer

import chartwood
from chartwood.base.errors import ChartwoodError, ChartwoodWarning
from chartwood.cli.commands import (
    course,
    explain,
    forests,
    grammars,
    parse,
    reestimation,
    surprisal,
    treebanks,
    workbench,
)
from chartwood.cli.console import REFUSED, survive_any_encoding, tell
from chartwood.cli.help_pages import Command, Group
from chartwood.cli.options import option, with_groups

COMMANDS: dict[str, Sequence[Callable[..., int]]] = {
    "Parse a sentence": [parse.parse, explain.explain, forests.forest, forests.explore],
    "Follow the algorithm": [course.trace, course.chart],
    "Write a grammar": [workbench.workbench, grammars.check, grammars.convert, grammars.generate],
    "Use a grammar's probabilities": [surprisal.surprisal, reestimation.reestimate],
    "Use a treebank": [treebanks.train, treebanks.evaluate, treebanks.score],
}
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as the shell reports these signals


def _version(wanted: bool) -> None:
    if wanted:
        print(f"chartwood {chartwood.__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    """A chart parser that shows every reading of a sentence, and where the readings differ.

    Example: chartwood parse "the viking killed the pirate with a sword"
    """


def _quiet_on_closed_pipe(command: Callable[..., int]) -> Callable[..., int]:
    """Typer would exit with 1, which here means no parse."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> int:
        try:
            return command(**arguments)
        except BrokenPipeError:
            return _PIPE_CLOSED

    return guarded


def application(only: str | None = None) -> typer.Typer:
    """Typer builds every command that it is given, so a run gives it just the one."""
    app = typer.Typer(
        cls=Group, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_overview)
    known = any(command.__name__ == only for commands in COMMANDS.values() for command in commands)
    for panel, commands in COMMANDS.items():
        for command in commands:
            if command.__name__ == only or not known:
                app.command(cls=Command, rich_help_panel=panel)(with_groups(_quiet_on_closed_pipe(command)))
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ChartwoodWarning)
            warnings.showwarning = _show_warning
            command = typer.main.get_command(application(arguments[0] if arguments else None))
            # A sentence such as "-LRB- see below -RRB-" is no option.
            spaced = [" " + each if re.match(r"-[^\s=]*\s", each) else each for each in arguments]
            _warn_of_repeats(command, spaced)
            code = command.main(spaced or ["--help"], "chartwood", standalone_mode=False)
            sys.stdout.flush()
            return int(code or 0)
    except ChartwoodError as error:
        tell("error", error)
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except MemoryError:
        tell("error", "this machine is out of memory: --max-memory sets a lower limit")
    except OSError as error:
        tell("error", f"cannot write the output: {error.strerror or error}")
    except Exception as error:
        # Typer keeps the class of its usage errors private in some versions.
        if not hasattr(error, "format_message"):
            raise
        context = getattr(error, "ctx", None)
        tell(
            "error",
            f"{error.format_message()} (see {context.command_path if context else 'chartwood'} --help)",
        )
    return REFUSED


def _warn_of_repeats(group: Any, arguments: Sequence[str]) -> None:
    """Of an option that takes one value, the last counts."""
    command = group.commands.get(arguments[0]) if arguments else None
    options = (
        {name: each for each in command.params for name in each.opts if name[0] == "-"} if command else {}
    )
    given: dict[str, list[str]] = {}
    rest = iter(arguments[1:])
    for argument in takewhile(lambda each: each != "--", rest):
        name, _, value = argument.partition("=") if argument[:2] == "--" else (argument[:2], "", argument[2:])
        if (known := options.get(name)) and not known.is_flag:
            value = value or next(rest, "")
            given.setdefault(known.opts[0], []).extend([] if known.multiple else [value])
    for name, values in given.items():
        if len(set(values)) > 1:
            tell(
                "warning", f"{name} takes one value, so {values[-1]} is used and not {', '.join(values[:-1])}"
            )


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell("warning", message)


def main() -> None:
    survive_any_encoding()
    gc.set_threshold(100_000)  # little here is cyclic garbage, and looking for it is a fifth of the start
    sys.set_int_max_str_digits(0)  # counts can have more digits than Python prints by default
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads only slow the start
    os.environ.pop("NUMBA_DISABLE_JIT", None)  # that is for debugging one's own kernels, and none runs here
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # or Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if code == _INTERRUPTED:  # without waiting for threads, which may wait for a lock that was left held
        os._exit(code)
    gc.freeze()  # spares a last search through every object
    sys.exit(code)
