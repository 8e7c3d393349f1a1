"""Watch the agenda parser pack an ambiguity, then write Viterbi over the forest yourself."""

from functools import cache
from typing import Any

import chartwood

SENTENCE = "the viking killed the pirate with a sword"
parser = chartwood.Parser(chartwood.Grammar.load("viking.pcfg"))

steps = list(parser.trace(SENTENCE))
for step in steps:
    if step.operation == "pack":
        print(f"step {step.number} of {len(steps)}: {step.edge} over {step.start}-{step.end} is packed")

forest = parser.parse(SENTENCE)
graph = forest.graph


@cache
def viterbi(node: Any) -> float:
    """A word costs nothing. Any other node takes the best of the alternatives below it."""
    if node.kind == "word":
        return 0.0
    alternatives = (graph.nodes[alternative] for alternative in graph.successors(node))
    return float(max(each["weight"] + sum(map(viterbi, each["daughters"])) for each in alternatives))


(best,) = forest.k_best(1)
print(f"by hand: {viterbi(graph.graph['root']):.4f}, by Chartwood: {best.logprob:.4f}")
print(best.format("text"))
