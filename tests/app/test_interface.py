"""The public surface, which later releases must keep."""

import dataclasses
import inspect

import typer

import chartwood
from chartwood.cli.main import application
from support import SAMPLES, VIKING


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


def surface():
    for name in chartwood.__all__:
        thing = getattr(chartwood, name)
        made_by_users = inspect.isfunction(thing) or name in ("Parser", "Tree")
        yield name + (signature(thing) if made_by_users else "")
        yield from members(name, thing) if inspect.isclass(thing) else ()
    parser = chartwood.Parser(chartwood.Grammar.load())
    forest = parser.parse(VIKING)
    (choice,) = forest.ambiguities()
    results = [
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
    ]
    for result in results:
        fields = (
            [f.name for f in dataclasses.fields(result)]
            if dataclasses.is_dataclass(result)
            else getattr(result, "_fields", None)
        )
        names = fields or [
            name for name in vars(result) if not name.startswith("_") and not hasattr(type(result), name)
        ]
        yield f"{type(result).__name__} has {' '.join(names)}"
    for name, command in typer.main.get_command(application()).commands.items():
        flags = (
            flag for parameter in command.params for flag in [*parameter.opts, *parameter.secondary_opts]
        )
        yield f"chartwood {name} " + " ".join(sorted(flag for flag in flags if flag.startswith("-")))


def test_the_public_surface_is_as_released():
    """Adding is fine: add it to interface.txt too. Changing or removing a line breaks users' programs."""
    assert list(surface()) == (SAMPLES / "interface.txt").read_text().splitlines()


def test_all_errors_share_one_base():
    errors = [getattr(chartwood, name) for name in chartwood.__all__ if name.endswith("Error")]
    assert len(errors) == 4
    assert all(issubclass(error, chartwood.ChartwoodError) for error in errors)
