"""What release 1.0 (commit 33c6c58) printed and pickled. The samples are never made again."""

import json
import math
import pickle
import re
import shlex

import pytest

import chartwood
from support import ROOT, SAMPLES, VIKING

RELEASE = SAMPLES / "release-1.0"
OUTPUTS = json.loads((RELEASE / "outputs.json").read_text("utf-8"))


def still_holds(old, new):
    """An object may gain keys, and a sum may differ in its last digits from machine to machine."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and still_holds(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(still_holds, old, new))
    if type(old) is not type(new):
        return False
    return math.isclose(old, new, rel_tol=1e-12, abs_tol=1e-12) if isinstance(old, float) else old == new


def test_the_comparison_allows_new_keys_and_nothing_else():
    assert still_holds({"a": [{"b": 0.5}]}, {"a": [{"b": 0.5, "c": 1}], "d": 2})
    for changed in [{}, {"a": []}, {"a": [{"b": 0.51}]}, {"a": [{"b": "0.5"}]}, {"a": [{"b": 0.5}, {}]}]:
        assert not still_holds({"a": [{"b": 0.5}]}, changed)


@pytest.mark.parametrize("run", OUTPUTS["runs"], ids=lambda run: run["command"])
def test_outputs_stay(run, cli, file, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for name in ("grammar-v1.chartwood", "forest-v1.json"):
        file(name, (SAMPLES / name).read_bytes())
    for name, text in OUTPUTS["inputs"].items():
        file(name, text)
    code, printed, _ = cli(*shlex.split(run["command"]))
    assert code == run["code"]
    if "--format json" in run["command"]:
        old, new = ([json.loads(line) for line in text.splitlines()] for text in (run["printed"], printed))
        assert still_holds(old, new), printed
    elif "--format dot" in run["command"]:  # a picture may be laid out anew, but shows the same
        old, new = (
            sorted(re.findall(r"^\s+\w+ \[label=(<.*>) ", text, re.M)) for text in (run["printed"], printed)
        )
        assert old == new != []
        assert printed.count("->") == run["printed"].count("->")
    elif (
        "--format bllip" in run["command"]
    ):  # corrected: the reranker needs a root above S, and no count of 0
        rooted = re.sub(r"(?m)^\(S .*", r"(S1 \g<0>)", run["printed"])
        assert re.sub(r"1(\t\d+\n)-99999.*\n\(S1 \(FRAG.*\n", r"0\1", printed) == rooted
    else:
        assert printed == run["printed"]
    assert {name: (tmp_path / name).read_text("utf-8") for name in run["wrote"]} == run["wrote"]


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


@pytest.fixture
def viking():
    return chartwood.Parser(chartwood.Grammar.load("viking")).parse(VIKING)


def test_a_pickled_tree_loads(viking):
    tree = unpickled("tree")
    assert type(tree) is chartwood.Tree
    assert (tree, tree.logprob) == (viking.best(), viking.best().logprob)


def test_a_pickled_forest_loads(viking):
    forest = unpickled("forest")
    assert type(forest) is chartwood.Forest
    assert (forest.tokens, list(forest), forest.inside()) == (viking.tokens, list(viking), viking.inside())
    assert forest.ambiguities() == viking.ambiguities()
    assert forest.narrowed("NP:3-8").count() == 1
    assert unpickled("failure").error == 'unknown word "vikng" (did you mean "viking"?)'


def test_a_pickled_grammar_loads():
    grammar = unpickled("grammar")
    assert str(grammar) == str(chartwood.Grammar.from_string(OUTPUTS["inputs"]["optional.cfg"]))
    assert str(chartwood.Parser(grammar).parse("old man").best()) == "(S (NP (N old)) (V man))"


def test_pickled_answers_load(viking):
    result, choices, posteriors = unpickled("answers")
    assert (result.trees, result.error) == (list(viking), None)
    assert str(choices) == str(viking.ambiguities())
    assert posteriors == pytest.approx(viking.posteriors())
