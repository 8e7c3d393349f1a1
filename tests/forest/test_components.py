"""Strongly connected components, against those of networkx."""

import random

import networkx as nx

from chartwood.forest.passes.components import ordered_components


def test_random_graphs_have_the_components_of_networkx_with_every_arc_forwards():
    generator = random.Random(0)
    for _ in range(300):
        nodes = generator.sample("abcdefghijklmnop", generator.randint(1, 16))
        arcs = [tuple(generator.choices(nodes, k=2)) for _ in range(generator.randint(0, 30))]
        graph = nx.DiGraph(arcs)
        graph.add_nodes_from(nodes)
        components = ordered_components(nodes, arcs)
        assert sorted(map(sorted, components)) == sorted(map(sorted, nx.strongly_connected_components(graph)))
        place = {node: at for at, component in enumerate(components) for node in component}
        assert all(place[tail] <= place[head] for tail, head in arcs)


def test_a_long_cycle_needs_no_recursion():
    nodes = range(5_000)
    assert ordered_components(nodes, [(node, (node + 1) % 5_000) for node in nodes]) == [list(nodes)]
