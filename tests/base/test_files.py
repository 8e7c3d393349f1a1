"""Reading takes linear time, and writing never harms a file that is protected."""

import os
import random
import stat
import unicodedata
from pathlib import Path

import pytest

from chartwood import Grammar, InputError, Parser
from chartwood.base.files import check_writable, lines_of, read_lines, replacing, write_file
from support import VIKING

# Marks of several combining classes, two that decompose into marks, and characters that are no marks.
MARKS = "\u0301\u0323\u0327\u0345\u05b0\u0344\u0f73\u0f71"
OTHERS = "ae\u00e9\u1100\u1161\u2014\u2260\u0b47\u0b3e"


@pytest.mark.parametrize("seed", range(4))
def test_long_runs_of_marks_are_composed_as_python_does(seed):
    generator = random.Random(seed)
    text = "".join(generator.choices(MARKS * 12 + OTHERS, k=3000))
    assert list(lines_of(text, "text")) == [unicodedata.normalize("NFC", text)]


def test_python_is_never_left_a_long_run_of_marks_to_sort(file, monkeypatch):
    """It would sort them by insertion, in quadratic time."""
    normalize = unicodedata.normalize
    given = []
    monkeypatch.setattr(
        unicodedata, "normalize", lambda form, text: given.append(text) or normalize(form, text)
    )
    (line,) = read_lines(file("marks", "x" + "\u0301\u0323" * 20_000))
    assert line == max(given, key=len) == "x" + "\u0323" * 20_000 + "\u0301" * 20_000


def test_a_line_over_many_chunks_and_many_lines_in_a_chunk(file):
    lines = ["thé " * 100_000, *["a"] * 100_000]
    assert list(read_lines(file("big", "\r\n".join(lines)))) == lines


@pytest.fixture
def protected(file):
    path = file("kept", "precious")
    path.chmod(stat.S_IREAD)
    yield path
    assert path.read_text() == "precious"
    assert list(path.parent.glob(".*.part")) == []


@pytest.mark.parametrize(
    "command",
    [
        ["parse", VIKING],
        ["parse", VIKING, "--split"],
        ["parse", VIKING, "--format", "png"],
        ["explain", VIKING],
        ["forest", VIKING],
        ["explore", VIKING],
        ["convert", "viking"],
    ],
)
def test_no_command_replaces_a_read_only_file(cli, protected, command):
    code, _, told = cli(*command, "-o", protected.name)
    assert (code, told.splitlines()[-1]) == (2, "error: kept: cannot write it: the file is read-only")


def test_no_call_replaces_a_read_only_file(protected):
    grammar = Grammar.load("viking")
    forest = Parser(grammar).parse(VIKING)
    for write in (grammar.save, lambda path: forest.save(path, "json"), check_writable):
        with pytest.raises(InputError, match="the file is read-only"):
            write(protected)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_does_not_get_round_the_protection(protected):
    link = protected.with_name("link")
    link.symlink_to(protected)
    with pytest.raises(InputError, match="the file is read-only"):
        write_file(link, "new")


def test_a_file_that_is_protected_during_the_writing_stays(file, tmp_path):
    path = file("kept", "precious")
    with pytest.raises(InputError, match="the file is read-only"), replacing(path) as stream:
        stream.write(b"new")
        path.chmod(stat.S_IREAD)
    assert (path.read_text(), os.listdir(tmp_path)) == ("precious", ["kept"])


def test_a_read_only_draft_is_removed_as_windows_needs(monkeypatch, tmp_path):
    unlink = Path.unlink

    def unlink_as_on_windows(path, missing_ok=False):
        if path.exists() and not path.stat().st_mode & stat.S_IWRITE:
            raise PermissionError(13, "Access is denied")
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", unlink_as_on_windows)
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out"):
        (draft,) = tmp_path.iterdir()
        draft.chmod(stat.S_IREAD)
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == []
