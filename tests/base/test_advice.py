"""Messages name a keyword in Python, and a flag on the command line."""

import ast
import inspect
import re
import threading

import pytest
import typer

import chartwood
from chartwood.cli.main import application
from support import ROOT, SOURCES, VIKING

LIBRARY = [path for path in SOURCES if path.relative_to(ROOT).parts[0] != "app"]
FLAG_OR_COMMAND = re.compile(
    r"""
      (?<![\w-]) --[a-z]            # a long flag
    | \w[ ] -[a-z] (?![\w-])        # a short flag, after a word
    | \w[ ] --$                     # the start of a flag whose name is filled in
    | \b chartwood[ ] (?:{commands}) \b
    """.format(commands="|".join(typer.main.get_command(application()).commands)),
    re.VERBOSE,
)


def flags_for_every_reader(code):
    """The strings that name a flag or a command, but for docstrings and those marked as for commands."""
    tree = ast.parse(code)
    exempt = set()
    for node in ast.walk(tree):
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        is_for_commands = isinstance(node, ast.keyword) and node.arg in ("command", "flag")
        if is_docstring or is_for_commands:
            exempt.update(ast.walk(node))
    strings = [
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in exempt
    ]
    return [string for string in strings if FLAG_OR_COMMAND.search(string)]


@pytest.mark.parametrize(
    "code",
    [
        'warn("use --tagged")',
        'warn(f"give {a} with -l")',
        'warn(f"raise --{a}")',
        'warn("see chartwood check")',
    ],
)
def test_a_flag_in_a_message_is_seen(code):
    assert len(flags_for_every_reader(code)) == 1


def test_no_message_of_the_library_has_a_flag_for_every_reader():
    """Word such a message with `option` or `advice`, from base/advice.py."""
    found = {path.name: flags_for_every_reader(path.read_text("utf-8")) for path in LIBRARY}
    assert {name: strings for name, strings in found.items() if strings} == {"advice.py": ["--no-"]}


def advised_options():
    """The keyword and the flag of each option that the library's messages name."""
    for path in LIBRARY:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not isinstance(node, ast.Call) or getattr(node.func, "id", "") != "option":
                continue
            if isinstance(node.args[0], ast.Constant):
                keyword = node.args[0].value
                flag = node.keywords[0].value.value if node.keywords else "--" + keyword.replace("_", "-")
                yield keyword, flag


def test_each_option_that_is_advised_exists():
    commands = typer.main.get_command(application()).commands.values()
    flags = {flag for command in commands for parameter in command.params for flag in parameter.opts}
    public = [getattr(chartwood, name) for name in chartwood.__all__]
    calls = [chartwood.Parser, *filter(inspect.isfunction, public)]
    calls += [method for each in public for _, method in inspect.getmembers(each, inspect.isfunction)]
    keywords = {keyword for call in calls for keyword in inspect.signature(call).parameters}
    advised = dict(advised_options())
    assert len(advised) > 10
    assert set(advised.values()) <= flags
    assert set(advised) - keywords == {"max_steps"}  # only a command runs the backtracking parsers


def raised(call, *arguments, **keywords):
    with pytest.raises(chartwood.ChartwoodError) as caught:
        call(*arguments, **keywords)
    return str(caught.value)


def test_an_error_names_the_flag_or_the_keyword(cli):
    assert "add --agenda best-first" in cli("parse", "--stop-early", VIKING).err
    assert raised(chartwood.Parser, "viking", stop_early=True).endswith('add agenda="best-first"')


def test_a_limit_names_the_flag_or_the_keyword(cli):
    assert "raise --max-tokens" in cli("parse", "--max-tokens", 2, VIKING).err
    assert raised(chartwood.Parser("viking", max_tokens=2).parse, VIKING).endswith("raise max_tokens=")


def test_an_explanation_names_the_flag_or_the_call(cli):
    assert "add --require with@killed" in cli("explain", "-g", "viking", VIKING).out
    assert 'call narrowed(require="with@killed")' in str(chartwood.parse(VIKING, "viking").explain())


def test_a_cached_warning_is_worded_for_its_reader(cli, file, monkeypatch):
    monkeypatch.setattr("chartwood.parser.grammar.loading._LARGE", 0)
    path = file("tags.grammar", "1.0 S NP VP\n1.0 NP DT NN\n1.0 VP VBD NP\n")
    assert "give the lexicon with -l" in cli("convert", path).err
    with pytest.warns(chartwood.ChartwoodWarning, match="give the lexicon with lexicon="):
        chartwood.Grammar.load(path)


@pytest.mark.slow
def test_a_worker_that_starts_afresh_names_the_flag(cli, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 2)  # so that workers are not forked
    arguments = ["parse", "-g", "viking", "-i", "-", "--jobs", 2, "--format", "json"]
    assert cli(*arguments, stdin=b"a ship\n" * 3).out.count("try --start NP") == 3
