"""The public surface, which later releases must keep."""

import ast
import dataclasses
import inspect
import sys
import tomllib
import typing
from collections import defaultdict
from functools import cached_property, partial
from types import SimpleNamespace

import pytest
import typer

import chartwood
from chartwood.cli.main import application
from support import ROOT, SAMPLES, VIKING

COMMANDS = typer.main.get_command(application()).commands
# The special methods that users' programs and notebooks call.
PROTOCOLS = ("__bool__", "__getitem__", "__iter__", "__len__", "_repr_svg_")


def signature(function):
    parameters = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return str(inspect.Signature(parameters))


def members(name, thing):
    for member, value in sorted(vars(thing).items()):
        if not member.startswith("_"):
            yield f"{name}.{member}" + (
                signature(getattr(thing, member))
                if isinstance(value, staticmethod) or inspect.isfunction(value)
                else ""
            )


def results():
    """One object of each class that a public call returns."""
    parser = chartwood.Parser(chartwood.Grammar.load())
    forest = parser.parse(VIKING)
    (choice,) = forest.ambiguities()
    explanation = forest.explain()
    loser = parser.assess(forest.k_best(2)[1])
    return [
        parser.grammar,
        parser,
        forest,
        choice,
        choice.analyses[0],
        forest.readings(1)[0],
        next(parser.parse_many([VIKING])),
        next(parser.trace(VIKING)),
        parser.chart(VIKING),
        parser.chart(VIKING).cells[0, 1][0],
        parser.grammar.rules[0],
        forest.best().spans()[0],
        forest.best().phrases()[0],
        forest.graph.graph["root"],
        chartwood.Grammar.load("show").check()[0],
        chartwood.score([forest.best()], [forest.best()]),
        explanation,
        explanation.questions[0],
        explanation.questions[0].answers[0],
        parser.surprisal(VIKING),
        loser,
        loser.rules[0],
        loser.differences[0],
        parser.assess("(S (N viking))").missing[0],
        forest.best().productions()[0],
        chartwood.Word("viking"),
        chartwood.Edge._make([None] * len(chartwood.Edge._fields)),
        chartwood.split_sentences(VIKING)[0],
    ]


def names_and_flags():
    for name in chartwood.__all__:
        thing = getattr(chartwood, name)
        made_by_users = inspect.isfunction(thing) or name in ("Parser", "Tree")
        yield name + (signature(thing) if made_by_users else "")
        yield from members(name, thing) if inspect.isclass(thing) else ()
    for result in results():
        fields = (
            [f.name for f in dataclasses.fields(result)]
            if dataclasses.is_dataclass(result)
            else getattr(result, "_fields", None)
        )
        names = fields or [
            name for name in vars(result) if not name.startswith("_") and not hasattr(type(result), name)
        ]
        yield f"{type(result).__name__} has {' '.join(name for name in names if not name.startswith('_'))}"
    for name, command in COMMANDS.items():
        flags = (
            flag for parameter in command.params for flag in [*parameter.opts, *parameter.secondary_opts]
        )
        yield f"chartwood {name} " + " ".join(sorted(flag for flag in flags if flag.startswith("-")))


def class_traits():
    """What each class is a kind of, what it lets Python do with it, and the defaults of its fields."""
    for name, thing in PUBLIC.items():
        if not inspect.isclass(thing):
            continue
        bases = [base for base in thing.__bases__ if base in EXPORTED or base.__module__ == "builtins"]
        if bases and bases != [object]:
            yield f"{name} extends {', '.join(base.__name__ for base in bases)}"
        if protocols := [method for method in PROTOCOLS if method in vars(thing)]:
            yield f"{name} defines {' '.join(protocols)}"
        if defaults := getattr(thing, "_field_defaults", None):
            yield f"{name} defaults to {defaults}"


def usage(parameter):
    """How a flag or an argument is written, and its default."""
    parts = [*parameter.opts, *parameter.secondary_opts]
    if parameter.param_type_name == "argument":
        parts = [parameter.metavar]
    elif not parameter.is_flag:
        parts.append("VALUE..." if parameter.multiple else "VALUE")
    if parameter.required:
        parts.append("(required)")
    elif parameter.default is not None and parameter.default is not False:
        parts.append(f"(default {parameter.default})")
    return " ".join(parts)


def usages():
    commands = defaultdict(list)
    for name, command in COMMANDS.items():
        for parameter in command.params:
            commands[usage(parameter)].append(name)
    for written in sorted(commands):
        yield f"{written}: {' '.join(commands[written])}"


def listed_choices(message):
    """The choices in an error's message. Their order there is no promise."""
    _, listed = message.strip().split("choose from ")
    return ", ".join(sorted(listed.split(", ")))


def choices(cli):
    """The values that each option takes, as the error for another value lists them."""
    commands = [
        *(f"{name} a --format" for name in ("parse", "explain", "forest", "trace", "chart", "surprisal")),
        *(f"{name} a --format" for name in ("check", "trees", "evaluate")),
        "score a b --format",
        "generate --trees --format",
        *(f"parse a --{name}" for name in ("grammar-format", "strategy", "agenda", "engine", "decode")),
        "trace a --backtracking --strategy",
        "convert --to",
    ]
    for command in commands:
        yield f"chartwood {command}: {listed_choices(cli(*command.split(), '?').err)}"
    forest = chartwood.parse(VIKING, "viking")
    calls = {
        "Tree.format": forest.best().format,
        "Tree.save": partial(forest.best().save, "a"),
        "Forest.save": partial(forest.save, "a"),
        "Explanation.save": partial(forest.explain().save, "a"),
    }
    for name, call in calls.items():
        with pytest.raises(chartwood.InputError) as caught:
            call("?")
        yield f"{name}: {listed_choices(str(caught.value))}"


def installed():
    """The bundled grammars, the extras for users, and the spaCy component, which is read and not imported."""
    files = (ROOT / "grammars").rglob("*")
    grammars = [file.name for file in files if file.suffix in (".cfg", ".pcfg", ".fcfg", ".chartwood")]
    yield f"bundled: {' '.join(sorted(grammars))}"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = set(project["optional-dependencies"]) - {"bench", "dev", "docs", "test"}
    yield f"extras: {' '.join(sorted(extras))}"
    entry = ast.parse((ROOT / "app/spacy_pipe/entry/__init__.py").read_text("utf-8"))
    (factory,) = (node for node in entry.body if isinstance(node, ast.FunctionDef))
    (component,) = project["entry-points"]["spacy_factories"]
    yield f"spaCy's {component}({ast.unparse(factory.args)})"


def test_the_public_surface_is_as_released(cli):
    """Adding is fine: add it to interface.txt too. Changing or removing a line breaks users' programs."""
    surface = [*names_and_flags(), *class_traits(), *usages(), *choices(cli), *installed()]
    assert surface == (SAMPLES / "interface.txt").read_text().splitlines()


def test_all_errors_share_one_base():
    errors = [getattr(chartwood, name) for name in chartwood.__all__ if name.endswith("Error")]
    assert len(errors) == 4
    assert all(issubclass(error, chartwood.ChartwoodError) for error in errors)


PUBLIC = {name: getattr(chartwood, name) for name in chartwood.__all__}
EXPORTED = list(PUBLIC.values())
# Annotations may name these libraries without importing them.
LAZY_IMPORTS = {"nx": SimpleNamespace(DiGraph=list), "graphviz": SimpleNamespace(Digraph=object)}


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("chartwood")


def classes_in(annotation, module):
    """Chartwood's classes in an annotation of that module, however deeply it is nested."""
    if isinstance(annotation, typing.ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        annotation = eval(annotation, LAZY_IMPORTS | PUBLIC | vars(sys.modules[module]))
    if is_ours(annotation):
        yield annotation
    for part in typing.get_args(annotation):
        yield from classes_in(part, module)


def declared_results(thing):
    """The classes that a function is annotated to return; or a class's fields, methods and properties."""
    if isinstance(thing, property):
        thing = thing.fget
    if isinstance(thing, cached_property):
        thing = thing.func
    if inspect.isfunction(thing):
        yield from classes_in(thing.__annotations__.get("return"), thing.__module__)
    elif inspect.isclass(thing):
        for base in filter(is_ours, thing.__mro__):
            for name, annotation in inspect.get_annotations(base).items():
                if not name.startswith("_"):
                    yield from classes_in(annotation, base.__module__)
        for name, member in inspect.getmembers(thing):
            if not name.startswith("_") and not inspect.isclass(member):
                yield from declared_results(member)


def test_the_results_of_methods_properties_and_fields_are_seen():
    assert {chartwood.Rule, chartwood.Finding} <= set(declared_results(chartwood.Grammar))
    assert set(declared_results(chartwood.Ambiguity)) == {chartwood.Analysis}
    assert set(declared_results(chartwood.Rule)) == {chartwood.Word}


def test_each_class_that_a_public_call_returns_is_exported():
    returned = {kind for thing in EXPORTED for kind in declared_results(thing)}
    returned |= {type(result) for result in results()}
    # An edge's item is the engine's own form of a dotted rule, which a strategy has no need to look into.
    assert [kind.__name__ for kind in returned - set(EXPORTED)] == ["Item"]
