"""Flags and messages agree across the commands, and between a command and its Python twin."""

import inspect
import json
import math
import shlex
import shutil
from collections import defaultdict

import pytest
import typer

import chartwood
from chartwood.cli.main import application
from support import ROOT, VIKING

COMMANDS = typer.main.get_command(application()).commands

# These flags take a value in the command that is named, and are switches elsewhere.
WITH_A_VALUE = {("parse", "--sample"), ("check", "--trees")}
# What may differ from command to command in a flag that has a job of its own in each.
MAY_DIFFER = {
    "-k": {"default", "range", "help"},
    "--clean": {"spellings", "default"},  # train has it on, and so has --no-clean
    "--count": {"help"},
    "--each": {"help"},
    "--format": {"help"},
    "--grammar": {"help"},
    "--heads": {"help"},
    "--input": {"help"},
    "--jobs": {"default", "help"},
    "--max-length": {"range", "help"},
    "--output": {"help"},
    "--seed": {"help"},
    "--sentences": {"repeatable", "help"},  # the workbench edits one file
    "--table": {"help"},
    "--tagged": {"help"},
}


def options_of(command):
    """A command's options, each under its long flag."""
    options = [each for each in COMMANDS[command].params if each.param_type_name == "option"]
    return {max(option.opts, key=len): option for option in options}


def traits(option):
    return {
        "spellings": (*option.opts, *option.secondary_opts),
        "value": option.metavar,
        "repeatable": option.multiple,
        "default": option.default,
        "range": (getattr(option.type, "min", None), getattr(option.type, "max", None)),
        "help": option.help,
    }


def test_a_flag_is_alike_in_every_command():
    seen = defaultdict(set)
    for command in COMMANDS:
        for flag, option in options_of(command).items():
            if (command, flag) not in WITH_A_VALUE:
                for trait, value in traits(option).items():
                    seen[flag, trait].add(value)
    differing = defaultdict(set)
    for (flag, trait), values in seen.items():
        if len(values) > 1:
            differing[flag].add(trait)
    assert differing == MAY_DIFFER


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("parse", chartwood.Parser),
        ("parse", chartwood.Parser.parse_many),
        ("explain", chartwood.Forest.explain),
        ("check", chartwood.Parser.assess),
        ("surprisal", chartwood.Parser.surprisal),
        ("convert", chartwood.Grammar.load),
        ("convert", chartwood.Grammar.to_cnf),
        ("trees", chartwood.read_trees),
        ("train", chartwood.train),
        ("evaluate", chartwood.evaluate),
        ("reestimate", chartwood.reestimate),
    ],
)
def test_a_keyword_has_a_flag_of_the_same_name_and_default(command, call):
    renamed = {"k": "-k", "format": "--grammar-format"}
    options = options_of(command)
    parameters = inspect.signature(call).parameters.values()
    keywords = [each for each in parameters if each.kind == each.KEYWORD_ONLY]
    assert keywords
    for keyword in keywords:
        if keyword.name not in ("executor", "on_round"):  # these take Python objects
            option = options[renamed.get(keyword.name, "--" + keyword.name.replace("_", "-"))]
            # With a default of None, the command chooses by its other options or by its input.
            assert option.default in (keyword.default, None)


@pytest.fixture
def names(cli, file, tmp_path):
    """Lay out some input files, and give the names that the Python twins use."""
    (tmp_path / "bank").mkdir()
    shutil.copy(ROOT / "examples/data/harbour-test.mrg", tmp_path / "bank/a.mrg")
    file("empty", "\n")
    file("two.txt", f"{VIKING}\n{VIKING}\n")
    file("my.heads", "* right\n")
    parser = chartwood.Parser("viking")
    trees = list(chartwood.read_trees("bank"))
    public = {name: getattr(chartwood, name) for name in chartwood.__all__}
    return public | {"viking": parser, "forest": parser.parse(VIKING), "trees": trees}


def error_of(cli, command):
    """The one message of a command that is refused, without the pointer to --help."""
    code, _, told = cli(*shlex.split(command.replace("SENTENCE", f"-g viking '{VIKING}'")))
    (message,) = told.splitlines()
    assert code == 2
    return message.removeprefix("error: ").partition(" (see chartwood")[0]


@pytest.mark.parametrize(
    ("command", "twin", "flag", "keyword"),
    [
        ("parse SENTENCE --jobs x", "list(viking.parse_many(['a'], jobs='x'))", "--jobs", "jobs="),
        ("parse SENTENCE -k -1", "forest.k_best(-1)", "-k", "k="),
        ("parse SENTENCE -k two", "forest.readings('two')", "-k", "k="),
        ("parse SENTENCE --sample 1.5", "forest.sample('1.5')", "--sample", "the number of trees to draw"),
        ("parse SENTENCE --decode x", "forest.best('x')", "", ""),
        ("parse SENTENCE --beam 2", "Parser('viking', beam=2.0)", "", ""),
        ("parse SENTENCE --require a@b", "forest.narrowed('a@b')", "", ""),
        ("explain SENTENCE --min-share 2", "forest.explain(min_share=2.0)", "--min-share", "min_share="),
        ("explain SENTENCE --analyses 0", "forest.ambiguities(analyses=0)", "--analyses", "analyses="),
        ("explain SENTENCE --split --prune 2", "forest.pruned(2.0)", "--prune", "threshold="),
        ("explain SENTENCE --heads absent", "forest.explain(heads='absent')", "", ""),
        ("forest SENTENCE -o absent/a.json", "forest.save('absent/a.json')", "", ""),
        ("check --max-rank 0", "viking.assess(forest.best(), max_rank=0)", "--max-rank", "max_rank="),
        ("trees empty", "list(read_trees('empty'))", "", ""),
        ("trees bank --match 'NP <'", "trees[0].search('NP <')", "", ""),
        ("train bank -o g --splits 9", "train(trees, splits=9)", "--splits", "splits="),
        ("train bank -o g --jobs 0", "train(trees, jobs=0)", "--jobs", "jobs="),
        (
            "reestimate -i two.txt --iterations 0",
            "reestimate(2, ['a'], iterations=0)",
            "--iterations",
            "iterations=",
        ),
    ],
)
def test_a_mistake_gets_the_same_message_in_python(cli, names, command, twin, flag, keyword):
    with pytest.raises(chartwood.InputError) as caught:
        eval(twin, names)
    expected = error_of(cli, command).replace(flag, keyword, 1)
    # Only a command has an upper bound on its processes.
    assert str(caught.value) in (expected, expected.replace("to 1,024", "up"))


@pytest.mark.parametrize(
    "call",
    [
        "evaluate(viking.grammar, trees)",
        "reestimate('viking', ['a'])",
        "reestimate(viking.grammar, 'a ship')",
        "forest.pruned('0.1')",
        "forest.explain(min_share='0.1')",
        "forest.explain().save('a', 'json')",
    ],
)
def test_an_argument_of_the_wrong_kind_is_an_input_error(names, call):
    with pytest.raises(chartwood.InputError):
        eval(call, names)


def test_a_bound_may_be_of_any_size(cli, names):
    assert len(names["forest"].k_best(math.inf)) == 2
    assert cli("trees", "bank", "--count", "--first", 10**30).out == "6\n"


@pytest.mark.parametrize("command", [name for name in COMMANDS if "--input" in options_of(name)])
def test_an_empty_input_is_refused_alike(cli, names, command):
    assert error_of(cli, f"{command} -g viking -i empty -o -") == "empty: there are no sentences in it"


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"{name} SENTENCE --heads my.heads -o my.heads"
            for name in ("parse", "explain", "forest", "explore")
        ),
        "trees bank --heads my.heads -o my.heads",
        *(f"{name} bank -o bank/a.mrg" for name in ("trees", "train", "score bank", "check --trees")),
        "evaluate bank -g viking -o bank/a.mrg",
        "evaluate bank -g viking --parses bank/a.mrg",
    ],
)
def test_no_input_is_overwritten(cli, names, command):
    assert "this is also an input file" in error_of(cli, command)


def test_two_outputs_need_two_files(cli, names):
    assert "need a file each" in error_of(cli, "evaluate bank -g viking -o out --parses ./out")


@pytest.mark.parametrize(
    "command",
    ["train absent", "evaluate absent -g viking", "check --trees absent", "reestimate --seed 1 -i absent"],
)
def test_a_long_job_tries_its_output_before_it_reads_anything(cli, command):
    assert error_of(cli, f"{command} -o no/out").startswith("no/out: cannot write it")


def test_an_extension_means_the_same_to_save_as_to_a_command(cli, names, tmp_path):
    cli("parse", "-g", "viking", VIKING, "-o", "command.conll")
    names["forest"].best().save("python.conll")
    assert (tmp_path / "python.conll").read_text() == (tmp_path / "command.conll").read_text()
    names["forest"].explain().save("arcs.gv")
    names["forest"].explain().save("arcs", "dot")
    assert (tmp_path / "arcs").read_text() == (tmp_path / "arcs.gv").read_text() != ""


def test_generate_says_when_the_file_is_named_for_trees(cli):
    assert "add --trees to write brackets" in cli("generate", "viking", "-o", "bank.mrg").err
    assert cli("generate", "viking", "-o", "sentences.txt").err == ""


def test_surprisal_splits_running_text_as_parse_does(cli, file):
    file("prose.txt", "The horse fell. The horse\nraced past the barn.")
    file("lines.txt", "The horse fell.\nThe horse raced past the barn.")
    split = cli("surprisal", "-g", "garden", "-i", "prose.txt", "--split", "--format", "json")
    lines = cli("surprisal", "-g", "garden", "-i", "lines.txt", "--format", "json")
    assert (split.code, split.out, split.out.count("\n")) == (0, lines.out, 2)


def test_explain_places_a_sentence_as_parse_does(cli, file):
    prose = "A pirate killed the viking.  The viking\nkilled  a pirate."
    file("prose.txt", prose)
    for command in ("parse", "explain"):
        printed = cli(command, "-g", "viking", "-i", "prose.txt", "--split", "--format", "json").out
        second = json.loads(printed.splitlines()[1])
        place = [second[key] for key in ("text", "char_start", "file", "line")]
        assert place == [prose[29:], 29, "prose.txt", 1]


def test_the_start_of_a_match_is_always_a_number(cli):
    printed = cli("trees", "-", "--match", "*", "--format", "json", stdin=b"(S (NP (N owls)) (V hunt))").out
    assert [repr(json.loads(line)["start"]) for line in printed.splitlines()] == ["0", "0", "0", "1"]
