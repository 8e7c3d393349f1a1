"""english-wide, and which English a command uses."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import chartwood
from chartwood.base.facades import inner
from support import ROOT, SAMPLES, VIKING, data, wide_parser

CASES = json.loads((SAMPLES / "sentences.json").read_text("utf-8"))
RAIN = "If it rains, the game will be cancelled."


def holds(case):
    forest = wide_parser().parse(case["sentence"])

    def named(span):
        return " ".join([span.label, *forest.tokens[span.start : span.end]])

    shares = {named(span): share for span, share in forest.posteriors().items()}
    return (
        case.get("tokens", forest.tokens) == forest.tokens
        and set(case.get("has", ())) <= set(map(named, forest.best().spans()))
        and ("contested" not in case or 0.02 < shares.get(case["contested"], 0) < 0.98)
    )


def test_everyday_sentences():
    failed = [case["sentence"] for case in CASES if not holds(case)]
    assert len(CASES) - len(failed) >= 23, failed


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["sentence"])
def test_each_parses_with_no_grammar_named(cli, case):
    code, printed, told = cli("parse", case["sentence"], "-k", "1")
    assert (code, "\n1. " in printed, "note: using " in told) == (0, True, True)


def test_accuracy_on_a_sample_of_masc():
    trees = list(chartwood.read_trees(data("masc/dev.mrg")))[::5]
    scores = chartwood.evaluate(wide_parser(), trees, decode="mbr")
    assert (scores.coverage, scores.f1 > 87) == (100, True)


@pytest.mark.parametrize("retyped", [str.upper, str.lower, lambda text: text.rstrip(".?")])
def test_letter_case_and_the_last_mark_change_no_phrase(retyped):
    def phrases(text):
        tree = wide_parser().parse(text).best()
        return [(label, start) for label, start, _ in tree.spans() if label in ("S", "SQ", "NP", "VP", "PP")]

    for text in [
        "She doesn't live in London.",
        "Did the children eat their dinner?",
        "We sent him a letter.",
    ]:
        assert phrases(retyped(text)) == phrases(text)


@pytest.mark.parametrize("mark", ["", "."])
def test_short_commands_and_short_statements_are_told_apart(mark):
    def daughters(text):
        (sentence,) = wide_parser().parse(text + mark).best().children
        return [part.label for part in sentence.children if part.label != "."]

    commands = "Turn left|Turn left at the church|Drink water|Stir gently|Play music|Head south|Serve hot"
    statements = "John left|Prices rose|Help arrived|Work stopped|Time flies|Demand increased|Money talks"
    assert [text for text in commands.split("|") if daughters(text) != ["VP"]] == []
    assert [text for text in statements.split("|") if daughters(text) != ["NP", "VP"]] == []


def test_quotes_and_brackets_get_their_tags():
    tree = wide_parser().parse('She said "no" (twice).').best()
    tags = {span.start: span.label for span in reversed(tree.spans()) if span.end == span.start + 1}
    assert [tags[at] for at in (2, 4, 5, 7)] == ["``", "''", "-LRB-", "-RRB-"]


def test_it_is_small_credited_and_impersonal():
    grammar = inner(wide_parser().grammar)
    assert (ROOT / "grammars/english-wide.chartwood").stat().st_size < 15e6
    assert grammar.credits == (ROOT / "grammars/english-wide.credits").read_text("utf-8")
    assert all(name in grammar.credits for name in ("MASC", "GUM", "CC BY", "automatic"))
    personal = re.compile(r"\s|.@|@.|#\w|:/|www|\.(com|org|net|edu|gov)|\d{5}|\d{3}[-.]\d{3}|.{26}")
    assert [word for word in grammar.lexicon.words if personal.search(word)] == []
    assert list(grammar.lexicon.words) == sorted(grammar.lexicon.words)


def test_the_small_grammar_is_used_where_it_suffices(cli):
    code, printed, told = cli("parse", VIKING)
    assert (code, printed.splitlines()[0], "Labels" in printed) == (0, "2 readings:", True)
    assert "using the small grammar english.pcfg" in told


@pytest.mark.parametrize(
    "command",
    [
        ["parse"],
        ["explain"],
        ["forest", "-o", "f.svg"],
        ["parse", "-o", "t.svg"],
        ["explore", "-o", "p.html"],
    ],
)
def test_people_get_the_wide_grammar_where_they_need_it(cli, command):
    code, _, told = cli(*command, RAIN)
    assert (code, "using english-wide" in told) == (0, True)


def test_a_guessed_word_counts_as_unknown(cli):
    assert (
        'using english-wide: the small grammar english.pcfg lacks "250"'
        in cli("parse", "I saw 250 ducks").err
    )


@pytest.mark.parametrize(
    "command",
    [
        ["parse", "the the", "--format", "json"],
        ["parse", "the the", "--format", "brackets"],
        ["parse", "-i", "-"],
        ["parse", "the the", "--strategy", "cky"],
        ["parse", "the the", "-g", "english.pcfg"],
        ["explain", "the the", "--format", "json"],
        ["explain", "the the", "-g", "english"],
        ["forest", "the the", "--format", "egret"],
        ["trace", "the the"],
    ],
)
def test_programs_and_files_keep_the_small_grammar_and_get_a_hint(cli, command):
    code, printed, told = cli(*command, stdin=b"the the\n")
    assert (code, "using" in told) == (1, False)
    assert (told or printed).endswith("-g english-wide\n")


def test_other_grammars_get_no_hint(cli):
    assert "english-wide" not in "".join(cli("parse", "the the", "-g", "viking")[1:])


def test_labels_in_view_are_explained(cli):
    printed = cli("parse", "She can't swim.", "-k", "1").out
    legend = printed.partition("Labels:")[2]
    assert re.search(r"MD +modal verb", legend)
    assert "preposition" not in legend
    assert max(map(len, printed.splitlines())) <= 80
    assert re.search(r"Vsee +verb before an object", cli("parse", "I saw her duck").out)
    assert "Labels" not in cli("parse", RAIN, "-g", "english-wide", "--format", "brackets").out


def test_every_label_of_the_grammar_has_a_meaning():
    explained = {line.split("\t")[0] for line in (ROOT / "grammars/penn.labels").read_text().splitlines()}
    skeleton = inner(wide_parser().grammar).skeleton
    assert set(skeleton.labels[1:]).union(*skeleton.chains) <= explained


def test_running_text(cli):
    text = "Dr. Smith arrived. She said\nthat it's late!\n\nWe left"
    code, printed, _ = cli(
        "parse", "-g", "english-wide", "-i", "-", "--split", "--format", "json", stdin=text.encode()
    )
    found = [" ".join(json.loads(line)["tokens"]) for line in printed.splitlines()]
    assert (code, found) == (0, ["Dr. Smith arrived .", "She said that it 's late !", "We left"])
    code, printed, _ = cli("parse", text, "--split", "-k", "1")
    assert (code, printed.count("\n1. "), printed.count("Labels:")) == (0, 3, 1)
    assert (
        "<stdin>:3: "
        in cli("parse", "-i", "-", "--split", "--format", "json", stdin=b"I saw her\nduck.\nThe the.").err
    )


def test_a_sentence_over_the_limit_is_refused_and_the_text_goes_on(cli):
    text = "the U.S. viking e.g. killed\n" * 3000 + f"\n{VIKING}"
    options = ["-i", "-", "--split", "--max-tokens", "20", "--format", "json"]
    code, printed, told = cli("parse", *options, stdin=text.encode())
    refused, parsed = map(json.loads, printed.splitlines())
    assert (code, len(refused["tokens"]), parsed["tokens"]) == (2, 21, VIKING.split())
    assert "<stdin>:1: the sentence has too many tokens" in told


def test_the_first_run_compiles_with_a_spinner_and_no_later_one_does(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TERM": "xterm"}
    command = [sys.executable, "-m", "chartwood"]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*command, "parse", "Go!", "-g", "english-wide"],
        env=environment,
        stderr=terminal,
        stdout=subprocess.DEVNULL,
    ):
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as stream, suppress(OSError):  # which is how a terminal ends
            while chunk := stream.read(4096):
                shown += chunk
    assert shown.decode().count("note: compiling") == 1
    assert "⠙" in shown.decode()
    for later in (
        ["explain", RAIN, "--require", "PP:1-3"],
        ["parse", "Go/VB on/RP", "--tagged", "--decode", "mbr", "--beam", "0"],
    ):
        run = subprocess.run(
            [*command, *later, "-g", "english-wide"], env=environment, capture_output=True, text=True
        )
        assert (run.returncode, "compiling" in run.stderr) == (0, False)
