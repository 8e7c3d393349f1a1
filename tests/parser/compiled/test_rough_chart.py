"""The best trees by way of the rough chart are those of the whole chart, bit for bit and in order."""

import random
from itertools import islice

import pytest

from chartwood import Grammar, LimitError, Parser
from chartwood.base.facades import inner
from chartwood.parser.compiled.bounded_source import BoundedSource
from support import bench_parser, bench_sentences, counted_parser, grammar_of, harbour


def spelt(trees):
    return [(str(tree), [part.logprob for part in tree.subtrees()]) for tree in trees]


def compare(parser, words, ks):
    """Returns how many of the answers came without the whole chart."""
    inner(parser).engine._skips = 0
    forest = parser.parse(words)
    source, answers, spared = inner(forest).source, [], 0
    for k in ks:
        answers.append(spelt(forest.k_best(k)))
        spared += isinstance(source, BoundedSource) and "_whole" not in vars(source)
    whole = spelt(islice(inner(forest).trees(), max(ks)))
    assert answers == [whole[:k] for k in ks]
    return spared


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


def test_random_grammars():
    spared = 0
    for seed in range(120):
        rng = random.Random(seed)
        parser = Parser(dense_grammar(rng), engine="compiled")
        for length in (2, 3, 7, 15, 16, 17, 18, 33, 62 if seed % 10 == 0 else 5):
            spared += compare(parser, rng.choices("ab", k=length), [1, 2, 9])
    assert spared > 1500


@pytest.mark.parametrize("name", ["markov", "flat"])
def test_treebank_grammars(name):
    assert (
        sum(compare(bench_parser(name), words, [1, 3, 50]) for words in bench_sentences("typical")[:60]) > 150
    )


def test_a_trained_grammar_with_hidden_categories():
    parser = Parser(counted_parser().grammar, engine="compiled")
    assert sum(compare(parser, tree.leaves(), [1, 5]) for tree in harbour("test")) > 5


def test_a_limit_is_still_met_at_the_parse():
    with pytest.raises(LimitError, match="max_work"):
        Parser(Grammar.load("pile"), engine="compiled", max_work=0.001).parse(["box"] * 40)
