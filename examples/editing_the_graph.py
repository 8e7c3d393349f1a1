"""Lab: the forest as your own material. Cut it, reweight it, or score its spans."""

import math

import chartwood

forest = chartwood.Parser(chartwood.Grammar.load("viking")).parse("the viking killed the pirate with a sword")
print(f"as parsed: {forest.posteriors()['NP', 3, 8]:.0%} for the pirate's sword")

graph = forest.graph.copy()
graph.remove_nodes_from(
    [n for n, data in graph.nodes(data=True) if (data.get("label"), data.get("end")) == ("VP", 5)]
)
print("without the short VP:", chartwood.Forest.from_graph(graph).best())

graph = forest.graph.copy()
for _, data in graph.nodes(data=True):
    if data["kind"] == "alternative":
        data["weight"] *= 3  # a lower temperature
print(f"sharpened: {chartwood.Forest.from_graph(graph).posteriors()['NP', 3, 8]:.0%}")


def score(label: str, start: int, end: int) -> float:
    """Exercise: put a neural span scorer here."""
    return math.log(6) if label == "NP" and end - start > 2 else 0.0


print(f"rescored: {forest.rescored(score).posteriors()['NP', 3, 8]:.0%}")
