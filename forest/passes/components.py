"""The strongly connected components of a directed graph, by Kosaraju's algorithm, in linear time.

networkx could find them. But nearly every forest of a treebank grammar has a cycle, and importing networkx
takes longer than all the passes over its likely part. Here a vertex is a number, so that no order depends on
the hash seed, and a graph lists the vertices that the arcs from each vertex lead to.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from chartwood.forest.nodes import N

Graph = list[list[int]]


def ordered_components(nodes: Sequence[N], arcs: Iterable[tuple[N, N]]) -> list[list[N]]:
    """Return the strongly connected components, ordered such that every arc leads forwards."""
    number = {node: vertex for vertex, node in enumerate(nodes)}
    graph: Graph = [[] for _ in nodes]
    backwards: Graph = [[] for _ in nodes]
    for tail, head in arcs:
        graph[number[tail]].append(number[head])
        backwards[number[head]].append(number[tail])

    # Of the vertices that are left, the one that the first search finished last can be reached only from
    # its own component. So a search backwards from it finds just that component.
    finished = _finishing_order(graph, range(len(nodes)), set())
    placed: set[int] = set()
    components = []
    for vertex in reversed(finished):
        if vertex not in placed:
            components.append(sorted(_finishing_order(backwards, [vertex], placed)))
    components.reverse()
    return [[nodes[vertex] for vertex in component] for component in _by_generation(components, graph)]


def _finishing_order(graph: Graph, starts: Iterable[int], seen: set[int]) -> list[int]:
    """Search depth first through the vertices not yet `seen`, and list each as the search leaves it."""
    finished = []
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        path = [(start, iter(graph[start]))]
        while path:
            vertex, heads = path[-1]
            for head in heads:
                if head not in seen:
                    seen.add(head)
                    path.append((head, iter(graph[head])))
                    break
            else:
                path.pop()
                finished.append(vertex)
    return finished


def _by_generation(components: list[list[int]], graph: Graph) -> list[list[int]]:
    """Sort components by Kahn's algorithm: first those that no arc enters, then those that these free."""
    component_of = {vertex: at for at, component in enumerate(components) for vertex in component}
    successors: list[dict[int, None]] = [{} for _ in components]  # sets that keep their order
    for tail, heads in enumerate(graph):
        for head in heads:
            if component_of[head] != component_of[tail]:
                successors[component_of[tail]][component_of[head]] = None
    waits_for = Counter(successor for each in successors for successor in each)
    order = [at for at in range(len(components)) if not waits_for[at]]
    for at in order:  # The list grows as components are freed.
        for successor in successors[at]:
            waits_for[successor] -= 1
            if not waits_for[successor]:
                order.append(successor)
    return [components[at] for at in order]
