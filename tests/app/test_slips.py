"""Slips at the command line, odd machines, and messages that read well."""

import errno
import io
import json
import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from typer.core import TyperArgument

from chartwood import ChartwoodError, ChartwoodWarning, Grammar, Parser, Tree
from chartwood.cli.main import COMMANDS, run
from chartwood.parser import workers
from support import ROOT, VIKING, grammar_of, module


@pytest.mark.parametrize("command", ["", *(name for group in COMMANDS.values() for name in group)])
def test_help_shows_no_python_and_fits_the_screen(cli, command):
    code, printed, _ = cli(*command.split(), "--help")
    assert (code, "Example: " in printed, "--help" in printed) == (0, True, True)
    assert re.findall(r"<\w+[>\[]|x>=|x<=|INTEGER|TEXT|None", printed) == []
    assert max(map(len, printed.splitlines())) <= 80


def test_help_explains_an_argument_whose_help_typer_has_lost(cli, monkeypatch):
    """Typer before 0.26 sets it, and then a newer Click sets it to None."""
    monkeypatch.setattr(TyperArgument, "help", property(lambda _: None, lambda *_: None), raising=False)
    assert "SENTENCE  The sentence, best in quotes." in cli("parse", "--help").out


def test_a_required_option_is_asked_for(cli):
    """Typer before 0.18 lets it be left out, with Click 8.3 or newer."""
    code, printed, told = cli("explore", VIKING)
    assert (code, printed, "Missing option" in told) == (2, "", True)


def test_a_forgotten_option_is_named(cli, file):
    file("my.cfg", "S -> 'the' 'dog'")
    file("lines.txt", "the dog")
    assert "did you mean -g my.cfg?" in cli("parse", "my.cfg", "the dog").err
    assert "did you mean -g my.cfg?" in cli("explain", "the dog", "my.cfg").err
    assert "did you mean -i lines.txt?" in cli("parse", "-g", "my.cfg", "lines.txt").err
    assert cli("parse", "-g", file("g", "S -> 'my.cfg'"), "my.cfg", "--exact").code == 0


def test_no_repeated_option_is_lost(cli, file):
    files = [file("a", "I saw her"), file("b", "time flies")]
    assert len(cli("parse", "-i", files[0], "-i", files[1], "--format", "brackets").out.splitlines()) == 2
    assert "2 of 2 sentences" in cli("check", "--sentences", files[0], "--sentences", files[1]).out
    assert "-k takes one value, so 1 is used and not 2" in cli("parse", VIKING, "-k", "2", "-k1").err
    lexicons = ["-l", file("n", "1 N owls"), "-l", file("v", "1 V hunt")]
    assert cli("parse", "-g", file("g", "1 S N V"), *lexicons, "owls hunt").code == 0


def test_an_argument_that_begins_with_a_dash_is_taken_as_typed(cli, file, tmp_path):
    grammar = file("g", "S -> '-k' 'a'")
    code, _, told = cli("parse", "-g", grammar, "-k a", "-k", "1", "-o", "- out.json")
    record = json.loads((tmp_path / "- out.json").read_text())
    assert (code, told, record["text"], record["offsets"]) == (0, "", "-k a", [[0, 2], [3, 4]])


def test_the_forest_of_a_file_with_one_sentence_is_that_of_the_typed_sentence(cli):
    from_file = cli("forest", "-i", "-", "--format", "json", stdin=VIKING.encode()).out
    assert json.loads(from_file)["graph"]["text"] == VIKING
    assert from_file == cli("forest", VIKING, "--format", "json").out


def test_messages_call_standard_input_by_its_name(cli):
    assert "<stdin>: this takes exactly one" in cli("trace", "-i", "-", stdin=b"I saw her\ntime flies").err
    assert "<stdin>: 1 of 1 sentence" in cli("check", "--sentences", "-", stdin=b"I saw her").out


def test_a_left_corner_may_have_a_space_in_its_name(cli, file):
    grammar = file("g", '<s> ::= <noun phrase> "runs"\n<noun phrase> ::= "he"')
    corners = json.loads(cli("check", grammar, "--left-corners", "--format", "json").out)["left_corners"]
    assert corners["<s>"] == {"direct": ["<noun phrase>"], "transitive": ["<noun phrase>"]}


def test_a_file_is_not_wrapped_to_fit_the_terminal(monkeypatch, tmp_path):
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdout", screen)
    monkeypatch.setenv("COLUMNS", "40")
    assert run(["parse", "-g", "viking", "the viking", "--split", "-o", str(tmp_path / "out")]) == 1
    assert "No parse: no S spans the sentence, but NP does" in (tmp_path / "out").read_text()


def test_messages_agree_in_number_and_in_sense(cli):
    assert "VP, N and 1 more do: try" in cli("explain", "ducks", "--format", "json").out
    outcome = cli("explain", VIKING, "--require", "NP:1-3")
    assert ("no reading has" in outcome.out, "every reading" in outcome.err) == (True, False)


def test_a_terminal_gets_messages_broken_between_words(monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("COLUMNS", "60")
    assert run(["parse", "a", "-g", "nowhere"]) == 2
    assert max(map(len, screen.getvalue().splitlines())) <= 60
    assert "english-wide," in screen.getvalue().split()


@pytest.mark.parametrize(
    "word", ["x" * 17_000, "&" * 17_000, "a\ufffe\uffff"], ids=["long", "escaped", "no XML"]
)
@pytest.mark.parametrize("format", ["svg", "graphml"])
def test_any_word_gives_valid_xml(cli, file, word, format):
    code, printed, _ = cli("forest", "-g", file("g", f"S -> '{word}'"), word, "--format", format)
    assert (code, ElementTree.fromstring(printed.encode()).tag.endswith(format)) == (0, True)


def test_render_makes_its_folder(tmp_path):
    assert os.path.getsize(Tree("S", ["a"]).to_graphviz().render("t", tmp_path / "a" / "b", format="svg")) > 0


def test_without_pygraphviz_the_system_draws(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    picture = Tree("S", ["a"]).to_graphviz()
    with pytest.raises(ChartwoodError, match=r"Graphviz .* on the PATH"):
        picture.pipe(format="svg")
    (tmp_path / "dot").write_text('#!/bin/sh\n/bin/cat >/dev/null\necho "$@"')
    (tmp_path / "dot").chmod(0o755)
    assert picture.pipe(format="svg").split() == [b"-Kneato", b"-Tsvg", b"-n2"]
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert any(need.startswith("pygraphviz") and "ARM64" in need for need in needs)


def test_with_numbas_compiler_switched_off():
    def python(*arguments):
        environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
        return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)

    assert python("-m", "chartwood", "parse", VIKING, "--engine", "compiled").returncode == 0
    code = "import chartwood as c; g = c.Grammar.load('pile'); f = c.Parser(g).parse(['box'] * 70)"
    told = python("-c", code + "; print(f.best().label); c.Parser(g, engine='compiled').parse('box')")
    assert (told.stdout, "unset NUMBA_DISABLE_JIT" in told.stderr.splitlines()[-1]) == ("Pile\n", True)


def test_a_dask_workers_death_is_an_error():
    module("distributed")
    from distributed import KilledWorker

    class Dying(ThreadPoolExecutor):
        def submit(self, *_):
            def die():
                raise KilledWorker("task", None, 3)

            return super().submit(die)

    with Dying() as pool, pytest.raises(ChartwoodError, match="a worker died"):
        list(Parser(Grammar.load()).parse_many([VIKING], executor=pool))


def test_spawned_workers_warn_through_their_parent_and_are_61_at_most(monkeypatch, capfd):
    sizes = []
    pool = workers.ProcessPoolExecutor
    monkeypatch.setattr(
        workers, "ProcessPoolExecutor", lambda jobs, *more: sizes.append(jobs) or pool(1, *more)
    )
    monkeypatch.setattr(workers, "sys", type("Windows", (), {"platform": "win32"}))
    with pytest.warns(ChartwoodWarning, match="infinitely many") as heard:
        list(Parser(grammar_of("S -> S | 'a'")).parse_many(["a"] * 3, decode="mbr", jobs=100))
    assert (sizes, len(heard), capfd.readouterr().err) == ([61], 3, "")


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert run(["parse", VIKING]) == 141
