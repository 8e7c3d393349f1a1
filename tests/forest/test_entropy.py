"""The entropy of a forest, against a listing of all trees and against sums that are known."""

import math

import pytest

import chartwood
from chartwood import CycleError, Parser
from chartwood.base.facades import inner
from chartwood.forest.source import Source
from chartwood.parser.compiled import score_source
from support import ENGINES, RandomGrammar, bench_parser, bench_sentences, finite_forests, grammar_of, parse


def entropy_of(weights):
    total = sum(weights)
    return -sum(weight / total * math.log2(weight / total) for weight in weights)


@pytest.fixture(params=[*ENGINES, "by counts"])
def way(request, monkeypatch):
    """An engine. The last is the compiled one, made to treat every forest as it treats a large one."""
    if request.param == "by counts":
        monkeypatch.setattr(score_source, "_FEW_TO_WRITE_OUT", 0)
        return "compiled"
    return request.param


@pytest.mark.parametrize("weighted", [True, False])
def test_it_is_that_of_the_listed_trees(way, weighted):
    cases = list(finite_forests(range(24), most=60, weighted=weighted))
    assert sum(len(trees) > 2 for _, _, trees in cases) > 3
    for sample, words, trees in cases:
        forest = Parser(sample.grammar, engine=way).parse(words)
        assert forest.entropy() == pytest.approx(entropy_of(trees.values()), abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_with_cycles_it_is_the_limit_of_the_best_trees(way, seed):
    rules = "\nS -> Loop [0.05]\nLoop -> S [0.1] | Loop [0.05] | 'a' [0.85]"
    forest = parse(RandomGrammar(2 * seed).text + rules, "a", engine=way)
    assert forest.count() == math.inf
    weights = [math.exp(tree.logprob - forest.inside()) for tree in forest.k_best(1500)]
    assert sum(weights) == pytest.approx(1, abs=1e-4)
    assert forest.entropy() == pytest.approx(entropy_of(weights), abs=3e-3)


@pytest.mark.parametrize("p", [0.1, 0.5, 0.999999])
def test_a_loop_has_the_entropy_of_a_geometric_distribution(way, p):
    forest = parse(f"S -> S [{p}] | 'a' [{1 - p:.9f}]", "a", engine=way)
    assert forest.entropy() == pytest.approx(entropy_of([p, 1 - p]) / (1 - p), rel=1e-5)


@pytest.mark.parametrize("p", [0.1, 0.4, 0.499])
def test_a_branching_cycle(way, p):
    """Each E is one choice, and a tree has 1 / (1 - 2p) of them on average."""
    forest = parse(f"S -> 'a' E [1.0]\nE -> E E [{p}] | [{1 - p}]", "a", engine=way)
    assert forest.entropy() == pytest.approx(entropy_of([p, 1 - p]) / (1 - 2 * p), rel=1e-6)


def test_cycles_without_an_entropy(way):
    with pytest.raises(CycleError, match="through E branches"):
        parse("S -> 'a' E [1.0]\nE -> E E [0.5] | [0.5]", "a", engine=way).entropy()
    with pytest.raises(CycleError, match="no finite sum"):
        parse("S -> S [1.0] | 'a' [1.0]", "a", engine=way).entropy()
    with pytest.warns(chartwood.ChartwoodWarning, match="cycle-free"):
        assert parse("S -> A | 'a'\nA -> S | 'a'", "a", engine=way).entropy() == pytest.approx(1)


def test_given_tags_and_several_start_symbols(way):
    grammar = grammar_of("%start S T\nS -> S S [0.3] | S N [0.2] | N [0.5]\nT -> N S [1.0]\nN -> 'a' [0.5]")
    forest = Parser(grammar, engine=way).parse("a/N b/N a/N", tagged=True)
    assert forest.entropy() == pytest.approx(entropy_of([math.exp(tree.logprob) for tree in forest]))


@pytest.mark.parametrize("engine", ENGINES)
def test_one_tree_and_none(engine):
    assert parse("S -> 'a' S [0.3] | 'a' [0.7]", "a a a", engine=engine).entropy() == 0
    assert parse("S -> 'a'", "a a", engine=engine).entropy() is None


def test_derivations_that_look_alike_count_apart():
    forest = parse("S -> N\nN[NUM=sg] -> 'sheep'\nN[NUM=pl] -> 'sheep'", "sheep")
    assert (forest.count(), len({str(tree) for tree in forest}), forest.entropy()) == (2, 1, pytest.approx(1))


def test_a_treebank_forest_is_not_written_out():
    parser = bench_parser("markov")
    words = min(bench_sentences("short"), key=len)
    source = inner(parser.parse(words)).source
    assert source.entropy() == pytest.approx(Source.entropy(source), abs=1e-8)
    forest = parser.parse(max(bench_sentences("short"), key=len))
    assert forest.entropy() >= (forest.inside() - forest.best().logprob) / math.log(2)
    assert "whole" not in vars(inner(forest).source)
