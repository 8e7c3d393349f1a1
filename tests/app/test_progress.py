"""The progress bar over many sentences has a total, unless they come from a pipe."""

import re
import sys

import pytest

from chartwood.cli.corpora import count_sentences
from chartwood.cli.option_groups import ParserOptions, SentenceOptions

LINES = "the viking sleeps\n\nthe pirate sleeps\nthe viking killed the pirate\n"
PROSE = "The viking sleeps. The pirate\nsleeps. The viking killed the pirate."


@pytest.fixture
def totals(cli, monkeypatch, tmp_path):
    """Run a command as on a terminal, and return the totals that its bar showed."""
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "lines.txt").write_text(LINES)
    (tmp_path / "prose.md").write_text(PROSE)

    def run(*arguments):
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
        return set(re.findall(r"\d+/(\d+|\?)", cli(*arguments).err))

    return run


@pytest.mark.parametrize(
    "arguments",
    [
        ["parse", "-i", "lines.txt"],
        ["parse", "-i", "lines.tx?"],
        ["parse", "-i", "prose.md", "--split"],
        ["parse", PROSE, "--split"],
        ["surprisal", "-i", "lines.txt"],
        ["forest", "-i", "lines.txt", "--format", "json"],
    ],
)
def test_the_bar_knows_the_number_of_sentences(totals, arguments):
    assert totals(*arguments) == {"3"}


def test_standard_input_is_not_used_up_by_counting(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-").write_text(LINES)
    assert count_sentences(SentenceOptions(input=["-"]), ParserOptions()) is None


def test_counting_leaves_errors_to_the_reading_that_parses(tmp_path):
    (tmp_path / "good.txt").write_text(LINES)
    (tmp_path / "binary.txt").write_bytes(b"the viking\x01\n")
    files = [str(tmp_path / "good.txt"), str(tmp_path / "binary.txt")]
    assert count_sentences(SentenceOptions(input=files), ParserOptions()) == 3
