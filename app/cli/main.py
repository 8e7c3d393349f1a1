"""The `chartwood` command: its subcommands, and how each kind of error becomes a message and an exit code.

A subcommand is a function in `commands/` that returns its exit code. Typer reads its options from its
signature, and its help from its docstring.
"""

import functools
import gc
import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Annotated, Any

import typer

import chartwood
from chartwood.base.advice import on_command_line
from chartwood.base.deferred_interrupts import interrupts_deferred
from chartwood.base.errors import ChartwoodError, ChartwoodWarning, not_a_whole_number
from chartwood.base.memory import GC_THRESHOLD
from chartwood.cli.console import REFUSED, survive_any_encoding, tell
from chartwood.cli.help_pages import Command, Group
from chartwood.cli.options import option
from chartwood.early_interrupts import INTERRUPTED, exit_on_interrupt, raise_on_interrupt

# The subcommands under their headings in the help, each with the module of `commands/` that has its function.
# A run imports only the module that it needs.
COMMANDS: dict[str, dict[str, str]] = {
    "Parse a sentence": {"parse": "parse", "explain": "explain", "forest": "forests", "explore": "forests"},
    "Follow the algorithm": {"trace": "course", "chart": "course"},
    "Write a grammar": {
        "workbench": "workbench",
        "check": "check",
        "convert": "grammars",
        "generate": "grammars",
    },
    "Use a grammar's probabilities": {"surprisal": "surprisal", "reestimate": "reestimation"},
    "Use a treebank": {"trees": "trees", "train": "train", "evaluate": "scoring", "score": "scoring"},
}

_BAD_NUMBER = re.compile(r"(?P<value>.*) is not (?:a valid|in the range)", re.DOTALL)  # as Typer words it
_PIPE_CLOSED = 141  # the exit code that a shell reports for a program that SIGPIPE has ended

# An argument such as "-LRB- see below -RRB-". No option has a space in its name.
_SENTENCE_WITH_DASH = re.compile(r"-[^\s=]*\s")


class _Subcommand(Command):
    """A subcommand that accepts a sentence which begins with a dash, and warns of repeated options."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # A space in front keeps Typer from taking such a sentence for an option. It is taken off afterwards.
        padded = [f" {each}" if _SENTENCE_WITH_DASH.match(each) else each for each in args]
        as_typed = dict(zip(padded, args, strict=True))
        _warn_of_repeats(self, padded)
        left_over = super().parse_args(ctx, padded)
        for name, value in ctx.params.items():
            if isinstance(value, list | tuple):
                ctx.params[name] = [as_typed.get(each, each) for each in value]
            else:
                ctx.params[name] = as_typed.get(value, value)
        return left_over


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
    """Give a command its own exit code for a closed pipe. Typer's would be 1, which here means no parse."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> int:
        try:
            return command(**arguments)
        except BrokenPipeError:
            return _PIPE_CLOSED

    return guarded


def _with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Wrap a command so that Typer sees each field of its option groups as a parameter of its own.

    The wrapper gathers those arguments into their dataclasses again, and calls the command with them.
    """
    groups = {}  # the dataclass of each parameter that is an option group
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def gathering(**arguments: Any) -> int:
        built = {}
        for name, group in groups.items():
            values = {field.name: arguments.pop(field.name) for field in fields(group)}
            built[name] = group(**values)
        return command(**arguments, **built)

    # Only keyword parameters may come in any order, with and without defaults.
    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    gathering.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathering


def application(only: str | None = None) -> typer.Typer:
    """Build the Typer application. If `only` names a subcommand, the others are left out to save time."""
    app = typer.Typer(
        cls=Group, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_overview)
    names = {name for commands in COMMANDS.values() for name in commands}
    wanted = {only} if only in names else names
    for heading, commands in COMMANDS.items():
        for name, module in commands.items():
            if name in wanted:
                with interrupts_deferred():  # An import that is cut short can fail with another error.
                    command = getattr(import_module(f"chartwood.cli.commands.{module}"), name)
                register = app.command(cls=_Subcommand, rich_help_panel=heading)
                register(_with_groups(_quiet_on_closed_pipe(command)))
    return app


@on_command_line()
def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ChartwoodWarning)
            warnings.showwarning = _show_warning
            return _dispatch(arguments or ["--help"])
    except ChartwoodError as error:
        tell("error", error)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except MemoryError:
        tell("error", "this machine is out of memory: --max-memory sets a lower limit")
    except OSError as error:
        tell("error", f"cannot write the output: {error.strerror or error}")
    except Exception as error:
        # A usage error is recognised by this method, since some versions of Typer keep its class private.
        if not hasattr(error, "format_message"):
            raise
        context = getattr(error, "ctx", None)
        command_path = context.command_path if context else "chartwood"
        tell("error", f"{_usage_problem(error)} (see {command_path} --help)")
    return REFUSED


def _usage_problem(error: Any) -> str:
    """Word one of Typer's errors. A bad number is refused in the words that a Python call uses too."""
    parameter = getattr(error, "param", None)
    bad_number = _BAD_NUMBER.match(error.message)
    if parameter is None or bad_number is None:
        return str(error.format_message())
    flag = parameter.opts[0]
    if parameter.type.name.startswith("float"):
        return f"{flag} is a number, not {bad_number['value']}"
    low = getattr(parameter.type, "min", None)
    high = getattr(parameter.type, "max", None)
    return not_a_whole_number(flag, bad_number["value"], low, high)


def _dispatch(arguments: Sequence[str]) -> int:
    """Have Typer read the arguments and call the subcommand. Errors are left to the caller."""
    group: Any = typer.main.get_command(application(only=arguments[0]))
    code = group.main(list(arguments), "chartwood", standalone_mode=False)
    sys.stdout.flush()
    return int(code or 0)


def _warn_of_repeats(command: Any, arguments: Sequence[str]) -> None:
    """Warn of an option that takes one value and was given several. Typer would silently use the last."""
    given: dict[str, list[str]] = {}
    for parameter, value in _option_values(command, arguments):
        if not parameter.multiple:
            given.setdefault(parameter.opts[0], []).append(value)
    for name, values in given.items():
        if len(set(values)) > 1:
            *ignored, used = values
            tell("warning", f"{name} takes one value, so {used} is used and not {', '.join(ignored)}")


def _option_values(command: Any, arguments: Sequence[str]) -> Iterator[tuple[Any, str]]:
    """Yield each option among the arguments that takes a value, as Typer's parameter and that value."""
    options = {name: each for each in command.params for name in each.opts if name.startswith("-")}
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--":  # no options come after this
            return
        if argument.startswith("--"):  # as in --format=json
            name, _, value = argument.partition("=")
        else:  # as in -k3
            name = argument[:2]
            value = argument[2:]
        if name in options and not options[name].is_flag:
            if not value:
                value = next(remaining, "")
            yield options[name], value


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell("warning", message)


def main() -> None:
    """Be the `chartwood` program: set up the process, run its command line, and exit."""
    survive_any_encoding()
    gc.freeze()  # what the imports made is there to stay, so the cycle collector need not search it
    gc.set_threshold(GC_THRESHOLD)
    sys.set_int_max_str_digits(0)  # counts can have more digits than Python prints by default
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads only slow the start
    os.environ.pop("NUMBA_DISABLE_JIT", None)  # it is meant for the user's own kernels, and ours need the JIT
    try:
        raise_on_interrupt()
        code = run(sys.argv[1:])
        exit_on_interrupt()  # nothing is left to clean up
    except KeyboardInterrupt:  # it came just outside the command, as while its error was being printed
        code = INTERRUPTED
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes once more as it exits, and would print the error. Send what is left nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if code == INTERRUPTED:
        # A normal exit waits for all threads, and one may be stuck on a lock that Ctrl-C left held.
        os._exit(code)
    gc.freeze()  # spares the cycle collector a last search through every object
    sys.exit(code)
