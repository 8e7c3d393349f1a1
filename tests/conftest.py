"""The fixtures that all tests may use, and the marker `slow`."""

import io
import random
import signal
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

import driving
from chartwood.cli.main import run
from marking import is_slow, needs_posix
from support import module, program

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the processes to which the tests send one.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)  # before -m selects by marker
def pytest_collection_modifyitems(items):
    for test in items:
        if is_slow(test):
            test.add_marker(pytest.mark.slow)
        if sys.platform == "win32" and needs_posix(test):
            test.add_marker(pytest.mark.skip(reason="needs POSIX signals, terminals or file modes"))


class Outcome(NamedTuple):
    """A command's exit code, standard output and standard error."""

    code: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Run a command in an empty folder, on an 80-column screen."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capfd.readouterr())

    return call


@pytest.fixture
def file(tmp_path):
    """Write a file into that folder, and return its path."""

    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """Keep the tests' grammars out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHARTWOOD_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def browser():
    program("chromium", "chromium-browser", "google-chrome")
    module("playwright")
    with driving.chromium() as launched:
        yield launched


@pytest.fixture(params=["as written", "mirrored"])
def either_way_round(request, monkeypatch):
    """Runs a test on both forms of the compiled chart, since small grammars seldom get the mirrored one."""
    monkeypatch.setattr(
        "chartwood.parser.compiled.network.mirror_pays", lambda _: request.param == "mirrored"
    )
    if request.param == "mirrored":  # They seldom get hooks either, so here a single rule gets one.
        monkeypatch.setattr("chartwood.parser.compiled.hooks._FEWEST_RULES", 1)


@pytest.fixture
def one_way_or_the_other(request, monkeypatch):
    """Draws the form of the compiled chart for each grammar, in a test that takes too long to run twice."""
    rng = random.Random(request.node.name)
    monkeypatch.setattr("chartwood.parser.compiled.network.mirror_pays", lambda _: rng.random() < 0.5)
