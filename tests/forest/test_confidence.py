"""parse --format conllu --confidence: the probability of each arc, under CoNLL-U's own heads."""

import math
from collections import Counter

import pytest

from chartwood import Parser
from chartwood.base.facades import inner
from chartwood.forest.confidence import arc_shares
from chartwood.forest.tree.conllu import HeadRules, conllu
from chartwood.forest.tree.heads.table import read_head_table
from support import REAL_SENTENCES, VIKING, finite_forests, wide_parser


def arcs(tree, rules):
    heads = [int(line.split("\t")[6]) for line in conllu(tree, rules).splitlines()]
    return [(word, head - 1 if head else None) for word, head in enumerate(heads)]


def flat(shares):
    return {(word, head): p for word, heads in enumerate(shares) for head, p in heads.items()}


def test_arcs_agree_with_a_listing_of_all_trees(file):
    rules = HeadRules(
        read_head_table(file("heads", "%conjunctions B b\nS right A S\nA left-any C a\n* right"))
    )
    contested = 0
    for sample, words, trees in finite_forests(range(100)):
        expected = Counter()
        for tree, p in trees.items():
            expected.update(dict.fromkeys(arcs(tree, rules), p / sum(trees.values())))
        source = inner(Parser(sample.grammar).parse(words)).source
        assert flat(arc_shares(source, words, rules)) == pytest.approx(dict(expected), abs=1e-6)
        contested += len(expected) > len(words)
    assert contested > 20


def test_a_real_sentences_arcs_have_at_least_their_best_trees():
    forest, rules = wide_parser().parse(REAL_SENTENCES[1]), HeadRules()
    shares = flat(arc_shares(inner(forest).source, forest.tokens, rules))
    listed = Counter()
    for tree in forest.k_best(200):
        listed.update(dict.fromkeys(arcs(tree, rules), math.exp(tree.logprob - forest.inside())))
    assert all(shares[arc] >= share - 1e-5 for arc, share in listed.items())
    assert sum(shares.values()) == pytest.approx(len(forest.tokens))


def test_the_command_puts_each_arcs_probability_in_misc(cli):
    printed = cli("parse", "-g", "viking", VIKING, "-k", "2", "--format", "conllu", "--confidence").out
    rows = [line.split("\t") for line in printed.splitlines() if line[:1].isdigit()]
    assert [(row[6], row[9]) for row in rows if row[1] == "with"] == [
        ("3", "Confidence=0.6000"),
        ("5", "Confidence=0.4000"),
    ]
    assert {row[9] for row in rows if row[1] != "with"} == {"Confidence=1.0000"}
    assert "--format conllu" in cli("parse", VIKING, "--confidence").err
