"""What --help prints.

Typer has two renderers of its own, and neither can be set to give these pages. The rich one shows Python's
types and ranges, such as `<str>` and `[1<=x<=1024]`, in columns that leave an explanation half of the screen.
The plain one shows the ranges too, has no headings to group some thirty options under, and cuts the commands'
summaries short. Both also differ from one version of Typer to the next.
"""

import inspect
from typing import Any, NamedTuple, get_args

from typer.core import TyperCommand, TyperGroup

from chartwood.cli.console import screen_width, wrapped

_MAX_WIDTH = 110  # longer lines are hard to read
_MAX_COLUMN = 26  # explanations begin no further to the right than this
_GAP = 2  # spaces before a name, and at least as many after it


class _Row(NamedTuple):
    """A command, argument or option, as the page lists it."""

    name: str
    explanation: str


_Sections = dict[str, list[_Row]]  # the rows under each heading


class Command(TyperCommand):
    """A subcommand, whose page lists its arguments and options."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        usage = [ctx.command_path]
        for parameter in self.params:
            if parameter.param_type_name == "argument":
                usage.append(parameter.metavar if parameter.required else f"[{parameter.metavar}]")
        usage.append("[OPTIONS]")
        formatter.write(_page(" ".join(usage), self.help, _parameter_sections(self, ctx)))


class Group(TyperGroup):
    """The `chartwood` command itself, whose page lists the subcommands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        sections: _Sections = {}
        for name, command in self.commands.items():
            summary, _, _ = str(command.help).partition("\n")
            sections.setdefault(_heading(command, "Commands"), []).append(_Row(name, summary))
        sections |= _parameter_sections(self, ctx)
        formatter.write(_page(f"{ctx.command_path} COMMAND [OPTIONS]", self.help, sections))


def _heading(command_or_option: Any, default: str) -> str:
    panel = getattr(command_or_option, "rich_help_panel", None)
    return panel if isinstance(panel, str) else default


def _parameter_sections(command: Any, ctx: Any) -> _Sections:
    sections: _Sections = {"Arguments": [], "Options": []}
    for parameter in command.get_params(ctx):
        if parameter.param_type_name == "argument":
            sections["Arguments"].append(_Row(parameter.metavar, _argument_help(command, parameter.name)))
        else:
            sections.setdefault(_heading(parameter, "Options"), []).append(_option_row(parameter))
    return sections


def _argument_help(command: Any, name: str) -> str:
    """Read an argument's help from its declaration. Typer before 0.26 loses it if Click is newer."""
    annotation = inspect.signature(command.callback).parameters[name].annotation
    _, declaration = get_args(annotation)  # it is Annotated[type, Argument(...)]
    return str(declaration.help)


def _option_row(option: Any) -> _Row:
    name = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    if not option.is_flag:
        name += f" {option.metavar}"
    explanation = option.help
    if option.show_default and type(option.default) is int:  # to isinstance, a flag's False is an int too
        explanation += f" Default: {option.default:,}."
    return _Row(name, explanation)


def _page(usage: str, docstring: str | None, sections: _Sections) -> str:
    width = min(screen_width(), _MAX_WIDTH) - 1  # some consoles wrap a line that fills the last column
    parts = [f"Usage: {usage}"]
    for paragraph in inspect.cleandoc(docstring or "").split("\n\n"):
        text = " ".join(paragraph.split())
        indent = "    " if text.startswith("Example") else ""
        parts.append(wrapped(text, width, later=indent))
    for heading, rows in sections.items():
        if rows:
            parts.append(_section(heading, rows, width))
    return "\n\n".join(parts) + "\n"


def _section(heading: str, rows: list[_Row], width: int) -> str:
    """Lay out rows in two columns. A name that is too long for the first gets a line of its own."""
    longest = max(len(row.name) for row in rows)
    column = min(_GAP + longest + _GAP, _MAX_COLUMN)
    indent = " " * column
    lines = [f"{heading}:"]
    for row in rows:
        name = " " * _GAP + row.name
        if len(name) + _GAP <= column:
            lines.append(wrapped(row.explanation, width, name.ljust(column), indent))
        else:
            lines += [name, wrapped(row.explanation, width, indent, indent)]
    return "\n".join(lines)
