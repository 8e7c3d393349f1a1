"""`generate --trees`: each sentence comes with a tree that the parser finds too."""

import json
import math
from collections import Counter

import pytest

import chartwood
from chartwood import Grammar, Parser
from chartwood.base.facades import inner
from chartwood.cli.results import RESULT_FORMATS
from chartwood.parser.grammar.derivations import derived_tree
from chartwood.parser.grammar.tools.generation import drawn_derivations
from support import RandomGrammar, grammar_of, harbour, latent_grammar, rescore


def drawn(grammar, n, max_length):
    plain = inner(grammar)
    return [derived_tree(plain, each) for each in drawn_derivations(plain, n, 0, max_length)]


def records(cli, *arguments):
    code, printed, _ = cli("generate", *arguments, "--trees", "--format", "json")
    assert code == 0
    return [json.loads(line) for line in printed.splitlines()]


@pytest.mark.parametrize("seed", range(12))
def test_a_drawn_tree_has_the_probability_of_its_rules(seed):
    sample = RandomGrammar(seed)
    if not inner(sample.grammar).index.derives_a_sentence:
        sample = RandomGrammar(0)
    trees = drawn(sample.grammar, 20, 8)
    assert [tree.leaves() for tree in trees] == list(sample.grammar.sample(20, seed=0, max_length=8))
    for tree in trees:
        assert tree.logprob == pytest.approx(rescore(tree, sample.weights))


def test_trees_come_as_often_as_their_probability_says():
    grammar = grammar_of("S -> A [0.7] | B [0.2] | 'a' [0.1]\nA -> 'a' [1.0]\nB -> 'a' [1.0]")
    counts = Counter(drawn(grammar, 2000, 1))
    assert len(counts) == 3
    for tree, count in counts.items():
        assert count / 2000 == pytest.approx(math.exp(tree.logprob), abs=0.04)


@pytest.mark.parametrize("kind", ["agreement", "meanings", "arithmetic", "repeats", "trained"])
def test_the_parser_finds_each_drawn_tree(kind):
    if kind == "trained":
        grammar = chartwood.train(harbour())
    elif kind == "repeats":
        grammar = grammar_of("%start A B\nA -> 'a'+ B? [1.0]\nB -> 'b' A [0.5] | [0.5]")
    else:
        grammar = Grammar.load(kind)

    def whole(tree):
        return str(tree), tree.logprob, [dict(subtree.features) for subtree in tree.subtrees()]

    parser = Parser(grammar)
    for tree in drawn(grammar, 10, 6):
        assert whole(tree) in map(whole, parser.parse(tree.leaves(), exact=True).k_best(100))


def test_a_listed_sentence_has_its_best_tree(cli):
    parser = Parser(Grammar.load("pile"))
    listed = records(cli, "pile", "-n", "4")
    assert [record["tokens"] for record in listed] == list(Grammar.load("pile").sentences(4))
    for record in listed:
        best = parser.parse(record["tokens"]).best()
        assert record["parses"] == [{"tree": str(best), "logprob": best.logprob}]


@pytest.mark.parametrize("way", [[], ["--seed", "1"]])
def test_the_empty_sentence(cli, file, way):
    (record,) = records(cli, file("empty.pcfg", "S -> A [1.0]\nA -> [1.0]"), "-n", "1", *way)
    assert record["parses"] == [{"tree": "(S (A))", "logprob": 0.0}]


@pytest.mark.slow
@pytest.mark.parametrize("way", [[], ["--seed", "1"]])
def test_a_latent_grammar_gives_its_own_labels_and_no_other_words(cli, tmp_path, way):
    latent_grammar(1, 1).save(tmp_path / "latent.chartwood")
    command = [str(tmp_path / "latent.chartwood"), "-n", "5", *way]
    trees = [chartwood.Tree.from_string(each["parses"][0]["tree"]) for each in records(cli, *command)]
    assert [" ".join(tree.leaves()) for tree in trees] == cli("generate", *command).out.splitlines()
    labels = {subtree.label for tree in harbour() for subtree in tree.subtrees()}
    assert {subtree.label for tree in trees for subtree in tree.subtrees()} <= labels | {"TOP"}


@pytest.mark.parametrize("format", [*RESULT_FORMATS, "dot"])
def test_every_format(cli, format):
    code, printed, _ = cli("generate", "garden", "-n", "2", "--trees", "--format", format)
    assert code == 0 and printed.count("horse") >= 1
    if format in ("json", "conllu", "latex", "qtree"):
        assert printed.count("logprob") == 2
    if format in ("text", "dot"):
        assert printed.count("p = ") == 2


def test_the_trees_are_a_treebank(cli, tmp_path):
    cli("generate", "viking", "--seed", "1", "-n", "30", "--trees", "-o", str(tmp_path / "drawn.mrg"))
    sentences = [tree.leaves() for tree in chartwood.read_trees(tmp_path / "drawn.mrg")]
    assert sentences == list(Grammar.load("viking").sample(30, seed=1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["viking", "--format", "json"], "add --trees"),
        (["viking", "--trees", "--format", "svg", "-n", "101"], "1 to 100 trees"),
        (["arithmetic", "--trees", "--format", "bllip"], "needs probabilities"),
    ],
)
def test_refusals(cli, arguments, message):
    code, _, error = cli("generate", *arguments)
    assert code == 2 and message in error
