"""`Parser.assess` with a neural scorer."""

import math

import pytest


def test_a_tree_has_the_figures_of_the_scored_forest(parser):
    forest = parser.parse("The cook cleaned the kettles with sand .")
    second = forest.k_best(2)[1]
    found = parser.assess(str(second))
    assert found.logprob == pytest.approx(second.logprob)
    assert found.share == pytest.approx(math.exp(second.logprob - forest.inside()))
    assert (found.rank, found.best) == (2, forest.best())
    assert "the grammar beneath the neural scorer" in found.notes[0]
