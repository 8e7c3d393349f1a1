"""Convert a grammar to Chomsky normal form, run CKY by hand, and check the result."""

import math
from collections import defaultdict

import chartwood

WORDS = ["the", "man", "saw", "the", "girl", "with", "a", "telescope"]
original = chartwood.Grammar.load("telescope.pcfg")
grammar = original.to_cnf()
print(grammar)

# table[i, j][A] is the probability that A derives the words from i to j.
table: dict[tuple[int, int], dict[object, float]] = defaultdict(lambda: defaultdict(float))
for width in range(1, len(WORDS) + 1):
    for i in range(len(WORDS) - width + 1):
        j = i + width
        for lhs, rhs, weight, _ in grammar.rules:
            if len(rhs) == 2:
                ways = sum(table[i, k][rhs[0]] * table[k, j][rhs[1]] for k in range(i + 1, j))
            else:  # in normal form, a lone daughter is a word
                ways = width == 1 and not isinstance(rhs[0], str) and rhs[0].text == WORDS[i]
            table[i, j][lhs] += ways * (weight or 0)

print(chartwood.Parser(grammar, strategy="cky").chart(WORDS))
inside = chartwood.Parser(original).parse(WORDS).inside()
print(f"by hand: {table[0, len(WORDS)]['S']:.6g}, by Chartwood: {math.exp(inside or 0):.6g}")
