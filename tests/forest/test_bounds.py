"""A bound on the length of a list may be any number from its least value on, `math.inf` included."""

import math

import pytest

import chartwood

LISTS = {
    "k_best": lambda forest, bound: forest.k_best(bound),
    "readings": lambda forest, bound: forest.readings(bound),
    "limit": lambda forest, bound: forest.ambiguities(bound),
    "analyses": lambda forest, bound: forest.ambiguities(analyses=bound),
    "picture": lambda forest, bound: forest.to_graphviz(k=bound).source,
}


def forest_with(swords):
    return chartwood.parse("the viking killed the pirate" + " with a sword" * swords, "viking")


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("swords", [2, 5])  # 5 trees are a small forest, and 132 a large one
def test_a_bound_need_not_be_a_small_integer(name, swords):
    forest, listed = forest_with(swords), LISTS[name]
    assert listed(forest, 2.0) == listed(forest, 2.5) == listed(forest, 2)
    assert listed(forest, math.inf) == listed(forest, 10**30) == listed(forest, 1000)


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("bound", [-1, math.nan, "2"])
def test_a_wrong_bound_is_refused(name, bound):
    with pytest.raises(chartwood.InputError, match="whole number"):
        LISTS[name](forest_with(1), bound)


def test_a_picture_needs_a_reading():
    with pytest.raises(chartwood.InputError, match="whole number"):
        forest_with(1).to_graphviz(k=0)
