"""What each release from 1.1 (commit a717c6c) on printed, returned and pickled. No sample is made again."""

import contextlib
import json
import math
import pickle
import re
import shlex
import subprocess
import sys
from functools import cache
from importlib import import_module
from operator import itemgetter

import pytest

import support
from release_recording import as_data, lay_out
from support import SAMPLES, quietly

# Release 1.0 was recorded in another form, and has a test file of its own.
RELEASES = {
    folder.name: json.loads((folder / "outputs.json").read_text("utf-8"))
    for folder in sorted(SAMPLES.glob("release-*"))
    if folder.name != "release-1.0"
}
DECIMAL = re.compile(r"(?<![\w.])(-?\d+\.\d+(?:e[-+]?\d+)?|-?\d+e[-+]?\d+)")


def recorded(section, name_of):
    """Make a test run once for each case in that section of each release's samples."""
    cases = [
        pytest.param(release, case, id=f"{release}: {name_of(case)}")
        for release, outputs in RELEASES.items()
        for case in outputs[section]
    ]
    return pytest.mark.parametrize(("release", "case"), cases)


def tolerance(case):
    """Sums differ in their last digits from machine to machine. The latent engine has only 32-bit floats."""
    return 1e-4 if re.search(r"grammar-v2|latent|cook\b", case) else 1e-10


def renumbered(text):
    """NLTK numbers bound variables by a counter that runs on through the process, so only order counts."""
    order = list(dict.fromkeys(re.findall(r"\bz\d+\b", text)))
    return re.sub(r"\bz\d+\b", lambda variable: f"z{order.index(variable[0])}", text)


def differences(old, new, within, path="result"):
    """Where `new` falls short of `old`. An object may gain keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "<missing>"), within, f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, within, f"{path}[{number}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=within, abs_tol=within):
            yield f"{path} was {old}, and is {new}"
    elif isinstance(old, str) and isinstance(new, str):
        if renumbered(old) != renumbered(new):
            yield f"{path} was {old!r}, and is {new!r}"
    elif type(old) is not type(new) or old != new:
        yield f"{path} was {old!r}, and is {new!r}"


def python_differences(old, value, within):
    """A result may gain attributes, but a mapping of posteriors or counts may not gain entries."""
    new = json.loads(json.dumps(as_data(value)))
    found = list(differences(old, new, within))
    if isinstance(value, dict) and len(new) != len(old):
        found.append(f"there were {len(old)} entries, and there are {len(new)}")
    return found


def with_numbers(text):
    """The text, cut at its decimal numbers, which are then compared as numbers."""
    return [float(part) if place % 2 else part for place, part in enumerate(DECIMAL.split(text))]


def test_the_comparison_allows_new_keys_and_last_digits_and_nothing_else():
    old = {"a": [{"b": 0.5}], "c": with_numbers("S -> a [0.25]")}
    assert not list(differences(old, old | {"a": [{"b": 0.5 + 1e-12, "d": 1}]}, 1e-10))
    for change in [{"a": []}, {"a": [{}]}, {"a": [{"b": 0.51}]}, {"a": [{"b": "0.5"}]}]:
        assert list(differences(old, old | change, 1e-10))
    for text in ["S -> b [0.25]", "S -> a [0.26]", "S -> a  [0.25]"]:
        assert list(differences(old, old | {"c": with_numbers(text)}, 1e-10))


@recorded("runs", itemgetter("command"))
def test_commands_print_and_write_the_same(release, case, cli, tmp_path):
    lay_out(tmp_path, RELEASES[release]["inputs"])
    command, within = case["command"], tolerance(case["command"])
    code, printed, _ = cli(*shlex.split(command))
    assert code == case["code"]
    if "--format json" in command:
        old, new = (as_data(map(json.loads, text.splitlines())) for text in (case["printed"], printed))
        assert list(differences(old, new, within)) == []
    elif not command.startswith("reestimate"):  # which prints its rounds for people
        assert list(differences(with_numbers(case["printed"]), with_numbers(printed), within)) == []
    for name, text in case["wrote"].items():
        written = (tmp_path / name).read_text("utf-8")
        assert list(differences(with_numbers(text), with_numbers(written), within)) == []


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    """Evaluates an expression among the files, grammars and forests of one release's recording."""

    @cache
    def set_up(release):
        folder = tmp_path_factory.mktemp(release)
        lay_out(folder, RELEASES[release]["inputs"])
        names = {}
        with contextlib.chdir(folder):
            quietly(exec, RELEASES[release]["setup"], names)
        return folder, names

    def evaluate(release, expression, **more):
        folder, names = set_up(release)
        with contextlib.chdir(folder):
            return quietly(eval, expression, names | more)

    return evaluate


@recorded("results", str)
def test_python_results_are_the_same(release, case, evaluated):
    old = RELEASES[release]["results"][case]
    assert python_differences(old, evaluated(release, case), tolerance(case)) == []


@recorded("pickles", itemgetter("made"))
def test_pickles_open_whole(release, case, evaluated):
    thing = pickle.loads((SAMPLES / release / case["file"]).read_bytes())
    value = evaluated(release, case["check"], it=thing)
    assert python_differences(case["value"], value, tolerance(case["made"])) == []


def test_a_pickle_of_a_module_that_has_moved_opens_before_chartwood_is_imported():
    (case,) = (case for case in RELEASES["release-1.1"]["pickles"] if case["made"] == "ship.questions()")
    code = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    printed = subprocess.check_output([sys.executable, "-c", code, SAMPLES / "release-1.1" / case["file"]])
    assert int(printed) == len(case["value"])


@pytest.mark.parametrize(
    ("module", "constant", "sample"),
    [
        ("parser.grammar.formats.native", "VERSION", "grammar-v{}.chartwood"),
        ("parser.grammar.latent.container", "VERSION", "grammar-v{}.chartwood"),
        ("parser.grammar.latent.container", "SCORER_VERSION", "grammar-v{}.chartwood"),
        ("forest.export.node_link", "VERSION", "forest-v{}.json"),
        ("spacy_pipe.records", "VERSION", "document-v{}.spacy"),
    ],
)
def test_the_version_that_each_stored_format_writes_has_a_sample(module, constant, sample):
    if module.startswith("spacy"):
        support.module("spacy")
    version = getattr(import_module(f"chartwood.{module}"), constant)
    assert (SAMPLES / sample.format(version)).is_file()
