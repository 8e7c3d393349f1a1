"""Watch the agenda parser pack an ambiguity, then write Viterbi over the forest yourself."""

from functools import cache
from typing import Any

import chartwood

SENTENCE = "the viking killed the pirate with a sword"
parser = chartwood.Parser("viking.pcfg")

steps = list(parser.trace(SENTENCE))
for step in steps:
    if step.operation == "pack":
        print(f"step {step.number} of {len(steps)}: {step.edge} over {step.start}-{step.end} is packed")

forest = parser.parse(SENTENCE)
graph = forest.graph


@cache
def viterbi(node: Any) -> float:
    """The log probability of the best tree below a node: 0 for a word, else its best alternative's."""
    if node.kind == "word":
        return 0.0
    scores: list[float] = []
    for alternative in graph.successors(node):
        weight = graph.nodes[alternative]["weight"]  # a log, so scores are added
        daughters = graph.nodes[alternative]["daughters"]
        scores.append(weight + sum(viterbi(daughter) for daughter in daughters))
    return max(scores)


(best,) = forest.k_best(1)
print(f"by hand: {viterbi(graph.graph['root']):.4f}, by Chartwood: {best.logprob:.4f}")
print(best.format("text"))
