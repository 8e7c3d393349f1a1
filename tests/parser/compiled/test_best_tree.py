"""The shortcut to the best tree gives what the k-best search and the agenda engine give, bit for bit."""

import random
from itertools import islice

import pytest

from chartwood import Grammar, LimitError, Parser
from chartwood.base.facades import inner
from support import bench_parser, bench_sentences, counted_parser, grammar_of, harbour


def spelt(trees):
    return [(str(tree), [part.logprob for part in tree.subtrees()]) for tree in trees]


def compare(parser, words):
    """Returns whether the shortcut gave the answer."""
    forest = parser.parse(words)
    assert spelt(forest.k_best(1)) == spelt(islice(inner(forest).trees(), 1))
    return bool(forest) and inner(forest).source._best_tree() is not None


def dense_grammar(rng):
    """Few different weights, so that ties abound; and unary cycles, some of weight 1."""
    weights = rng.choice([[0.5, 0.25, 1.0], [0.3, 0.3001, 0.29999], [1e-40, 0.1, 0.9], [0.1, 0.2, 0.7]])
    symbols = ["S", "A", "B", "C", "T", "'a'", "'b'"]
    rules = {(lhs, (word,)) for lhs in "ABT" for word in rng.sample(symbols[-2:], rng.randint(1, 2))}
    rules |= {
        (rng.choice("SSABC"), tuple(rng.choices(symbols, k=rng.choice([1, 2, 2, 2, 3, 4]))))
        for _ in range(rng.randint(8, 25))
    }
    rules |= {("S", ("S", "T")), ("S", ("A",)), ("C", ("B",))}
    lines = (f"{lhs} -> {' '.join(rhs)} [{rng.choice(weights)}]" for lhs, rhs in sorted(rules))
    return grammar_of("%start S\n" + "\n".join(lines))


@pytest.mark.usefixtures("either_way_round")
def test_random_grammars():
    by_shortcut = 0
    for seed in range(60):
        rng = random.Random(seed)
        grammar = dense_grammar(rng)
        parser, agenda = Parser(grammar, engine="compiled"), Parser(grammar, engine="agenda")
        for length in (1, 2, 3, 7, 8, 9, 16, 17, 33, 66 if seed % 10 == 0 else 5):
            by_shortcut += compare(parser, rng.choices("ab", k=length))
        words = rng.choices("ab", k=9)
        assert spelt(parser.parse(words).k_best(9)) == spelt(agenda.parse(words).k_best(9))
    assert by_shortcut > 250


@pytest.mark.parametrize("name", ["markov", "flat"])
def test_treebank_grammars(name):
    assert sum(compare(bench_parser(name), words) for words in bench_sentences("typical")[:60]) > 50


def test_a_trained_grammar_with_hidden_categories():
    parser = Parser(counted_parser().grammar, engine="compiled")
    assert sum(compare(parser, tree.leaves()) for tree in harbour("test")) > 5


def test_a_limit_is_still_met_at_the_parse():
    with pytest.raises(LimitError, match="max_work"):
        Parser(Grammar.load("pile"), engine="compiled", max_work=0.001).parse(["box"] * 40)
