"""Convert a grammar to Chomsky normal form, run CKY by hand, and check the result."""

import math
from collections import defaultdict

import chartwood

WORDS = ["the", "man", "saw", "the", "girl", "with", "a", "telescope"]
original = chartwood.Grammar.load("telescope.pcfg")
grammar = original.to_cnf()
print(grammar)

# table[i, j][A] is the probability that A derives the words from position i to position j.
table: dict[tuple[int, int], dict[object, float]] = defaultdict(lambda: defaultdict(float))

# In normal form, a rule has either one word on its right side...
for i, word in enumerate(WORDS):
    for rule in grammar.rules:
        if len(rule.rhs) == 1 and rule.rhs[0].text == word:
            table[i, i + 1][rule.lhs] += rule.weight

# ...or two categories, which meet at some position k.
binary_rules = [rule for rule in grammar.rules if len(rule.rhs) == 2]
for width in range(2, len(WORDS) + 1):
    for i in range(len(WORDS) - width + 1):
        j = i + width
        for k in range(i + 1, j):
            for rule in binary_rules:
                left, right = rule.rhs
                table[i, j][rule.lhs] += rule.weight * table[i, k][left] * table[k, j][right]

print(chartwood.Parser(grammar, strategy="cky").chart(WORDS))
by_hand = table[0, len(WORDS)]["S"]
inside = chartwood.Parser(original).parse(WORDS).inside()
print(f"by hand: {by_hand:.6g}, by Chartwood: {math.exp(inside):.6g}")
