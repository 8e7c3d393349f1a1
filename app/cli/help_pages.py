"""What --help prints. Typer's own pages show Python's types, and differ from version to version."""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

from chartwood.cli.console import screen_width, wrapped

_COLUMN = 26  # where the explanations begin

Sections = dict[str, list[tuple[str, str]]]


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        names = [str(each.metavar) for each in self.params if each.param_type_name == "argument"]
        required = [each.required for each in self.params if each.param_type_name == "argument"]
        shown = (name if needed else f"[{name}]" for name, needed in zip(names, required, strict=True))
        formatter.write(
            _page(" ".join([ctx.command_path, *shown, "[OPTIONS]"]), self.help, _sections(self, ctx))
        )


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        sections: Sections = {}
        for name, command in self.commands.items():
            summary = str(command.help).partition("\n")[0]
            sections.setdefault(str(getattr(command, "rich_help_panel", "")), []).append((name, summary))
        formatter.write(
            _page(f"{ctx.command_path} COMMAND [OPTIONS]", self.help, sections | _sections(self, ctx))
        )


def _sections(command: Any, ctx: Any) -> Sections:
    sections: Sections = {"Arguments": [], "Options": []}
    for each in command.get_params(ctx):
        if each.param_type_name == "argument":
            sections["Arguments"].append((each.metavar, each.help))
            continue
        names = ", ".join([*sorted(each.opts, key=len), *each.secondary_opts])
        default = f" Default: {each.default:,}." if each.show_default and type(each.default) is int else ""
        panel = getattr(each, "rich_help_panel", None)
        rows = sections.setdefault(panel if isinstance(panel, str) else "Options", [])
        rows.append((names if each.is_flag else f"{names} {each.metavar}", each.help + default))
    return sections


def _page(usage: str, about: str | None, sections: Sections) -> str:
    width = min(screen_width(), 110) - 1
    paragraphs = [" ".join(each.split()) for each in inspect.cleandoc(about or "").split("\n\n")]
    parts = [
        f"Usage: {usage}",
        *(wrapped(p, width, "", "    " * p.startswith("Example")) for p in paragraphs),
    ]
    for title, rows in sections.items():
        column = min(max((len(name) for name, _ in rows), default=0) + 4, _COLUMN)
        lines = [f"{title}:"]
        for name, text in rows:
            fits = len(name) + 4 <= column
            lines += [f"  {name}"] * (not fits)
            lines.append(wrapped(text, width, f"  {name * fits}".ljust(column), " " * column))
        parts += ["\n".join(lines)] * bool(rows)
    return "\n\n".join(parts) + "\n"
