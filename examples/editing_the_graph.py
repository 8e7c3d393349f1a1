"""Lab: the forest as your own material. Cut it, reweight it, or score its spans."""

import math

import chartwood

parser = chartwood.Parser("viking")
forest = parser.parse("the viking killed the pirate with a sword")
# The NP from position 3 to 8 is "the pirate with a sword".
print(f"as parsed: {forest.posteriors()['NP', 3, 8]:.0%} for the pirate's sword")

# Cut out the VP "killed the pirate", which ends at position 5. Every tree that needs it goes too.
graph = forest.graph.copy()
for node, data in forest.graph.nodes(data=True):
    if data["kind"] == "constituent" and data["label"] == "VP" and data["end"] == 5:
        graph.remove_node(node)
print("without the short VP:", chartwood.Forest.from_graph(graph).best())

# Weights are logs, so tripling them cubes each tree's probability, and the favourite gains.
graph = forest.graph.copy()
for _, data in graph.nodes(data=True):
    if data["kind"] == "alternative":
        data["weight"] *= 3
print(f"sharpened: {chartwood.Forest.from_graph(graph).posteriors()['NP', 3, 8]:.0%}")


def score(label: str, start: int, end: int) -> float:
    """Make a long NP six times as likely. Exercise: put a neural span scorer here."""
    return math.log(6) if label == "NP" and end - start > 2 else 0.0


print(f"rescored: {forest.rescored(score).posteriors()['NP', 3, 8]:.0%}")
