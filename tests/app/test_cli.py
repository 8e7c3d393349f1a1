"""The commands, as a user meets them."""

import json
import math
import os
import re
import signal
import subprocess
import sys

import nltk
import pytest

from chartwood import Forest
from chartwood.cli.main import COMMANDS
from support import ROOT, VIKING, data, require

NAMES = [name for commands in COMMANDS.values() for name in commands]
DATA = ROOT / "examples" / "data"
CHARTWOOD = [sys.executable, "-m", "chartwood"]


@pytest.mark.parametrize("name", NAMES)
def test_help_has_an_example(name, cli):
    outcome = cli(name, "--help")
    assert (outcome.code, f"Example: chartwood {name} " in outcome.out) == (0, True)


def test_the_default_output_is_for_people(cli):
    code, out, err = cli("parse", VIKING.capitalize() + ".")
    assert (code, err.splitlines()[1:]) == (0, ['note: dropped the final ".", which the grammar lacks'])
    assert out.startswith("2 readings:")
    assert re.findall(r"(\d+)% of the total", out) == ["60", "40"]
    assert out.count("The  viking  killed  the  pirate  with   a   sword") == 2


def test_json_has_a_line_for_each_sentence(cli):
    arguments = ["parse", "-g", "cycle", "-i", "-", "--format", "json"]
    code, out, err = cli(*arguments, "--count", "--inside", stdin="step\r\n\r\nstop\r\n".encode("utf-16"))
    parses = [{"tree": "(Up (Down step))", "logprob": pytest.approx(math.log(0.5))}]
    error = 'unknown word "stop" (did you mean "step"?)'
    first = {"text": "step", "offsets": [[0, 4]], "char_start": 0, "file": "<stdin>", "line": 1}
    second = first | {"text": "stop", "char_start": 6, "line": 3}
    assert [json.loads(line) for line in out.splitlines()] == [
        {
            "tokens": ["step"],
            "parses": parses,
            "count": "infinite",
            "inside": pytest.approx(0, abs=1e-9),
            "error": None,
            **first,
        },
        {"tokens": ["stop"], "parses": [], "count": 0, "inside": None, "error": error, **second},
    ]
    assert (code, err) == (1, f"no parse: <stdin>:3: {error}\n")
    assert list(json.loads(cli(*arguments, stdin=b"step").out)) == ["tokens", "parses", "error", *first]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_corpus_keeps_its_lines_in_step(jobs, cli, file):
    file("in", "box\ncrate\n" + "box " * 9 + "\nbox box\n")
    code, out, err = cli(
        "parse", "-g", "pile", "-i", "in", "--format", "brackets", "--max-tokens", 5, "--jobs", jobs
    )
    assert (code, out.splitlines()) == (2, ["(Pile box)", "(())", "(())", "(Pile (Pile box) (Pile box))"])
    assert "error: in:3: the sentence has too many tokens" in err
    assert all(nltk.Tree.fromstring(line) is not None for line in out.splitlines())


def test_a_sentence_may_begin_with_a_dash(cli, file):
    assert (
        cli("parse", "-LRB- x", "-g", file("g", "S -> '-LRB-' 'x'"), "--format", "brackets").out
        == "(S -LRB- x)\n"
    )


def test_a_terminal_gets_a_progress_bar(cli, file, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    code, out, err = cli("parse", "-g", "pile", "-i", file("in", "box\n\nbox\n"), "--format", "brackets")
    assert (code, out, "2/2" in err) == (0, "(Pile box)\n(Pile box)\n", True)


def test_bllip(cli):
    first, score, tree, *rest = cli("parse", VIKING, "-g", "viking", "-k", 5, "--format", "bllip").out.split(
        "\n"
    )
    assert (first, float(score), tree[:6], rest[2:]) == (
        "2\t1",
        pytest.approx(-8.696229526 / math.log(2)),
        "(S1 (S",
        ["", ""],
    )


def test_head_rules_can_be_replaced(cli, file):
    file("heads", "* right\n")
    out = cli("parse", "big dogs sleep", "-g", "dogs", "--format", "conllu", "--heads", "heads").out
    assert [line.split("\t")[6] for line in out.splitlines()[2:5]] == ["2", "3", "0"]
    assert "heads:1: a head rule" in cli("parse", "x", "--heads", file("heads", "NP up N").name).err


def test_all_on_a_cycle_says_so(cli):
    code, out, err = cli("parse", "step", "-g", "cycle", "--all", "--format", "brackets")
    assert (code, out, "cycle-free" in err) == (0, "(Up (Down step))\n", True)


def test_deep_trees_print_in_every_format(cli, file):
    file("g", "S -> '(' S ')' | 'x'")
    for format in ["text", "brackets", "json", "indented", "conllu", "latex", "qtree", "dot"]:
        code, out, _ = cli("parse", "-g", "g", "( " * 2000 + "x" + " )" * 2000, "--format", format)
        assert (code, len(out) > 8000) == (0, True)


def test_narrowing_and_a_saved_forest(cli):
    assert cli("forest", VIKING, "-o", "f.json").code == 0
    assert cli("explain", "--load", "f.json").out == cli("explain", VIKING).out
    assert json.loads(cli("explain", VIKING, "--require", "NP:3-8", "--format", "json").out)["count"] == 1
    assert "(NP (NP" not in cli("parse", VIKING, "--forbid", "NP:3-8", "--all", "--format", "brackets").out
    assert cli("forest", VIKING, "--prune", 0.5).out.count("ellipse") == 0
    assert cli("parse", VIKING, "--require", "NP:2-8").code == 1


def test_check_as_a_regression_test(cli, file):
    file("t", f"# tests\n{VIKING}\n* the viking\n2 : {VIKING}\n3 : {VIKING}\n*{VIKING}\nthe ship\n")
    code, out, _ = cli("check", "viking", "--sentences", "t")
    assert (code, re.findall(r"^t:(\d): error", out, re.MULTILINE)) == (1, ["5", "6", "7"])
    assert cli("check", "viking").code == 0


def test_check_takes_the_atis_file(cli):
    outcome = cli("check", data("atis/atis.cfg"), "--sentences", data("atis/atis_sentences.txt"))
    assert "98 of 98 sentences as expected" in outcome.out


def test_convert_to_two_files_and_back(cli):
    assert cli("convert", "telescope", "--to", "columns", "-o", "t.grammar").code == 0
    assert cli("convert", "t.grammar", "-l", "t.lexicon").out == cli("convert", "telescope").out


def test_cnf_steps_are_still_a_grammar(cli):
    out = cli("convert", "gap", "--cnf", "--steps").out
    assert "Remove empty rules" in out
    assert nltk.PCFG.fromstring(out).is_chomsky_normal_form()


def test_evaluate_and_score_agree(cli):
    assert cli("train", DATA / "harbour-train.mrg", "-o", "g").code == 0
    ours = json.loads(
        cli("evaluate", DATA / "harbour-test.mrg", "-g", "g", "--parses", "p", "--format", "json").out
    )
    theirs = json.loads(cli("score", DATA / "harbour-test.mrg", "p", "--format", "json").out)
    keys = ["sentences", "precision", "recall", "f1", "exact_match", "tagging"]
    assert [ours[key] for key in keys] == [theirs[key] for key in keys]
    assert ours["f1"] > 80


@pytest.mark.parametrize(
    "command",
    [
        ["trace"],
        ["trace", "--compare"],
        ["trace", "--backtracking"],
        ["chart"],
        ["chart", "--strategy", "cky"],
        ["explain"],
        ["parse"],
    ],
)
def test_output_fits_80_columns(command, cli):
    code, out, _ = cli(*command, "the man saw the girl with a telescope", "-g", "telescope")
    assert code == 0
    assert max(len(line) for line in out.splitlines() if " parse " not in line) <= 80


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["parse"], "give a sentence"),
        (["parse", "x", "--bogus"], "No such option"),
        (["parse", "x", "-k", "many"], "-k"),
        (["parse", "x", "-g", "bad"], "bad:1: missing closing quote"),
        (["parse", "x", "-g", "."], "it is a folder"),
        (["parse", "x", "--start", "Sentence"], "the start symbol Sentence has no rules"),
        (["parse", "x", "--format", "xml"], "unknown format 'xml'"),
        (["parse", "x", "--decode", "mbr", "-k", 2], "one tree"),
        (["parse", "-i", "missing"], "missing: cannot read it"),
        (["parse", "-i", "empty"], "no sentences"),
        (["parse", "-i", "binary", "-g", "pile"], "binary:20001: this is not text"),
        (["parse", "-i", "out"], "also an input file"),
        (["parse", "box " * 20, "-g", "pile", "--all"], "1,767,263,190 trees"),
        (["forest", VIKING, "--prune", 2], "from 0 to 1"),
        (["forest", "guest", "-g", "seats", "--format", "egret"], "empty constituent"),
        (["explain", VIKING, "--require", "NP"], "NP:3-8"),
        (["explain", "--load", "bad"], "damaged"),
        (["explore", VIKING, "-l", "missing"], "missing: cannot read it"),
        (["trace", VIKING, "--max-steps", 5], "--max-steps"),
        (["chart", VIKING, "--strategy", "lr"], "unknown strategy"),
        (["check", "empty"], "empty: the grammar is empty"),
        (["convert", "arithmetic", "--to", "collins"], "cannot hold"),
        (["generate", "binary"], "not text"),
        (["train", "bad"], "bad:1: expected a tree"),
        (["train", DATA / "frodo.mrg", "--vertical", 0], "vertical order"),
        (["evaluate", DATA / "frodo.mrg"], "-g"),
        (["score", DATA / "frodo.mrg", DATA / "harbour-test.mrg"], "has 2 trees"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_output_alone(arguments, message, cli, file, tmp_path):
    for name, content in {
        "bad": "S -> 'x",
        "empty": "",
        "binary": "    \n" * 19_999 + "box\n\0",
        "out": "precious",
    }.items():
        file(name, content)
    code, out, err = cli(*arguments, "-o", "out")
    assert (code, out, err.count("\n"), err[:7]) == (2, "", 1, "error: ")
    assert message in err
    assert (tmp_path / "out").read_text() == "precious"
    assert len(list(tmp_path.iterdir())) == 4


def test_an_unwritable_output(cli):
    assert "nowhere/x.svg: cannot write it" in cli("forest", VIKING, "-o", "nowhere/x.svg").err


def test_a_console_that_is_not_utf8_and_a_parser_py_in_the_folder(file, tmp_path):
    for name in ("parser", "forest", "app", "treebank"):
        file(f"{name}.py", "raise SystemExit('shadowed')")
    file("g", "S -> 句子 'é'\n句子 -> '你'")

    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "ascii"}
        return subprocess.check_output(
            [*CHARTWOOD, *arguments, "你 é", "-g", "g"], cwd=tmp_path, env=environment
        )

    assert b"\\u4f60" in run("parse")
    assert json.loads(run("parse", "--format", "json"))["tokens"] == ["你", "é"]
    assert "句子" in run("forest").decode()
    assert run("parse", "--format", "brackets").decode() == "(S (句子 你) é)\n"


def endless(file, jobs):
    require(os.name == "posix", "POSIX signals")
    arguments = [
        "parse",
        "-i",
        file("many", f"{VIKING}\n" * 200_000),
        "--format",
        "json",
        "--jobs",
        str(jobs),
    ]
    process = subprocess.Popen(
        [*CHARTWOOD, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
    )
    for _ in range(30):
        process.stdout.readline()
    return process


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_whole_lines(jobs, file):
    process = endless(file, jobs)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=20)
    assert (process.returncode, err) == (130, b"")
    assert all(
        json.loads(line)["error"] is None and line.endswith(b"\n") for line in out.splitlines(keepends=True)
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_is_quiet(jobs, file):
    process = endless(file, jobs)
    process.stdout.close()
    assert (process.stderr.read(), process.wait(timeout=20)) == (b"", 141)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_forests_of_a_corpus(cli, file, jobs):
    sentences = [VIKING, "the the", "I saw her duck"]
    file("in", "\n".join(sentences))
    code, printed, told = cli("forest", "-i", "in", "--format", "json", "--jobs", jobs)
    assert (code, "no parse: in:2: " in told) == (1, True)
    assert [Forest.load(file("f", line)).count() for line in printed.splitlines()] == [2, 0, 2]
    assert printed.splitlines()[0] + "\n" == cli("forest", VIKING, "--format", "json").out
    alone = [cli("forest", sentence, "--format", "egret").out for sentence in sentences]
    expected = alone[0] + "sentence 2 :\nthe the\n\n" + alone[2].replace("sentence 1", "sentence 3")
    assert cli("forest", "-i", "in", "--format", "egret", "--jobs", jobs).out == expected


def test_a_terminal_is_told_how_to_get_a_picture(cli, monkeypatch):
    assert cli("forest", VIKING).out.startswith("digraph")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    code, printed, told = cli("forest", VIKING)
    assert (code, printed, "-o forest.svg" in told) == (2, "", True)
    assert cli("forest", VIKING, "--format", "dot").out.startswith("digraph")
